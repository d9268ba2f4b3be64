"""Tables as people code them give the right value, by every route that takes a table."""

import datetime
import io
import re
import shlex

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy import inf
from numpy.testing import assert_allclose, assert_array_equal
from profile_oracles import default_for_a_coin
from samples import DATA

import bivcs_lib as bivcs
from bivcs_lib.app import cli
from bivcs_lib.display import plot_inspections, plot_overview

FILES = DATA / "files"
BY_VISIT = {"t": "visit", "u": "visit", "delta1": "a", "delta2": "b"}


def text_of(name):
    return (FILES / f"{name}.csv").read_text()


def frame_of(text):
    return pd.read_csv(io.StringIO(text), float_precision="round_trip")


def by_csv(text, **options):
    return bivcs.read_csv(io.BytesIO(text.encode()), **options)


def by_pandas(text, **options):
    return bivcs.Observations.from_frame(frame_of(text), **options)


def by_polars(text, **options):
    frame = pl.read_csv(text.encode(), null_values="NA", try_parse_dates=True)
    return bivcs.Observations.from_frame(frame, **options)


def by_workbook(text, **options):
    """The cells are text, since openpyxl would write numbers with 16 digits only."""
    file = io.BytesIO()
    pd.read_csv(io.StringIO(text), dtype=str).to_excel(file, index=False)
    return bivcs.read_excel(io.BytesIO(file.getvalue()), **options)


@pytest.fixture(params=[by_csv, by_pandas, by_polars, by_workbook])
def read(request):
    return request.param


def test_times_that_differ_by_noise_are_tied(read):
    fit = bivcs.mle(read(text_of("noisy_tie")))
    assert fit.log_likelihood == pytest.approx(2 * np.log(0.5))
    assert "Merged 2 times" in repr(fit) and "Caution" not in repr(fit)
    apart = bivcs.mle(read(text_of("noisy_tie"), near_ties="keep"))
    assert apart.log_likelihood == 0 and "only by rounding noise" in repr(apart)
    assert read(text_of("noisy_exact")).rectangles.tolist() == [[0.3, 0.3, 0, 1]]


@pytest.mark.parametrize("earliest", [20, 1990])
def test_ages_less_the_age_at_entry_give_the_fit_of_the_clean_times(earliest):
    rng = np.random.default_rng(1)
    clean = (rng.integers(0, 8, (300, 2)).repeat(2, axis=1) + np.array([0, 1, 0, 2])) * 3 / 10
    entry = earliest + rng.integers(0, 300, (300, 1)) / 10
    noisy = (entry + clean).round(1) - entry
    frame = pd.DataFrame(noisy, columns=["L1", "R1", "L2", "R2"])
    assert_array_equal(bivcs.Observations.from_frame(frame).rectangles, clean)
    exact = bivcs.Observations.from_intervals(*noisy.T)
    assert_array_equal(exact.rectangles, noisy)
    assert "only by rounding noise" in repr(exact)


@pytest.mark.parametrize(
    "times",
    [
        1.7e9 + np.array([0, 0.001, 1, 9e7]),
        1.7e15 + np.array([0, 1, 2, 9e13]),
        1e-15 * np.arange(4),
        np.array([4, 5, 5.000000001, 6]),
        np.logspace(-12, 12, 200),
        np.random.default_rng(0).random(20_000),
        np.arange(1, 50) / 4096,
    ],
    ids=[
        "seconds",
        "microseconds",
        "tiny",
        "an offset",
        "many powers",
        "dense",
        "binary fractions",
    ],
)
def test_times_that_really_differ_stay_apart(times):
    data = bivcs.Observations.from_frame(pd.DataFrame({"t": times, "delta": 1}))
    assert_array_equal(data.rectangles[:, 1], times)
    assert "noise" not in repr(data)


def test_a_32_bit_tenth_is_a_tenth():
    times = np.array([0.1, 0.3, 0.7, 2021.3])
    frame = pd.DataFrame({"t": times.astype(np.float32), "delta": [0, 1, 1, 1]})
    wide = frame.astype(float)
    for data in (
        bivcs.Observations.from_frame(frame),
        bivcs.Observations.from_frame(frame.convert_dtypes()),
        bivcs.Observations.from_frame(frame, codes={"t": {-99: None}}),
        bivcs.Observations.from_frame(pl.DataFrame({k: v.to_numpy() for k, v in frame.items()})),
        bivcs.Observations.from_current_status(frame.t, delta1=frame.delta),
        by_csv(wide.to_csv(index=False)),
        by_csv(wide.to_csv(index=False, float_format="%.15g")),
    ):
        fit = bivcs.mle(data)
        assert fit.cdf(times, inf).tolist() == fit.cdf(frame.t, inf).tolist() == [0, 1, 1, 1]
        assert data.rectangles[1:, 1].tolist() == times[1:].tolist()


