"""Whatever a cell holds, it is read as its author wrote it, or refused with its line."""

import csv
import datetime
import io
import math

import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

import bivcs_lib as bivcs

NUMBERS = st.floats(allow_nan=False, allow_infinity=False)
SPACES = st.sampled_from(["", " ", "\u00a0", "\t"])
ORIGIN = datetime.datetime(2000, 1, 1)


def read(time, result="1", **options):
    csv.writer(text := io.StringIO(), quoting=csv.QUOTE_ALL).writerows(
        [["t", "delta"], [time, result]]
    )
    return bivcs.read_csv(
        io.BytesIO(text.getvalue().encode()), encoding="utf-8", **options
    ).rectangles[0, :2]


@given(
    NUMBERS,
    st.sampled_from(["", ".17e", ".17E", "+.17g"]),
    st.sampled_from(".,"),
    st.sampled_from("-−–"),
    SPACES,
)
def test_a_number_survives_any_spelling(number, style, mark, minus, space):
    cell = format(number, style).replace(".", mark).replace("-", minus)
    assert read(space + cell + space, decimal=mark, near_ties="keep")[1] == number


@given(st.integers(-(10**10), 10**10), st.booleans())
def test_grouped_digits_are_never_misread(hundredths, is_continental):
    cell = f"{hundredths / 100:,.2f}"
    if is_continental:
        cell = cell.translate(str.maketrans(",.", ".,"))
    assert read(cell, decimal=".,"[is_continental])[1] == hundredths / 100
    try:
        assert read(cell)[1] == hundredths / 100
    except ValueError as error:
        assert is_continental and "line 2" in str(error)


@given(st.text("0123456789.,+-e_ /:naifNA∞−%٣", max_size=8) | st.text(max_size=5), st.booleans())
def test_a_file_and_a_frame_agree_on_any_text(cell, is_result):
    if any(character in cell for character in "\0\r"):
        return
    time, result = ("1", cell) if is_result else (cell, "1")
    frame = pd.DataFrame({"t": [time], "delta": [result]}, index=[2], dtype=object)
    outcomes = []
    for reader in (
        lambda: read(time, result),
        lambda: bivcs.Observations.from_frame(frame).rectangles[0, :2],
    ):
        try:
            outcomes.append(reader().tolist())
            assert not any(map(math.isnan, outcomes[-1]))
        except ValueError as error:
            assert str(error).startswith(("line 2: column", "row 2: column"))
            outcomes.append(str(error).partition(":")[2])
    assert outcomes[0] == outcomes[1]


@given(
    st.datetimes(datetime.datetime(1900, 1, 1), datetime.datetime(2098, 1, 1)),
    st.sampled_from(
        ["%Y-%m-%d", "%Y/%m/%d", "%d %b %Y", "%d%b%Y", "%B %d, %Y", "%d.%m.%Y", "%m/%d/%Y"]
    ),
    st.sampled_from([" %H:%M", " %I:%M %p", " %H:%M:00"]),
)
def test_a_date_is_read_rightly_or_asked_about(moment, style, clock):
    moment = moment.replace(second=0, microsecond=0)
    cell, days = moment.strftime(style + clock), (moment - ORIGIN) / datetime.timedelta(1)
    assert read(cell, origin=ORIGIN, date_order="mdy" if style[1] == "m" else "dmy")[1] == days
    try:
        assert read(cell, origin=ORIGIN)[1] == days
    except ValueError as error:
        assert "could be swapped" in str(error) and moment.month != moment.day <= 12
