"""Products with H, where H_ij = 1 if rectangle i contains point j, without storing H.

The probabilities are P = Hp, and the Hessian of the log-likelihood is −H' diag(f / P²) H. A
rectangle that reaches a corner of the points' bounding box is a *quadrant*, as all current status
observations are. For quadrants both products are look-ups in a cumulative sum that starts from
that corner, in O(n + m²). Other rectangles are compared with every point. No probability is found
as a difference of larger ones, so tiny probabilities keep their relative accuracy.
"""

import numpy as np
from numba import njit

from .._arrays import Floats, Ints

# Entries of H formed at a time for the rectangles that are not quadrants (32 MB).
BLOCK_SIZE = 1 << 22
# Corners 0 to 3 are lower left, upper left, lower right and upper right.
NO_CORNER = 4


class Incidence:
    """The matrix H of some rectangles and points on one grid."""

    def __init__(self, ranks: Ints, points: Ints) -> None:
        self.ranks = ranks
        self.x, self.y = np.ascontiguousarray(points.T)
        self.reach, self.depth = _measure(ranks, self.x, self.y)
        self.others = np.flatnonzero(self.reach[:, 0] == NO_CORNER)

    def probabilities(self, masses: Floats) -> Floats:
        """Return Hp."""
        probabilities = np.zeros(len(self.ranks))
        _quadrant_sums(self.reach, self.depth, masses, probabilities)
        _direct_sums(self.ranks, self.others, self.x, self.y, masses, probabilities)
        return probabilities

    def gram(self, weights: Floats) -> Floats:
        """Return H' diag(weights) H: entry (j, k) is the weight of rectangles with both points."""
        gram = _quadrant_gram(self.reach, self.depth, weights)
        rows_per_block = max(1, BLOCK_SIZE // len(self.x))
        for start in range(0, len(self.others), rows_per_block):
            rows = self.others[start : start + rows_per_block]
            block = _scaled_rows(self.ranks, rows, self.x, self.y, weights)
            gram += block.T @ block
        return gram


@njit(cache=True)
def _count_below(coordinates: Ints, size: int) -> Ints:
    """Entry k counts the coordinates that are less than k."""
    below = np.zeros(size + 1, np.int64)
    for value in coordinates:
        below[value + 1] += 1
    for k in range(size):
        below[k + 1] += below[k]
    return below


@njit(cache=True)
def _measure(ranks: Ints, x: Ints, y: Ints) -> tuple[Ints, Ints]:
    """Measure quadrants and points from the corners, in numbers of points passed.

    ``reach[i]`` is (corner, a, b), and ``depth[corner, j]`` is a pair, such that quadrant i holds
    point j exactly when neither of the point's depths exceeds the reach (a, b).
    """
    m = len(x)
    reach, depth = np.zeros((len(ranks), 3), np.int64), np.empty((4, m, 2), np.int64)
    for axis in range(2):
        coordinates = y if axis else x
        first, last, bit = ranks[:, 2 * axis], ranks[:, 2 * axis + 1], 2 - axis
        below = _count_below(coordinates, max(last.max(), coordinates.max()) + 1)
        for corner in range(4):
            for j in range(m):
                k = coordinates[j]
                depth[corner, j, axis] = m - below[k] if corner & bit else below[k + 1]
        for i in range(len(ranks)):
            before, through = below[first[i]], below[last[i] + 1]
            if before == 0:
                reach[i, 1 + axis] = through
            elif through == m:
                reach[i, 0] += bit
                reach[i, 1 + axis] = m - before
            else:
                reach[i, 0] = NO_CORNER
            reach[i, 0] = min(reach[i, 0], NO_CORNER)
    return reach, depth


@njit(cache=True)
def _accumulate(table: Floats) -> None:
    """Replace a table by its two-dimensional cumulative sum."""
    for a in range(len(table)):
        running = 0.0
        for b in range(len(table)):
            running += table[a, b]
            table[a, b] = running + table[a - 1, b] if a else running


@njit(cache=True)
def _quadrant_sums(reach: Ints, depth: Ints, masses: Floats, out: Floats) -> None:
    m = len(masses)
    for corner in range(4):
        table = np.zeros((m + 1, m + 1))
        for j in range(m):
            table[depth[corner, j, 0], depth[corner, j, 1]] += masses[j]
        _accumulate(table)
        for i in range(len(reach)):
            if reach[i, 0] == corner:
                out[i] = table[reach[i, 1], reach[i, 2]]


@njit(cache=True)
def _quadrant_gram(reach: Ints, depth: Ints, weights: Floats) -> Floats:
    m = depth.shape[1]
    gram = np.zeros((m, m))
    for corner in range(4):
        table = np.zeros((m + 1, m + 1))  # Indexed backwards, to sum over all longer reaches.
        for i in range(len(reach)):
            if reach[i, 0] == corner:
                table[m - reach[i, 1], m - reach[i, 2]] += weights[i]
        _accumulate(table)
        d = depth[corner]
        for j in range(m):
            for k in range(m):
                gram[j, k] += table[m - max(d[j, 0], d[k, 0]), m - max(d[j, 1], d[k, 1])]
    return gram


@njit(cache=True)
def _direct_sums(ranks: Ints, rows: Ints, x: Ints, y: Ints, masses: Floats, out: Floats) -> None:
    for i in rows:
        x0, x1, y0, y1 = ranks[i, 0], ranks[i, 1], ranks[i, 2], ranks[i, 3]
        total = 0.0
        for j in range(len(x)):
            total += masses[j] * ((x0 <= x[j]) & (x[j] <= x1) & (y0 <= y[j]) & (y[j] <= y1))
        out[i] = total


@njit(cache=True)
def _scaled_rows(ranks: Ints, rows: Ints, x: Ints, y: Ints, weights: Floats) -> Floats:
    """Return some rows of diag(√weights) H."""
    block = np.empty((len(rows), len(x)))
    for k, i in enumerate(rows):
        x0, x1, y0, y1 = ranks[i, 0], ranks[i, 1], ranks[i, 2], ranks[i, 3]
        root = np.sqrt(weights[i])
        for j in range(len(x)):
            block[k, j] = root * ((x0 <= x[j]) & (x[j] <= x1) & (y0 <= y[j]) & (y[j] <= y1))
    return block
