"""Sums of weighted rectangles, D(x, y) = Σ h_i 1{(x, y) ∈ R_i}, by a sweep from left to right.

With the heights h_i = w_i / P_i this is the Fenchel process. On one column of the grid, D is the
running sum of its jumps: +h_i on the first row of each rectangle that the column meets, and −h_i
just above its last. The segment tree of chapter 4 keeps, for the rows under each node, the TOTAL of
the jumps, their BEST (largest) running sum, and the ROW where that is reached. A rectangle that
enters or leaves changes two jumps and the nodes above them, so a whole sweep takes O(n log n).

Node 1 is the root, and node k has the children 2k (the lower rows) and 2k + 1. A leaf stands for a
run of several rows, which keeps the tree small enough for the processor's cache.

A *band* is a run of rows, a *strip* is a run of columns, and a *block* is where the two cross.
"""

import math
from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats, Ints
from .jit import Indices, helper, kernel, unsigned
from .ranks import grid_through, on_grid

TOTAL, BEST, ROW = 0, 1, 2
ROWS_PER_LEAF = 8
# Every column looks at every band, so beyond about this many, finer blocks get only more strips.
ENOUGH_BANDS = 40


class Schedule(NamedTuple):
    """Each corner of a rectangle changes one jump. These changes are listed column by column."""

    #: Column x has the changes from ``starts[x]`` up to ``starts[x + 1]``.
    starts: Ints
    #: For each change, its row and its code: 2i if it adds h_i, and 2i + 1 if it takes it away.
    changes: Indices


class Tree(NamedTuple):
    """The jump on each row, and the tree over them."""

    jumps: Floats
    #: A row for each node, with the columns TOTAL, BEST and ROW.
    nodes: Floats
    rows_per_leaf: int
    #: Band b of the rows is the branch under node ``first_band + b``. Their ancestors are unused.
    first_band: int


class Blocks(NamedTuple):
    """The highest point so far, and its value, where each strip of columns crosses each band."""

    columns_per_strip: int
    n_rows: int
    points: Ints
    values: Floats


