"""The report's content, from the function and the command. Chromium's tests are apart."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from numpy import inf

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


def run(*arguments):
    return cli.main(["report", *arguments])


def test_the_command_writes_every_part(capsys):
    assert run("in.csv", "--table", "table.csv") == 0
    out, progress = capsys.readouterr()
    assert "200 subjects" in out and "Wrote report.html" in out
    assert re.findall(r"\[(\d)/4\]", progress) == list("1234")
    page = BeautifulSoup(Path("report.html").read_text("utf-8"), "html.parser")
    assert all(p.text in out for p in page.section.select("p")) and len(page.select("img")) == 3
    read, methods = (part.get_text(" ", strip=True) for part in page.select("details"))
    assert "by the first inspection 100 65" in read and re.search(r"bivcs_lib \d+\.\d+", methods)
    assert len(pd.read_csv("table.csv")) == 4


def test_the_command_and_the_function_take_the_same_words():
    words = "--names measles,mumps --time-name age --time-unit years --times 4,3 --window 1,4"
    assert run("in.csv", *words.split(), "--table", "table.csv") == 0
    page = Path("report.html").read_text("utf-8")
    options = {"names": ["measles", "mumps"], "time_name": "age", "time_unit": "years"}
    options |= {"times": [3, 4], "window": (1, 4), "title": "Report on in.csv", "progress": False}
    assert page == html_report(bivcs.read_csv("in.csv"), **options)
    table = pd.read_csv("table.csv")
    assert "From age 1 to 4 years" in page and "give measles." in page
    assert table.event.tolist() == ["measles"] * 2 + ["mumps"] * 2 and set(table.time) == {3, 4}


@pytest.mark.parametrize("name", ["in.csv", "in.xlsx"])
def test_groups_lose_no_subject(name):
    few = SURVEY.assign(count=1)
    arms = pd.concat([SURVEY.assign(Arm=10), few.assign(Arm=9), few.head(1).assign(Arm=None)])
    arms.to_csv(name, index=False) if name.endswith("csv") else arms.to_excel(name, index=False)
    assert run(name, "--by", "arm", "-o", "arms.html") == 0
    page = Path("arms.html").read_text("utf-8")
    assert "209 in all; 8 where arm is 9; 200 where arm is 10; 1 where arm is blank." in page


def test_inconsistent_data_are_coarsened():
    x, y, t = np.random.default_rng(1).random((3, 60))
    data = bivcs.Observations.from_intervals(x, x, np.where(y < t, 0, t), np.where(y < t, t, inf))
    shown, folded = html_report(data, bandwidth=0.2, progress=False).split("<details>", 1)
    assert "Coarsened X" in folded and "inconsistent" not in shown


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "out.csv"], "must end in .html"),
        (["--by", "sex"], "no column 'sex', among 't'"),
        (["--by", "count", "--columns", "count="], "9 different values"),
        (["--adjust", "sex"], "no column 'sex', among 't'"),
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
    error = re.sub(r"bivcs: \[\d/\d\].*\n", "", capsys.readouterr().err)
    assert error.count("\n") == 1 and message in error and len(list(Path().iterdir())) == 1
