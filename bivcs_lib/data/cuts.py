"""One axis cut into cells, so that a smooth distribution can be judged against any kind of data.

Such a distribution gives an exact time no probability, but it gives one to the cell that holds it.
The cells follow the ranks of the times, so they do not depend on the unit or the scale.
"""

from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats, Ints
from .events import Event

# An axis has about so many lines times n^(1/3). With exact times it has fewer, since a cell of the
# plane should still hold a subject or two.
LINES, LINES_IF_EXACT, MOST_LINES = 4, 2, 200


class Cut(NamedTuple):
    """Lines from −∞ to ∞. Row i of the data lies between the lines ``first[i]`` and ``last[i]``."""

    lines: Floats
    first: Ints
    last: Ints


def cut(event: Event) -> Cut:
    """Move each end to the nearest line. An interval that would then vanish becomes its cell."""
    times, (left, right) = event.usual_ends, event.intervals.T
    is_exact = left == right
    holds_left = is_exact | (event.closed == "both")
    places = times  # Where a line may be.
    if holds_left.any() and len(times) > 1:  # A time must then lie inside a cell, not on a line.
        around = np.concatenate(([2 * times[0] - times[1]], times, [2 * times[-1] - times[-2]]))
        places = (around[:-1] + around[1:]) / 2
    # The ends as positions among −∞, the places, and ∞.
    lower = places.searchsorted(left) + (~holds_left & (left > -np.inf))
    lower, upper = np.minimum(lower, len(places)), places.searchsorted(right) + 1

    wanted = (LINES_IF_EXACT if is_exact.any() else LINES) * np.cbrt(event.counts.sum())
    count = int(min(wanted, MOST_LINES, len(places)))
    kept = np.union1d(np.linspace(1, len(places), count).round(), [0, len(places) + 1]).astype(int)
    halfway = (kept[:-1] + kept[1:]) / 2
    first, last = halfway.searchsorted(lower), halfway.searchsorted(upper)
    vanishes = first == last
    last[vanishes] = kept.searchsorted((lower + upper)[vanishes] / 2)
    first[vanishes] = last[vanishes] - 1
    return Cut(np.concatenate(([-np.inf], places, [np.inf]))[kept], first, last)
