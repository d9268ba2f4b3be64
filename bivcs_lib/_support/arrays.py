"""Array types, arguments that broadcast, work in batches, and read-only arrays for results."""

import datetime
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .stored import upgraded

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
# Text in NumPy's StringDType, where one long name does not make every entry as long.
Labels = NDArray[Any]
DateOrDuration = datetime.date | datetime.timedelta | np.datetime64 | np.timedelta64

# The entries of a temporary array that is made once for each batch: 2 MB of floats.
ENTRIES = 1 << 18


def broadcast_floats(**named: ArrayLike) -> tuple[Floats, ...]:
    """Return the arguments as arrays of floats with one shape."""
    try:
        return tuple(np.broadcast_arrays(*map(_as_floats, named.values())))
    except (TypeError, ValueError) as error:
        names = " and ".join(named)
        raise ValueError(f"{names} must be numbers whose shapes broadcast: {error}") from None


def _as_floats(values: ArrayLike) -> Floats:
    """NumPy would count a duration in its own unit, such as nanoseconds, and take None for NaN."""
    array = np.asarray(values)
    objects = array.ravel().tolist() if array.dtype.kind == "O" else []
    if array.dtype.kind in "mM" or any(isinstance(entry, DateOrDuration) for entry in objects):
        raise TypeError("found a date or a duration; give a number, in the unit of the data")
    if any(entry is None for entry in objects):
        raise TypeError("found None; for a margin, give inf")
    return widen(array)


def is_narrow(values: ArrayLike) -> bool:
    """Say whether these are floats of 32 bits or fewer."""
    dtype = np.asarray(values).dtype
    return dtype.kind == "f" and dtype.itemsize < 8


def widen(array: NDArray[Any]) -> Floats:
    """Return 64-bit floats. A 32-bit 0.1 becomes 0.1, and not 0.10000000149."""
    if not is_narrow(array):
        return np.asarray(array, np.float64)
    distinct, which = np.unique(array, return_inverse=True)
    # A whole number is already right, and could lose its last digits.
    short = np.where(distinct == np.floor(distinct), distinct, distinct.astype(str).astype(float))
    return np.asarray(short[which].reshape(array.shape))


def widen_in_place(values: Floats) -> None:
    """Do the same to 64-bit copies of 32-bit floats, so that they stay tied with their twins."""
    with np.errstate(over="ignore", under="ignore"):
        single = values.astype(np.float32)
    is_copy = single == values
    values[is_copy] = widen(single[is_copy])


def by_axis(rectangles: NDArray[Any]) -> NDArray[Any]:
    """View rows L1, R1, L2, R2 as a pair: the intervals of X, and those of Y."""
    return rectangles.reshape(len(rectangles), rectangles.shape[1] // 2, 2).swapaxes(0, 1)


def finite_ends(rectangles: Floats, axis: int) -> Floats:
    """Return the distinct finite ends on one axis, in order."""
    ends = by_axis(rectangles)[axis]
    return np.unique(ends[np.isfinite(ends)])


def distinct_pairs(first: NDArray[Any], second: NDArray[Any]) -> tuple[NDArray[Any], Ints]:
    """Return the distinct pairs in order, as rows, and where among them each given one is.

    It is NumPy's ``unique`` with ``axis=0``, and several times as fast.
    """
    (firsts, i), (seconds, j) = np.unique_inverse(first), np.unique_inverse(second)
    keys, which = np.unique_inverse(i * len(seconds) + j)
    return np.column_stack((firsts[keys // len(seconds)], seconds[keys % len(seconds)])), which


def distinct_corners(left: Ints, right: Ints, bottom: Ints, top: Ints) -> tuple[Ints, Ints]:
    """Return the distinct corners of some rectangles, and in four rows which ones each has.

    The rows are for the upper right, upper left, lower right and lower left corners.
    """
    corners, which = distinct_pairs(
        np.r_[right, left, right, left], np.r_[top, top, bottom, bottom]
    )
    return corners, which.reshape(4, -1)


def batches(count: int, cost_each: int, budget: int = ENTRIES) -> Iterator[slice]:
    """Cut ``count`` items into slices, each of which costs about ``budget`` in memory or time."""
    size = max(1, budget // max(cost_each, 1))
    for start in range(0, count, size):
        yield slice(start, min(start + size, count))


def _read_only(value: Any) -> Any:
    if type(value) is dict:
        return {key: _read_only(each) for key, each in value.items()}
    if isinstance(value, np.ndarray):
        value = value.copy()
        value.flags.writeable = False
    return value


class Immutable:
    """Base of frozen dataclasses: makes their arrays read-only, also after unpickling."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            object.__setattr__(self, name, _read_only(value))

    def __getstate__(self) -> dict[str, Any]:
        """Leave out what is only cached."""
        cached = [k for k, each in vars(type(self)).items() if isinstance(each, cached_property)]
        return {name: value for name, value in vars(self).items() if name not in cached}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(upgraded(type(self).__name__, state))
        self.__post_init__()
