"""Products with H, where H_ij = 1 if rectangle i contains point j, without storing H.

The probabilities are P = Hp, and the Hessian of the log-likelihood is −H' diag(f / P²) H. Both are
found by going through the points and the rectangles together, in order of x, with a table that has
one slot for each point, in order of y. For quadrants, such as all current status observations,
this takes O(n + m²). Other rectangles are compared with every point. Nothing is ever found as a
difference of larger numbers, so tiny probabilities keep their relative accuracy.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, Ints
from .jit import kernel
from .ranks import Rectangles

Quadrants = NDArray[np.uint32]
Others = NDArray[np.int32]
# Slots that share a subtotal.
SHIFT = 3
RUN = 1 << SHIFT


def batches(count: int, cost_each: int, budget: int = 1 << 25) -> Iterator[tuple[int, int]]:
    """Cut a long job into ranges, since Python can act on Ctrl-C only between kernels."""
    size = max(1, budget // max(cost_each, 1))
    return ((start, min(start + size, count)) for start in range(0, count, size))


class Incidence:
    """The matrix H of some rectangles and points on one grid."""

    def __init__(self, rectangles: Rectangles, points: Ints) -> None:
        self.rectangles, self.points = rectangles, points
        self.x, self.y = np.ascontiguousarray(points.T)
        # below[r] counts the points below row r. Point j has the slot below[y[j]].
        rows = np.bincount(self.y + 1, minlength=rectangles.n_rows + 1)
        self.below = rows.cumsum(dtype=np.uint32)
        self.slot = self.below[self.y]
        self.order = self.x.argsort()
        # From each side of the grid: the points' distances, and their order.
        mirrored = rectangles.n_columns - 1 - self.x, self.order[::-1].copy()
        self.views = (self.x, self.order), mirrored

    def probabilities(self, masses: Floats) -> Floats:
        """Return Hp."""
        r, m = self.rectangles, len(masses)
        out = np.zeros(len(r.ranks))
        for side, (depth, order) in zip(r.sides, self.views, strict=True):
            table = np.zeros((2, m + 1))
            _quadrant_sums(
                r.quadrants[side], self.below, self.slot, depth, order, masses, table, out[side]
            )
        if r.others.size:
            for start, stop in batches(m, r.others.shape[1]):
                some = slice(start, stop)
                _other_sums(r.others, self.x[some], self.y[some], masses[some], out[r.rest])
        return out

    def gram(self, weights: Floats) -> Floats:
        """Return H' diag(weights) H: entry (j, k) is the weight of rectangles with both points."""
        r, m = self.rectangles, len(self.x)
        gram = np.zeros((m, m))  # Each pair's weight goes to (j, k) or to (k, j), or part to each.
        for side, (depth, order) in zip(r.sides, self.views, strict=True):
            table = np.zeros((3, m + 1))
            _quadrant_gram(
                r.quadrants[side], self.below, self.slot, depth, order, weights[side], table, gram
            )
        if r.others.size:
            n = r.others.shape[1]
            slots = self.below[r.others[2]], self.below[r.others[3] + 1]
            points = self.x, self.y, self.slot, self.order
            work = np.empty(n, np.uint32), np.empty((2, m + RUN)), np.empty((2, m // RUN + 1))
            arguments = (r.others, *slots, *points, weights[r.rest], *work, gram)
            for start, stop in batches(m, n):
                _other_gram(*arguments, start, stop)
        fold(gram)
        return gram


@kernel
def _quadrant_sums(
    quadrants: Quadrants,
    below: Quadrants,
    slot: Quadrants,
    depth: Ints,
    order: Ints,
    masses: Floats,
    table: Floats,
    out: Floats,
) -> None:
    """Of the points passed, ``table[0, s]`` is the mass below slot s, ``table[1, s]`` the rest."""
    passed = 0
    for i in range(len(quadrants)):
        while passed < len(order) and depth[order[passed]] <= quadrants[i, 0]:
            mass, own = masses[order[passed]], slot[order[passed]]
            if mass != 0:
                for s in range(table.shape[1]):
                    table[0, s] += mass if s > own else 0.0
                    table[1, s] += 0.0 if s > own else mass
            passed += 1
        out[i] = table[quadrants[i, 1], below[quadrants[i, 2]]]


@kernel
def _quadrant_gram(
    quadrants: Quadrants,
    below: Quadrants,
    slot: Quadrants,
    depth: Ints,
    order: Ints,
    weights: Floats,
    table: Floats,
    gram: Floats,
) -> None:
    """Pair each point with those nearer the side, which any quadrant that reaches it reaches too.

    Of such quadrants, ``table[0, s]`` and ``table[1, s]`` hold the weight of the lower and the
    upper ones whose edge lies just below slot s.
    """
    m, i = len(order), len(quadrants) - 1
    for position in range(m - 1, -1, -1):
        j = order[position]
        while i >= 0 and quadrants[i, 0] >= depth[j]:
            table[quadrants[i, 1], below[quadrants[i, 2]]] += weights[i]
            i -= 1
        if i == len(quadrants) - 1:
            continue
        # A lower quadrant must reach the higher of the two points, and an upper one the lower.
        own, lower, upper = slot[j], 0.0, 0.0
        for s in range(m, own, -1):
            table[2, s] = lower
            lower += table[0, s]
        for s in range(own + 1):
            upper += table[1, s]
            table[2, s] = upper
        for earlier in range(position + 1):
            k = order[earlier]
            gram[j, k] += table[2, slot[k]] + (upper if slot[k] > own else lower)


@kernel
def _other_sums(others: Others, x: Ints, y: Ints, masses: Floats, out: Floats) -> None:
    for j in range(len(x)):
        a, b, mass = np.int32(x[j]), np.int32(y[j]), masses[j]
        if mass != 0:
            for i in range(len(out)):
                in_x = (others[0, i] <= a) & (a <= others[1, i])
                out[i] += mass if in_x & (others[2, i] <= b) & (b <= others[3, i]) else 0.0


@kernel
def _other_gram(
    others: Others,
    first_slot: Quadrants,
    end_slot: Quadrants,
    x: Ints,
    y: Ints,
    slot: Quadrants,
    order: Ints,
    weights: Floats,
    around: Quadrants,
    table: Floats,
    runs: Floats,
    gram: Floats,
    start: int,
    stop: int,
) -> None:
    """Pair each point with those to its right, by sweeping the rectangles around it leftwards.

    Of those rectangles, ``table[0, d]`` holds the weight of the ones that go exactly d slots below
    the point, and ``table[1, d]`` likewise above it. ``runs`` has the totals of RUN entries each.
    """
    m, first = len(order), 0
    for position in range(start, stop):
        j, count = order[position], 0
        a, b, own = x[j], y[j], np.int64(slot[j])
        while first < len(weights) and others[1, first] < a:
            first += 1
        for i in range(first, len(weights)):
            around[np.uint32(count)], at = i, np.uint32(i)  # Unsigned indices are faster.
            count += (others[0, at] <= a) & (others[2, at] <= b) & (b <= others[3, at])
        for side in range(2):
            for d in range(table.shape[1]):
                table[side, d] = 0
            for run in range(runs.shape[1]):
                runs[side, run] = 0
        furthest_down, furthest_up = -1, -1
        for later in range(m - 1, position - 1, -1):
            k = order[later]
            reach = x[k]
            while count > 0 and others[1, around[np.uint32(count - 1)]] >= reach:
                count -= 1
                at = around[np.uint32(count)]
                down, up = np.uint32(own - first_slot[at]), np.uint32(end_slot[at] - 1 - own)
                weight = weights[at]
                table[0, down] += weight
                table[1, up] += weight
                runs[0, down >> SHIFT] += weight
                runs[1, up >> SHIFT] += weight
                furthest_down = int(down) if down > furthest_down else furthest_down
                furthest_up = int(up) if up > furthest_up else furthest_up
            above = slot[k] - own
            if (above > furthest_up) | (-above > furthest_down):
                continue
            side, distance, total = (above > 0) * 1, abs(above), 0.0
            start_of_run = distance >> SHIFT << SHIFT
            for d in range(RUN):
                total += table[side, np.uint32(start_of_run + d)] * (start_of_run + d >= distance)
            for run in range((distance >> SHIFT) + 1, ((m - own if side else own) >> SHIFT) + 1):
                total += runs[side, np.uint32(run)]
            gram[j, k] += total


@kernel
def fold(gram: Floats) -> None:
    """Give entries (j, k) and (k, j) their sum, a few columns at a time to stay in the cache."""
    for first in range(0, len(gram), 16):
        for j in range(first, len(gram)):
            for k in range(first, first + 16 if first + 16 < j else j):
                gram[j, k] = gram[k, j] = gram[j, k] + gram[k, j]
