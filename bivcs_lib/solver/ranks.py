"""From real end points to integer ranks on a grid.

The likelihood depends only on which points lie in which rectangles. So the solver works on a grid
with columns ``xs`` and rows ``ys``, where a rectangle is four integers: its first and last column
and its first and last row, all included. A point is a column and a row.
"""

import numpy as np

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
    ends = np.unique(right)
    return ends[np.unique(np.searchsorted(ends, np.sort(left)))]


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


def merge_equal(ranks: Ints, counts: Ints) -> tuple[Ints, Floats, Ints]:
    """Return the distinct rectangles in sorted order, their counts, and where each row went."""
    span = ranks.max() + 1
    x_key, y_key = ranks[:, 0] * span + ranks[:, 1], ranks[:, 2] * span + ranks[:, 3]
    order = np.lexsort((y_key, x_key))
    is_new = np.append(True, (np.diff(x_key[order]) != 0) | (np.diff(y_key[order]) != 0))
    group = np.empty_like(order)
    group[order] = np.cumsum(is_new) - 1
    return ranks[order[is_new]], np.bincount(group, counts).astype(np.float64), group
