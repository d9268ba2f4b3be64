"""Turn a user's columns into arrays of floats, or say which row is wrong and why."""

import datetime
from collections.abc import Mapping
from decimal import Decimal
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Bools, Floats

# Floats represent every whole number up to here, and not every one beyond.
LARGEST_WHOLE = 2**53


class RowError(ValueError):
    """A fault in one row, which a reader of files can report by its line instead."""

    def __init__(self, row: int, cause: str) -> None:
        super().__init__(row, cause)
        self.row, self.cause = row, cause

    def __str__(self) -> str:
        return f"row {self.row} (counting from 0): {self.cause}"


def refuse(bad: Bools, cause: str, *columns: Floats) -> None:
    """Raise for the first bad row, whose entries in ``columns`` fill the braces in ``cause``."""
    rows = np.flatnonzero(bad)
    if rows.size:
        others = f" ({rows.size} rows have this fault)" if rows.size > 1 else ""
        entries = (repr(float(column[rows[0]])).removesuffix(".0") for column in columns)
        raise RowError(int(rows[0]), cause.format(*entries) + others)


def as_column(name: str, values: ArrayLike) -> Floats:
    """Copy ``values`` into a vector of floats, in which missing entries are NaN."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} must hold one number per row, but it is ragged") from None
    if array.ndim != 1:
        raise ValueError(f"{name} must hold one number per row, but has shape {array.shape}")
    if array.dtype.kind in "mM":
        raise ValueError(f"{name} holds dates or durations; convert them to numbers, such as days")
    if array.dtype.kind in "iu":
        too_large = (array > LARGEST_WHOLE) | (array < -LARGEST_WHOLE)
        refuse(too_large, f"{name} is beyond 2**53, too large to be held exactly")
    if array.dtype.kind in "biuf":
        column = array.astype(np.float64)
    else:
        entries = np.asarray(values, dtype=object)
        column = np.array([as_number(name, row, entry) for row, entry in enumerate(entries)])
    if isinstance(values, np.ma.MaskedArray):
        column[np.ma.getmaskarray(values)] = np.nan
    return column


def as_number(name: str, row: int, entry: object) -> float:
    """Return one entry as a float, which is NaN if it is missing."""
    if isinstance(entry, datetime.date | datetime.timedelta | np.datetime64 | np.timedelta64):
        raise RowError(
            row, f"{name} is '{entry}', a date or a duration; give a number, such as days"
        )
    if isinstance(entry, Real | Decimal | np.bool_):
        return float(entry)
    if entry is None or type(entry).__name__ == "NAType":  # pandas.NA, without importing pandas
        return np.nan
    raise RowError(row, f"{name} is {entry!r}, which is not a number")


def as_table(
    named: Mapping[str, ArrayLike], counts: ArrayLike | None
) -> tuple[list[Floats], Floats]:
    """Return the columns and the counts, of one length and complete wherever the count is not 0."""
    if counts is not None:
        named = {**named, "counts": counts}
    columns = {name: as_column(name, values) for name, values in named.items()}
    lengths = [len(column) for column in columns.values()]
    if min(lengths) != max(lengths):
        listing = ", ".join(f"{name} has {len(column)}" for name, column in columns.items())
        raise ValueError(
            f"row {min(lengths)} (counting from 0) is incomplete: "
            f"the columns have unequal lengths ({listing})"
        )
    f = columns.pop("counts", np.ones(lengths[0]))
    refuse(np.isnan(f), "the count is missing (NaN)")
    refuse(f < 0, "the count {} is negative", f)
    refuse(np.isinf(f) | (f != np.floor(f)), "the count {} is not a whole number", f)
    if not f.any():
        raise ValueError(f"no subjects: {'every count is 0' if f.size else 'there are no rows'}")
    if f.max() > LARGEST_WHOLE or f.sum() > LARGEST_WHOLE:
        raise ValueError("the counts add up to more than 2**53, too many to be held exactly")
    for name, column in columns.items():
        refuse(np.isnan(column) & (f > 0), f"{name} is missing (NaN)")
    return list(columns.values()), f
