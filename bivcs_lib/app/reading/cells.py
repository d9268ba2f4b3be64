"""From the cells of a table, as people write them, to numbers. A missing cell becomes NaN."""

import datetime
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..._support.arrays import widen
from ..._support.remark import say
from ..._support.rows import LARGEST_WHOLE, Column, RowError, as_column, as_number
from ...data.names import is_missing
from ...data.rules import DAYS_IN, Rules
from .roles import COUNTED

# One column of a table: numbers, text, or any objects.
Cells = NDArray[Any]
_Value = TypeVar("_Value")

YES = {"true", "t", "yes", "y", "+", "+ve", "pos", "positive", "seropositive"}
YES |= {"reactive", "detected", "present"}
NO = {"false", "f", "no", "n", "-ve", "neg", "negative", "seronegative"}
NO |= {"nonreactive", "non-reactive", "non reactive", "not detected", "absent"}
PLAIN = str.maketrans({"−": "-", "–": "-", "—": "-", "‐": "-", "‑": "-", "∞": "inf"})
PLAIN |= {0xFEE0 + k: chr(k) for k in range(33, 127)}  # The wide forms of East Asian keyboards.
# Three numbers, or a year beside a month's name.
DATE = re.compile(r"\d+([-/.])\d+\1\d+.*|(\d+\W*)?[a-z]{3,9}\W*(\d\d?\W+)?\d{2,4}\b.*")
# A space or an apostrophe between thousands.
GAP = re.compile(r"(?<=\d)[ \xa0\u202f'’](?=\d{3}\b)")
# A number in which a mark may just as well separate the thousands.
GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
DECIMAL = {mark: re.compile(rf"[-+]?\d*\{mark}\d+(e.*)?") for mark in ".,"}


def title_of(name: object) -> str:
    """Return what messages call a column."""
    return f"column {str(name).strip()!r}"


class CellError(RowError):
    """A fault in one cell of the column that has this ``name``."""

    def __init__(self, name: str, row: int, cell: object, fault: str) -> None:
        shown = repr(cell) if isinstance(cell, str) else str(cell)
        super().__init__(row, f"{title_of(name)} is {shown[:60]}, {fault}", title_of(name))


def plain(cell: str) -> str:
    """Drop letter case and needless spaces, and spell dashes and infinity as Python does."""
    return GAP.sub("", cell if cell.isascii() else cell.translate(PLAIN)).strip().lower()


def as_objects(cells: Cells) -> Cells:
    """Return a copy that holds Python's own numbers, dates and durations."""
    if cells.dtype.kind in "mM":  # In nanoseconds, they would become bare numbers.
        cells = cells.astype(f"{cells.dtype.kind}8[us]")
    return (widen(cells) if cells.dtype.kind == "f" else cells).astype(object)


def read_each(name: str, cells: Cells, read: Callable[[Any], _Value]) -> list[_Value]:
    """Read every cell. The text of a ``ValueError`` is made to follow the cell's own."""
    read_text, values = lru_cache(10_000)(read), []
    for row, cell in enumerate(as_objects(cells) if cells.dtype.kind in "mMf" else cells):
        try:
            values.append(read_text(cell) if isinstance(cell, str) else read(cell))
        except ValueError as error:
            raise CellError(name, row, cell, str(error)) from None
    return values


def explain_code(code: str, rules: Rules) -> str:
    """Tell the user how to say what a result means."""
    no, missing = (rules.adding("codes", {code: meaning}) for meaning in (0, None))
    return f"say what it means, as in {no} for no or {missing} for missing"


def as_missing(name: str, cells: Iterable[object], rules: Rules) -> str:
    """Write the codes that make these cells of a column blank."""
    return rules.adding("codes", {name: dict.fromkeys(map(spelling, cells))})


def spelling(cell: object) -> str:
    """Write a cell as its author may have typed it."""
    return str(cell).strip().removesuffix(" 00:00:00").removesuffix(".0")[:60]


def advice_for_word(name: str, cell: object, rules: Rules) -> str:
    """End a message on a time such as "unknown" or 0000-00-00. Other digits are likely a slip."""
    is_word = "0" not in str(cell) and plain(str(cell)) not in YES | NO  # So no result is like it.
    blank = {spelling(cell): None}
    cure = rules.adding("codes", blank if is_word else {name: blank})
    return "" if re.search(r"(?!0)\d", str(cell)) else f"; if it stands for a blank, set {cure}"


