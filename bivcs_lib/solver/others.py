"""Products with H for the rectangles that are not quadrants. Each is compared with every point.

For the Hessian, the plain way would add each rectangle's amount to every pair of its points, in
O(nm²) time. Instead we take one point j at a time, and list the rectangles around it. Such a
rectangle also holds a point k to the right of j if it reaches far enough to the right, and far
enough up or down. Taking the points k from right to left settles the first condition, since
rectangles then only ever join. A tally of how far they reach up and down settles the second:
if k lies d slots above j, then gram[j, k] is the sum of ``tally.at[UP, d:]``. The lists take O(nm)
time in all, and there is one short sum for each pair of points.
"""

from typing import NamedTuple

import numpy as np

from .._arrays import Floats, batches
from .families import Others, SortedPoints
from .jit import WORK_PER_CALL, Indices, helper, kernel, unsigned

DOWN, UP = 0, 1
# A tally also keeps the total of each run of so many distances, which shortens its sums.
RUN = 8


class Slots(NamedTuple):
    """The slots that each rectangle spans: from ``first`` up to, but not including, ``end``."""

    first: Indices
    end: Indices


class Tally(NamedTuple):
    """``at[UP, d]`` is the amount of rectangles that end d slots above a point, and so for DOWN."""

    at: Floats
    in_run: Floats


def find_masses(others: Others, points: SortedPoints, masses: Floats, out: Floats) -> None:
    """Write the mass in each rectangle to ``out``, which starts as zeros."""
    if len(out):
        for batch in batches(len(masses), len(out), WORK_PER_CALL):
            _add_masses(others, points, masses, out, batch.start, batch.stop)


def add_pairs(others: Others, points: SortedPoints, amounts: Floats, gram: Floats) -> None:
    """Add to gram[j, k] the amount of the rectangles that hold both, for k from j on, by x."""
    m, n = len(gram), len(amounts)
    if not n:
        return
    slots = Slots(points.slot_of_row[others.y0], points.slot_of_row[others.y1 + 1])
    tally = Tally(at=np.empty((2, m + RUN)), in_run=np.empty((2, m // RUN + 1)))
    around = np.empty(n, np.uint32)
    for batch in batches(m, n, WORK_PER_CALL):
        _add_pairs(others, slots, points, amounts, around, tally, gram, batch.start, batch.stop)


@kernel
def _add_masses(
    others: Others, points: SortedPoints, masses: Floats, out: Floats, start: int, stop: int
) -> None:
    """Add the masses of the points from ``start`` to ``stop`` to the rectangles that hold them."""
    x0, x1, y0, y1 = others
    for j in range(start, stop):
        # With short integers, and & in place of "and", the processor tests many rectangles at once.
        x, y, mass = np.int32(points.x[j]), np.int32(points.y[j]), masses[j]
        if mass != 0:
            for i in range(len(out)):
                holds = (x0[i] <= x) & (x <= x1[i]) & (y0[i] <= y) & (y <= y1[i])
                out[i] += mass if holds else 0.0


@kernel
def _add_pairs(
    others: Others,
    slots: Slots,
    points: SortedPoints,
    amounts: Floats,
    around: Indices,
    tally: Tally,
    gram: Floats,
    start: int,
    stop: int,
) -> None:
    """Fill the rows of the points that are number ``start`` to ``stop`` from the left."""
    m, first = len(gram), 0
    for position in range(start, stop):
        j = points.order[position]
        own = np.int64(points.slot[j])
        while first < len(amounts) and others.x1[first] < points.x[j]:  # These end left of j.
            first += 1
        n_waiting = _list_around(others, first, points.x[j], points.y[j], around)
        _clear(tally.at)
        _clear(tally.in_run)
        furthest_down, furthest_up = -1, -1

        for later in range(m - 1, position - 1, -1):
            k = points.order[later]
            x = points.x[k]
            # The list is in order of right end, so those that reach k are at its end.
            while n_waiting > 0 and others.x1[around[unsigned(n_waiting - 1)]] >= x:
                n_waiting -= 1
                i = around[unsigned(n_waiting)]
                down, up = own - slots.first[i], slots.end[i] - 1 - own
                _count(tally, DOWN, down, amounts[i])
                _count(tally, UP, up, amounts[i])
                furthest_down = down if down > furthest_down else furthest_down
                furthest_up = up if up > furthest_up else furthest_up
            rise = points.slot[k] - own
            if (-furthest_down <= rise) & (rise <= furthest_up):
                way = UP if rise > 0 else DOWN
                furthest = furthest_up if rise > 0 else furthest_down
                gram[j, k] += _total(tally, way, abs(rise), furthest)


@helper
def _list_around(others: Others, first: int, x: int, y: int, around: Indices) -> int:
    """List the rectangles from ``first`` on that hold (x, y), and return their number."""
    count = 0
    for number in range(first, len(around)):
        # Writing every one, and moving on only if it holds the point, is faster than an "if".
        i = unsigned(number)
        around[unsigned(count)] = i
        count += int((others.x0[i] <= x) & (others.y0[i] <= y) & (y <= others.y1[i]))
    return count


@helper
def _clear(table: Floats) -> None:
    for way in range(2):
        for k in range(table.shape[1]):
            table[way, k] = 0


@helper
def _count(tally: Tally, way: int, distance: int, amount: float) -> None:
    tally.at[way, unsigned(distance)] += amount
    tally.in_run[way, unsigned(distance) // unsigned(RUN)] += amount


@helper
def _total(tally: Tally, way: int, nearest: int, furthest: int) -> float:
    """Return the sum of ``tally.at[way, nearest:]``, which is all zeros beyond ``furthest``."""
    own_run, total = nearest // RUN, 0.0
    for offset in range(RUN):
        distance = own_run * RUN + offset
        total += tally.at[way, unsigned(distance)] * (distance >= nearest)
    for run in range(own_run + 1, furthest // RUN + 1):
        total += tally.in_run[way, unsigned(run)]
    return total
