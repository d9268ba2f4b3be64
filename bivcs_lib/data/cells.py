"""From the cells of a table, as people write them, to numbers. A blank cell becomes NaN."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._arrays import Floats
from .checks import RowError, as_column, as_number

BLANK = {"", "-", ".", "na", "n/a", "nan", "null", "none", "<na>"}
ANSWERS = dict.fromkeys(("true", "t", "yes", "y"), 1.0) | dict.fromkeys(
    ("false", "f", "no", "n"), 0.0
)
PLAIN = str.maketrans({"−": "-", "–": "-", "—": "-", "‐": "-", "‑": "-", "∞": "inf"})
DATE = re.compile(r"\d{1,4}([-/.])(\d\d?|[a-z]{3,9})\1\d{1,4}\b.*|\d\d?[- ][a-z]{3}\b.*|\d+:\d\d.*")
# A number in which a mark may just as well separate the thousands.
GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


class CellError(RowError):
    """A fault in one cell. The cause starts with our name for the column."""

    def __init__(self, name: str, row: int, cell: object, fault: str) -> None:
        super().__init__(row, f"{name} is {repr(cell)[:60]}, {fault}")


def decimal_mark(columns: Mapping[str, Sequence[Any]], dots_may_group: bool) -> str:
    """Tell from the cells whether decimals follow a point or a comma, or refuse to guess."""
    witness: dict[str, tuple[str, int, str]] = {}
    certain = set()
    for name, cells in columns.items():
        if isinstance(cells, np.ndarray) and cells.dtype.kind != "O":
            continue
        text = "\n".join(cell for cell in cells if isinstance(cell, str))
        for mark in (mark for mark in ".," if mark in text):
            for row, cell in enumerate(cells):
                if isinstance(cell, str) and re.fullmatch(
                    rf"[-+]?\d*\{mark}\d+(e.*)?", _plain(cell)
                ):
                    witness.setdefault(mark, (name, row, cell))
                    trusted = mark == "." and not dots_may_group and name != "count"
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


def to_numbers(name: str, cells: Sequence[Any], decimal: str, answers: bool) -> Floats:
    """Convert a column. With ``answers``, words such as yes and FALSE count as 1 and 0."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "biuf":
        return as_column(name, cells)
    known: dict[str, float] = {}  # Words, which tend to repeat.
    numbers = np.empty(len(cells))
    for row, cell in enumerate(cells):
        if not isinstance(cell, str):
            numbers[row] = as_number(name, row, cell)
        elif cell in known:
            numbers[row] = known[cell]
        else:
            numbers[row] = number = _from_text(name, row, cell, decimal, answers)
            if len(known) < 1000:
                known[cell] = number
    return numbers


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
