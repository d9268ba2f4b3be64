"""One axis cut into cells, so that a smooth distribution can be judged against any kind of data.

Such a distribution gives an exact time no probability, but it gives one to the cell that holds it.
The cells follow the ranks of the times, so they do not depend on the unit or the scale.
"""

from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats, Ints
from .observations import Observations, finite_ends

# An axis has about so many lines times n^(1/3). With exact times it has fewer, since a cell of the
# plane should still hold a subject or two.
LINES, LINES_IF_EXACT, MOST_LINES = 4, 2, 200
# A time is far if the gap before it is more than so many times the range of the nearer ones.
FAR = 2


class Cut(NamedTuple):
    """Lines from −∞ to ∞. Row i of the data lies between the lines ``first[i]`` and ``last[i]``."""

    lines: Floats
    first: Ints
    last: Ints


def usual_times(data: Observations, axis: int) -> Floats:
    """Return the distinct finite ends, less outliers and stand-ins for infinity such as 999."""
    times = finite_ends(data.rectangles, axis)
    if len(times) < 4:
        return times
    # Grow from the middle half, for as long as the next time on either side is within reach.
    first, last = (len(times) + 2) // 4, len(times) - 1 - (len(times) + 2) // 4
    while True:
        reach = FAR * (times[last] - times[first])
        wider_first = int(times.searchsorted(times[first] - reach))
        wider_last = int(times.searchsorted(times[last] + reach, side="right")) - 1
        if (wider_first, wider_last) == (first, last):
            return times[first : last + 1]
        first, last = wider_first, wider_last


def cut(data: Observations, axis: int) -> Cut:
    """Move each end to the nearest line. An interval that would then vanish becomes its cell."""
    times = usual_times(data, axis)
    left, right = data.rectangles[:, 2 * axis : 2 * axis + 2].T
    is_exact = left == right
    holds_left = is_exact | (data.closed[axis] == "both")
    places = times  # Where a line may be.
    if holds_left.any() and len(times) > 1:  # A time must then lie inside a cell, not on a line.
        around = np.concatenate(([2 * times[0] - times[1]], times, [2 * times[-1] - times[-2]]))
        places = (around[:-1] + around[1:]) / 2
    # The ends as positions among −∞, the places, and ∞.
    lower = places.searchsorted(left) + (~holds_left & (left > -np.inf))
    lower, upper = np.minimum(lower, len(places)), places.searchsorted(right) + 1

    wanted = (LINES_IF_EXACT if is_exact.any() else LINES) * np.cbrt(data.n_subjects)
    count = int(min(wanted, MOST_LINES, len(places)))
    kept = np.union1d(np.linspace(1, len(places), count).round(), [0, len(places) + 1]).astype(int)
    halfway = (kept[:-1] + kept[1:]) / 2
    first, last = halfway.searchsorted(lower), halfway.searchsorted(upper)
    vanishes = first == last
    last[vanishes] = kept.searchsorted((lower + upper)[vanishes] / 2)
    first[vanishes] = last[vanishes] - 1
    return Cut(np.concatenate(([-np.inf], places, [np.inf]))[kept], first, last)
