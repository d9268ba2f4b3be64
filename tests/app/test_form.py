"""The upload form, used by its visible labels. Its test in JupyterLab is among the book's."""

import base64
import datetime
import io
import re
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import openpyxl
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from samples import DATA
from traitlets import Bunch

import bivcs_lib as bivcs
from bivcs_lib.app import cli
from bivcs_lib.app import form as application
from bivcs_lib.app.form import views
from bivcs_lib.app.form.fields import FIELDS, in_form
from bivcs_lib.app.form.preview import previews
from bivcs_lib.data.rules import OPTIONS, Rules
from bivcs_lib.display import upload_form

TOUCHING = "L1,R1,L2,R2\n0,1,0,1\n1,2,0,1\n"
STANDARD = "t,delta\n1,0\n2,0\n3,1\n4,1\n"
SERA = "age,a,b,later,n,w,farm,area\n1,0,0,2,3,1,1,x\n2,1,0,3,4,2,2,x\n3,1,1,5,2,1,1,y\n"


class User:
    """Someone who knows the form only by what it shows."""

    def __init__(self, box):
        self.box, self.file = box, box.children[0]

    def widgets(self, parent=None):
        for child in (parent or self.box).children:
            if child.layout.display != "none":
                yield from self.widgets(child) if hasattr(child, "children") else [child]

    def __getitem__(self, label):
        (control,) = [each for each in self.widgets() if each.description == label]
        return control

    def set(self, values):
        for label, value in values.items():
            self[label].value = value

    def upload(self, content, name="in.csv"):
        content = content.encode() if isinstance(content, str) else content
        about = {"type": "", "size": 0, "last_modified": datetime.datetime.now(datetime.UTC)}
        self.file.value = [Bunch(about, name=name, content=memoryview(content))]

    @property
    def page(self):
        parts = [each.value for each in self.box.children if type(each).__name__ == "HTML"]
        return BeautifulSoup("".join(parts), "html.parser")

    @property
    def text(self):
        return self.page.get_text(" ")


@pytest.fixture
def drawing_user(monkeypatch):
    shown = []
    monkeypatch.setattr("IPython.display.display", shown.append)
    upload_form()
    return User(shown[0])


@pytest.fixture
def user(drawing_user, monkeypatch):
    """The picture is left blank, since its bands take most of the time."""
    monkeypatch.setattr(views, "plot_overview", lambda *_, **__: plt.figure(figsize=(1, 1)))
    return drawing_user


@pytest.fixture
def reported(monkeypatch):
    """The analyses for which a report was asked."""
    calls = []
    monkeypatch.setattr(
        application, "report", lambda analyses, *_: calls.append(analyses) or ("", [])
    )
    return calls


