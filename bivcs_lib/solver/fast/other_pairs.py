"""The Hessian's part from the rectangles that are not quadrants.

The plain way adds each rectangle's amount to every pair of its points, in O(nm²) time. Take a pair
in which point k lies to the right of point j, and no lower. (The other pairs are the same upside
down.) A rectangle holds both if its lower left corner is beyond j, and its upper right beyond k.

The points k are taken from right to left, so that rectangles only ever join, and a *tally* by the
slot of their tops says which reach up to k. The points j are taken in *groups* of neighbouring
columns, which have a *lane* each in the tally, from the lowest point to the highest.

A rectangle that starts to the left of a group is entered once, in the lane of the lowest point
that it holds. A running sum over the lanes later hands it on to the higher ones. Only in the one
group within which it starts is it compared with each point. With groups of about √m points, that
makes O(n√m) work for the rectangles.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._support.arrays import Floats, Ints, batches
from ..jit import WORK_PER_CALL, Indices, helper, kernel, unsigned
from ..shapes import Others, Slots, SortedPoints

# Each lane has two entries side by side: the amount that is handed on, and the point's own.
HANDED_ON, OWN = 0, 1
LEVELS = 3


class Group(NamedTuple):
    """For each lane, its point's position from the left, and its column."""

    position: Ints
    x: Ints
    #: For each slot, the number of lanes below it.
    n_below: Indices


class Tally(NamedTuple):
    """``at[0, s]`` has the lanes for the rectangles whose ``high`` is s.

    To shorten the sums over s, a row of each further level adds up 2^``shift`` of the one before.
    """

    at: Floats
    shift: int
    #: Room for a sum of rows.
    totals: Floats


def add_pairs(
    others: Others, points: SortedPoints, slots: Slots, amounts: Floats, gram: Floats
) -> None:
    """Add to gram[k, j] the amount of the rectangles that hold both, for j up to k, by x."""
    if not (len(amounts) and len(gram)):
        return
    m, n_slots = len(gram), points.n_slots
    size, shift = 3 * math.isqrt(m) // 2, math.ceil(n_slots.bit_length() / LEVELS)
    n_rows = ((n_slots >> 2 * shift) + 1) << 2 * shift  # Whole rows of the last level.
    tally = Tally(np.empty((LEVELS, n_rows, 2 * size)), shift, np.empty(2 * size))
    position, x = np.empty((2, size), np.int64)
    group = Group(position, x, np.empty(n_slots + 1, np.uint32))

    upside_down = Slots(n_slots - 1 - slots.of_point, n_slots - slots.high, n_slots - slots.low)
    for way, with_equals in (slots, 1), (upside_down, 0):
        for some in batches(math.ceil(m / size), 16 * (len(amounts) + m * size), WORK_PER_CALL):
            span = some.start, some.stop
            _add_pairs(others, points, way, with_equals, amounts, group, tally, gram, *span)


@kernel
def _add_pairs(
    others: Others,
    points: SortedPoints,
    slots: Slots,
    with_equals: int,
    amounts: Floats,
    group: Group,
    tally: Tally,
    gram: Floats,
    start: int,
    stop: int,
) -> None:
    """Fill the columns of the groups that are number ``start`` to ``stop`` from the left.

    ``with_equals`` is 1 to count the pairs that share a slot, which only one way up may do.
    """
    m, size = len(gram), len(group.x)
    for first in range(start * size, stop * size, size):
        last = first + size - 1 if first + size < m else m - 1
        _sort_into_lanes(points, slots, first, last, group)
        for level in range(LEVELS):
            for row in range(tally.at.shape[1] >> level * tally.shift):
                _clear(tally.at[level, row])

        columns = points.x[points.order[first]], points.x[points.order[last]]
        i = len(amounts) - 1  # The next rectangle to join. They are in order of their right ends.
        for position in range(m - 1, first - 1, -1):
            k = points.order[position]
            x, slot = points.x[k], np.int64(slots.of_point[k])
            if i >= 0 and others.x1[i] >= x:
                i = _enter(others, slots, amounts, i, x, columns, group, tally)

            n_lanes = np.int64(group.n_below[slot + with_equals])
            totals, handed_on = tally.totals[: 2 * n_lanes], 0.0
            _add_up(tally, slot + 1, totals)
            for lane in range(n_lanes):
                handed_on += totals[2 * lane + HANDED_ON]
                if group.position[lane] <= position:
                    j = points.order[group.position[lane]]
                    gram[k, j] += handed_on + totals[2 * lane + OWN]


@helper
def _sort_into_lanes(
    points: SortedPoints, slots: Slots, first: int, last: int, group: Group
) -> None:
    """A counting sort by slot, of the points in the positions from ``first`` to ``last``."""
    n_below = group.n_below
    for slot in range(len(n_below)):
        n_below[slot] = 0
    for position in range(first, last + 1):
        n_below[slots.of_point[points.order[position]]] += 1
    for slot in range(1, len(n_below)):
        n_below[slot] += n_below[slot - 1]
    for position in range(first, last + 1):
        j = points.order[position]
        n_below[slots.of_point[j]] -= 1
        lane = n_below[slots.of_point[j]]
        group.position[lane], group.x[lane] = position, points.x[j]


@helper
def _enter(
    others: Others,
    slots: Slots,
    amounts: Floats,
    waiting: int,
    x: int,
    columns: tuple[int, int],
    group: Group,
    tally: Tally,
) -> int:
    """Enter the rectangles that reach x in the tally of a group, and return the next that waits.

    Lanes above a top need no care, since they are read only for a point k that is higher still.
    """
    (left, right), (at, shift, _), (_, lows, highs) = columns, tally, slots
    (starts, stops, _, _, _), (_, lane_columns, n_below) = others, group
    while waiting >= 0 and stops[unsigned(waiting)] >= x:
        i, waiting = unsigned(waiting), waiting - 1
        x0, high, amount = starts[i], np.int64(highs[i]), amounts[i]
        lowest, beyond = n_below[lows[i]], n_below[unsigned(high)]
        if (x0 <= left) & (lowest < beyond):
            entry = unsigned(2 * lowest + HANDED_ON)
            for level in range(LEVELS):
                at[level, unsigned(high >> level * shift), entry] += amount
        elif x0 <= right:
            for lane in range(np.int64(lowest), np.int64(beyond)):
                entry = unsigned(2 * lane + OWN)
                own = amount if x0 <= lane_columns[unsigned(lane)] else 0.0
                for level in range(LEVELS):
                    at[level, unsigned(high >> level * shift), entry] += own
    return waiting


@helper
def _add_up(tally: Tally, row: np.int64, totals: Floats) -> None:
    """Write the sum of ``tally.at[0, row:]`` to ``totals``, for as many lanes as that has."""
    _clear(totals)
    for level in range(LEVELS):
        next_up = -(-row >> tally.shift)  # The first row of the next level that is needed whole.
        n_rows = tally.at.shape[1] >> level * tally.shift
        for each in range(row, n_rows if level == LEVELS - 1 else next_up << tally.shift):
            lanes = tally.at[level, each]
            for lane in range(len(totals)):
                totals[lane] += lanes[lane]
        row = next_up


@helper
def _clear(lanes: Floats) -> None:
    for lane in range(len(lanes)):
        lanes[lane] = 0
