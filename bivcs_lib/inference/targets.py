"""The functions κ(x, y), between 0 and 1, on which a price can be put. We ask for the mean of κ.

For a probability, κ is 1 on a set and 0 off it. For a restricted mean it rises with the times.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from .._support.arrays import Floats, Ints, by_axis
from ..solver.ranks import on_grid

# Turns a time into a number from 0 to 1, and never falls.
Clock = Callable[[Floats], Floats]
# Each kind of mean, as so many times X, Y and min(X, Y).
TERMS = {"x": (1, 0, 0), "y": (0, 1, 0), "first": (0, 0, 1), "both": (1, 1, -1), "lead": (-1, 1, 0)}
# The axes that each of them involves.
AXES = {"x": [0], "y": [1], "first": [0, 1], "both": [0, 1], "lead": [0, 1]}


class Valued(Protocol):
    """Any κ."""

    def values(self, points: Floats) -> Floats:
        """Return κ at each point."""


class Target(Valued, Protocol):
    """One on the plane, with what a sweep needs to know of it."""

    def lines(self, boxes: Floats, axis: int, upwards: bool) -> Floats:
        """Return the grid lines, besides the MLE's, that let the mean move up, or else down."""

    def pieces(self, xs: Floats, ys: Floats) -> tuple[Ints, Floats]:
        """Return the ranks and the heights of rectangles that add up to κ on a grid."""


class Quadrant(NamedTuple):
    """1 on a closed rectangle."""

    box: Floats

    def values(self, points: Floats) -> Floats:
        (x, y), (left, right, bottom, top) = points.T, self.box
        return np.where((left <= x) & (x <= right) & (bottom <= y) & (y <= top), 1.0, 0.0)

    def lines(self, boxes: Floats, axis: int, upwards: bool) -> Floats:
        left, right = self.box.reshape(2, 2)[axis]
        edge = []  # One line on each side of it.
        if left > -math.inf:
            edge += [math.nextafter(left, -math.inf), left]
        if right < math.inf:
            edge += [right, math.nextafter(right, math.inf)]
        return np.array(edge)

    def pieces(self, xs: Floats, ys: Floats) -> tuple[Ints, Floats]:
        return on_grid(self.box[None], xs, ys), np.ones(1)


class AboveDiagonal:
    """1 where x < y. On a grid those points form a staircase of strips."""

    def values(self, points: Floats) -> Floats:
        return np.where(points[:, 0] < points[:, 1], 1.0, 0.0)

    def lines(self, boxes: Floats, axis: int, upwards: bool) -> Floats:
        return _stops(boxes, axis, later=upwards == (axis == 1))

    def pieces(self, xs: Floats, ys: Floats) -> tuple[Ints, Floats]:
        first_rows, first_columns = np.unique(ys.searchsorted(xs, side="right"), return_index=True)
        last_columns = np.append(first_columns[1:], len(xs)) - 1
        last_rows = np.full(len(first_rows), len(ys) - 1)
        strips = np.column_stack((first_columns, last_columns, first_rows, last_rows))
        inside = strips[first_rows < len(ys)]
        return inside, np.ones(len(inside))


class Mean(NamedTuple):
    """One of the ``TERMS``, with both times read on a clock, and scaled to run from 0 to 1."""

    of: str
    clock: Clock
    #: Whether the clock runs evenly from the time 0.
    starts_at_zero: bool = False

    @property
    def least(self) -> int:
        """The least value before the scaling. The greatest is 1."""
        return -1 if self.of == "lead" else 0

    def moves_later(self, upwards: bool) -> dict[int, bool]:
        """Say for each event that matters if it must come later for the mean to go up, or down."""
        *own, shared = TERMS[self.of]
        return {axis: upwards == (own[axis] >= 0) for axis in (0, 1) if own[axis] or shared}

    def values(self, points: Floats) -> Floats:
        (x, y), (a, b, c) = self.clock(points).T, TERMS[self.of]
        return np.asarray((a * x + b * y + c * np.minimum(x, y) - self.least) / (1 - self.least))

    def lines(self, boxes: Floats, axis: int, upwards: bool) -> Floats:
        later = self.moves_later(upwards)
        return _stops(boxes, axis, later[axis]) if axis in later else np.empty(0)

    def pieces(self, xs: Floats, ys: Floats) -> tuple[Ints, Floats]:
        # A time is the sum of the clock's steps up to it. X has taken the step at s if x ≥ s, Y if
        # y ≥ s, and their minimum if both have. Each of these is a quadrant that opens upwards.
        quadrants, heights = [np.array([0, len(xs) - 1, 0, len(ys) - 1])], [np.array([-self.least])]
        terms = zip(TERMS[self.of], (xs, ys, np.union1d(xs, ys)), ([0], [2], [0, 2]), strict=True)
        for factor, times, sides in terms:
            steps = factor * np.diff(self.clock(times), prepend=0)
            times, steps = times[steps != 0], steps[steps != 0]
            boxes = np.tile([-math.inf, math.inf], (len(times), 2))
            boxes[:, sides] = times[:, None]
            quadrants.append(on_grid(boxes, xs, ys))
            heights.append(steps)
        return np.vstack(quadrants), np.concatenate(heights) / (1 - self.least)


def _stops(boxes: Floats, axis: int, later: bool) -> Floats:
    """Return how far a mass can slide, ``later`` or else earlier, and stay in its rectangles."""
    return by_axis(boxes)[axis, :, int(later)]
