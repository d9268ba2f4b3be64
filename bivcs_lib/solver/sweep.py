"""Sums of weighted rectangles, D(x, y) = Σ w_i 1{(x, y) ∈ R_i}, by a sweep from left to right.

With w_i = f_i / (n P_i) this is the Fenchel process. On one column of the grid, D is the running
sum of its jumps: +w_i on the first row of each rectangle that the column meets, and −w_i just
above its last. A binary tree over the rows keeps, for the rows under each node, the TOTAL of the
jumps, their BEST (largest) running sum, and the ROW where that is reached. A rectangle that enters
or leaves changes two leaves and their ancestors, so a whole sweep takes O(n log n).

Node 1 is the root, and node k has the children 2k and 2k + 1. A leaf stands for a run of several
rows, which keeps the tree small enough for the processor's cache.
"""

import math

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, Ints
from .jit import kernel
from .ranks import grid_through, on_grid

TOTAL, BEST, ROW = 0, 1, 2
ROWS_PER_LEAF = 8
# Every column looks at every band, so a fine grid of blocks gets narrow ones instead of more bands.
MAX_BANDS = 40
Jumps = NDArray[np.uint32]


class Sweep:
    """The order in which rectangles enter and leave, worked out once for any weights."""

    def __init__(self, ranks: Ints, n_columns: int, n_rows: int) -> None:
        self.n_columns, self.n_rows = n_columns, n_rows
        self.padded = 1 << (n_rows - 1).bit_length()  # Rows, rounded up to a power of 2.
        # A counting sort of the jumps by column: count them, then file them.
        self.starts = np.zeros(n_columns + 2, np.int64)
        _schedule(ranks, n_rows, self.starts, np.empty((0, 2), np.uint32), False)
        np.cumsum(self.starts, out=self.starts)
        self.jumps = np.empty((self.starts[-1], 2), np.uint32)
        _schedule(ranks, n_rows, self.starts, self.jumps, True)

    def maxima(self, weights: Floats, blocks: int, floor: float) -> tuple[Ints, Floats]:
        """Cut the grid into about ``blocks`` × ``blocks`` parts, and find the top of D in each.

        Return the points and values of the tops above ``floor``. The largest is the maximum of D.
        """
        height = 1 << round(math.log2(max(self.n_rows / min(blocks, MAX_BANDS), 1)))
        n_bands = -(-self.n_rows // height)
        width = -(-self.n_columns * n_bands // blocks**2)
        values = np.full((-(-self.n_columns // width), n_bands), float(floor))
        points = np.empty((*values.shape, 2), np.int64)
        n_leaves = self.padded // min(ROWS_PER_LEAF, height)
        tree, by_row = np.zeros((2 * n_leaves, 3)), np.zeros(self.padded)
        top = self.padded // height
        _maxima(self.jumps, self.starts, weights, by_row, tree, top, width, points, values)
        np.minimum(points[..., 1], self.n_rows - 1, out=points[..., 1])  # Padding repeats that row.
        found = values > floor
        return points[found], values[found]

    def values(self, weights: Floats, points: Ints) -> Floats:
        """Return D at the given points of the grid."""
        values, total = np.empty(len(points)), np.zeros(2 * self.padded)
        _values(self.jumps, self.starts, weights, total, points, np.argsort(points[:, 0]), values)
        return values


def blocks_for(n_points: int) -> int:
    """Return the blocks per side that give about six blocks for each point of a support."""
    return 4 + math.isqrt(6 * n_points)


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


@kernel
def _schedule(ranks: Ints, n_rows: int, starts: Ints, jumps: Jumps, filing: bool) -> None:
    """Count or file the jumps. In the end column x has ``jumps[starts[x]:starts[x + 1]]``.

    A jump is a row, and a code: twice the rectangle's number, plus 1 if the jump is downwards.
    """
    n_columns = len(starts) - 2
    for i in range(len(ranks)):
        if ranks[i, 0] > ranks[i, 1] or ranks[i, 2] > ranks[i, 3]:
            continue
        for right in range(2):
            for top in range(2):
                x, y = ranks[i, right] + right, ranks[i, 2 + top] + top
                if x < n_columns and y < n_rows:
                    if filing:
                        k = starts[x + 1]
                        jumps[k, 0], jumps[k, 1] = y, 2 * i + (right ^ top)
                    starts[x + 2 - filing] += 1


@kernel
def _maxima(
    jumps: Jumps,
    starts: Ints,
    weights: Floats,
    by_row: Floats,
    tree: Floats,
    top: int,
    width: int,
    points: Ints,
    values: Floats,
) -> None:
    """Band b of the rows is the branch under node ``top + b``; nothing above those is kept."""
    n_leaves = len(tree) // 2
    run, shift = len(by_row) // n_leaves, 0
    while 1 << shift < run:
        shift += 1
    # Indices are made unsigned, which spares numba a check for negative ones.
    base = 0.0  # Jumps on row 0, which half of all quadrants have, lift every row alike.
    for x in range(len(starts) - 2):
        first, last = starts[x], starts[x + 1]
        for k in range(first, last):
            row, code = jumps[k, 0], jumps[k, 1]
            jump = weights[code >> 1] * (1 - 2 * (code & 1))
            base += jump * (row == 0)
            by_row[row] += jump * (row != 0)
        # Mend the tree above each jump, or above every leaf if there are fewer of those.
        everywhere = x == 0 or last - first > n_leaves
        for k in range(n_leaves if everywhere else last - first):
            if not everywhere and jumps[first + k, 0] == 0:
                continue
            leaf = k if everywhere else jumps[first + k, 0] >> shift
            total, best, where = 0.0, -np.inf, 0
            for y in range(leaf * run, leaf * run + run):
                total += by_row[np.uint32(y)]
                where = y if total > best else where
                best = total if total > best else best
            node = np.uint32(n_leaves + leaf)
            tree[node, TOTAL], tree[node, BEST], tree[node, ROW] = total, best, where
            while node >= 2 * top:
                # The upper child starts from the lower's total. Multiplying beats branching here.
                other, is_upper = np.uint32(node ^ 1), node & 1
                own = best + is_upper * tree[other, TOTAL]
                rival = tree[other, BEST] + (1 - is_upper) * total
                winner = np.uint32(node ^ (rival > own))
                total, best = total + tree[other, TOTAL], rival if rival > own else own
                node = np.uint32(node >> 1)
                tree[node, TOTAL], tree[node, BEST] = total, best
                tree[node, ROW] = tree[winner, ROW]

        below, strip = base, x // width
        for band in range(values.shape[1]):
            root = top + band
            if below + tree[root, BEST] > values[strip, band]:
                values[strip, band] = below + tree[root, BEST]
                points[strip, band, 0], points[strip, band, 1] = x, tree[root, ROW]
            below += tree[root, TOTAL]


@kernel
def _values(
    jumps: Jumps,
    starts: Ints,
    weights: Floats,
    total: Floats,
    points: Ints,
    order: Ints,
    values: Floats,
) -> None:
    n_leaves, done = len(total) // 2, 0
    for j in order:
        while done < starts[points[j, 0] + 1]:
            node, code = n_leaves + jumps[done, 0], jumps[done, 1]
            total[node] += weights[code >> 1] * (1 - 2 * (code & 1))
            while node > 1:
                node >>= 1
                total[node] = total[2 * node] + total[2 * node + 1]
            done += 1
        node = n_leaves + points[j, 1]
        values[j] = total[node]
        while node > 1:  # On the way up, add every branch that lies wholly below the row.
            if node & 1:
                values[j] += total[node - 1]
            node >>= 1
