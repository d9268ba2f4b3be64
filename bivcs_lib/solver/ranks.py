"""From real end points to integer ranks on a grid.

The likelihood depends only on which points lie in which rectangles. So the solver works on a grid
with columns ``xs`` and rows ``ys``, where a rectangle is four integers: its first and last column
and its first and last row, all included. A point is a column and a row. Unlike those of chapter 4,
a row is a single value of y and not a strip, and most end points need no row of their own.
"""

import numpy as np

from .._support.arrays import Floats, Ints, by_axis

_DIGITS = np.array([2**32, 1])


def close_ends(rectangles: Floats, closed: tuple[str, ...]) -> Floats:
    """Rewrite each (L, R] as [the float after L, R], which holds the same floats.

    This settles every tie between end points, once: from here on all intervals are closed.
    ``closed`` says of each axis whether its intervals are (L, R], "right", or [L, R], "both".
    Either way L = R is an exact value, which stays, and L = −∞ is moved, since no time is −∞.
    """
    boxes = np.array(rectangles)
    for intervals, ends in zip(by_axis(boxes), closed, strict=True):
        left, right = intervals.T
        is_open = left < right if ends == "right" else np.isinf(left)
        with np.errstate(under="ignore"):
            np.nextafter(left, np.inf, out=left, where=is_open)
    return boxes


def reopen_ends(boxes: Floats, closed: tuple[str, ...]) -> Floats:
    """Undo :func:`close_ends`, in place."""
    for intervals, ends in zip(by_axis(boxes), closed, strict=True):
        left, right = intervals.T
        is_open = left < right if ends == "right" else left == np.finfo(float).min
        with np.errstate(over="ignore", under="ignore"):
            np.nextafter(left, -np.inf, out=left, where=is_open)
    return boxes


def useful_lines(left: Floats, right: Floats) -> Floats:
    """Return the right ends that directly follow a left end.

    For [1, 4], [2, 5] and [6, 7] these are 4 and 7. Any other point of the axis can slide right to
    the next right end, or left to an earlier one, and reach one of these without leaving an
    interval. So the Fenchel process attains its maximum over the plane on the grid that they form.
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
    # One integer holds both ranks of a point, so that a plain binary search can find it.
    known, wanted = others @ _DIGITS, points @ _DIGITS
    order = known.argsort()
    nearest = order.take(known.searchsorted(wanted, sorter=order), mode="clip")
    return np.where(known[nearest] == wanted, nearest, -1)
