"""What is special to workbooks: sheets, typed cells, formulas, and damaged files."""

import datetime
import io
import re
import zipfile

import openpyxl
import pytest
from numpy import inf

import bivcs_lib as bivcs
from bivcs_lib import command

ROWS = [["L1", "R1", "L2", "R2"], [1, 2.5, 3, None], [None, 4, "1,5", 2]]
RECTANGLES = [[1, 2.5, 3, inf], [-inf, 4, 1.5, 2]]
SHEET = "xl/worksheets/sheet1.xml"


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def edited(raw, pattern, replacement):
    """Change the XML of the first sheet, to what some other program would write."""
    with zipfile.ZipFile(io.BytesIO(raw)) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name == SHEET:
                content, n_changes = re.subn(pattern, replacement, content)
                assert n_changes
            new.writestr(name, content)
    return file.getvalue()


def read(raw, **options):
    return bivcs.read_excel(io.BytesIO(raw), **options)


def test_the_table_is_found_below_a_title_on_any_sheet():
    indented = [["A survey"], [], *([None, *row] for row in ROWS[:2]), [], [None, *ROWS[2]]]
    data = read(workbook(Notes=[["L1 is", "the left end"]], Data=indented))
    assert data.rectangles.tolist() == RECTANGLES
    assert data.notes[0] == "Read the sheet 'Data', of 2." and "Passed over 1 row" in data.notes[-1]


def test_of_two_tables_one_must_be_chosen(tmp_path, capsys):
    raw = workbook(Men=ROWS, Women=ROWS[:2])
    with pytest.raises(ValueError, match=r"'Men', 'Women' all have the columns.*sheet='Men'"):
        read(raw)
    assert read(raw, sheet="Women").n_subjects == read(raw, sheet=1).n_subjects == 1
    with pytest.raises(ValueError, match="no sheet 'All', among 'Men', 'Women'"):
        read(raw, sheet="All")
    (path := tmp_path / "book.xlsx").write_bytes(raw)
    assert command.main(["fit", str(path)]) == 1 and "--sheet Men" in capsys.readouterr().err
    assert command.main(["fit", str(path), "--sheet", "Women"]) == 0
    assert "MLE from 1 subject" in capsys.readouterr().out


def test_dates_and_booleans():
    born, seen = datetime.date(2020, 2, 28), datetime.datetime(2020, 3, 1, 12)
    raw = workbook(Data=[["born", "t", "delta"], [born, seen, True], [born, "2020-03-04", False]])
    assert read(raw, origin="born").rectangles[:, :2].tolist() == [[-inf, 2.5], [5, inf]]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([1, "soon", 3, 4], "sheet 'Data', cell B4: column 'R1' is 'soon'"),
        ([1, 2, 5, 4], "sheet 'Data', cell C4: column 'L2' = 5 is greater than"),
        ([1, 2, 3, "#DIV/0!"], "cell D4: column 'R2' is '#DIV/0!'"),
        ([1, 2, 3, "=C4+1"], "cell D4: column 'R2' is a formula with no value"),
        (
            [1, datetime.date(2021, 3, 4), 3, 4],
            "cell B4: column 'R1' is 2021-03-04 00:00:00, a date",
        ),
        ([None] * 4 + ["Total"], "sheet 'Data', row 4: all four ends are blank"),
    ],
)
def test_faults_name_the_sheet_and_the_cell(row, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(workbook(Data=[*ROWS, row]))


@pytest.mark.parametrize(
    ("cell", "end"), [(b"><f>C2+1</f><v>4</v>", 4), (b' t="str"><f>""</f><v/>', inf)]
)
def test_a_formula_counts_by_its_saved_value(cell, end):
    raw = workbook(Data=[ROWS[0], [None, 2, 3, "=1"]])
    raw = edited(raw, rb'<c r="D2".*?</c>', b'<c r="D2"' + cell + b"</c>")
    assert read(raw).rectangles.tolist() == [[-inf, 2, 3, end]]


def test_a_wrongly_stated_size_loses_no_row():
    raw = edited(workbook(Data=ROWS), rb'dimension ref="A1:D3"', b'dimension ref="A1:B2"')
    assert read(raw).rectangles.tolist() == RECTANGLES


def test_files_that_are_no_workbooks(monkeypatch):
    raw = workbook(Data=ROWS)
    with zipfile.ZipFile(other := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", "")
    for content, message in [
        (raw[:-50], "damaged"),
        (edited(raw, b"</sheetData>", b""), "damaged"),
        (other.getvalue(), "no .xlsx workbook"),
        (b"L,R\n1,2\n", "use read_csv"),
        (workbook(Data=[]), "sheet 'Data' is empty"),
        (workbook(Data=[["Title"], ["a", "b"]]), "sheet 'Data', row 2: expected the columns"),
    ]:
        with pytest.raises(ValueError, match=message):
            read(content)
    monkeypatch.setattr("bivcs_lib.app.reading.workbooks.MAX_BYTES", len(raw))
    with pytest.raises(ValueError, match="unpacked, the workbook is above the limit"):
        read(raw)