def workbook(hidden=(), **sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(file)
    return file.getvalue()


def test_a_file_with_the_standard_names_is_fitted_at_once(drawing_user):
    user = drawing_user
    assert user.file.description == "CSV or xlsx" and "10 MB" in user.text
    user.upload(TOUCHING)
    assert user["Layout"].value == "intervals" and user["Right end for Y"].value == "R2"
    assert "-1.386294" in user.text and user.page.img
    assert "Median of X: reached by 1; the data set no bounds on it" in user.text
    user.set({"Brackets": "[L, R]"})
    assert "1 rectangle" in user.text
    user.upload("L1,R1,L2,R2\n1,1,0,1\n9,9,0,1\n")
    user.set({"Coarsen exact times": True})
    assert "Coarsened X" in user.text
    assert plt.get_fignums() == []


def test_the_users_text_stays_text(user, reported):
    name = '<i>"a".csv'
    user.upload("t,delta,<b>\n1,0,<script>\n2,1,\n", name)
    user["Make the report"].click()
    assert f"The fit of {name}" in user.text and "<script>" in user.text
    assert user.page.a["download"] == '<i>"a"-report.html' and not user.page.select("i, b, script")
    user.set({"Codes": "2=0"})
    user.upload(TOUCHING + "<script>,1,0,1\n", "<b>.csv")
    assert "line 4" in user.text and name in user.text and not user.page.select("i, b, script")


def test_a_new_file_starts_clean_and_the_first_does_not(user):
    user.set({"Codes": "0=1,1=0", "Names of the events": "mumps"})
    user.upload(STANDARD, "first.csv")
    assert "reached by 1" in user.text and "(mumps)" in user.text and "Cleared" not in user.text
    user.set({"Origin for all": "2020-01-31", "Weight": "t", "Layout": "four counts"})
    user.upload(STANDARD, "second.csv")
    assert "reached by 3" in user.text and "mumps" not in user.text
    assert "first.csv: Layout, Codes, Names of the events, Weight, Origin for all." in user.text
    for text in TOUCHING, STANDARD:  # What the form picked by itself is not worth a word.
        user.upload(text)
        assert "The fit of" in user.text and "Cleared" not in user.text


AT_AGE = {"Time of inspection": "age", "Result for X": "a"}
ONE = {"t": "age", "delta": "a"}
TWO = {"t": "age", "u": "age", "delta1": "a", "delta2": "b"}
ENDS = {"Layout": "intervals", "Left end for X": "age", "Right end for X": "later"}
FOLLOWED = {"Layout": "time and status", "Time for X": "age", "Status for X": "a"}
PERIODS = {"Layout": "time and status", "Time for X": "tstop", "Status for X": "event"}
AT_TIME = {"Time for X": "time", "Status for X": "status"}
FOUR = {"both": "a", "X only": "b", "Y only": "n", "neither": "w"}


@pytest.mark.parametrize(
    ("picks", "columns"),
    [
        (AT_AGE, ONE),
        (AT_AGE | {"Result for Y": "b"}, TWO),
        (AT_AGE | {"Result for Y": "b", "Other time for Y": "later"}, TWO | {"u": "later"}),
        (AT_AGE | {"Count": "n", "Weight": "w"}, ONE | {"count": "n", "weight": "w"}),
        (AT_AGE | {"Cluster": "farm"}, ONE | {"cluster": "farm"}),
        (
            AT_AGE | {"Cluster": "farm", "Cluster within": "area"},
            ONE | {"cluster": ["area", "farm"]},
        ),
        (AT_AGE | {"Count": "n", "Stratum": "area"}, ONE | {"count": "n", "stratum": "area"}),
        (AT_AGE | {"Subject": "farm"}, ONE | {"subject": "farm"}),
        (
            AT_AGE | {"Subject": "farm", "Subject within": "area"},
            ONE | {"subject": ["farm", "area"]},
        ),
        (ENDS, {"L": "age", "R": "later"}),
        (
            ENDS | {"Left end for Y": "b", "Right end for Y": "n"},
            {"L1": "age", "R1": "later", "L2": "b", "R2": "n"},
        ),
        (FOLLOWED, {"time": "age", "status": "a"}),
        (
            FOLLOWED | {"Time for Y": "later", "Status for Y": "b"},
            {"time1": "age", "status1": "a", "time2": "later", "status2": "b"},
        ),
        (  # What was picked for another layout is out of sight, and has no effect.
            AT_AGE
            | {"Result for Y": "b", "Count": "w", "Layout": "positives out of totals"}
            | {"Number positive": "w", "Number tested": "n"},
            {"t": "age", "delta": "w", "total": "n"},
        ),
        (
            {"Layout": "four counts", "Time of inspection": "age"}
            | {f"Number with {kind}": name for kind, name in FOUR.items()},
            {"t": "age", "n11": "a", "n10": "b", "n01": "n", "n00": "w"},
        ),
    ],
)
def test_the_picks_read_a_file_as_the_roles_do(user, reported, picks, columns):
    user.upload(SERA)
    user.set(picks)
    user["Make the report"].click()
    data, expected = (
        reported[0].whole.data,
        bivcs.read_csv(io.BytesIO(SERA.encode()), columns=columns),
    )
    for part in "rectangles", "counts", "weights", "clusters", "strata", "event_names":
        assert str(getattr(data, part)) == str(getattr(expected, part))


def test_a_standard_column_can_be_left_out(user):
    user.upload("t,u,delta1,delta2,count\n1,1,0,0,5\n2,2,1,1,5\n")
    assert "from 10 subjects" in user.text
    user.set({"Count": "", "Result for Y": ""})
    assert 'Pick a column under "Result for Y"' in user.text
    user.set({"Other time for Y": ""})
    assert "from 2 subjects" in user.text and "single event" in user.text


@pytest.mark.parametrize(
    "text",
    [
        "Sera, Belgium, 2002\n\nage,result\n1.5,pos\n",
        "Sera, by age\nage,result\n1.5,pos\n",
        "Sera;\nExported;2020-01-31\nage;result\n1.5;pos\n",
        "Sera of one year\nage\tresult\n1.5\tpos\n",
        "Sera, by age\nage result\n1.5 pos\n",
        '"age" "result"\n"1" 1.5 "pos"\n',
        'age,result\n1.5,pos\n2,"neg\n3,4,5,6\n',
        workbook(notes="Read me", sera="Sera,of,Belgium\n\nage,result\n1.5,pos"),
        workbook(hidden=["old"], old=STANDARD, sera="age,result\n1.5,pos"),
    ],
    ids=range(9),
)
def test_the_preview_finds_the_header(text):
    first, *_ = previews(text.encode() if isinstance(text, str) else text, Rules()).values()
    assert first.names == ["age", "result"] and first.below[0] == ["1.5", "pos"]


def test_a_wide_table_with_a_title_and_awkward_names(user):
    others = [f"c{k}" for k in range(300)]
    rows = [["", "t", "T", "x", "x", *others, "age, years", "a=b: c"]]
    rows += [["1"] * 305 + last for last in (["1,5", "neg"], ["2,5", "pos"])]
    user.upload("Sera, 2002\n" + "\n".join(map(";".join, rows)))
    assert len(user.page.select("th")) == 100 and "100 of 307 columns" in user.text
    assert "blank or repeated" in user.text and user["Time of inspection"].value == ""
    user.set({"Time of inspection": "x", "Result for X": "a=b: c"})
    assert "2 columns are called 'x'" in user.text
    user.set({"Time of inspection": "age, years"})
    assert "reached by 2.5" in user.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"%PDF" + bytes(range(256)), "not text"),
        (b"", "is empty"),
        (workbook(), "is empty"),
        (workbook(a=STANDARD)[:-50], "must be .xlsx"),
    ],
    ids=range(4),
)
def test_a_file_that_is_no_table_withdraws_the_fit(user, content, cause):
    user.upload(STANDARD, "good.csv")
    user.upload(content)
    user.set({"Missing values": "keep"})
    assert cause in user.text and "good.csv" not in user.text and user["Make the report"].disabled
    user.upload(STANDARD)
    assert "The fit of" in user.text and cause not in user.text