def test_the_noise_of_32_bit_arithmetic():
    rng = np.random.default_rng(1)
    clean, entry = rng.integers(1, 7, 300) * 4 / 10, rng.integers(200, 700, 300) / 10
    frame = pd.DataFrame({"t": np.float32(entry + clean) - np.float32(entry), "delta": 1})
    assert_array_equal(bivcs.Observations.from_frame(frame).rectangles[:, 1], clean)
    # In a file, nothing shows that these were 32-bit floats.
    assert "only by rounding noise" in repr(by_csv(frame.to_csv(index=False)))


def test_a_32_bit_float_stays_tied_with_its_64_bit_copy():
    times = np.float32([1 / 3, 2 / 3, 0.1])
    frame = pd.DataFrame({"L": times, "R": times.astype(float)})
    for data in (
        bivcs.Observations.from_frame(frame),
        bivcs.Observations.from_intervals(frame.L, frame.R),
    ):
        assert_array_equal(data.rectangles[:, 0], data.rectangles[:, 1])


def test_a_negative_stand_in_spares_the_real_time():
    data = by_csv("L,R\n0,1\n1,-1\n", unbounded=-1)
    assert data.rectangles[:, :2].tolist() == [[0, 1], [1, inf]]


@pytest.mark.parametrize(
    ("name", "right", "is_suspect"),
    [
        ("Status1", 2, True),
        ("smoking_status", 2, False),
        ("cmvStatus", 1, True),
        ("dead", 1, True),
        ("WTMEC2YR", 2, True),
        ("birth weight", 2, False),
    ],
)
def test_which_unused_columns_get_a_caution(name, right, is_suspect):
    assert ("Caution" in repr(by_csv(f"L,R,{name}\n1,{right},0\n"))) == is_suspect


def test_codes_turn_booleans_round_and_say_if_they_match_nothing(read):
    data = read("t,delta\n1,True\n2,False\n", codes={1: 0, 0: 1, "maybe": None})
    assert data.rectangles[:, :2].tolist() == [[1, inf], [-inf, 2]]
    assert [remark.kind for remark in data.remarks][:2] == ["codes", "unused codes"]
    assert data.notes == (
        "In 'delta', read 0 as 1, 1 as 0.",
        "No cell has the code 'maybe'.",
    )


@pytest.mark.parametrize("cell", ["<1:10", "pos, weak", "=?", "-", "it's"])
def test_the_flag_that_a_message_gives_can_be_pasted(cell, tmp_path, capsys):
    (path := tmp_path / "in.csv").write_text(f't,delta\n1,"{cell}"\n2,1\n')
    assert cli.main(["fit", str(path)]) == 1
    flag = re.search("as in (.*) for no", capsys.readouterr().err)[1]
    assert cli.main(["fit", str(path), *shlex.split(flag)]) == 0
    assert "(1, 2]" in capsys.readouterr().out


def test_dates_that_a_spreadsheet_has_half_converted():
    frame = pd.DataFrame({"t": [datetime.datetime(2021, 4, 3), "25/03/2021"], "delta": 1})
    with pytest.raises(ValueError, match=r"row 1: .* may have swapped day and month"):
        bivcs.Observations.from_frame(frame, origin="2021-03-01")
    data = bivcs.Observations.from_frame(frame, origin="2021-03-01", date_order="dmy")
    assert data.rectangles[:, 1].tolist() == [33, 24]


def test_a_stand_in_for_infinity(read):
    text = text_of("stand_in_for_infinity")
    for end, caution in zip(["R1", "R2"], read(text).notes, strict=True):
        assert f"column {end!r} has 999" in caution and "unbounded=999" in caution
    data = read(text, unbounded=999)
    assert_array_equal(data.rectangles, frame_of(text).replace(999, inf))
    assert data.notes == (f"Read {text.count('999')} ends of -999 or 999 as unbounded.",)


