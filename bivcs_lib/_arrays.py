"""Array types, arguments that broadcast, and read-only arrays for immutable results."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def broadcast_floats(**named: ArrayLike) -> tuple[Floats, ...]:
    """Return the arguments as arrays of floats with one shape."""
    try:
        return tuple(np.broadcast_arrays(*(np.asarray(a, np.float64) for a in named.values())))
    except (TypeError, ValueError) as error:
        names = " and ".join(named)
        raise ValueError(f"{names} must be numbers whose shapes broadcast: {error}") from None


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
