"""What is special to workbooks: sheets, typed cells, formulas, and damaged files."""

import datetime
import io
import re
import zipfile

import openpyxl
import pytest
from numpy import inf
from samples import DATA

import bivcs_lib as bivcs
from bivcs_lib.app import cli

ROWS = [["L1", "R1", "L2", "R2"], [1, 2.5, 3, None], [None, 4, "1,5", 2]]
RECTANGLES = [[1, 2.5, 3, inf], [-inf, 4, 1.5, 2]]
SHEET = "xl/worksheets/sheet1.xml"
BOOK = "xl/workbook.xml"
SHAPES = DATA / "shapes"


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def edited(raw, pattern, replacement, part=SHEET):
    """Change the XML of a part of a workbook, to what some other program would write."""
    with zipfile.ZipFile(io.BytesIO(raw)) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name == part:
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
    assert cli.main(["fit", str(path)]) == 1 and "--sheet Men" in capsys.readouterr().err
    assert cli.main(["fit", str(path), "--sheet", "Women"]) == 0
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
        ([1, 2, 3, "=C4+1"], "sheet 'Data' has formulas with no value, in D4;"),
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
        (raw[:-50], "cannot be read as a workbook"),
        (edited(raw, b"</sheetData>", b""), "cannot be read as a workbook"),
        (other.getvalue(), "cannot be read as a workbook"),
        (b"L,R\n1,2\n", "needs read_csv"),
        (workbook(Data=[]), "sheet 'Data' is empty"),
        (workbook(Data=[["Title"], ["a", "b"]]), "sheet 'Data', row 2: expected the columns"),
    ]:
        with pytest.raises(ValueError, match=message):
            read(content)
    monkeypatch.setattr("bivcs_lib.app.reading.workbooks.MAX_BYTES", len(raw))
    with pytest.raises(ValueError, match="unpacked, it is above the limit"):
        read(raw)


def kinds(data):
    return [remark.kind for remark in data.remarks if remark.kind != "single event"]


def merged(rows, *ranges):
    cells = "".join(f'<mergeCell ref="{cells}"/>' for cells in ranges)
    ending = f"</sheetData><mergeCells>{cells}</mergeCells>".encode()
    return edited(workbook(Data=rows), b"</sheetData>", ending)


def test_a_merged_cell_holds_for_all_its_rows():
    data = bivcs.read_excel(SHAPES / "merged_cells.xlsx")
    assert data.n_subjects == 6 and "merged cells" in kinds(data)
    assert bivcs.mle(data).cdf(2, inf) == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("rows", "ranges", "ends"),
    [
        ([["L", "R"], [1, 2], [None, 3]], ["A2:A1048576"], [[1, 2], [1, 3]]),
        ([["L", "R"], [1, None], [2, None]], ["A2:B2"], [[1, 1], [2, inf]]),
        ([["L", "R"], [1, 2], [], [3, 4]], ["A2:A3", "B2:B3"], [[1, 2], [3, 4]]),
        ([["L", "R"], [1, 5], [2, 5]], ["A2:A3"], [[1, 5], [2, 5]]),
        ([["Title"], ["L", "R"], [None, 2]], ["A1:XFD1", "C2:XFD1048576"], [[-inf, 2]]),
        ([["L", "Ends"], [None, "R"], [None, 2]], ["A1:A2"], [[-inf, 2]]),
        ([["L", "R"], [None, 2]], ["A1:A2"], [[-inf, 2]]),
        ([["note", "L", "R"], [1, None, 2]], ["A2:B2"], [[-inf, 2]]),
    ],
    ids=["huge", "across", "tall", "filled", "title", "header", "name", "unused"],
)
def test_shapes_of_merged_cells(rows, ranges, ends):
    assert read(merged(rows, *ranges)).rectangles[:, :2].tolist() == ends


def test_a_merged_time_is_no_result():
    rows = [["t", "u", "delta1", "delta2"], [1, None, None, 0]]
    data = read(merged(rows, "A2:C2"), missing="keep")
    assert data.rectangles.tolist() == [[-inf, inf, 1, inf]]


def test_a_merged_count_never_multiplies_the_subjects():
    rows = [["t", "delta", "count", "note"], [1, 1, 5, "two"], [None, None, None, "lines"]]
    assert read(merged(rows, "A2:A3", "B2:B3", "C2:C3")).n_subjects == 5
    rows[2][1] = 0
    with pytest.raises(ValueError, match="cell C2: column 'count' is merged over rows that differ"):
        read(merged(rows, "A2:A3", "C2:C3"), missing="drop")


