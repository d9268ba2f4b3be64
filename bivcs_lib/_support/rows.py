"""Columns of numbers under the names that a user knows them by, and errors that point at a row."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Bools, DateOrDuration, Floats, widen

# Floats represent every whole number up to here, and not every one beyond.
LARGEST_WHOLE = 2**53

# Gives the user's name for a row, such as "line 12", or for its cell in a column with some name.
Place = Callable[[int, str | None], str]


class Column(NamedTuple):
    """One number for each row, NaN where it is missing, and what a message calls them."""

    name: str
    values: Floats


# The time and the result of one event, or the two ends of its interval.
ColumnPair = tuple[Column, Column]


class Entry(NamedTuple):
    """One row of a column, as a message shows it."""

    name: str
    value: str


class RowError(ValueError):
    """A fault in one row, which a reader of files can report by its line instead."""

    def __init__(self, row: int, cause: str, column: str | None = None) -> None:
        super().__init__(row, cause, column)
        self.row, self.cause, self.column = row, cause, column

    def __str__(self) -> str:
        return f"row {self.row} (counting from 0): {self.cause}"


@contextmanager
def rows_called(place: Place) -> Iterator[None]:
    """Within a ``with`` block, report a faulty row by its place in the user's table."""
    try:
        yield
    except RowError as error:
        raise ValueError(f"{place(error.row, error.column)}: {error.cause}") from None


def refuse(bad: Bools, cause: str, *columns: Column, advice: str = "") -> None:
    """Raise for the first bad row. ``cause`` may hold fields such as {0.name} and {0.value}."""
    rows = np.flatnonzero(bad)
    if not rows.size:
        return
    row = int(rows[0])
    entries = [Entry(name, repr(float(values[row])).removesuffix(".0")) for name, values in columns]
    others = f" ({rows.size} rows have this fault)" if rows.size > 1 else ""
    message = cause.format(*entries) + others + (advice and f"; {advice}")
    raise RowError(row, message, columns[0].name if columns else None)


def as_column(name: str, values: ArrayLike) -> Column:
    """Copy ``values`` into a column."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} must hold one number per row, but it is ragged") from None
    if array.ndim != 1:
        raise ValueError(f"{name} must hold one number per row, but has shape {array.shape}")
    if array.dtype.kind in "mM":
        raise ValueError(f"{name} holds dates or durations; convert them to numbers, such as days")
    if array.dtype.kind in "biuf":
        numbers = widen(array).copy()
    else:
        entries = np.asarray(values, dtype=object)
        numbers = np.array([as_number(name, row, entry) for row, entry in enumerate(entries)])
    column = Column(name, numbers)
    if array.dtype.kind in "iu":
        too_large = (array > LARGEST_WHOLE) | (array < -LARGEST_WHOLE)
        refuse(too_large, "{0.name} is beyond 2**53, too large to be held exactly", column)
    if isinstance(values, np.ma.MaskedArray):
        numbers[np.ma.getmaskarray(values)] = np.nan
    return column


def as_number(name: str, row: int, entry: object) -> float:
    """Return one entry as a float, which is NaN if it is missing."""
    if isinstance(entry, DateOrDuration):
        cause = f"{name} is '{entry}', a date or a duration; give a number, such as days"
        raise RowError(row, cause, name)
    if isinstance(entry, np.float32 | np.float16):
        return float(widen(np.array(entry)))
    if isinstance(entry, Real | Decimal | np.bool_):
        return float(entry)
    if entry is None or type(entry).__name__ == "NAType":  # pandas.NA, without importing pandas
        return np.nan
    raise RowError(row, f"{name} is {entry!r}, which is not a number", name)


def is_absent(cell: object) -> bool:
    """Say whether a cell is None, NaN, or what pandas has in their place."""
    is_nan = isinstance(cell, float | np.floating) and math.isnan(cell)
    return cell is None or is_nan or type(cell).__name__ in ("NAType", "NaTType")
