"""Does the share who have had an event fall with the inspection time, which the model forbids?

The test is that of Cochran and Armitage on ranks: √n times the correlation of the results with the
ranks of the times is about standard normal if the share is constant. It is made for all the
inspections together, and for every stretch of them.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from .._support.arrays import Floats
from .design import Design
from .events import Event

# A share falls clearly if the statistic for all the inspections is below this.
CLEAR_FALL = -3
# A stretch is a run of groups of neighbouring times, of which there are at most so many.
GROUPS = 100
# The chance of a false alarm is divided among the stretches. Many stretches overlap so much that
# the division is too strict, and a statistic below the second number is enough.
FALSE_ALARMS, CLEAR_ANYWHERE = 0.005, -4


class Trends(NamedTuple):
    """For each stretch: its times, Σ result × (rank − mean rank), and the variance of that."""

    start: Floats
    stop: Floats
    score: Floats
    variance: Floats
    #: The most that one subject can add to the score.
    lever: Floats


def falls_with_time(trends: Trends) -> bool:
    """Say whether the share clearly falls, over all the inspections together."""
    is_whole = (trends.start == trends.start[:1]) & (trends.stop == trends.stop[-1:])
    return bool((is_whole & (trends.score < CLEAR_FALL * np.sqrt(trends.variance))).any())


def falling_stretch(trends: Trends) -> tuple[float, float] | None:
    """Return the times between which the share falls most clearly, if that is clear at all."""
    if not len(trends.score):
        return None
    # With the lever, a few chance results at one end of a stretch cannot raise an alarm.
    z = trends.score / np.sqrt(trends.variance + trends.lever**2)
    k = z.argmin()
    is_clear = z[k] < max(ndtri(FALSE_ALARMS / len(z)), CLEAR_ANYWHERE)
    return (float(trends.start[k]), float(trends.stop[k])) if is_clear else None


def trends(event: Event, design: Design) -> Trends:
    """Score every stretch of two groups or more. Only current status data have any."""
    if event.inspections is None:
        return Trends(*np.empty((5, 0)))
    seen = event.seen > 0
    design, results = design.within(seen), event.happened[seen]
    times, which = np.unique(event.inspections[seen], return_inverse=True)
    parts = design.totals, design.totals * results, design.totals**2 / design.counts
    at_each, happened, squared = (np.bincount(which, part) for part in parts)
    labels = np.arange(len(times))
    if len(times) > GROUPS:
        labels = GROUPS * (at_each.cumsum() - at_each / 2) // at_each.sum()
    _, firsts = np.unique(labels, return_index=True)
    sizes, events, squares = np.add.reduceat([at_each, happened, squared], firsts, axis=1)
    ranks = (sizes.cumsum() - sizes / 2) / sizes.sum()
    if "cluster" in design.traits and design.n_clusters > 1:  # A fall may be one odd cluster.
        own_ranks = ranks[firsts.searchsorted(which, side="right") - 1]
        effect = design.effect((results - events.sum() / sizes.sum()) * (own_ranks - 0.5))
        squares *= max(effect / design.effect_of_weights, 1)

    # Row k of these matrices is about the stretch from the group a[k] to the group b[k].
    a, b = np.triu_indices(len(sizes), 1)
    groups = np.arange(len(sizes))
    inside = (a[:, None] <= groups) & (groups <= b[:, None])
    n = inside @ sizes
    share, centred = inside @ events / n, inside * (ranks - (inside @ (sizes * ranks) / n)[:, None])
    variance = share * (1 - share) * (centred**2 @ squares)
    stops = times[np.append(firsts[1:], len(times)) - 1]
    score = np.where(variance > 0, centred @ events, 0)
    lever = abs(centred * (squares / sizes)).max(axis=1)
    return Trends(times[firsts][a], stops[b], score, variance, lever)
