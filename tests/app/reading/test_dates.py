"""Dates that stand for none, far years, and time zones."""

import ast
import datetime
import io
import re
import shlex

import numpy as np
import pandas as pd
import polars as pl
import pytest
from samples import DATA

import bivcs_lib as bivcs
from bivcs_lib.app import cli

SHAPES = DATA / "shapes"
CHILDREN = ["2010-11-05", "2012-07-15", "2015-03-01"]
ADULTS = ["1941-05-06", "1958-02-03", "1977-08-09", "1999-10-11"]


def read(text, **options):
    return bivcs.read_csv(io.BytesIO(text.encode()), **{"origin": "born"} | options)


def born_on(days):
    return "born,t,delta\n" + "".join(f"{day},2020-03-01,1\n" for day in days)


def remarks(data, kind):
    return [remark for remark in data.remarks if remark.kind == kind]


def advised(text):
    return ast.literal_eval(re.search(r"codes=(\{.*\}\})", str(text))[1])


def times(data):
    ends = data.rectangles[:, :2]
    return ends[np.isfinite(ends)].tolist()


def test_an_unknown_birth_and_the_flags_that_cure_it(capsys):
    arguments = ["fit", str(SHAPES / "unknown_birth.csv"), "--origin", "born"]
    assert cli.main(arguments) == 0
    summary = " ".join(capsys.readouterr().out.split())
    assert "1900-01-01 in 2 rows (line 4; line 6)" in summary
    flags = shlex.split(
        re.search(r"set (--codes \S+) and (--missing keep)", summary).expand(r"\1 \2")
    )
    assert cli.main([*arguments, *flags]) == 0
    assert "from 4 subjects" in capsys.readouterr().out


@pytest.mark.parametrize(
    "days",
    [
        *([*CHILDREN, f"{year}-01-01"] for year in ("0001", 1753, 1904, 1960, 1970)),
        [*ADULTS, "1899-12-30"],
        [*ADULTS, *["1970-01-01"] * 3],
        [*CHILDREN, "1900-01-01 00:00:00", "01/01/1900", "1 Jan 1900", "19000101", "1899-12-31"],
        [*CHILDREN, "1969-12-31T19:00:00-05:00"],
    ],
    ids=lambda days: days[-1],
)
def test_the_codes_that_a_caution_gives_remove_the_stand_ins(days):
    (caution,) = remarks(read(born_on(days)), "stand-in dates")
    assert caution.severity == "caution"
    cured = read(born_on(days), codes=advised(caution), missing="keep")
    assert cured.n_subjects == sum(day in CHILDREN + ADULTS for day in days)
    assert not remarks(cured, "stand-in dates")


def test_a_stand_in_among_the_visits_of_a_frame():
    frame = pd.DataFrame({"visit": pd.to_datetime([*CHILDREN, "1970-01-01"]), "a": 1, "b": 0})
    names = {"t": "visit", "u": "visit", "delta1": "a", "delta2": "b"}
    options = {"columns": names, "origin": "1950-06-01", "missing": "drop"}
    (caution,) = remarks(bivcs.Observations.from_frame(frame, **options), "stand-in dates")
    assert bivcs.Observations.from_frame(frame, codes=advised(caution), **options).n_subjects == 3


@pytest.mark.parametrize(
    "days",
    [
        [*ADULTS, "1960-01-01", "1970-01-01"],
        ["1970-01-01", "1985-04-05", "2003-06-07"],
        ["1896-04-05", "1900-01-01", "1904-01-01", "1911-02-03"],
        ["1965-01-01", "1981-01-01", *["1970-01-01"] * 3],
        ["1970-01-01"] * 3,
    ],
)
def test_ordinary_births_get_no_caution(days):
    assert not remarks(read(born_on(days)), "stand-in dates")


def test_far_years_are_ordinary_if_all_are_far():
    assert times(bivcs.read_csv(SHAPES / "far_dates.csv", origin="born")) == [365, 731, 1096]
    assert times(read("born,t,delta\n2563-05-01,2563-05-11,1")) == [10]
    assert times(read("born,t,delta\n2099-12-21,2099-12-31,1\n2098-01-01,2100-01-01,1"))[0] == 10
    assert remarks(read("born,t,delta\n1900-01-01,2150-05-11,1"), "stand-in dates")


@pytest.mark.parametrize(
    ("year", "cell"),
    [
        (2020, "2099-12-31"),
        (2020, "2563-04-05"),
        (2020, "9999-12-31 00:00:00"),
        (2563, "9999-12-31"),
        (2020, "0000-00-00"),
    ],
)
def test_a_date_that_cannot_be_meant_is_refused_with_its_cure(year, cell):
    text = f"born,L,R\n{year}-05-01,{year}-05-11,{cell}\n"
    with pytest.raises(ValueError, match="line 2: column 'R'") as caught:
        read(text)
    assert read(text, codes=advised(caught.value)).rectangles[0, :2].tolist() == [10, np.inf]


def test_a_date_with_no_zone_takes_that_of_the_other():
    data = bivcs.read_csv(SHAPES / "dates_and_stamps.csv", origin="born")
    assert times(data) == [10, 20.5, 30] and "UTC" in remarks(data, "time zone")[0].text
    assert times(read("born,t,delta\n2020-01-01 06:00:00 UTC,2020-01-02,1")) == [0.75]


@pytest.mark.parametrize(
    ("start", "hours"),
    [("2021-03-26 23:00", 47), ("2021-10-31 00:30", 1)],
    ids=["spring", "autumn"],
)
def test_time_elapses_alike_across_a_change_of_summer_time(start, hours):
    born = pd.Timestamp(start, tz="UTC").to_pydatetime()
    ends = {"born": [born], "t": [born + datetime.timedelta(hours=hours)]}
    pandas = pd.DataFrame({k: pd.Series(v).dt.tz_convert("Europe/Berlin") for k, v in ends.items()})
    polars = pl.DataFrame(ends).select(pl.all().dt.convert_time_zone("Europe/Berlin"))
    pandas, polars = pandas.assign(delta=1), polars.with_columns(delta=1)
    for data in (
        *(bivcs.Observations.from_frame(f, origin="born", unit="hours") for f in (pandas, polars)),
        *(read(text, unit="hours") for text in (pandas.to_csv(), polars.write_csv())),
    ):
        assert times(data) == [hours] and not remarks(data, "time zone")


def test_a_date_before_its_origin_is_named():
    (caution,) = remarks(read(born_on([*CHILDREN, *["2021-02-03"] * 7])), "early dates")
    assert "7 rows (line 5; line 6; line 7; line 8; line 9 and 2 more)" in caution.text