def test_merged_groups():
    rows = [["sex", "t", "delta"], ["f", 1, 0], [None, 2, 1], ["m", 1, 1]]
    data = read(merged(rows, "A2:A3"), columns={"covariate": "sex"})
    assert data.covariates["sex"].tolist() == ["f", "f", "m"]


def test_hidden_rows_are_read_and_counted():
    data = bivcs.read_excel(SHAPES / "hidden_rows.xlsx")
    assert data.n_subjects == 4 and "hidden rows" in kinds(data) and "2 rows" in data.notes[0]
    raw = workbook(Data=[["Title"], *ROWS])
    assert "hidden rows" in kinds(read(edited(raw, b'<row r="3"', b'<row hidden="true" r="3"')))
    assert "hidden rows" not in kinds(read(edited(raw, b'<row r="1"', b'<row hidden="1" r="1"')))


def test_rows_of_formulas_that_were_never_computed():
    with pytest.raises(ValueError, match="in A3, B3, A4, B4; open the workbook"):
        bivcs.read_excel(SHAPES / "formulas_never_computed.xlsx")
    with pytest.raises(ValueError, match=r"in A3, .* and 12 more"):
        read(workbook(Data=[["t", "delta"], [1, 1], *[["=1", "=0"]] * 10]))
    with pytest.raises(ValueError, match="no value, in A1, B1"):
        read(workbook(Data=[["=Other!A1", "=Other!B1"], [1, 1]]))
    assert read(workbook(Data=[["t", "delta", "sum"], [1, 1, "=2"]])).n_subjects == 1


def test_a_stored_zero_counts_only_if_it_was_computed():
    raw = workbook(Data=[["t", "delta"], [2, "=1"], [3, "=0"]])
    zeros = edited(raw, rb"</f><v ?(/>|></v>)", b"</f><v>0</v>")  # As XlsxWriter stores them.
    with pytest.raises(ValueError, match="no value, in B2, B3"):
        read(zeros)
    saved = edited(zeros, b'calcId="124519"', b'calcId="191029"', BOOK)
    assert read(saved).rectangles[:, 0].tolist() == [2, 3]
    supplied = edited(zeros, b"1</f><v>0", b"1</f><v>1")
    assert read(supplied).rectangles[:, 0].tolist() == [-inf, 3]


def test_hidden_sheets_come_last_and_very_hidden_ones_only_when_asked_for():
    def with_old(state, visible):
        raw = workbook(Old=ROWS, New=visible)
        return edited(raw, rb'(name="Old"[^>]*)visible', rb"\1" + state, BOOK)

    for state in b"hidden", b"veryHidden":
        assert read(with_old(state, ROWS[:2])).n_subjects == 1
        assert "hidden sheet" not in kinds(data := read(with_old(state, ROWS[:2]), sheet="Old"))
        assert data.n_subjects == 2
    assert "hidden sheet" in kinds(read(with_old(b"hidden", [["Notes"]])))
    with pytest.raises(ValueError, match=r"sheet='Old'.*very hidden"):
        read(with_old(b"veryHidden", [["Notes"]]))


def test_the_main_part_may_have_any_name():
    with zipfile.ZipFile(io.BytesIO(workbook(Data=ROWS))) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name, content in parts.items():
            renamed = content.replace(b"workbook.xml", b"book2.xml")
            new.writestr(name.replace("workbook.xml", "book2.xml"), renamed)
    assert read(file.getvalue()).rectangles.tolist() == RECTANGLES


def test_a_strict_workbook_is_named():
    usual = b"schemas.openxmlformats.org/officeDocument/2006"
    raw = edited(workbook(Data=ROWS), usual, b"purl.oclc.org/ooxml/officeDocument", BOOK)
    with pytest.raises(ValueError, match=r"save it as.*Strict Open XML"):
        read(raw)


def test_a_large_whole_number_is_the_float_that_the_sheet_holds():
    raw = edited(workbook(Data=[["L", "R"], [1, 7]]), b"<v>7", b"<v>1" + 17 * b"0")
    assert read(raw).rectangles[0, 1] == 1e17
