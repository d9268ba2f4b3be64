"""Products with H for the rectangles that are not quadrants. Each is compared with many points.

For the Hessian, the plain way would add each rectangle's amount to every pair of its points, in
O(nm²) time. But a rectangle around point j also holds a point k to the right of j if it reaches far
enough to the right, and far enough up or down. Taking the points k from right to left settles the
first condition, since rectangles then only ever join. A tally of how far they reach settles the
second: if k lies above j, then gram[k, j] is the amount of those that reach up to k's slot or more.

The points j are taken in *groups* of neighbours, whose tallies lie side by side in memory. So every
inner loop runs over a group, and the processor does several of its steps at once.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support.arrays import Floats, batches
from ..jit import WORK_PER_CALL, helper, kernel
from ..shapes import Others, SortedPoints

DOWN, UP = 0, 1
GROUP = 32
# Rectangles that are compared with the points together, a number that fits the fastest cache.
CHUNK = 512


class Tally(NamedTuple):
    """``at[UP, s, j]`` is the amount of the rectangles around point j whose highest slot is s.

    For DOWN it is their lowest slot, counted from the top. To shorten the sums over slots,
    ``in_run`` has the total of each run of ``run`` of them.
    """

    at: Floats
    in_run: Floats
    run: int


class Group(NamedTuple):
    """The columns and rows of a group's points, and room for a number for each point and way."""

    x: NDArray[np.int32]
    y: NDArray[np.int32]
    amounts: Floats
    totals: Floats


def find_masses(others: Others, points: SortedPoints, masses: Floats, out: Floats) -> None:
    """Write the mass in each rectangle to ``out``, which starts as zeros."""
    if not len(out):
        return
    for batch in batches(len(out), len(masses), WORK_PER_CALL):
        _add_masses(others, points, masses, out, batch.start, batch.stop)


def add_pairs(others: Others, points: SortedPoints, amounts: Floats, gram: Floats) -> None:
    """Add to gram[k, j] the amount of the rectangles that hold both, for j up to k, by x."""
    if not len(amounts):
        return
    m, n_slots = len(gram), points.n_slots
    run = math.isqrt(n_slots) + 1
    tally = Tally(np.empty((2, run * run, GROUP)), np.empty((2, run, GROUP)), run)
    x, y = np.empty((2, GROUP), np.int32)
    group = Group(x, y, np.empty(GROUP), np.empty((2, GROUP)))
    work = GROUP * (len(amounts) + m * run)
    for batch in batches(math.ceil(m / GROUP), work, WORK_PER_CALL):
        _add_pairs(others, points, amounts, group, tally, gram, batch.start, batch.stop)


@kernel
def _add_masses(
    others: Others, points: SortedPoints, masses: Floats, out: Floats, start: int, stop: int
) -> None:
    """Find the masses of the rectangles from ``start`` to ``stop``."""
    for first in range(start, stop, CHUNK):
        last = first + CHUNK if first + CHUNK < stop else stop
        x0, x1 = others.x0[first:last], others.x1[first:last]
        y0, y1 = others.y0[first:last], others.y1[first:last]
        held = out[first:last]
        for j in range(len(masses)):
            # With short integers, and & in place of "and", many rectangles are tested at once.
            x, y, mass = np.int32(points.x[j]), np.int32(points.y[j]), masses[j]
            if mass != 0 and x <= x1[-1]:  # The last of the chunk reaches furthest to the right.
                for i in range(len(held)):
                    holds = (x0[i] <= x) & (x <= x1[i]) & (y0[i] <= y) & (y <= y1[i])
                    held[i] += mass if holds else 0.0


@kernel
def _add_pairs(
    others: Others,
    points: SortedPoints,
    amounts: Floats,
    group: Group,
    tally: Tally,
    gram: Floats,
    start: int,
    stop: int,
) -> None:
    """Fill the columns of the groups that are number ``start`` to ``stop`` from the left."""
    m, top = len(gram), np.int64(points.slot_of_row[-1]) - 1
    for first in range(start * GROUP, stop * GROUP, GROUP):
        members = points.order[first : first + GROUP]
        for j in range(GROUP):  # The last group is filled up with points below the grid.
            group.x[j] = points.x[members[j if j < len(members) else -1]]
            group.y[j] = points.y[members[j]] if j < len(members) else -1
        _clear(tally.at)
        _clear(tally.in_run)

        i = len(amounts) - 1  # The next rectangle to join. They are in order of their right ends.
        for position in range(m - 1, first - 1, -1):
            k = points.order[position]
            while i >= 0 and others.x1[i] >= points.x[k]:
                lowest = np.int64(points.slot_of_row[others.y0[i]])
                highest = np.int64(points.slot_of_row[others.y1[i] + 1]) - 1
                if others.x0[i] <= group.x[-1] and lowest <= highest:
                    _spread(others, i, amounts[i], group)
                    _count(tally, UP, highest, group.amounts)
                    _count(tally, DOWN, top - lowest, group.amounts)
                i -= 1
            slot = np.int64(points.slot[k])
            _total(tally, UP, slot, group.totals[UP])
            _total(tally, DOWN, top - slot, group.totals[DOWN])
            for j in range(min(len(members), position - first + 1)):
                gram[k, members[j]] += group.totals[UP if points.y[k] > group.y[j] else DOWN, j]


@helper
def _spread(others: Others, i: int, amount: float, group: Group) -> None:
    """Give each point the amount of rectangle i if it holds the point, and otherwise 0.

    Its right end needs no test: the tally of point j is read for the last time when k is j.
    """
    x0, y0, y1 = others.x0[i], others.y0[i], others.y1[i]
    x, y, amounts = group.x, group.y, group.amounts
    for j in range(len(amounts)):
        amounts[j] = amount if (x0 <= x[j]) & (y0 <= y[j]) & (y[j] <= y1) else 0.0


@helper
def _count(tally: Tally, way: int, slot: np.int64, amounts: Floats) -> None:
    _add(tally.at[way, slot], amounts)
    _add(tally.in_run[way, slot // tally.run], amounts)


@helper
def _total(tally: Tally, way: int, slot: np.int64, totals: Floats) -> None:
    """Write the sum of ``tally.at[way, slot:]`` to ``totals``."""
    next_run = slot // tally.run + 1
    for j in range(len(totals)):
        totals[j] = 0
    for further in range(slot, next_run * tally.run):
        _add(totals, tally.at[way, further])
    for run in range(next_run, tally.run):
        _add(totals, tally.in_run[way, run])


@helper
def _add(totals: Floats, amounts: Floats) -> None:
    for j in range(len(totals)):
        totals[j] += amounts[j]


@helper
def _clear(table: Floats) -> None:
    for way in range(2):
        for slot in range(table.shape[1]):
            for j in range(GROUP):
                table[way, slot, j] = 0
