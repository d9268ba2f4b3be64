"""Times that are meant to be equal, and differ only by the noise of floating-point arithmetic.

An age of 5.3 less an age of 3.1 is not the 2.2 that 4.4 less 2.2 gives. But the MLE depends on the
order of the times alone, so it would take the two for different visits. R's package survival merges
such times too. Our rule is stricter, so that clock times in seconds stay apart.
"""

import numpy as np

from .._arrays import Floats

# Times are close if they differ by less than this share of their size, or of a typical time's.
CLOSE = 1e-9
# And by less than this, since clocks count from 1970 in seconds and parts of them.
WIDEST = 5e-7
# A run of close times is noise if any other time is so many times further off than the run is wide.
# That seldom happens by chance, even among a million times.
ISOLATION = 1e7
# A merged time is rounded to so many digits, if it then stays close.
DIGITS = 7


def without_noise(first: Floats, second: Floats) -> tuple[Floats, Floats, int]:
    """Tie the near ties among the times of both events. Also count the times that this unites."""
    by_axis = [np.unique(times[np.isfinite(times)]) for times in (first, second)]
    distinct = np.union1d(*by_axis)
    if len(distinct) < 2:
        return first, second, 0
    # The two axes may have different units, and the smaller is the safer.
    typical = min(float(np.median(abs(times))) for times in by_axis if len(times))
    with np.errstate(over="ignore", under="ignore"):
        gaps = np.diff(distinct)
        is_close = gaps < np.minimum(CLOSE * np.maximum(abs(distinct[1:]), typical), WIDEST)
        starts = np.flatnonzero(np.append(True, ~is_close))
        ends = np.append(starts[1:], len(distinct)) - 1
        around = np.concatenate(([np.inf], gaps, [np.inf]))
        room = np.minimum(around[starts], around[ends + 1])
        is_noise = (ends > starts) & (ISOLATION * (distinct[ends] - distinct[starts]) < room)
    if not is_noise.any():
        return first, second, 0

    merged = distinct.copy()
    for start, end in zip(starts[is_noise], ends[is_noise], strict=True):
        merged[start : end + 1] = _plainest(distinct[start : end + 1], typical)
    first, second = first.copy(), second.copy()
    for times in first, second:
        finite = np.isfinite(times)
        times[finite] = merged[distinct.searchsorted(times[finite])]
    return first, second, int((ends - starts + 1)[is_noise].sum())


def _plainest(run: Floats, typical: float) -> float:
    """Return the time that a user would ask about, such as 2.2 for 2.1999999999999997."""
    width, middle = run[-1] - run[0], float(np.median(run))
    # It may lie a little outside the run, but must stay far from any other time.
    reach = min(CLOSE * max(abs(middle), typical), WIDEST, width * ISOLATION / 10)
    for candidate in 0.0, float(f"{middle:.{DIGITS}g}"):
        if abs(candidate - middle) <= reach:
            return candidate
    return float(min(run.tolist(), key=lambda time: len(repr(time))))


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
