"""The quadrant that a point (t, u) asks about, and which points the data cannot tell apart."""

import math
from collections.abc import Sequence

import numpy as np

from .._support.arrays import Floats


def quadrant_at(corner: Floats, survival: bool) -> Floats:
    """Return {X ≤ t, Y ≤ u}, or else {X > t, Y > u}, as a closed rectangle."""
    t, u = corner
    if not survival:
        return np.array([-math.inf, t, -math.inf, u])
    x, y = (time if time == -math.inf else math.nextafter(time, math.inf) for time in corner)
    return np.array([x, math.inf, y, math.inf])


def fixed_probability(quadrant: Floats) -> float | None:
    """Return 0 for an empty quadrant and 1 for the whole plane, whatever the distribution."""
    left, right = quadrant[::2], quadrant[1::2]
    if (left == math.inf).any() or (right == -math.inf).any():
        return 0.0
    return 1.0 if np.isinf(quadrant).all() else None


def cuts_of(intervals: Floats) -> Floats:
    """Return the times t for which some closed interval starts just after t, or stops at t.

    For intervals (L, R] these are the inspection times. They include −∞ and ∞.
    """
    with np.errstate(over="ignore", under="ignore"):
        before_starts = np.nextafter(intervals[:, 0], -math.inf)
    return np.unique(np.concatenate((before_starts, intervals[:, 1], [-math.inf, math.inf])))


def to_cuts(cuts: Sequence[Floats], corners: Floats, earlier: bool) -> Floats:
    """Move corners to the cuts at which the end that moves mass ``earlier``, or later, is read.

    Between two cuts a mass slides freely. So F can be as high as at the next, and as low as at the
    one before.
    """
    columns = []
    for times, asked in zip(cuts, corners.T, strict=True):
        k = times.searchsorted(asked) if earlier else times.searchsorted(asked, side="right") - 1
        columns.append(times[k])
    return np.column_stack(columns)
