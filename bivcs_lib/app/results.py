"""The numbers that a study reports, each with its interval and the subjects behind it."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from .._support.arrays import Floats
from ..data.observations import Observations
from ..inference.means import MeanInterval, Window

# With more distinct times than this, round numbers stand in for the data's own.
MANY_TIMES = 100
# A window starts at 0 if the first time is at most this share of the last.
NEAR_ZERO = 0.1
AGE_BANDS = 4


class Estimated(NamedTuple):
    """A value, its 95% interval, and the number of subjects who were seen for it."""

    value: float
    low: float
    high: float
    n: int

    @classmethod
    def of(cls, interval: MeanInterval, n: int) -> Self:
        """Take the numbers of an interval."""
        return cls(interval.estimate, float(interval.low), float(interval.high), n)


def n_seen(data: Observations, axes: Sequence[int]) -> int:
    """Count the subjects who were inspected for any of these events."""
    return int(np.max([data.events[axis].seen for axis in axes], axis=0).sum())


def firm_window(samples: Sequence[Observations], axes: Sequence[int]) -> Window:
    """Return round times between which every sample has enough subjects for each event."""
    starts, stops, lasts, n_times = [], [], [], 0
    for data in samples:
        for axis in axes:
            ends, event = data.events[axis].ends, data.events[axis]
            is_open = event.seen[
                event.left == -math.inf
            ].any()  # Or else none can come before the first.
            starts.append(ends[0] if is_open else min(ends[0], 0))
            stops.append(min(event.firm[1], ends[-1]))
            lasts.append(ends[-1])
            n_times = max(n_times, len(ends))
    start = float(max(starts))
    stop = float(min(stops) if min(stops) > start else max(lasts))
    if 0 <= start <= NEAR_ZERO * stop:
        start = 0
    if stop > start and (n_times > MANY_TIMES or float(f"{stop:.4g}") != stop):
        decimals = 1 - math.floor(math.log10(stop - start))
        start, stop = round(start, decimals), round(stop - 10.0**-decimals / 2, decimals)
    return start, stop


def age_bands(data: Observations, axis: int, inner: Floats | None, stop: float) -> Floats:
    """Cut the inspection times at some ``inner`` ones, or into bands with as many subjects each.

    What lies beyond ``stop`` makes one more band.
    """
    event = data.events[axis]
    times = np.where(event.happened, event.right, event.left)[event.seen > 0]
    if inner is None:
        shares = np.arange(1, AGE_BANDS) / AGE_BANDS
        inner = np.quantile(
            times, shares, weights=event.seen[event.seen > 0], method="inverted_cdf"
        )
        if len(set(times.tolist())) > MANY_TIMES and (spread := inner[-1] - inner[0]) > 0:
            inner = inner.round(-math.floor(math.log10(spread / 2)))
    cuts = [-math.inf, *inner[inner < stop], stop, math.inf]
    return np.unique(np.clip(cuts, times.min(), times.max()))
