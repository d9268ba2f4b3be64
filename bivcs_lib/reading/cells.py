"""From the cells of a table, as people write them, to numbers. A blank cell becomes NaN."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats
from .._rows import Column, RowError, as_column, as_number

# One column of a table: numbers, text, or any objects.
Cells = NDArray[Any]

BLANK = {"", "-", ".", "na", "n/a", "nan", "null", "none", "<na>"}
ANSWERS = dict.fromkeys(("true", "t", "yes", "y"), 1.0) | dict.fromkeys(
    ("false", "f", "no", "n"), 0.0
)
PLAIN = str.maketrans({"−": "-", "–": "-", "—": "-", "‐": "-", "‑": "-", "∞": "inf"})
DATE = re.compile(r"\d{1,4}([-/.])(\d\d?|[a-z]{3,9})\1\d{1,4}\b.*|\d\d?[- ][a-z]{3}\b.*|\d+:\d\d.*")
# A number in which a mark may just as well separate the thousands.
GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
DECIMAL = {mark: re.compile(rf"[-+]?\d*\{mark}\d+(e.*)?") for mark in ".,"}
# At most so many different cells of a column are remembered with their numbers.
REMEMBERED = 1000


class CellError(RowError):
    """A fault in one cell of the column that messages call ``name``."""

    def __init__(self, name: str, row: int, cell: object, fault: str) -> None:
        super().__init__(row, f"{name} is {repr(cell)[:60]}, {fault}")


def decimal_mark(
    columns: Mapping[str, Cells], titles: Mapping[str, str], dots_may_group: bool
) -> str:
    """Tell from the cells whether decimals follow a point or a comma, or refuse to guess."""
    witness: dict[str, tuple[str, int, str]] = {}  # The first number with each mark.
    certain = set()
    for mark in ".,":
        for ours, cells in columns.items():
            trusted = mark == "." and not dots_may_group and ours != "count"
            for row, cell in _numbers_with(mark, cells):
                witness.setdefault(mark, (titles[ours], row, cell))
                if trusted or mark in certain or not GROUPED[mark].fullmatch(_plain(cell)):
                    certain.add(mark)
                    break
    if len(witness) == 2:
        fault = f"but {witness['.'][2]!r} has a point; set decimal to the mark that you mean"
        raise CellError(*witness[","], fault)
    mark = next(iter(witness), ".")
    if witness and mark not in certain:
        fault = f"where {mark!r} may mark decimals or thousands; set decimal to '.' or ','"
        raise CellError(*witness[mark], fault)
    return mark


def _numbers_with(mark: str, cells: Cells) -> Iterator[tuple[int, str]]:
    """Yield the row and the text of each cell that is a number with this mark in it."""
    if cells.dtype.kind not in "OT":  # Neither objects nor text.
        return
    if cells.dtype.kind == "T" and not np.strings.count(cells, mark).any():  # A quick first look.
        return
    for row, cell in enumerate(cells):
        if isinstance(cell, str) and mark in cell and DECIMAL[mark].fullmatch(_plain(cell)):
            yield row, cell


def to_numbers(name: str, cells: Cells, decimal: str, answers: bool) -> Column:
    """Convert a column. With ``answers``, words such as yes and FALSE count as 1 and 0."""
    if cells.dtype.kind in "biuf":
        return as_column(name, cells)
    if cells.dtype.kind == "T" and (plain := _plain_numbers(cells, decimal)) is not None:
        return Column(name, plain)
    known: dict[str, float] = {}
    numbers = np.empty(len(cells))
    for row, cell in enumerate(cells):
        if not isinstance(cell, str):
            numbers[row] = as_number(name, row, cell)
        elif cell in known:
            numbers[row] = known[cell]
        else:
            numbers[row] = number = _from_text(name, row, cell, decimal, answers)
            if len(known) < REMEMBERED:
                known[cell] = number
    return Column(name, numbers)


def _plain_numbers(cells: Cells, decimal: str) -> Floats | None:
    """Convert a column at once if it holds only numbers as Python writes them, as most do."""
    if np.strings.count(cells, "_").any() or (
        decimal == "," and np.strings.count(cells, ".").any()
    ):
        return None  # Python would read 1_0 as 10, and 1.250 with a decimal point.
    try:
        with np.errstate(over="ignore", under="ignore"):
            return cells.astype(np.float64)
    except ValueError:
        return None


def _plain(cell: str) -> str:
    return (cell if cell.isascii() else cell.translate(PLAIN)).strip().lower()


def _from_text(name: str, row: int, cell: str, decimal: str, answers: bool) -> float:
    text, other = _plain(cell), "," if decimal == "." else "."
    if text in BLANK:
        return math.nan
    if answers and text in ANSWERS:
        return ANSWERS[text]
    if other in text and GROUPED[other].fullmatch(text.partition(decimal)[0]):
        text = text.replace(other, "")
    if other not in text and "_" not in text:
        try:
            return float(text.replace(",", "."))
        except ValueError:
            pass
    if DATE.fullmatch(text):
        raise CellError(
            name, row, cell, "a date or a time of day; give the time elapsed, as a number"
        )
    wanted = "1 or 0, TRUE or FALSE, or yes or no" if answers else "a number"
    raise CellError(name, row, cell, f"which is not {wanted}")