def decimal_mark(
    columns: Mapping[str, Cells], used: Mapping[str, str], dots_may_group: bool
) -> str:
    """Tell from the cells whether decimals follow a point or a comma, or refuse to guess."""
    witness: dict[str, tuple[str, int, str]] = {}  # The first number with each mark.
    certain = set()
    for mark in ".,":
        for ours, cells in columns.items():
            trusted = mark == "." and not dots_may_group and ours not in COUNTED
            for row, cell in _numbers_with(mark, cells):
                witness.setdefault(mark, (used[ours], row, cell))
                if trusted or mark in certain or not GROUPED[mark].fullmatch(plain(cell)):
                    certain.add(mark)
                    break
    advice = f"set {say('decimal', '.')} or {say('decimal', ',')}"
    if len(witness) == 2:
        fault = f"but {witness['.'][2]!r} has a point; {advice}"
        raise CellError(*witness[","], fault)
    mark = next(iter(witness), ".")
    if witness and mark not in certain:
        fault = f"where {mark!r} may mark decimals or thousands; {advice}"
        raise CellError(*witness[mark], fault)
    return mark


def _numbers_with(mark: str, cells: Cells) -> Iterator[tuple[int, str]]:
    """Yield the row and the text of each cell that is a number with this mark in it."""
    if cells.dtype.kind == "O" or (cells.dtype.kind == "T" and np.strings.count(cells, mark).any()):
        for row, cell in enumerate(cells):
            if isinstance(cell, str) and mark in cell and DECIMAL[mark].fullmatch(plain(cell)):
                yield row, cell


def to_numbers(name: str, cells: Cells, decimal: str, answers: bool, rules: Rules) -> Column:
    """Convert a column. With ``answers``, words such as yes and FALSE count as 1 and 0."""
    if cells.dtype.kind in "biuf":
        return as_column(title_of(name), cells)
    # Most text converts at once. But Python would read 1_0 as 10, and 1.250 with a decimal point.
    traps = "_." if decimal == "," else "_"
    if cells.dtype.kind == "T" and not any(np.strings.count(cells, x).any() for x in traps):
        with suppress(ValueError), np.errstate(over="ignore", under="ignore"):
            return Column(title_of(name), cells.astype(np.float64))
    numbers = read_each(name, cells, lambda cell: _number(name, cell, decimal, answers, rules))
    return Column(title_of(name), np.array(numbers, dtype=float))


def _number(name: str, cell: object, decimal: str, answers: bool, rules: Rules) -> float:
    if is_missing(cell):
        return math.nan
    if isinstance(cell, datetime.time):  # So a workbook holds a duration of less than a day.
        cell = datetime.datetime.combine(datetime.date.min, cell) - datetime.datetime.min
    if isinstance(cell, datetime.timedelta):
        if not rules.unit:
            raise ValueError(f"a duration; set {say('unit', 'days')}")
        return cell / datetime.timedelta(days=DAYS_IN[rules.unit])
    if isinstance(cell, int | np.integer) and abs(int(cell)) > LARGEST_WHOLE:
        raise ValueError("beyond 2**53, too large to be held exactly")
    if not isinstance(cell, str):
        with suppress(ValueError):
            return as_number("", 0, cell)
    text, other = plain(str(cell)), "," if decimal == "." else "."
    if answers and (text in YES or text in NO):
        return float(text in YES)
    if other in text and GROUPED[other].fullmatch(text.partition(decimal)[0]):
        text = text.replace(other, "")
    if other not in text and "_" not in text:
        with suppress(ValueError):
            return float(text.replace(",", "."))
    if answers:
        advice = explain_code(str(cell).strip()[:60], rules)
        raise ValueError(f"which is not 1 or 0, yes or no, pos or neg; {advice}")
    if DATE.fullmatch(text):
        column, date = (say("origin", origin) for origin in ("COLUMN", "2020-01-31"))
        raise ValueError(f"a date; say from when time is counted, as in {column} or {date}")
    raise ValueError(f"which is not a number{advice_for_word(name, cell, rules)}")
