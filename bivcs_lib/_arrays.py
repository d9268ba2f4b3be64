"""Array types, arguments that broadcast, work in batches, and read-only arrays for results."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

# The entries of a temporary array that is made once for each batch: 2 MB of floats.
ENTRIES = 1 << 18


def broadcast_floats(**named: ArrayLike) -> tuple[Floats, ...]:
    """Return the arguments as arrays of floats with one shape."""
    try:
        return tuple(np.broadcast_arrays(*(np.asarray(a, np.float64) for a in named.values())))
    except (TypeError, ValueError) as error:
        names = " and ".join(named)
        raise ValueError(f"{names} must be numbers whose shapes broadcast: {error}") from None


def batches(count: int, cost_each: int, budget: int = ENTRIES) -> Iterator[slice]:
    """Cut ``count`` items into slices, each of which costs about ``budget`` in memory or time."""
    size = max(1, budget // max(cost_each, 1))
    for start in range(0, count, size):
        yield slice(start, min(start + size, count))


class Immutable:
    """Base of frozen dataclasses: makes their arrays read-only, also after unpickling."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                copy = value.copy()
                copy.flags.writeable = False
                object.__setattr__(self, name, copy)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()