def test_the_stand_ins_of_mlecens():
    ends = bivcs.datasets.betensky_finkelstein().rectangles
    ends = np.where(ends == [0, -1, 0, -1], -inf, ends)
    frame = pd.DataFrame(ends.clip(-100, 100), columns=["L1", "R1", "L2", "R2"])
    assert "unbounded=100" in repr(bivcs.Observations.from_frame(frame))
    assert_array_equal(bivcs.Observations.from_frame(frame, unbounded=100).rectangles, ends)


@pytest.mark.parametrize(
    ("rows", "is_suspect"),
    [
        ("0,50\n50,100\n100,Inf\n20,50", False),
        ("70,80\n80,90\n90,100", False),
        ("70,71\n71,80\n80,99\n72,73", True),
        ("1,2\n2,3\n3,5000\n2,5000\n1,5000", True),
        ("1,2\n2,3\n3,50", False),
        ("1,2\n2,3\n3,999\n999,999", True),
        ("-99,2\n2,3\n3,Inf", True),
    ],
)
def test_which_ends_look_like_stand_ins(rows, is_suspect):
    assert ("Caution" in repr(by_csv("L,R\n" + rows))) == is_suspect


def test_a_code_for_a_missing_time(read):
    text = "t,u,delta1,delta2\n3,3,0,0\n5,9,1,9\n9,4,1,1\n-99,5,1,1\n"
    (caution,) = read(text, codes={9: None}, missing="keep").notes[2:]
    assert "codes={9: None, 't': {'-99': None}}" in caution
    data = read(text, codes={9: None, "t": {-99: None}}, missing="keep")
    assert data.rectangles[1:].tolist() == [
        [-inf, 5, -inf, inf],
        [-inf, 9, -inf, 4],
        [-inf, inf, -inf, 5],
    ]


def test_censoring_codes_and_the_conversion_that_the_caution_gives(read):
    text = text_of("status_columns")
    unused, caution = read(text).notes
    assert unused == "Not used: 'status1', 'status2'."
    assert "'status1', 'status2'" in caution and "(0 in R), leave the right end blank" in caution
    frame = frame_of(text)
    frame["R1"] = frame.R1.mask(frame.status1 == 0)
    assert bivcs.mle(read(frame.to_csv(index=False))).cdf(2, inf) == pytest.approx(0.25)


def test_weights(read):
    text = text_of("weights_beside_count")
    assert "Caution: sampling weights, as 'weight'" in repr(read(text))
    with pytest.raises(ValueError, match="rounding them into counts gives falsely narrow"):
        read(text, columns={"count": "weight"})


def test_reversed_coding():
    t, u, delta1, delta2 = bivcs.simulation.linear().sample(100, rng=1).to_current_status()
    summary = repr(bivcs.Observations.from_current_status(t, u, delta1, 1 - delta2))
    assert "share with Y clearly falls" in summary and "with X" not in summary


def test_a_constant_share_is_seldom_taken_to_fall():
    rng = np.random.default_rng(1)
    samples = (
        bivcs.Observations.from_current_status(rng.random(50), delta1=rng.random(50) < 0.5)
        for _ in range(1000)
    )
    assert sum("falls" in repr(data) for data in samples) <= 5  # About 1 is expected.


@pytest.mark.parametrize(
    "point",
    [
        None,
        [1, None],
        np.timedelta64(3, "D"),
        pd.Series(pd.to_timedelta([3], "D")),
        pd.Timestamp("2020-01-01", tz="UTC"),
        datetime.date(2020, 1, 1),
    ],
    ids=repr,
)
def test_points_must_be_numbers(point):
    data = bivcs.simulation.linear().sample(30, rng=1)
    fit = bivcs.mle(data)
    for function in (
        fit.cdf,
        fit.sf,
        fit.cdf_bounds,
        bivcs.smle(fit).cdf,
        bivcs.plug_in(data).cdf,
        bivcs.isotonic_least_squares(data).cdf,
        bivcs.simulation.linear().cdf,
        lambda t, u: bivcs.likelihood_interval(fit, t, u),
        lambda t, u: bivcs.bootstrap(bivcs.smle(fit), t, u),
    ):
        with pytest.raises(ValueError, match=r"must be numbers.*found (None|a date or a duration)"):
            function(0.5, point)


def results(data):
    return np.transpose(data.to_current_status()[2:]).tolist()