def test_each_sheet_has_its_own_preview_and_picks(user):
    user.upload(workbook(notes="Read me", status=STANDARD, ends="L,R\n5,7"))
    assert user["Sheet"].value == "status" and "reached by 3" in user.text
    user.set({"Sheet": "ends"})
    assert [cell.text for cell in user.page.select("th")][:2] == ["L", "R"]
    assert "reached by 7" in user.text


def test_an_origin_is_a_column_or_a_date(user):
    user.upload("born,t,delta\n2020-01-01,2020-01-11,0\n2020-01-01,2020-01-21,1\n")
    assert """a column under "Origin" or '2020-01-31' under "Origin for all\"""" in user.text
    user.set({"Origin": "born"})
    assert "reached by 20" in user.text
    user.set({"Origin for all": "2020-01-06"})
    assert "only one of" in user.text
    user.set({"Origin": ""})
    assert "reached by 15" in user.text


@pytest.mark.parametrize(
    ("file", "picks", "after"),
    [
        ("files/noisy_tie", {}, "only by rounding noise"),
        ("files/stand_in_for_infinity", {}, "ends of -999 or 999"),
        ("files/one_result_missing", {}, "Kept 2 rows"),
        ("shapes/row_per_visit", {}, "10 visits of 4 subjects"),
        ("shapes/villages", {}, "Drawn in"),
        ("misreads/ids_restart", {}, "126 visits of 60 subjects"),
        ("misreads/ids_restart", {"Subject": "id"}, "126 visits of 60 subjects"),
        ("misreads/nested_clusters", {}, "30 clusters within 15 strata"),
        ("misreads/censored", {}, "reached by 6"),
        ("misreads/start_stop", PERIODS, "108 visits of 60 subjects"),
        ("misreads/delayed_entry", PERIODS | AT_TIME, "The fit of"),
        ("shapes/time_and_status", {}, "The fit of"),
        ("shapes/out_of_totals", {"Time of inspection": "age"}, "The fit of"),
        ("shapes/out_of_totals", AT_AGE | {"Result for X": "positive"}, "The fit of"),
    ],
)
def test_advice_can_be_followed_to_the_letter(user, file, picks, after):
    user.upload((DATA / f"{file}.csv").read_bytes())
    user.set(picks)
    advice = re.findall(r"""'([^']*)' under "([^"]*)\"""", user.text.split("If each is an eye")[0])
    assert advice
    user.set({label: value for value, label in advice})
    assert after in user.text and """' under \"""" not in user.text


