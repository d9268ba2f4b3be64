"""From real end points to integer ranks on a grid.

The likelihood depends only on which points lie in which rectangles. So the solver works on a grid
with columns ``xs`` and rows ``ys``, where a rectangle is four integers: its first and last column
and its first and last row, all included. A point is a column and a row.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, Ints


def close_ends(rectangles: Floats, closed: tuple[str, str]) -> Floats:
    """Rewrite each (L, R] as [the float after L, R], which holds the same floats.

    This settles every tie between end points, once: from here on all intervals are closed.
    """
    boxes = np.array(rectangles)
    for axis in (0, 1):
        left, right = boxes[:, 2 * axis], boxes[:, 2 * axis + 1]
        is_open = left < right if closed[axis] == "right" else np.isinf(left)
        with np.errstate(under="ignore"):
            np.nextafter(left, np.inf, out=left, where=is_open)
    return boxes


def reopen_ends(boxes: Floats, closed: tuple[str, str]) -> Floats:
    """Undo :func:`close_ends`, in place."""
    for axis in (0, 1):
        left, right = boxes[:, 2 * axis], boxes[:, 2 * axis + 1]
        is_open = left < right if closed[axis] == "right" else left == np.finfo(float).min
        with np.errstate(over="ignore", under="ignore"):
            np.nextafter(left, -np.inf, out=left, where=is_open)
    return boxes


def useful_lines(left: Floats, right: Floats) -> Floats:
    """Return the right ends that directly follow a left end.

    Any other point of the axis can slide to one of these without leaving an interval. So the
    Fenchel process attains its maximum over the whole plane on the grid that they form.
    """
    ends = np.sort(right)
    useful = np.zeros(len(ends), dtype=bool)
    useful[np.searchsorted(ends, np.sort(left))] = True
    return ends[useful]


def on_grid(boxes: Floats, xs: Floats, ys: Floats) -> Ints:
    """Return the ranks of closed rectangles. One that misses the grid has first > last."""
    ranks = np.empty(boxes.shape, dtype=np.int64)
    for column, lines in ((0, xs), (2, ys)):
        ranks[:, column] = np.searchsorted(lines, boxes[:, column], side="left")
        ranks[:, column + 1] = np.searchsorted(lines, boxes[:, column + 1], side="right") - 1
    return ranks


def grid_through(x: Floats, y: Floats) -> tuple[Floats, Floats, Ints]:
    """Return the columns and rows of the smallest grid through some points, and their ranks."""
    xs, columns = np.unique(x, return_inverse=True)
    ys, rows = np.unique(y, return_inverse=True)
    return xs, ys, np.column_stack((columns, rows))


def index_among(points: Ints, others: Ints) -> Ints:
    """Return the position of each point among the others, or −1."""
    known, wanted = others[:, 0] << 32 | others[:, 1], points[:, 0] << 32 | points[:, 1]
    order = known.argsort()
    nearest = order.take(known.searchsorted(wanted, sorter=order), mode="clip")
    return np.where(known[nearest] == wanted, nearest, -1)


class Rectangles:
    """Distinct rectangles on a grid, in the order in which ``incidence`` goes through them.

    A *quadrant* reaches the top or the bottom of the grid, and also its left or its right side.
    First come the quadrants that reach the left side, by their right end. Then those that reach
    the right side, likewise but mirrored. The other rectangles come last, by their right end.
    """

    def __init__(self, ranks: Ints, n_columns: int, n_rows: int) -> None:
        self.n_columns, self.n_rows = n_columns, n_rows
        x0, x1, y0, y1 = ranks.T
        kind = np.where(x0 == 0, 0, np.where(x1 == n_columns - 1, 1, 2))
        kind[(y0 > 0) & (y1 < n_rows - 1)] = 2
        reach = np.where(kind == 1, n_columns - 1 - x0, x1)
        span = max(n_columns, n_rows) + 2
        keys = (y0 * span + y1, ((kind * span + reach + 1) * span + x0))
        order = np.lexsort(keys)
        is_new = np.append(True, (np.diff(keys[0][order]) != 0) | (np.diff(keys[1][order]) != 0))
        #: Where each of the given rows went.
        self.group = np.empty_like(order)
        self.group[order] = np.cumsum(is_new) - 1
        order = order[is_new]
        self.ranks = ranks.take(order, axis=0)

        first, second = np.searchsorted(kind[order], (1, 2))
        self.sides, self.rest = (slice(0, first), slice(first, second)), slice(second, len(order))
        #: For the quadrants: how far they reach from their side, whether they reach the top
        #: rather than the bottom, and the first row above their horizontal edge.
        _, _, y0, y1 = self.ranks[:second].T
        columns = (reach[order[:second]], y0 > 0, np.where(y0 > 0, y0, y1 + 1))
        self.quadrants = np.column_stack(columns).astype(np.uint32)
        #: The other rectangles, as four rows.
        self.others = np.ascontiguousarray(self.ranks[self.rest].T, dtype=np.int32)

    def merge(self, weights: ArrayLike) -> Floats:
        """Add up the weights of the given rows that are the same rectangle."""
        return np.bincount(self.group, weights).astype(np.float64, copy=False)
