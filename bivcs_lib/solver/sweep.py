"""Sums of weighted rectangles, D(x, y) = Σ w_i 1{(x, y) ∈ R_i}, by a sweep from left to right.

With w_i = f_i / (n P_i) this is the Fenchel process. On one column of the grid, D is the running
sum of its jumps: +w_i on the first row of each rectangle that the column meets, and −w_i just
above its last. A binary tree over the rows keeps, for the rows under each node, the ``total`` of
the jumps and their ``best`` (largest) running sum. A rectangle that enters or leaves changes two
leaves and their ancestors, so a whole sweep takes O(n log n).

Node 1 is the root, node k has the children 2k and 2k + 1, and row y is node ``n_leaves + y``.
"""

import math

import numpy as np
from numba import njit

from .._arrays import Floats, Ints
from .ranks import grid_through, on_grid


class Sweep:
    """The order in which rectangles enter and leave, worked out once for any weights."""

    def __init__(self, ranks: Ints, n_columns: int, n_rows: int) -> None:
        self.n_columns, self.n_rows = n_columns, n_rows
        self.n_leaves = 1 << (n_rows - 1).bit_length()
        self.jumps, self.starts = _schedule(ranks, n_columns, n_rows)

    def maxima(self, weights: Floats, blocks: int) -> tuple[Ints, Floats]:
        """Cut the grid into about ``blocks`` × ``blocks`` parts; return each one's highest point.

        The largest of the values is the maximum of D over the whole grid.
        """
        height = 1 << ((self.n_rows - 1) // blocks).bit_length()
        width = -(-self.n_columns // blocks)
        return _maxima(self.jumps, self.starts, weights, self.n_rows, self.n_leaves, width, height)

    def values(self, weights: Floats, points: Ints) -> Floats:
        """Return D at the given points of the grid."""
        order = np.argsort(points[:, 0])
        return _values(self.jumps, self.starts, weights, self.n_leaves, points, order)


def blocks_for(n_points: int) -> int:
    """Return the blocks per side that give about two candidates for each point of a support."""
    return 8 + math.isqrt(2 * n_points)


def weight_covering(boxes: Floats, weights: Floats, x: Floats, y: Floats) -> Floats:
    """Return D at real points (x, y) of one shape, for closed rectangles. NaN gives NaN."""
    known = ~(np.isnan(x) | np.isnan(y))
    values = np.full(x.shape, np.nan)
    if known.any():
        xs, ys, points = grid_through(x[known], y[known])
        sweep = Sweep(on_grid(boxes, xs, ys), len(xs), len(ys))
        values[known] = sweep.values(np.array(weights), points)
    return values


def mass_below(points: Floats, masses: Floats, t: Floats, u: Floats) -> Floats:
    """Return the mass on points that are ≤ (t, u): each covers the quadrant above and beyond it."""
    quadrants = np.full((len(points), 4), np.inf)
    quadrants[:, ::2] = points
    return weight_covering(quadrants, masses, t, u)


@njit(cache=True)
def _schedule(ranks: Ints, n_columns: int, n_rows: int) -> tuple[Ints, Ints]:
    """List each jump as (row, rectangle, sign). Column x has ``starts[x]:starts[x + 1]``.

    This is a counting sort: the first pass counts the jumps of each column, the second files them.
    """
    starts = np.zeros(n_columns + 2, np.int64)
    jumps = np.empty((0, 3), np.int64)
    for filing in range(2):
        for i in range(len(ranks)):
            if ranks[i, 0] > ranks[i, 1] or ranks[i, 2] > ranks[i, 3]:
                continue
            for corner in range(4):
                right, top = corner // 2, corner % 2
                x, y = ranks[i, right] + right, ranks[i, 2 + top] + top
                if x == n_columns or y == n_rows:
                    continue
                if filing:
                    k = starts[x + 1]
                    jumps[k, 0], jumps[k, 1], jumps[k, 2] = y, i, 1 if right == top else -1
                starts[x + 2 - filing] += 1
        if not filing:
            for x in range(n_columns + 1):
                starts[x + 1] += starts[x]
            jumps = np.empty((starts[-1], 3), np.int64)
    return jumps, starts[:-1]


@njit(cache=True)
def _maxima(
    jumps: Ints, starts: Ints, weights: Floats, n_rows: int, n_leaves: int, width: int, height: int
) -> tuple[Ints, Floats]:
    n_columns = len(starts) - 1
    n_bands, top = -(-n_rows // height), n_leaves // height  # Band b is under node top + b.
    total, best = np.zeros(2 * n_leaves), np.zeros(2 * n_leaves)
    values = np.full(-(-n_columns // width) * n_bands, -np.inf)
    points = np.zeros((len(values), 2), np.int64)
    for x in range(n_columns):
        for k in range(starts[x], starts[x + 1]):
            node = n_leaves + jumps[k, 0]
            total[node] += jumps[k, 2] * weights[jumps[k, 1]]
            best[node] = total[node]
            while node >= 2 * top:
                node //= 2
                lower, upper = 2 * node, 2 * node + 1
                total[node] = total[lower] + total[upper]
                best[node] = max(best[lower], total[lower] + best[upper])
        below = 0.0
        for band in range(n_bands):
            block, node = x // width * n_bands + band, top + band
            if below + best[node] > values[block]:
                values[block] = below + best[node]
                while node < n_leaves:  # Walk down to the row that attains it.
                    lower = 2 * node
                    node = lower if best[node] == best[lower] else lower + 1
                points[block, 0], points[block, 1] = x, min(node - n_leaves, n_rows - 1)
            below += total[top + band]
    return points, values


@njit(cache=True)
def _values(
    jumps: Ints, starts: Ints, weights: Floats, n_leaves: int, points: Ints, order: Ints
) -> Floats:
    total, values = np.zeros(2 * n_leaves), np.empty(len(points))
    done = 0
    for j in order:
        while done < starts[points[j, 0] + 1]:
            node = n_leaves + jumps[done, 0]
            total[node] += jumps[done, 2] * weights[jumps[done, 1]]
            while node > 1:
                node //= 2
                total[node] = total[2 * node] + total[2 * node + 1]
            done += 1
        node = n_leaves + points[j, 1]
        values[j] = total[node]
        while node > 1:  # On the way up, add every subtree that lies wholly below the row.
            if node % 2:
                values[j] += total[node - 1]
            node //= 2
    return values