def test_codes_and_dates_in_a_workbook(user):
    def upload(name):
        frame, file = pd.read_csv(DATA / "files" / f"{name}.csv", dtype=str), io.BytesIO()
        frame.to_excel(file, index=False)
        user.upload(file.getvalue())

    upload("codes_one_two")
    assert """as in '2=0' under "Codes" for no""" in user.text
    user.set({"Codes": "2=0"})
    assert "reached by 9" in user.text
    upload("dates")
    user.set({"Time of inspection": "visit", "Result for X": "a", "Result for Y": "b"})
    user.set({"Origin": "born", "Count time in": "years"})
    assert "reached by 1.99863" in user.text


def test_an_encoding_opens_the_preview_and_the_file(user):
    user.upload(("年齢,結果,村\n" + "1,0,東京\n2,1,川上\n").encode("shift_jis"))
    assert """'shift_jis' under "Encoding\"""" in user.text
    user.set({"Encoding": "shift_jis"})
    user.set({"Time of inspection": "年齢", "Result for X": "結果"})
    assert "reached by 2" in user.text and "not text" not in user.text


def test_counts_can_be_declined(user):
    user.upload("t,delta,freq\n1,0,3\n2,1,4\n")
    assert """set 'freq' under "Count", or else '(none)' under "Count\"""" in user.text
    user.set({"Count": "(none)"})
    assert "from 2 subjects" in user.text


def test_every_option_that_a_message_names_has_a_field():
    source = "".join(path.read_text("utf-8") for path in Path(bivcs.__file__).parent.rglob("*.py"))
    named = set(re.findall(r"""(?:say|Option|_error)\(\s*["'](\w+)["'], """, source))
    # The form always smooths with the automatic bandwidth, so it is never told to.
    assert (named | OPTIONS.keys()) - FIELDS.keys() == {"columns", "smooth"}
    assert in_form("closed", ("right", "both")) == (
        """'(L, R] for X, [L, R] for Y' under "Brackets\""""
    )
    assert in_form("coarsen", "auto") == 'the box "Coarsen exact times"'


@pytest.mark.parametrize(
    ("label", "value"),
    [("Names of the events", "a,b"), ("Times for the tables", "x"), ("Window for means", "2,1")],
)
def test_a_bad_setting_is_named_by_its_label(user, label, value):
    user.upload(STANDARD)
    user.set({label: value})
    assert f"""'{value}' under "{label}" must""" in user.text


def test_the_summary_names_nothing_of_python(user):
    rows = [f"{k},{k + 1},{k},{k + 1}" for k in range(10, 60)] + ["0,1,0,2", "1,2,0,2"]
    text = "\n".join(["L1,R1,L2,R2", *rows, "0,2,0,1", "0,2,1,2"])
    in_python = repr(bivcs.mle(bivcs.read_csv(io.BytesIO(text.encode()))))
    user.upload(text)
    assert "largest masses" in user.text
    for name in ".rectangles", ".masses", "likelihood_interval":
        assert name in in_python and name not in user.text


