"""The critical value of one end of an interval, which must grow towards the edge of follow-up.

The lower end for F(t) is held down by the subjects who were inspected after t. Towards the last
inspection they run out, and the MLE ends in a run of lucky steps. If F is flat, each step adds a χ²
variable to the statistic. So near the edge the χ² law gets more degrees of freedom. The upper end
at the first inspection is the mirror image.

The critical value rises in three stages. A lower end for F(s) is also one for every later F(t), so
an end is read at its own point and at the limit of each stage before it, and the best is taken.
"""

import math
from itertools import product

import numpy as np
from scipy.special import chdtri

from .._support.arrays import Floats, Ints
from ..data.inspections import as_half_lines
from ..data.observations import Observations
from ..solver.ranks import close_ends
from .quadrants import EARLIEST, standard_corners

# The depths at which the stages stop: where a quarter, a 20th and none of the inspections are left.
STAGES = math.log(4), math.log(20), math.inf
# Degrees of freedom for each unit of depth beyond the first stage, chosen by simulation.
FREEDOM_PER_DEPTH = 2
# So few inspection times leave no room for a run of steps. Nor do exact times have any.
FEW_TIMES = 3


class Edge:
    """Where to read the end that moves mass ``earlier``, or later, and at what critical value.

    A ``fixed`` critical value holds everywhere, so that there is one stage.
    """

    def __init__(
        self, data: Observations, earlier: bool, level: float, fixed: float | None = None
    ) -> None:
        self.boxes = close_ends(data.rectangles, data.closed)
        self.earlier, self.level, self.fixed = earlier, level, fixed
        rectangles = as_half_lines(data.rectangles)
        # The first edge is the last one of the mirrored data, in which time runs backwards.
        self.sign = -1 if earlier else 1
        sides = [self.sign * rectangles[:, k : k + 2][:, :: self.sign] for k in (0, 2)]
        limits, self.depths = np.transpose([_stages(s, data.counts) for s in sides], (1, 2, 0))
        limits = limits if fixed is None else limits[-1:]
        self.limits = standard_corners(self.boxes, self.sign * limits, earlier)

    def readings(self, corners: Floats) -> Floats:
        """Return the distinct corners at which an end must be read, to be known at these."""
        corners = standard_corners(self.boxes, corners, self.earlier)
        found = [corners]
        for limit in product(*self.limits.T):
            beyond = np.isfinite(corners) & (self.sign * corners > self.sign * np.array(limit))
            found.append(np.where(beyond, limit, corners))
        return np.unique(np.vstack(found), axis=0)

    def critical_value(self, reading: Floats) -> float:
        """Return the critical value for one of the readings."""
        if self.fixed is not None:
            return self.fixed
        passed = np.isfinite(reading) & (self.sign * reading > self.sign * self.limits)
        depths = self.depths[passed.sum(axis=0), [0, 1]]
        freedom = 1 + FREEDOM_PER_DEPTH * np.maximum(depths - STAGES[0], 0).sum()
        return float(chdtri(freedom, 1 - self.level))


def _stages(intervals: Floats, counts: Ints) -> tuple[list[float], list[float]]:
    """Return the last time of each stage of one event, and its depth."""
    left, right = intervals.T
    latest = -EARLIEST
    times = np.unique(intervals[np.isfinite(intervals)])
    are_exact = not ((left < right) & (right < math.inf)).any()  # Or else right-censored.
    if are_exact or len(times) <= FEW_TIMES:
        return [latest] * len(STAGES), [0] * len(STAGES)
    # Repeated visits show only the inspections next to an event, but the censored show their last.
    censored = right == math.inf
    depths = np.minimum(
        _depth(intervals.ravel(), counts.repeat(2), times),
        _depth(left[censored], counts[censored], times),
    )
    last = depths.searchsorted(STAGES, side="right") - 1
    times[-1] = latest
    return times[last].tolist(), depths[last].tolist()


def _depth(inspections: Floats, counts: Ints, times: Floats) -> Floats:
    """Sum, up to each time, the inspections at a time as a share of those at or after it.

    If F is flat, the sum is twice the number of lucky steps to expect. Without ties it is about
    log(n / m) where m of n inspections are left, and ties make it smaller.
    """
    seen = np.isfinite(inspections)
    at_each = np.bincount(times.searchsorted(inspections[seen]), counts[seen], len(times))
    return np.cumsum(at_each / np.maximum(at_each[::-1].cumsum()[::-1], 1))
