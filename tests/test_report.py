"""The report's content, from the function and the command. Chromium's tests are apart."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from numpy import inf
from profile_oracles import binomial_interval, default_for_a_coin

import bivcs_lib as bivcs
from bivcs_lib.app import cli
from bivcs_lib.display import html_report

# Two ages, and at each the counts of both, only the first, only the second, and neither.
SURVEY = pd.DataFrame(
    {
        "t": [2] * 4 + [4] * 4,
        "u": [2] * 4 + [4] * 4,
        "delta1": [1, 1, 0, 0] * 2,
        "delta2": [1, 0, 1, 0] * 2,
        "count": [15, 15, 5, 65, 40, 30, 5, 25],
    }
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SURVEY.to_csv("in.csv", index=False)


def sections(page):
    found = BeautifulSoup(page, "html.parser").select("section")
    return {section.h2.text: section.get_text(" ", strip=True) for section in found}


def report_on(data, **options):
    return sections(html_report(data, progress=False, **options))


def run(*arguments):
    return cli.main(["report", *arguments])


def test_the_command_writes_every_part(capsys):
    assert run("in.csv", "--table", "table.csv") == 0
    out, progress = capsys.readouterr()
    assert "200 subjects" in out and "Wrote report.html" in out
    assert re.findall(r"\[(\d)/8\]", progress) == list("12345678")
    page = Path("report.html").read_text("utf-8")
    parts = sections(page)
    low, high = default_for_a_coin(70, 100)
    assert f"4 70.0% {100 * low:.1f}–{high:.1%}" in parts["Each event"]
    assert (
        "Half have had X by time 4, the median (95% interval after 2, up to 4)"
        in parts["Each event"]
    )
    assert "The median time to Y is not reached" in parts["Each event"]
    assert "by the first inspection 100 65" in parts["The data"]
    assert "identify the share with both by one and the same time" in parts["Both events"]
    z = bivcs.independence_test(bivcs.read_csv("in.csv")).statistic
    assert f"Y early too (z = {z:.2f}, p < 0.001; n = 200)" in parts["Are they related?"]
    assert "do not settle" in parts["Which comes first?"]
    assert re.search(r"bivcs_lib \d+\.\d+", parts["Assumptions and methods"])
    assert len(pd.read_csv("table.csv")) == 4


def test_the_command_and_the_function_take_the_same_words():
    words = "--names measles,mumps --time-name age --time-unit years --times 4,3 --window 1,4"
    assert run("in.csv", *words.split(), "--table", "table.csv") == 0
    page = Path("report.html").read_text("utf-8")
    options = {"names": ["measles", "mumps"], "time_name": "age", "time_unit": "years"}
    options |= {"times": [3, 4], "window": (1, 4), "title": "Report on in.csv", "progress": False}
    assert page == html_report(bivcs.read_csv("in.csv"), **options)
    parts, table = sections(page), pd.read_csv("table.csv")
    assert "half had it by age 4 years" in parts["In brief"]
    assert "From age 1 to 4 years" in parts["In brief"]
    assert "The columns 't' and 'delta1' give measles (X)." in parts["The data"]
    assert "age (years) Share 95% interval Smooth 3 30.0%" in parts["Each event"]
    assert table.event.tolist() == ["measles"] * 2 + ["mumps"] * 2 and set(table.time) == {3, 4}


def test_the_order_goes_by_the_events_and_not_by_the_columns():
    swapped = bivcs.Observations.from_intervals([1, 0], [2, 1], [0, 1], [1, 2], counts=[18, 2])
    low, high = binomial_interval(18, 20)
    order = report_on(swapped, bandwidth=0.1)["Which comes first?"]
    assert f"In most subjects Y comes before X (95% interval {100 * low:.0f}–{high:.0%})" in order


@pytest.mark.parametrize("name", ["in.csv", "in.xlsx"])
def test_groups_lose_no_subject(name):
    few = SURVEY.assign(count=1)
    arms = pd.concat([SURVEY.assign(Arm=10), few.assign(Arm=9), few.head(1).assign(Arm=None)])
    arms.to_csv(name, index=False) if name.endswith("csv") else arms.to_excel(name, index=False)
    assert run(name, "--by", "arm", "-o", "arms.html") == 0
    parts = sections(Path("arms.html").read_text("utf-8"))
    sizes = re.findall(r"(arm = \d+|arm is blank) (\d+) subject", parts["The data"])
    assert sizes == [("arm = 9", "8"), ("arm = 10", "200"), ("arm is blank", "1")]
    assert "Not used" not in parts["The data"]
    assert parts["Each event"].count("No smooth curve: cross-validation needs 10") == 4
    assert "does not apply: the data do not show that any subject" in parts["Are they related?"]


def test_parts_that_do_not_apply_say_why():
    single = report_on(bivcs.Observations.from_frame(SURVEY[["t", "delta1", "count"]]))
    assert "need a second event" in single["Both events"] and "Are they related?" not in single

    unseen = bivcs.Observations.from_intervals([0, 1], [1, 2], [-inf] * 2, [inf] * 2)
    assert all("not observed" in report_on(unseen)[part] for part in ("Each event", "Both events"))

    clocks = report_on(
        bivcs.Observations.from_frame(SURVEY.assign(u=SURVEY.u * 365)), bandwidth=900
    )
    assert "two clocks" in clocks["Which comes first?"]
    assert "No smooth curve: the data plainly reject it" in clocks["Each event"]


def test_a_cause_is_not_taken_for_a_time():
    rows = [0, 0, 5], [5, 5, inf], [1, 2, 1], [1, 2, 2]
    misread = report_on(bivcs.Observations.from_intervals(*rows, counts=[2, 3, 5]))
    assert "closed=('right', 'both')" in misread["In brief"]
    data = bivcs.Observations.from_intervals(*rows, counts=[2, 3, 5], closed=("right", "both"))
    parts = report_on(data)
    assert "--closed" not in parts["In brief"] and "5 1 20.0%" in parts["Both events"]
    assert "is read as a category" in parts["Which comes first?"]
    assert "an estimated 20% had X with Y = 1" in parts["In brief"]


def test_inconsistent_data_are_coarsened():
    x, y, t = np.random.default_rng(1).random((3, 60))
    data = bivcs.Observations.from_intervals(x, x, np.where(y < t, 0, t), np.where(y < t, t, inf))
    parts = report_on(data, bandwidth=0.2)
    assert "Coarsened X" in parts["The data"] and "inconsistent" not in parts["In brief"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "out.csv"], "must end in .html"),
        (["--by", "sex"], "no column 'sex', among 't'"),
        (["--by", "count", "--columns", "count="], "9 different values"),
        (["--jobs", "0"], "--jobs must be"),
        (["--names", "measles"], "--names measles must be two different names"),
        (["--names", "a,a"], "must be two different names"),
        (["--times", "5,soon"], "--times 5,soon must be numbers"),
        (["--times", "5,inf"], "--times 5,inf must be 1 to 20 finite numbers"),
        (["--window", "9,2"], "--window 9,2 must be two finite times"),
        (["--window", "100,200"], "the window 100 to 200 lies outside the times for X"),
    ],
)
def test_errors_are_one_line_and_leave_nothing(capsys, arguments, message):
    SURVEY.iloc[[0] * 9].assign(count=range(9)).to_csv("in.csv", index=False)
    assert run("in.csv", *arguments) == 1
    error = capsys.readouterr().err
    assert error.count("\n") == 1 and message in error and len(list(Path().iterdir())) == 1