def test_the_settings_and_groups_reach_the_report(user, reported):
    user.upload(SERA)
    user.set(AT_AGE | {"Groups": "area", "Names of the events": "mumps", "Categories": "none"})
    user.set({"Name of the time axis": "age", "Unit of the time axis": "years"})
    user.set({"Times for the tables": "1,2", "Window for means": "0,3"})
    user.set({"Scale for smoothing": "log", "Adjust for": "w, area"})
    user["Make the report"].click()
    (analyses,) = reported
    whole, groups = analyses.whole, analyses.groups
    assert list(groups) == ["area = x", "area = y"]
    assert (whole.data.event_names[0], whole.data.time_names[0]) == ("mumps", "age (years)")
    settings = whole.settings
    assert (settings.times, settings.window) == ([1, 2], [0, 3])
    assert (settings.categories, settings.scale) == ("none", "log")
    assert settings.adjust == ["w"] and whole.data.covariates["w"].tolist() == [1, 2, 1]


def test_the_button_stays_alive_and_a_double_click_makes_one_report(user, reported):
    button, states = user["Make the report"], []
    assert button.disabled
    user.upload(STANDARD)
    button.observe(states.append, "disabled")
    user.set({"Names of the events": "mumps"})
    button.click(), button.click()
    assert len(reported) == 1 and states == [] and user.page.a


@pytest.mark.parametrize("fault", [KeyboardInterrupt("Stopped"), ValueError("a fault")])
def test_after_a_stop_or_a_fault_the_button_works_again(user, reported, monkeypatch, fault):
    def fail(_, __, tell):
        tell("at work")
        raise fault

    user.upload(STANDARD)
    with monkeypatch.context() as patch:
        patch.setattr(application, "report", fail)
        user["Make the report"].click()
    assert "at work" not in user.text and user.text.index(str(fault)) < user.text.index(
        "first rows"
    )
    user["Make the report"].click()
    assert user.page.a and str(fault) not in user.text


def test_no_part_of_scipy_or_pandas_is_first_loaded_where_a_stop_could_break_it():
    script = """
import sys
from importlib.resources import files
from bivcs_lib.app.form import _Form

form, before = _Form(), set(sys.modules)
form.content = (files("bivcs_lib") / "data" / "coal_miners.csv").read_bytes()
assert form._fit() and form._report_link()
print(*{"joblib", "pandas"} - before, *(m for m in set(sys.modules) - before if "scipy" in m))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout.split()) == (0, []), done.stderr


def test_another_sheet_keeps_the_picks_that_it_has_columns_for(user):
    user.upload(workbook(first="age,a\n1,0\n2,1", second="a,age\n0,3\n1,4"))
    user.set(AT_AGE)
    user.set({"Sheet": "second"})
    assert "reached by 4" in user.text


def test_the_form_offers_the_same_page_as_the_command(user, tmp_path):
    file, page = tmp_path / "miners.csv", tmp_path / "report.html"
    counts = zip([2] * 4 + [4] * 4, ["1,1", "1,0", "0,1", "0,0"] * 2, strict=True)
    rows = [f"{t},{t},{results},{10 + 5 * k}" for k, (t, results) in enumerate(counts)]
    file.write_text("\n".join(["t,u,delta1,delta2,count", *rows]))
    user.upload(file.read_bytes(), file.name)
    user.set({"Names of the events": "a,b", "Unit of the time axis": "years"})
    user["Make the report"].click()
    words = ["--names", "a,b", "--time-unit", "years"]  # Or each would advise them in its own way.
    assert cli.main(["report", str(file), "-o", str(page), *words]) == 0
    assert base64.b64decode(user.page.a["href"].partition(",")[2]) == page.read_bytes()
    assert user.page.a["download"] == "miners-report.html" and not user["Make the report"].disabled
    user.set({"Missing values": "keep"})
    assert user.page.a and "before your last change" in user.text
    user.upload(STANDARD)
    assert not user.page.a
