"""The parts of the plane on which a price can be put: a quadrant, or all that lies above x = y."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from .._support.arrays import Bools, Floats, Ints
from ..solver.ranks import on_grid


class Region(Protocol):
    """What the priced likelihood needs to know of a set."""

    def contains(self, points: Floats) -> Bools:
        """Say of each point whether it lies inside."""

    def lines(self, boxes: Floats, axis: int, upwards: bool) -> Floats:
        """Return the grid lines, besides the MLE's, that let mass move in (``upwards``) or out."""

    def pieces(self, xs: Floats, ys: Floats) -> Ints:
        """Return the ranks of disjoint rectangles that make up the set on a grid."""


class Quadrant(NamedTuple):
    """A closed rectangle."""

    box: Floats

    def contains(self, points: Floats) -> Bools:
        (x, y), (left, right, bottom, top) = points.T, self.box
        return np.asarray((left <= x) & (x <= right) & (bottom <= y) & (y <= top))

    def lines(self, boxes: Floats, axis: int, upwards: bool) -> Floats:
        left, right = self.box[2 * axis : 2 * axis + 2]
        edge = []  # One line on each side of it.
        if left > -math.inf:
            edge += [math.nextafter(left, -math.inf), left]
        if right < math.inf:
            edge += [right, math.nextafter(right, math.inf)]
        return np.array(edge)

    def pieces(self, xs: Floats, ys: Floats) -> Ints:
        return on_grid(self.box[None], xs, ys)


class AboveDiagonal:
    """The points with x < y. On a grid they form a staircase of strips."""

    def contains(self, points: Floats) -> Bools:
        return np.asarray(points[:, 0] < points[:, 1])

    def lines(self, boxes: Floats, axis: int, upwards: bool) -> Floats:
        # If any point of an intersection lies above the diagonal, its upper left corner does. If
        # any does not, its lower right corner does not.
        left, right = boxes[:, 2 * axis], boxes[:, 2 * axis + 1]
        if upwards:
            return left if axis == 0 else right
        return right if axis == 0 else left

    def pieces(self, xs: Floats, ys: Floats) -> Ints:
        first_rows, first_columns = np.unique(ys.searchsorted(xs, side="right"), return_index=True)
        last_columns = np.append(first_columns[1:], len(xs)) - 1
        last_rows = np.full(len(first_rows), len(ys) - 1)
        strips = np.column_stack((first_columns, last_columns, first_rows, last_rows))
        return np.asarray(strips[first_rows < len(ys)])