class Sweep:
    """The order in which rectangles enter and leave, worked out once for any heights."""

    def __init__(self, ranks: Ints, n_columns: int, n_rows: int) -> None:
        self.ranks, self.n_columns, self.n_rows = ranks, n_columns, n_rows
        self.padded_rows = 2 ** math.ceil(math.log2(n_rows))
        # A counting sort by column: count the changes, and then file each in its column's place.
        counts = np.zeros(n_columns, np.int64)
        _count_changes(ranks, n_rows, counts)
        starts = np.append(0, counts.cumsum())
        self.schedule = Schedule(starts, np.empty((starts[-1], 2), np.uint32))
        _file_changes(ranks, n_rows, starts[:-1].copy(), self.schedule.changes)

    def maxima(self, heights: Floats, blocks: int, floor: float) -> tuple[Ints, Floats]:
        """Cut the grid into about ``blocks`` × ``blocks`` parts, and find the top of D in each.

        Return the points and values of the tops above ``floor``. The largest is the maximum of D.
        """
        tree, n_bands = self._empty_tree(min(blocks, ENOUGH_BANDS))
        columns_per_strip = math.ceil(self.n_columns * n_bands / blocks**2)
        n_strips = math.ceil(self.n_columns / columns_per_strip)
        values = np.full((n_strips, n_bands), float(floor))
        points = np.empty((n_strips, n_bands, 2), np.int64)
        _find_maxima(
            self.schedule, heights, tree, Blocks(columns_per_strip, self.n_rows, points, values)
        )

        found = (values > floor).ravel()
        return points.reshape(-1, 2).compress(found, axis=0), values.compress(found)

    def ties(self, heights: Floats, floor: float, most: int) -> Ints:
        """Return the lower left corners of the maximal intersections where D ≥ ``floor``.

        D must stay below ``floor`` plus the least height. The search stops at ``most`` corners.
        """
        tree, _ = self._empty_tree(ENOUGH_BANDS)
        bottoms, found = np.zeros(self.padded_rows, np.int64), np.empty((most, 2), np.int64)
        return found[: _find_ties(self.schedule, heights, tree, self.ranks, floor, bottoms, found)]

    def values(self, heights: Floats, points: Ints) -> Floats:
        """Return D at the given points of the grid."""
        values, totals = np.empty(len(points)), np.zeros(2 * self.padded_rows)
        _find_values(self.schedule, heights, totals, points, np.argsort(points[:, 0]), values)
        return values

    def _empty_tree(self, n_bands: int) -> tuple[Tree, int]:
        """Return a tree with about so many bands, and the number that it has on the grid."""
        # A band must be a branch of the tree, so its number of rows is a power of 2.
        rows_per_band = 2 ** round(math.log2(max(self.n_rows / n_bands, 1)))
        rows_per_leaf = min(ROWS_PER_LEAF, rows_per_band)
        nodes = np.zeros((2 * self.padded_rows // rows_per_leaf, 3))
        first_band = self.padded_rows // rows_per_band
        tree = Tree(np.zeros(self.padded_rows), nodes, rows_per_leaf, first_band)
        return tree, math.ceil(self.n_rows / rows_per_band)


def blocks_for(n_points: int) -> int:
    """Return the blocks per side that give about six blocks for each point of a support."""
    return 4 + math.isqrt(6 * n_points)


def weight_covering(boxes: Floats, weights: Floats, x: Floats, y: Floats) -> Floats:
    """Add up the weights of the closed rectangles that hold each real (x, y). NaN gives NaN."""
    known = ~(np.isnan(x) | np.isnan(y))
    values = np.full(x.shape, np.nan)
    if known.any():
        xs, ys, points = grid_through(x[known], y[known])
        sweep = Sweep(on_grid(boxes, xs, ys), len(xs), len(ys))
        # numba would compile the kernel again for a read-only array, so it gets a copy.
        values[known] = sweep.values(np.array(weights), points)
    return values


def mass_below(points: Floats, masses: Floats, t: Floats, u: Floats) -> Floats:
    """Return the mass on points that are ≤ (t, u): each covers the quadrant above and beyond it."""
    quadrants = np.full((len(points), 4), np.inf)
    quadrants[:, ::2] = points
    return weight_covering(quadrants, masses, t, u)


@helper
def _corners(ranks: Ints, i: int) -> tuple[tuple[int, int, int], ...]:
    """Return the column, the row and the code of the four changes that rectangle i makes."""
    enters, leaves = ranks[i, 0], ranks[i, 1] + 1
    bottom, above = ranks[i, 2], ranks[i, 3] + 1
    plus, minus = 2 * i, 2 * i + 1
    return (
        (enters, bottom, plus),
        (enters, above, minus),
        (leaves, bottom, minus),
        (leaves, above, plus),
    )


@helper
def _amount(heights: Floats, code: int) -> float:
    """Return what a change adds to its jump: the height, with the sign that the code gives."""
    sign = 1.0 - 2.0 * (code & 1)
    return float(heights[code >> 1] * sign)


@kernel
def _count_changes(ranks: Ints, n_rows: int, counts: Ints) -> None:
    """Count the changes in each column. Those beyond the grid would never be seen."""
    for i in range(len(ranks)):
        if ranks[i, 0] <= ranks[i, 1] and ranks[i, 2] <= ranks[i, 3]:  # It meets the grid.
            for x, y, _ in _corners(ranks, i):
                if x < len(counts) and y < n_rows:
                    counts[x] += 1


@kernel
def _file_changes(ranks: Ints, n_rows: int, next_place: Ints, changes: Indices) -> None:
    """Write the same changes, each at the next place that is free in its column."""
    for i in range(len(ranks)):
        if ranks[i, 0] <= ranks[i, 1] and ranks[i, 2] <= ranks[i, 3]:
            for x, y, code in _corners(ranks, i):
                if x < len(next_place) and y < n_rows:
                    k = next_place[x]
                    changes[k, 0], changes[k, 1] = y, code
                    next_place[x] += 1


@kernel
def _find_maxima(schedule: Schedule, heights: Floats, tree: Tree, blocks: Blocks) -> None:
    """Move from column to column, and see if any block has a new top."""
    base = 0.0
    for x in range(len(schedule.starts) - 1):
        base = _move_to(x, schedule, heights, tree, base)
        _record_tops(tree, base, x, blocks)


@helper
def _move_to(x: int, schedule: Schedule, heights: Floats, tree: Tree, base: float) -> float:
    """Change the jumps to those of column x, mend the tree, and return the new ``base``.

    That is the jump on row 0, which half of all quadrants have. It lifts every row alike, so it is
    kept out of the tree, which then needs no mending.
    """
    starts, changes = schedule
    first, stop, n_leaves = starts[x], starts[x + 1], len(tree.nodes) // 2
    for k in range(first, stop):
        row, amount = changes[k, 0], _amount(heights, changes[k, 1])
        base += amount * (row == 0)
        tree.jumps[row] += amount * (row != 0)

    # At first no node knows its ROW. Later, mending all is quicker if there are many changes.
    if x == 0 or stop - first > n_leaves:
        for leaf in range(n_leaves):
            _mend(tree, leaf)
    else:
        for k in range(first, stop):
            if changes[k, 0] != 0:
                _mend(tree, int(changes[k, 0] // unsigned(tree.rows_per_leaf)))
    return base


@helper
def _mend(tree: Tree, leaf: int) -> None:
    """Work out a leaf afresh from its jumps, and then each node above it within its band."""
    jumps, nodes, rows_per_leaf, first_band = tree
    total, best, best_row = 0.0, -np.inf, 0
    for y in range(leaf * rows_per_leaf, (leaf + 1) * rows_per_leaf):
        total += jumps[unsigned(y)]
        best_row = y if total > best else best_row
        best = total if total > best else best
    node = unsigned(len(nodes) // 2 + leaf)
    nodes[node, TOTAL], nodes[node, BEST], nodes[node, ROW] = total, best, best_row

    while node >= 2 * first_band:
        # The parent's best is max(best of lower, total of lower + best of upper). Which of the two
        # this node is cannot be foreseen, so multiplying by 0 or 1 is faster than an "if".
        sibling, is_upper = unsigned(node ^ 1), node & 1
        own = best + is_upper * nodes[sibling, TOTAL]
        rival = nodes[sibling, BEST] + (1 - is_upper) * total
        winner = sibling if rival > own else node
        best = rival if rival > own else own
        total += nodes[sibling, TOTAL]
        node = unsigned(node >> 1)
        nodes[node, TOTAL], nodes[node, BEST], nodes[node, ROW] = total, best, nodes[winner, ROW]


@helper
def _record_tops(tree: Tree, base: float, x: int, blocks: Blocks) -> None:
    """Offer each block that column x crosses the highest point of that column in its band."""
    nodes, points, values = tree.nodes, blocks.points, blocks.values
    strip, below = x // blocks.columns_per_strip, base
    for band in range(values.shape[1]):
        root = tree.first_band + band
        if below + nodes[root, BEST] > values[strip, band]:
            values[strip, band] = below + nodes[root, BEST]
            # The rows of the padding have no jumps, so D is the same there as on the last real row.
            points[strip, band, 0] = x
            points[strip, band, 1] = min(nodes[root, ROW], blocks.n_rows - 1)
        below += nodes[root, TOTAL]


@kernel
def _find_ties(
    schedule: Schedule,
    heights: Floats,
    tree: Tree,
    ranks: Ints,
    floor: float,
    bottoms: Ints,
    found: Ints,
) -> int:
    """Go through the rows of each band in which D reaches the floor. Return the number found.

    Such a point is in a maximal intersection, or D would be higher elsewhere. It is the corner if
    a rectangle around it starts on its row, and one in its column. ``bottoms`` counts the first.
    """
    starts, changes = schedule
    base, count, rows_per_band = 0.0, 0, len(tree.jumps) // tree.first_band
    for x in range(len(starts) - 1):
        base = _move_to(x, schedule, heights, tree, base)
        for k in range(starts[x], starts[x + 1]):
            row, i = changes[k, 0], changes[k, 1] >> 1
            bottoms[row] += (ranks[i, 2] == row) * (1 if ranks[i, 0] == x else -1)
        below = base
        for band in range(tree.first_band):
            if below + tree.nodes[tree.first_band + band, BEST] >= floor:
                value = below
                for y in range(band * rows_per_band, (band + 1) * rows_per_band):
                    value += tree.jumps[y]
                    if value >= floor and bottoms[y] and _one_enters(schedule, ranks, x, y):
                        if count == len(found):
                            return count
                        found[count, 0], found[count, 1] = x, y
                        count += 1
            below += tree.nodes[tree.first_band + band, TOTAL]
    return count


@helper
def _one_enters(schedule: Schedule, ranks: Ints, x: int, y: int) -> bool:
    """Say whether some rectangle has (x, y) on its left side."""
    for k in range(schedule.starts[x], schedule.starts[x + 1]):
        i = schedule.changes[k, 1] >> 1
        if ranks[i, 0] == x and ranks[i, 2] <= y <= ranks[i, 3]:
            return True
    return False


@kernel
def _find_values(
    schedule: Schedule, heights: Floats, totals: Floats, points: Ints, order: Ints, values: Floats
) -> None:
    """Visit the points from left to right. This tree has a leaf for each row, and only totals."""
    starts, changes = schedule
    n_leaves, done = len(totals) // 2, 0
    for j in order:
        x, y = points[j, 0], points[j, 1]
        while done < starts[x + 1]:
            node = n_leaves + changes[done, 0]
            totals[node] += _amount(heights, changes[done, 1])
            while node > 1:
                node >>= 1
                totals[node] = totals[2 * node] + totals[2 * node + 1]
            done += 1
        node = n_leaves + y
        values[j] = totals[node]
        while node > 1:  # On the way up, add every branch that lies wholly below the row.
            if node & 1:
                values[j] += totals[node - 1]
            node >>= 1
