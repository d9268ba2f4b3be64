"""The exact MLE: masses anywhere in the plane, which end up in maximal intersections."""

import numpy as np

from .._support.arrays import Floats, Ints
from .capacity import check_rows
from .incidence import Incidence
from .intersections import grow, make_maximal, starting_points
from .newton import Iterate
from .problem import Problem
from .ranks import close_ends, on_grid, reopen_ends, useful_lines
from .sweep import blocks_for
from .ties import TIED

# A generous allowance for the rounding error of the Fenchel gap.
ROUNDING = 1e-12
# Data with more starting points than this are mostly exact, and start well as they are.
FEW_POINTS = 500


class WholePlane(Problem):
    """Mass may go anywhere, so the grid is one that loses nothing."""

    def __init__(self, rectangles: Floats, closed: tuple[str, str], totals: Floats) -> None:
        check_rows(len(rectangles))
        self.boxes, self.closed = close_ends(rectangles, closed), closed
        xs = useful_lines(self.boxes[:, 0], self.boxes[:, 1])
        ys = useful_lines(self.boxes[:, 2], self.boxes[:, 3])
        super().__init__(self.boxes, totals, xs, ys)

    def start(self) -> tuple[Ints, Floats]:
        points, masses = starting_points(self.rectangles.ranks, self.weights)
        if len(points) <= FEW_POINTS:
            # Some of those masses are far too small, and a Newton step can only double them. So
            # let each rectangle share its weight equally among the points that it holds.
            incidence = Incidence(self.rectangles, points)
            shares = self.weights / incidence.probabilities(np.ones(len(points)))
            masses = incidence.gram(shares).diagonal().copy()
        return points, masses

    def search(self, heights: Floats, n_points: int) -> tuple[Ints, Floats]:
        return self.sweep.maxima(heights, blocks_for(n_points), floor=1)

    def outlines(self, points: Ints) -> Floats:
        grown = grow(self.boxes, self.xs[points[:, 0]], self.ys[points[:, 1]])
        return reopen_ends(grown, self.closed)

    def place(self, iterate: Iterate) -> tuple[Floats, Iterate]:
        points = iterate.points
        # Which points may lie outside the maximal intersections? Σ p_j D_j = 1 and D ≤ 1 + gap give
        # D_j ≥ 1 + gap − gap / p_j. If a further rectangle overlapped all those around point j, D
        # would be higher there by at least the least weight. That needs p_j ≤ gap / that weight.
        doubtful = iterate.gap + ROUNDING >= iterate.masses * self.weights.min()
        grown = grow(self.boxes, self.xs[points[:, 0]], self.ys[points[:, 1]])
        moved = doubtful.any() and make_maximal(self.boxes, grown, doubtful)
        # From now on, the lower left point of an intersection stands for it.
        points = np.ascontiguousarray(on_grid(grown, self.xs, self.ys)[:, ::2])
        iterate = iterate._replace(points=points)
        if moved:  # Then some P_i rose and none fell, so the gap can only have shrunk.
            probabilities = Incidence(self.rectangles, points).probabilities(iterate.masses)
            gap = float(self.search(self.weights / probabilities, 0)[1].max(initial=1)) - 1
            iterate = Iterate(points, iterate.masses, probabilities, gap)
        return reopen_ends(grown, self.closed), iterate

    def ties(self, heights: Floats, most: int) -> Ints:
        return self.sweep.ties(heights, TIED, most)
