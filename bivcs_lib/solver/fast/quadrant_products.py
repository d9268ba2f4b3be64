"""Products with H for quadrants, such as all current status observations, in O(n + m²) time.

Every quadrant here reaches the left side of the grid; those of the right side come as their mirror
images. So a quadrant holds a point if it reaches far enough to the right, and the point is on the
proper side of its horizontal edge. Going through the quadrants and the points together, in order of
x, settles the first condition. A table with an entry for each slot settles the second: a LOWER
quadrant whose edge has the slot s holds the points in slots below s, and an UPPER one the rest.
"""

import numpy as np

from ..._support.arrays import Floats
from ..jit import kernel
from ..shapes import LOWER, UPPER, Quadrants, SortedPoints


def find_masses(quadrants: Quadrants, points: SortedPoints, masses: Floats, out: Floats) -> None:
    """Write the mass in each quadrant to ``out``."""
    if len(out):
        _find_masses(quadrants, points, masses, np.zeros((2, points.n_slots + 1)), out)


def add_pairs(quadrants: Quadrants, points: SortedPoints, amounts: Floats, gram: Floats) -> None:
    """Add to gram[j, k] the amount of the quadrants that hold both, for k up to j in order of x."""
    if len(amounts):
        size = points.n_slots + 1
        _add_pairs(quadrants, points, amounts, np.zeros((2, size)), np.zeros(size), gram)


@kernel
def _find_masses(
    quadrants: Quadrants, points: SortedPoints, masses: Floats, held: Floats, out: Floats
) -> None:
    """Go from left to right. Of the points passed, a quadrant holds the mass ``held[kind, s]``."""
    n_passed = 0
    for i in range(len(out)):
        while n_passed < len(masses) and points.x[points.order[n_passed]] <= quadrants.reach[i]:
            j = points.order[n_passed]
            mass, own = masses[j], points.slot[j]
            if mass != 0:
                for s in range(held.shape[1]):
                    held[LOWER, s] += mass if own < s else 0.0
                    held[UPPER, s] += 0.0 if own < s else mass
            n_passed += 1
        out[i] = held[quadrants.kind[i], points.slot_of_row[quadrants.edge[i]]]


@kernel
def _add_pairs(
    quadrants: Quadrants,
    points: SortedPoints,
    amounts: Floats,
    by_edge: Floats,
    shared: Floats,
    gram: Floats,
) -> None:
    """Go from right to left. A quadrant that reaches point j reaches all points left of it too.

    ``by_edge[kind, s]`` is the amount of the quadrants that reach j and whose edge has the slot s.
    """
    m, n = len(gram), len(amounts)
    i = n - 1  # The next quadrant to join.
    for position in range(m - 1, -1, -1):
        j = points.order[position]
        while i >= 0 and quadrants.reach[i] >= points.x[j]:
            by_edge[quadrants.kind[i], points.slot_of_row[quadrants.edge[i]]] += amounts[i]
            i -= 1
        if i == n - 1:  # None reaches this far.
            continue

        # A lower quadrant holds two points if it holds the higher, and an upper one if it holds
        # the lower. So with the slots a ≤ b of points j and k, in either order,
        #     gram[j, k] = sum(by_edge[LOWER, b + 1 :]) + sum(by_edge[UPPER, : a + 1]).
        # One of the sums depends on j alone. ``shared[s]`` is the other, for a k in the slot s.
        own = points.slot[j]
        lower_with_j, upper_with_j = 0.0, 0.0
        for s in range(len(shared) - 1, own, -1):
            shared[s] = lower_with_j
            lower_with_j += by_edge[LOWER, s]
        for s in range(own + 1):
            upper_with_j += by_edge[UPPER, s]
            shared[s] = upper_with_j
        for earlier in range(position + 1):
            k = points.order[earlier]
            decided_by_j = upper_with_j if points.slot[k] > own else lower_with_j
            gram[j, k] += shared[points.slot[k]] + decided_by_j
