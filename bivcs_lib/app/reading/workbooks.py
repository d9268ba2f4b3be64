"""A sheet of an Excel workbook (.xlsx) as a table. openpyxl reads the file."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ..._support.phrases import count_of, some_of
from ..._support.progress import pulse
from ..._support.remark import Remark, caution, note, say
from ..._support.rows import LARGEST_WHOLE, rows_called
from ...data.rules import Rules
from .cells import title_of
from .headers import TITLE_LINES, Header, find_header, locate
from .merges import fill_merged
from .roles import UNUSED, role_of
from .tables import MAX_BYTES, Table

# The version of Excel's engine that programs claim if they compute no formulas themselves.
NO_ENGINE = 124519


class Contents(NamedTuple):
    """A sheet. Its rows count from 1 and its columns from 0, and a row ends with its last cell."""

    rows: dict[int, list[Any]]
    merges: list[Any]
    hidden: set[int]
    #: The row and the column of each formula that has no value.
    uncomputed: list[tuple[int, int]]


def workbook_table(raw: bytes, rules: Rules) -> Table:
    """Find the sheet and its header, and take the columns. An error names the sheet and cell."""
    from openpyxl.utils import get_column_letter

    book = open_book(raw)
    name, notes = _choose_sheet(headers_of(book, rules), rules)
    with _damage_reported():
        rows, merges, hidden, uncomputed = _contents(book, name)
    header = find_header(_top(rows.values(), merges), rules)

    def refuse_formulas(cells: list[tuple[int, int]]) -> None:  # They would pass for blanks or 0.
        if cells:
            listed = some_of(cells, 8, lambda cell: f"{get_column_letter(cell[1] + 1)}{cell[0]}")
            raise ValueError(
                f"sheet {name!r} has formulas with no value, in {listed}; open the workbook in a "
                "spreadsheet and save it (in LibreOffice, first press Ctrl+Shift+F9). "
                "If all its formulas really give 0, save it as CSV"
            ) from None

    try:
        positions = locate(header.names, len(rows), rules)
    except ValueError as error:
        refuse_formulas([cell for cell in uncomputed if cell[0] <= max(header.row, 1)])
        fault = f", row {header.row}: {error}" if any(header.names) else " is empty"
        raise ValueError(f"sheet {name!r}{fault}") from None
    used = {k for ours, k in positions.items() if role_of(ours) != UNUSED}
    refuse_formulas([(number, k) for number, k in uncomputed if number > header.row and k in used])

    numbers = [k for k, row in rows.items() if k > header.row and any(map(_text, row))]
    cells = {
        ours: np.array([rows[k][j] if j < len(rows[k]) else None for k in numbers], dtype=object)
        for ours, j in positions.items()
    }
    titles = {ours: title_of(header.names[k]) for ours, k in positions.items()}
    letters = {titles[ours]: get_column_letter(k + 1) for ours, k in positions.items()}

    def place(row: int, title: str | None) -> str:
        where = f"cell {letters[title]}" if title in letters else "row "
        return f"sheet {name!r}, {where}{numbers[row]}"

    with rows_called(place):
        notes += fill_merged(cells, positions, titles, numbers, merges)
    if n_hidden := len(hidden.intersection(numbers)):
        text = f"Read {count_of(n_hidden, 'row')} that the sheet hides or filters out."
        notes.append(note("hidden rows", text))
    # Empty rows at the end do not count, since a sheet has those without end.
    n_empty = numbers[-1] - header.row - len(numbers) if numbers else 0
    return Table(header.names, positions, cells, place, n_empty, notes)


def headers_of(book: Any, rules: Rules) -> dict[str, tuple[str, Header]]:
    """Return, for each sheet, whether it is "visible" or how it is hidden, and its header."""
    with _damage_reported():
        tops = {sheet: _top(_rows(sheet)) for sheet in book.worksheets}
        if not tops:
            raise ValueError("it has no sheet")
    return {each.title: (each.sheet_state, find_header(top, rules)) for each, top in tops.items()}


def open_book(raw: bytes) -> Any:
    """Open a workbook, to read the saved values of its formulas."""
    from openpyxl import load_workbook

    with _damage_reported():
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(raw)).filelist) > MAX_BYTES:
            raise ValueError(f"unpacked, it is above the limit of {MAX_BYTES // 10**6} MB")
        return load_workbook(io.BytesIO(raw), read_only=True, data_only=True)


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # They are about saving it again.
            yield
    except Exception as error:  # The readers of zip and XML have many kinds of their own.
        raise ValueError(
            f"the file cannot be read as a workbook ({error}); save it as CSV, or as an ordinary "
            '.xlsx workbook that has no password and is not "Strict Open XML". In Python, a CSV '
            "file needs read_csv"
        ) from None


def _rows(sheet: Any) -> Iterator[list[Any]]:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut rows off.
    for row in sheet.iter_rows():
        pulse()
        yield list(map(_value, row))


def _contents(book: Any, name: str) -> Contents:
    """Read the values, and then ask openpyxl's parser for the rest.

    Its full workbook would tell of these too, but makes an object for each cell that a merged one
    covers, and a sheet has billions.
    """
    from openpyxl.worksheet._reader import WorkSheetParser

    sheet = book[name]
    rows = dict(enumerate(_rows(sheet), start=1))
    with sheet._get_source() as source:
        parser = WorkSheetParser(source, sheet._shared_strings)
        cells = (cell for _, row in parser.parse() for cell in row)
        formulas = [(cell["row"], cell["column"] - 1) for cell in cells if cell["data_type"] == "f"]

    values = {(number, k): rows[number][k] for number, k in formulas}
    # XlsxWriter stores 0 for every formula.
    are_zeros = getattr(book.calculation, "calcId", 0) == NO_ENGINE and set(values.values()) == {0}
    return Contents(
        rows,
        list(parser.merged_cells.mergeCell) if parser.merged_cells else [],
        {int(k) for k, row in parser.row_dimensions.items() if row.get("hidden") in ("1", "true")},
        [cell for cell, value in values.items() if value is None or are_zeros],
    )


def _value(cell: Any) -> object:
    if cell.data_type == "str":  # A formula whose value is an empty text, and so not None.
        return ""
    # A sheet's numbers are floats, though openpyxl makes integers of the whole ones.
    return float(x) if type(x := cell.value) is int and abs(x) > LARGEST_WHOLE else x


def _text(cell: object) -> str:
    return "" if cell is None else str(cell).strip()


def _top(rows: Iterable[list[Any]], merges: Sequence[Any] = ()) -> list[list[str]]:
    """Return the first rows as text. A merged name holds for each row of a header of several."""
    top = [list(map(_text, row)) for row in islice(rows, TITLE_LINES)]
    for k, first, last in ((each.min_col - 1, each.min_row, each.max_row) for each in merges):
        if first <= len(top) and k < len(top[first - 1]):
            for row in top[first:last]:
                row += [""] * (k + 1 - len(row))
                row[k] = row[k] or top[first - 1][k]
    return top


def _choose_sheet(sheets: dict[str, tuple[str, Header]], rules: Rules) -> tuple[str, list[Remark]]:
    """Return the sheet that is asked for, or the only one with the columns.

    A hidden sheet is taken only if no visible one has them. A very hidden one, which no menu of
    the spreadsheet shows, must be asked for.
    """
    names = [name for k, name in enumerate(sheets) if rules.sheet in (None, k, name)]
    if not names:
        raise ValueError(f"there is no sheet {rules.sheet!r}, among {', '.join(map(repr, sheets))}")

    def rank(name: str) -> tuple[bool, bool, bool, bool]:
        state, header = sheets[name]
        return header.is_complete, any(header.names), state == "visible", state == "hidden"

    best = max(names, key=lambda name: (rank(name), sheets[name][1].merit))
    (state, header), option = sheets[best], say("sheet", best)
    if header.is_complete and len(rivals := [k for k in names if rank(k) == rank(best)]) > 1:
        listed = ", ".join(map(repr, rivals))
        raise ValueError(f"the sheets {listed} all have the columns; choose one, as in {option}")
    if rules.sheet is None and state != "visible":
        text = f"no visible sheet has the columns. If the sheet {best!r} is meant, set {option}"
        if state == "veryHidden":
            raise ValueError(f'{text}; it is "very hidden", and is not read unasked')
        return best, [caution("hidden sheet", f"{text}; it is hidden, and was read.")]
    return best, [note("sheet", f"Read the sheet {best!r}, of {len(sheets)}.")] * (len(sheets) > 1)
