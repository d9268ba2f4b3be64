"""From a user's four columns and counts to the ends of rectangles, or which row is wrong and why.

A row whose count is 0 is ignored, whatever else it holds.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats
from .._rows import LARGEST_WHOLE, Column, as_column, refuse


def as_columns(
    named: Mapping[str, ArrayLike], counts: ArrayLike | None
) -> tuple[list[Column], Column]:
    """Return some arrays and their counts, 1 by default, as columns of one length."""
    if counts is not None:
        named = {**named, "counts": counts}
    columns = [as_column(name, values) for name, values in named.items()]
    lengths = [len(column.values) for column in columns]
    if min(lengths) != max(lengths):
        listing = ", ".join(f"{name} has {len(values)}" for name, values in columns)
        raise ValueError(
            f"row {min(lengths)} (counting from 0) is incomplete: "
            f"the columns have unequal lengths ({listing})"
        )
    f = np.ones(lengths[0]) if counts is None else columns.pop().values
    return columns, Column("the count", f)


def status_ends(columns: Sequence[Column], counts: Column) -> list[Floats]:
    """Return L1, R1, L2, R2 for the columns t, u, delta1, delta2."""
    _check_complete(columns, counts)
    t, u, delta1, delta2 = columns
    used, ends = counts.values > 0, []
    for time, delta in (t, delta1), (u, delta2):
        happened = delta.values == 1
        refuse(used & ~happened & (delta.values != 0), "{0.name} is {0.value}, not 0 or 1", delta)
        left = np.where(happened, -np.inf, time.values)
        right = np.where(happened, time.values, np.inf)
        cause = "{0.name} = {0.value} with {1.name} = {1.value} is an empty interval at infinity"
        refuse(used & (left == right), cause, time, delta)
        ends += [left, right]
    return ends


def interval_ends(columns: Sequence[Column], counts: Column) -> list[Floats]:
    """Return the values of the columns L1, R1, L2, R2, if each pair is an interval."""
    _check_complete(columns, counts)
    used = counts.values > 0
    for left, right in columns[:2], columns[2:]:
        cause = "{0.name} = {0.value} is greater than {1.name} = {1.value}"
        refuse(used & (left.values > right.values), cause, left, right)
        cause = "{0.name} and {1.name} are both {0.value}, an empty interval at infinity"
        refuse(used & (left.values == right.values) & np.isinf(left.values), cause, left, right)
    return [column.values for column in columns]


def closed_pair(closed: str | Sequence[str]) -> tuple[str, str]:
    """Return "right" or "both" for each coordinate."""
    pair = (closed, closed) if isinstance(closed, str) else closed
    if not np.iterable(pair) or len(pair) != 2 or any(c not in ("right", "both") for c in pair):
        raise ValueError(f'closed must be "right", "both" or a pair of them, not {closed!r}')
    return str(pair[0]), str(pair[1])


def _check_complete(columns: Sequence[Column], counts: Column) -> None:
    """Refuse counts that are not numbers of subjects, and gaps in the rows that count."""
    f = counts.values
    refuse(np.isnan(f), "{0.name} is missing (NaN)", counts)
    refuse(f < 0, "{0.name} {0.value} is negative", counts)
    refuse(np.isinf(f) | (f != np.floor(f)), "{0.name} {0.value} is not a whole number", counts)
    if not f.any():
        raise ValueError(f"no subjects: {'every count is 0' if f.size else 'there are no rows'}")
    if f.max() > LARGEST_WHOLE or f.sum() > LARGEST_WHOLE:
        raise ValueError("the counts add up to more than 2**53, too many to be held exactly")
    for column in columns:
        refuse(np.isnan(column.values) & (f > 0), "{0.name} is missing (NaN)", column)