def test_laboratory_words(read):
    text = text_of("lab_words")
    with pytest.raises(ValueError, match=re.escape("codes={'equivocal': None} for missing")):
        read(text)
    assert results(read(text, codes={"Equivocal": 0})) == [[0, 0], [1, 0], [1, 1]]
    kept = read(text, codes={"equivocal": None}, missing="keep")
    assert kept.rectangles[1].tolist() == [-inf, 9, -inf, inf]


def test_a_dash_is_a_no_beside_a_plus_and_otherwise_a_blank(read):
    assert results(read(text_of("plus_minus"))) == [[0, 0], [1, 0], [1, 1]]
    assert results(read("t,u,delta1,delta2\n1,1,+,−\n2,2,–,-\n")) == [[1, 0], [0, 0]]
    with pytest.raises(ValueError, match="column 'delta2' is missing"):
        read("t,u,delta1,delta2\n1,1,+,0\n2,2,-,-\n")
    assert read("t,delta,count\n1,-,0\n2,1,3\n").n_subjects == 3
    for doubtful in "t,delta\n1,-\n2,pos\n", "t,delta\n1,-\n2,+\n3,neg\n":
        with pytest.raises(ValueError, match="may be a no or a blank"):
            read(doubtful, missing="keep")
        assert read(doubtful, codes={"-": 0}).rectangles[0, 0] == 1


def test_one_and_two(read):
    text = text_of("codes_one_two")
    with pytest.raises(ValueError, match=re.escape("codes={'2': 0}")):
        read(text)
    assert results(read(text, codes={"2": 0})) == [[0, 0], [1, 0], [1, 1]]
    assert results(read(text, codes={1: 0, 2: 1})) == [[1, 1], [0, 1], [0, 0]]
    assert results(read(text, codes={"delta2": {1: 0, 2: 1}, 2: 0})) == [[0, 1], [1, 1], [1, 0]]


def test_one_result_missing(read):
    text = text_of("one_result_missing") + "6,6,NA,NA\n"
    with pytest.raises(ValueError, match="set missing='keep'"):
        read(text)
    kept, dropped = (bivcs.mle(read(text, missing=what)) for what in ("keep", "drop"))
    assert_allclose([kept.cdf(5, inf), dropped.cdf(5, inf)], [0.75, 0.5])
    assert kept.data.n_subjects == 4 and "Left out 1 row" in repr(kept) and "t = u" in repr(kept)
    assert "throws away 2 results" in repr(dropped)


def test_current_status_data_that_start_at_zero(read):
    data = read(text_of("zero_left_ends"))
    columns = [1.5, 2, 3, 1, 2.5], [2.5, 3, 1, 2, 4], [1, 0, 1, 0, 1], [0, 1, 1, 0, 1]
    assert_array_equal(data.to_current_status(), columns)
    usual = bivcs.Observations.from_current_status(*columns)
    assert bivcs.mle(data).log_likelihood == pytest.approx(-2.772589)
    assert bivcs.plug_in(data).bandwidth == bivcs.plug_in(usual).bandwidth
    for estimator in bivcs.plug_in, bivcs.isotonic_least_squares:
        assert estimator(data).cdf(2.5, 3) == estimator(usual).cdf(2.5, 3)
    assert "t = u" in repr(read("L1,R1,L2,R2\n0,2,2,Inf\n0,3,0,3\n0,Inf,0,4\n"))


def test_zero_left_ends_in_a_plot_and_the_selector_and_where_zero_is_a_time():
    data = by_csv(text_of("zero_left_ends"))
    assert sum(len(marks.get_offsets()) for marks in plot_inspections(data).collections) == 5
    assert min(bivcs.select_bandwidth(bivcs.mle(data), n_resamples=1, rng=1)) > 0
    with pytest.raises(ValueError, match="not current status data"):
        by_csv(text_of("zero_left_ends") + "-Inf,0,0,1\n").to_current_status()


def test_dates(read):
    text = text_of("dates")
    with pytest.raises(ValueError, match=r"a date; .*origin='COLUMN'"):
        read(text, columns=BY_VISIT)
    data = read(text, columns=BY_VISIT, origin="born")
    assert data.to_current_status()[0].tolist() == [365, 730, 1095]
    assert data.notes == ("Times are days since born.",)
    for origin in (
        "2012-02-28",
        "28.2.2012",
        datetime.date(2012, 2, 28),
        np.datetime64("2012-02-28"),
    ):
        weeks = read(text, columns=BY_VISIT, origin=origin, unit="weeks").to_current_status()[0]
        assert_allclose(7 * weeks, [1462, 1, 1203])


