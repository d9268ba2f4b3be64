"""Times that are meant to be equal, and differ only by the noise of floating-point arithmetic.

An age of 5.3 less an age of 3.1 is not the 2.2 that 4.4 less 2.2 gives. But the MLE depends on the
order of the times alone, so it would take the two for different visits. R's package survival merges
such times too. Our rule is stricter, so that clock times in seconds stay apart.
"""

from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats


class Precision(NamedTuple):
    """What counts as the noise of one kind of float."""

    #: Two times are close if they differ by less than this share of their size, or of a typical
    #: time's. They must also differ by less than ``widest``, since clocks count from 1970.
    close: float
    widest: float
    #: A run of close times is noise if all others are so many times further off than it is wide.
    isolation: float
    #: Where that can happen by chance, it must happen so often, and to such a share of the runs.
    least_runs: int
    least_share: float


DOUBLE = Precision(close=1e-11, widest=5e-7, isolation=1e7, least_runs=1, least_share=0)
SINGLE = Precision(close=5e-4, widest=5e-4, isolation=100, least_runs=3, least_share=0.2)


def without_noise(
    first: Floats, second: Floats, precision: Precision
) -> tuple[Floats, Floats, int]:
    """Tie the near ties among the times of both events. Also count the times that this unites."""
    by_axis = [np.unique(times[np.isfinite(times)]) for times in (first, second)]
    distinct = np.union1d(*by_axis)
    if len(distinct) < 2:
        return first, second, 0
    with np.errstate(over="ignore", under="ignore"):
        # The two axes may have different units, and the smaller is the safer.
        typical = min(float(np.median(abs(times))) for times in by_axis if len(times))
        reach = np.minimum(precision.close * np.maximum(abs(distinct), typical), precision.widest)
        gaps = np.diff(distinct, prepend=-np.inf, append=np.inf)
        starts = np.flatnonzero(gaps[:-1] >= reach)
        ends = np.append(starts[1:], len(distinct)) - 1
        widths, room = distinct[ends] - distinct[starts], np.minimum(gaps[starts], gaps[ends + 1])
        is_noise = (ends > starts) & (precision.isolation * widths < room)
    if is_noise.sum() < precision.least_runs or is_noise.mean() < precision.least_share:
        return first, second, 0

    merged = distinct.copy()
    for start, end, width in zip(starts[is_noise], ends[is_noise], widths[is_noise], strict=True):
        # The merged time may lie a little outside its run, but must stay far from any other.
        leeway = min(reach[start], width * precision.isolation / 10)
        merged[start : end + 1] = _plainest(distinct[start : end + 1], leeway)
    first, second = first.copy(), second.copy()
    for times in first, second:
        finite = np.isfinite(times)
        times[finite] = merged[distinct.searchsorted(times[finite])]
    return first, second, int((ends - starts + 1)[is_noise].sum())


def _plainest(run: Floats, leeway: float) -> float:
    """Return the time that a user would ask about, such as 2.2 for 2.1999999999999997."""
    middle = float(run[len(run) // 2])
    for candidate in 0.0, *(float(f"{middle:.{digits}g}") for digits in range(1, 8)):
        if abs(candidate - middle) <= leeway:
            return candidate
    return middle


def as_typed(times: Floats) -> Floats | None:
    """Undo the damage to short decimals that were once held as 32-bit floats, or return None.

    A file from such a source has 0.10000000149011612 for 0.1. The sign is that every time is a
    32-bit float, which is also the one nearest to a number of six digits.
    """
    is_fraction = np.isfinite(times) & (times != np.floor(times))
    with np.errstate(over="ignore", under="ignore"):
        single = times[is_fraction].astype(np.float32)
        # Some programs write only 15 digits.
        if not np.allclose(single.astype(float), times[is_fraction], rtol=1e-14, atol=0):
            return None
    distinct, which = np.unique(single, return_inverse=True)
    short = np.array([float(f"{time:.6g}") for time in distinct.tolist()])
    if (short.astype(np.float32) != distinct).any() or (short[which] == times[is_fraction]).all():
        return None
    typed = times.copy()
    typed[is_fraction] = short[which]
    return typed
