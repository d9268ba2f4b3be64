"""The degrees of freedom of the χ² law from which one end of an interval takes its critical value.

The lower end for F(t) is held down by the subjects who are free of the event after t. They run out
at the last inspection, before a jump, and with rare events. Then the MLE climbs in lucky steps, and
if F is flat each adds a χ² variable to the statistic. The upper end is the mirror image.

Two signs show the danger: the *wall* of the profile is far steeper than the interval's width
suggests, or the point lies near the *edge* of follow-up. An end for a share goes by the graver of
the two. A mean feels lucky steps only if much of its weight lies where few inspections are left.
All the constants were chosen by simulation.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import chdtri, logit

from .._support.arrays import Floats, Ints
from ..data.events import Event
from ..data.observations import Observations
from .targets import Mean

# Whatever the level, a wall is measured from the plain 95% interval to four times its critical
# value. That would take the end for a coin twice as far from the estimate.
PLAIN, FURTHER = float(chdtri(1, 0.05)), 4
# Added to both informations, which are tiny with rare events. With none at all, the upper end is
# then 3.4 / n, where the exact one is 3.7 / n.
CUSHION = 2
# The edge starts at this depth, where a quarter of the inspections are left.
SHALLOW = math.log(4)
# Degrees of freedom for each unit of log K, and for each unit of depth within the edge.
FREEDOM_PER_STEEPNESS, FREEDOM_PER_DEPTH = 2, 2
# The latter for a mean, which reaches the second depth by chance alone.
MEAN_FREEDOM_PER_DEPTH, CHANCE_DEPTH = 1.25, 0.25
# So few inspection times leave no room for a run of steps. Nor do exact times have any.
FEW_TIMES = 3


def raised_quantile(level: float, freedom: float) -> float:
    """Return the χ² quantile with so many degrees of freedom more than one."""
    return float(chdtri(1 + freedom, 1 - level))


def rule_of_three(level: float) -> float:
    """Return the critical value for what none of n subjects had. At 95%, its end is 3 / n."""
    return raised_quantile(level, 1)


def freedom_of_wall(low: float, high: float, further: float) -> float:
    """Return what the wall adds to the upper end of a plain interval, which can move ``further``.

    For a coin both v and w are about n θ (1 − θ), its information on the logit scale, so K is 1.
    """
    if further == 1:  # There is no wall.
        return 0
    v = PLAIN / (logit(further) - logit(high)) ** 2
    w = 4 * PLAIN / (logit(high) - logit(low)) ** 2
    K = (v + CUSHION) / (w + CUSHION)
    return FREEDOM_PER_STEEPNESS * math.log(max(K, 1))


class Edges:
    """How deep each inspection time lies in the first and in the last edge of follow-up."""

    def __init__(self, events: Sequence[Event]) -> None:
        self.depths = {
            (axis, sign): _depths(events[axis], sign) for axis in (0, 1) for sign in (-1, 1)
        }

    def freedom(self, corner: tuple[float, float], earlier: bool) -> float:
        """Return what the edges add to the end that moves mass ``earlier``, or else later."""
        freedom = 0.0
        for axis, time in enumerate(corner):
            times, depths = self.depths[axis, -1 if earlier else 1]
            if math.isfinite(time) and len(times):
                # The last inspection up to this time. The first edge has its times mirrored.
                k = times.searchsorted(-time) if earlier else times.searchsorted(time, "right") - 1
                freedom += FREEDOM_PER_DEPTH * max(depths.take(k, mode="clip") - SHALLOW, 0)
        return freedom


def freedom_of_mean(data: Observations, mean: Mean, upwards: bool) -> float:
    """Return the degrees of freedom that the edges add to one end of a mean.

    Where the share G of n inspections is left, a lucky step is about 1 / √(n G) high. It has no
    effect on an average over those inspections. But if the share W of the mean's weight is left,
    it shifts the mean by (W − G) / √G standard errors. So much of each unit of depth counts.
    """
    freedom = 0.0
    for axis, later in mean.moves_later(upwards).items():
        times, depths = _depths(data.events[axis], 1 if later else -1)
        if mean.starts_at_zero and not later and (times <= 0).all():
            continue  # F rises from 0 there, and leaves no room for lucky steps.
        W = 1 - mean.clock(times) if later else mean.clock(np.nextafter(-times, math.inf))
        steps = np.diff(depths, prepend=0)
        G = np.exp(steps - depths)
        depth = steps @ ((depths > SHALLOW) * np.clip((W - G) / np.sqrt(G), 0, 1))
        freedom += MEAN_FREEDOM_PER_DEPTH * max(float(depth) - CHANCE_DEPTH, 0)
    return freedom


def _depths(event: Event, sign: int) -> tuple[Floats, Floats]:
    """Return one event's inspection times and their depths, or none if it has no edge.

    The first edge is the last one of the mirrored data, whose times have the ``sign`` −1.
    """
    intervals = sign * np.column_stack((event.left, event.right))[:, ::sign]
    (left, right), counts = intervals.T, event.counts
    times = np.unique(intervals[np.isfinite(intervals)])
    are_exact = not ((left < right) & (right < math.inf)).any()  # Or else right-censored.
    if are_exact or len(times) <= FEW_TIMES:
        return np.empty(0), np.empty(0)
    # Repeated visits show only the inspections next to an event, but the censored show their last.
    censored = right == math.inf
    return times, np.minimum(
        _depth(intervals.ravel(), counts.repeat(2), times),
        _depth(left[censored], counts[censored], times),
    )


def _depth(inspections: Floats, counts: Ints, times: Floats) -> Floats:
    """Sum, up to each time, the inspections at a time as a share of those at or after it.

    If F is flat, the sum is twice the number of lucky steps to expect. Without ties it is about
    log(n / m) where m of n inspections are left, and ties make it smaller.
    """
    seen = np.isfinite(inspections)
    at_each = np.bincount(times.searchsorted(inspections[seen]), counts[seen], len(times))
    return np.cumsum(at_each / np.maximum(at_each[::-1].cumsum()[::-1], 1))
