"""A sheet of an Excel workbook (.xlsx) as a table. openpyxl reads the file."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ..._support.memory import require_memory
from ..._support.remark import note
from ..._support.rows import RowError, rows_called
from .headers import ONE_EVENT, TITLE_LINES, locate, score
from .rules import Rules
from .tables import Table, make_table, title_of, with_empty_rows
from .text import MAX_BYTES, SMALLER_FILE, ZIP, refuse_other_formats

# The measured peak, rounded up, for each byte of the unpacked workbook.
BYTES_PER_BYTE = 5

Row = list[object]


class SheetHeader(NamedTuple):
    """The row of a sheet that looks most like the header, counting from 1."""

    sheet: str
    row: int
    names: list[str]
    score: int


def workbook_table(raw: bytes | bytearray, sheet: str | int | None, rules: Rules) -> Table:
    """Find the sheet and its header, and take the columns. An error names the sheet and cell."""
    from openpyxl.utils import get_column_letter

    _check_archive(raw)
    with _opened(raw, values=True) as book:
        header = _choose_sheet(book, sheet, rules)
        try:
            positions = locate(header.names, rules)
        except ValueError as error:
            raise ValueError(f"sheet {header.sheet!r}, row {header.row}: {error}") from None
        n_sheets = len(book.worksheets)
        numbers, kept, n_empty = _read_body(book[header.sheet], header, list(positions.values()))

    cells = {ours: kept[:, j] for j, ours in enumerate(positions)}
    letters = {title_of(header.names[k]): get_column_letter(k + 1) for k in positions.values()}

    def place(row: int, title: str | None) -> str:
        where = f"cell {letters[title]}" if title in letters else "row "
        return f"sheet {header.sheet!r}, {where}{numbers[row]}"

    with rows_called(place):
        _refuse_bare_formulas(raw, header, list(positions.values()), numbers, kept)
    table = with_empty_rows(make_table(header.names, positions, cells, place, rules), n_empty)
    if n_sheets > 1:
        which = note("sheet", f"Read the sheet {header.sheet!r}, of {n_sheets}.")
        return table._replace(notes=(which, *table.notes))
    return table


def _check_archive(raw: bytes | bytearray) -> None:
    """Refuse what is no workbook, or would unpack to too much."""
    if not raw.startswith(ZIP):
        refuse_other_formats(raw)
        raise ValueError("the file is not an .xlsx workbook; for a CSV file, use read_csv")
    with _damage_reported(), zipfile.ZipFile(io.BytesIO(raw)) as archive:
        sizes = {item.filename: item.file_size for item in archive.infolist()}
    if "xl/workbook.xml" not in sizes:
        raise ValueError("the file is a zip archive, but no .xlsx workbook; save it as one, or CSV")
    size = sum(sizes.values())
    if size > MAX_BYTES:
        raise ValueError(f"unpacked, the workbook is above the limit of {MAX_BYTES // 10**6} MB")
    require_memory(BYTES_PER_BYTE * size, f"a workbook of {size / 1e6:,.0f} MB", SMALLER_FILE)


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # The readers of zip and XML have many kinds of their own.
        raise ValueError(f"the workbook is damaged ({error})") from None


def _opened(raw: bytes | bytearray, values: bool) -> Any:
    """Open a workbook for a ``with`` block, to read the values of its formulas or their text."""
    from openpyxl import load_workbook

    with _damage_reported():
        return closing(load_workbook(io.BytesIO(raw), read_only=True, data_only=values))


def _rows(sheet: Any) -> Iterator[tuple[int, Row]]:
    """Yield each row after its number. A row ends with its last cell, and may have none."""
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut rows off.
    with _damage_reported():
        for number, row in enumerate(sheet.iter_rows(), start=1):
            # A formula whose value is "" has the type str, and one with no value has not.
            yield number, [(c.value or "") if c.data_type == "str" else c.value for c in row]


def _choose_sheet(book: Any, wanted: str | int | None, rules: Rules) -> SheetHeader:
    """Return the header of the sheet that is asked for, or of the only one with the columns."""
    sheets = book.worksheets
    titles = [sheet.title for sheet in sheets]
    if wanted is not None:
        sheets = [s for k, s in enumerate(sheets) if wanted in (k, s.title)]
    if not sheets:
        raise ValueError(f"there is no sheet {wanted!r}, among {', '.join(map(repr, titles))}")
    headers = [_find_header(sheet, rules) for sheet in sheets]
    fitting = [header.sheet for header in headers if header.score >= ONE_EVENT]
    if len(fitting) > 1:
        raise ValueError(
            f"the sheets {', '.join(map(repr, fitting))} all have the columns; choose one, as in "
            + rules.say("sheet", fitting[0])
        )
    best = max(headers, key=_merit)
    if not any(best.names):
        raise ValueError(f"sheet {best.sheet!r} is empty")
    return best


def _find_header(sheet: Any, rules: Rules) -> SheetHeader:
    candidates = [SheetHeader(sheet.title, 1, [], 0)]
    for number, row in islice(_rows(sheet), TITLE_LINES):
        names = ["" if cell is None else str(cell).strip() for cell in row]
        candidates.append(SheetHeader(sheet.title, number, names, score(names, rules)))
    return max(candidates, key=_merit)


def _merit(header: SheetHeader) -> tuple[int, int]:
    """Of rows that score alike, prefer one with several cells to a title."""
    return header.score, min(sum(map(bool, header.names)), 3)


def _read_body(sheet: Any, header: SheetHeader, used: list[int]) -> tuple[list[int], Any, int]:
    """Return the numbers of the rows below the header, their cells in use, and the empty rows.

    Empty rows at the end do not count, since a sheet has those without end.
    """
    numbers, cells = [], []
    for number, row in islice(_rows(sheet), header.row, None):
        if any(cell is not None and str(cell).strip() for cell in row):
            numbers.append(number)
            cells += [row[k] if k < len(row) else None for k in used]
    n_empty = numbers[-1] - header.row - len(numbers) if numbers else 0
    return numbers, np.array(cells, dtype=object).reshape(-1, len(used)), n_empty


def _refuse_bare_formulas(
    raw: bytes | bytearray, header: SheetHeader, used: list[int], numbers: list[int], kept: Any
) -> None:
    """Refuse a formula that has no value, as programs write them. It would pass for a blank."""
    blanks = {numbers[row]: row for row, cells in enumerate(kept.tolist()) if None in cells}
    if not blanks:
        return
    with _opened(raw, values=False) as book:
        for number, cells in _rows(book[header.sheet]):
            for j, k in enumerate(used if number in blanks else ()):
                if k < len(cells) and cells[k] is not None and kept[blanks[number], j] is None:
                    title = title_of(header.names[k])
                    cause = f"{title} is a formula with no value; open and save it in a spreadsheet"
                    raise RowError(blanks[number], cause, title)
