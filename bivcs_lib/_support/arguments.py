"""Checks of the options that several functions share."""

import math
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, broadcast_floats

Rng = int | np.random.SeedSequence | np.random.Generator | None


def positive_number(name: str, value: object) -> float:
    """Return a finite number above 0."""
    if not (isinstance(value, Real) and 0 < float(value) < math.inf):
        raise ValueError(f"{name} must be a positive number, not {value!r}")
    return float(value)


def proper_level(value: object) -> float:
    """Return a confidence level."""
    level = positive_number("confidence_level", value)
    if level >= 1:
        raise ValueError(f"confidence_level must be below 1, such as 0.95, not {value!r}")
    return level


def which_axis(axis: object) -> int:
    """Return 0 for X or 1 for Y."""
    if not (isinstance(axis, Integral) and int(axis) in (0, 1)):
        raise ValueError(f"axis must be 0 for X or 1 for Y, not {axis!r}")
    return int(axis)


def quantile_levels(q: ArrayLike) -> Floats:
    """Return the levels of some quantiles. NaN is let through."""
    (levels,) = broadcast_floats(q=q)
    if (outside := (levels <= 0) | (levels >= 1)).any():
        raise ValueError(
            f"q must lie strictly between 0 and 1, such as 0.5, not {levels[outside][0]:g}"
        )
    return levels


def whole_number(name: str, value: object, least: int) -> int:
    """Return an integer that is at least ``least``."""
    if not (isinstance(value, Integral) and int(value) >= least):
        raise ValueError(f"{name} must be an integer ≥ {least}, not {value!r}")
    return int(value)


def seed_sequence(rng: Rng) -> np.random.SeedSequence:
    """Return a root from which to spawn seeds, leaving a SeedSequence that was given untouched."""
    if isinstance(rng, np.random.SeedSequence):
        return np.random.SeedSequence(rng.entropy, spawn_key=rng.spawn_key, pool_size=rng.pool_size)
    return np.random.SeedSequence(
        int(rng.integers(2**63)) if isinstance(rng, np.random.Generator) else rng
    )


def floats_or_nan(value: object) -> Floats:
    """Return ``value`` as an array of floats, or NaN if it is none, which fails any later check."""
    try:
        return np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        return np.array(np.nan)


def rectangle(support: ArrayLike) -> Floats:
    """Return a support ((a1, b1), (a2, b2)) as a 2 × 2 array. Its ends may be infinite."""
    ends = floats_or_nan(support)
    if ends.shape != (2, 2) or not (ends[:, 0] < ends[:, 1]).all():
        raise ValueError(f"support must be ((a1, b1), (a2, b2)), with each a < b, not {support!r}")
    return ends