def test_intervals_of_dates(read):
    text = "start,L,R\n2020-01-01,2020-01-11,\n2020-01-01,,2020-01-03\n,2020-01-11,2020-02-01\n"
    with pytest.raises(ValueError, match="column 'start' is missing"):
        read(text, origin="start")
    data = read(text, origin="start", missing="keep")
    assert data.rectangles[:, :2].tolist() == [[10, inf], [-inf, 2]]
    assert "early dates" in [remark.kind for remark in read(text, origin="2020-01-05").remarks]


def test_day_or_month_first():
    text = "t,delta\n04/03/2021,1\n05/05/2021,1\n"

    def days(text, **options):
        return by_csv(text, origin="2021-03-01", **options).rectangles[0, 1]

    with pytest.raises(ValueError, match=r"line 2: .* could be swapped; set date_order='dmy' or"):
        days(text)
    assert days(text, date_order="dmy") == days(text + "13/05/2021,1") == 3
    assert days(text, date_order="mdy") == days(text + "05/13/2021,1") == 33
    with pytest.raises(ValueError, match=r"line 5: .* impossible date in the order dmy"):
        days(text + "13/05/2021,1\n05/13/2021,1")


def test_durations():
    frame = pd.DataFrame({"L": pd.to_timedelta([7, None], "D"), "R": pd.to_timedelta([21, 7], "D")})
    with pytest.raises(ValueError, match="a duration; set unit='days'"):
        bivcs.Observations.from_frame(frame)
    data = bivcs.Observations.from_frame(frame, unit="weeks")
    assert data.rectangles[:, :2].tolist() == [[1, 3], [-inf, 1]]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("t,delta\n4/3/21,1", {"origin": "2020-01-01"}, "all four digits of the year"),
        ("t,delta\n44000,1", {"origin": "2020-01-01"}, "not a date"),
        ("t,delta\n2021-02-30,1", {"origin": "2020-01-01"}, "not a date"),
        ("t,delta\n30/02/2021,1", {"origin": "2020-01-01"}, "an impossible date"),
        ("t,delta\nThu 04/03/2021,1", {"origin": "2020-01-01"}, "could be swapped"),
        ("t,delta\n4 3 2021,1", {"origin": "2020-01-01"}, "could be swapped"),
        ("t,delta\nMarch 2021,1", {"origin": "2020-01-01"}, "not a date"),
        ("t,delta\n4 Mar 21,1", {"origin": "2020-01-01"}, "all four digits of the year"),
        ("t,delta\n4 Mar 2021 10:00 IST,1", {"origin": "2020-01-01"}, "not a date"),
        (
            "L,R\n2021-01-01,9999-12-31",
            {"origin": "2020-01-01"},
            "codes={'R': {'9999-12-31': None}}",
        ),
        ("t,delta\n2021-01-01,1", {"origin": "born"}, "neither a column"),
        ("t,delta\n2021-01-01,1", {"origin": "01/02/2020"}, "a date like 2021-03-04"),
        ("t,delta\n3,1", {"unit": "years"}, "numbers need no unit"),
        ("t,delta\n3,1", {"unit": "eons"}, "unit must be"),
        ("t,delta\n3,1", {"unbounded": 999}, "is for intervals"),
        ("t,delta\n3,1", {"codes": {"2": "no"}}, "must mean 1, 0 or missing"),
        ("t,delta\n3,1", {"codes": {"age": {1: None}}}, "no column in use"),
        ("t,delta\n3,1", {"codes": [2, 0]}, "codes must be a mapping"),
        ("t,delta\nunknown,1", {}, "set codes={'unknown': None}"),
        ("t,delta\n3,1", {"columns": {"t": "age"}}, "no column 'age' for t, among 't', 'delta'"),
        ("t,delta1,delta2\n3,1,1", {}, "there is no column u,"),
        ("L,R\n3,-1", {}, "set unbounded=-1"),
        ("L,R\n3,4", {"unbounded": "never"}, "unbounded must be a number"),
        ("L,R\n3,4", {"codes": {999: None}}, "name the column"),
    ],
)
def test_faults_name_the_way_forward(text, options, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        by_csv(text, **options)


def test_a_stata_file_is_refused_and_can_be_read_by_pandas(tmp_path):
    path = tmp_path / "survey.csv"
    for version in 114, 118:
        frame = pd.DataFrame({"t": np.float32([0.1]), "delta": [1]})
        frame.to_stata(path, version=version, write_index=False)
        with pytest.raises(ValueError, match=r"Stata.*pandas"):
            bivcs.read_csv(path)
        assert bivcs.Observations.from_frame(pd.read_stata(path)).rectangles[0, 1] == 0.1


def test_a_single_event(read):
    data = read(
        "age,measles,sex\n1,0,f\n2,1,m\n3,0,m\n4,1,f\n", columns={"t": "age", "delta": "measles"}
    )
    fit = bivcs.mle(data)
    assert_allclose(fit.cdf([1, 2, 3, 4], inf), [0, 0.5, 0.5, 1])
    assert "Y" not in repr(fit) and "Unbounded" not in repr(fit) and "single event" in repr(fit)
    assert bivcs.margin_table(fit, [2]).event.tolist() == ["measles"]
    first = read(text_of("zero_left_ends"), columns={"L2": None})
    assert first.n_events == 1 and first.rectangles[0].tolist() == [0, 1.5, -inf, inf]


def test_a_single_event_from_arrays_can_be_smoothed_and_drawn():
    t, u, delta1, _ = bivcs.simulation.linear().sample(200, rng=1).to_current_status()
    single = bivcs.mle(bivcs.Observations.from_current_status(t, delta1=delta1))
    padded = bivcs.mle(bivcs.Observations.from_current_status(t, 0 * u, delta1, np.ones(200)))
    smooth = bivcs.smle(single, bandwidth="paper")
    assert_allclose(smooth.cdf(t, inf), bivcs.smle(padded, bandwidth=smooth.bandwidth).cdf(t, inf))
    (ax,) = plot_overview(single, n_resamples=2, rng=1, progress=False).axes
    assert "SMLE" in ax.get_legend_handles_labels()[1]
    assert bivcs.Observations.from_intervals([1], [2]).rectangles.tolist() == [[1, 2, -inf, inf]]
    with pytest.raises(ValueError, match="delta2 must be given"):
        bivcs.Observations.from_current_status(t, u, delta1)
    with pytest.raises(ValueError, match="needs two events"):
        bivcs.plug_in(single.data)


def test_printed_intervals_have_the_digits_of_their_column(read):
    summary = repr(bivcs.mle(read(text_of("long_numbers"))))
    assert "(1700000100, 1700000900]  (2021.251, 2021.254]" in summary
    assert "(1700001000, 1700002000]  (2021.254, 2021.258]" in summary
    assert "reached by 2021.254" in summary


def test_no_events_leave_room_above_zero():
    low, high = bivcs.likelihood_interval(bivcs.mle(by_csv(text_of("no_events"))), 5, inf)
    # A mass by time 5 costs the 16 subjects who were inspected from then on.
    assert (low, high) == pytest.approx(default_for_a_coin(0, 16), abs=1e-3)


# A file, the options that it needs, a message without them, and a line of the summary with them.
TYPED = [
    ("noisy_tie", {"near_ties": "keep"}, "{near_ties} does not", "only by rounding noise"),
    ("stand_in_for_infinity", {"unbounded": "999"}, "set {unbounded}.", "ends of -999 or 999"),
    ("codes_one_two", {"codes": "2=0"}, "as in {codes} for no", "reached by 9"),
    ("one_result_missing", {"missing": "keep"}, "set {missing} to", "Kept 2 rows"),
    (
        "dates",
        {"columns": "t=visit,u=visit,delta1=a,delta2=b", "origin": "born", "unit": "years"},
        "give your own names",
        "reached by 1.99863",
    ),
]


@pytest.mark.parametrize(("name", "options", "before", "after"), TYPED)
def test_the_command_takes_and_names_its_flags(name, options, before, after, capsys):
    flags = {key: f"--{key.replace('_', '-')} {value}" for key, value in options.items()}
    arguments = ["fit", str(FILES / f"{name}.csv")]
    cli.main(arguments)
    assert before.format(**flags) in "".join(capsys.readouterr())
    assert cli.main([*arguments, *" ".join(flags.values()).split()]) == 0
    assert after in capsys.readouterr().out
