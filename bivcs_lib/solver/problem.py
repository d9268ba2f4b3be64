"""What the exact and the sieved MLE share: the data on a grid, and the run of the solver."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from .._support.arguments import positive_number, whole_number
from .._support.arrays import Floats, Ints
from .._support.phrases import count_of
from .._support.progress import progress_line, progress_to, tell
from .._support.threads import one_thread
from .capacity import MAX_TIES
from .incidence import Incidence
from .newton import Iterate, ascend
from .ranks import index_among, on_grid
from .shapes import Rectangles
from .sweep import Sweep
from .ties import choose

TOLERANCE, MAX_ITERATIONS = 1e-10, 500
# The error of a mass can be the gap over the least weight. With very many subjects, a fit that has
# its certificate takes up to so many more steps, to bring that ratio down to this.
EXTRA_STEPS, GAP_PER_WEIGHT = 2, 1e-6


class Solution(NamedTuple):
    """Masses on real rectangles, and what ``MLEResult`` says of them under the same names."""

    rectangles: Floats
    masses: Floats
    probabilities: Floats
    fenchel_gap: float
    converged: bool
    n_iterations: int
    unique: bool | None
    too_many_ties: bool


class Problem(ABC):
    """A likelihood to maximise over masses on the grid with columns ``xs`` and rows ``ys``."""

    def __init__(self, boxes: Floats, totals: Floats, xs: Floats, ys: Floats) -> None:
        self.xs, self.ys = xs, ys
        self.rectangles = Rectangles(on_grid(boxes, xs, ys), len(xs), len(ys))
        self.weights = self.rectangles.merge(totals) / totals.sum()
        self.sweep = Sweep(self.rectangles.ranks, len(xs), len(ys))

    @abstractmethod
    def start(self) -> tuple[Ints, Floats]:
        """Return points and masses that give every rectangle a positive probability."""

    @abstractmethod
    def search(self, heights: Floats, n_points: int) -> tuple[Ints, Floats]:
        """Return well-spread points where D > 1, the highest of all included, and D at each."""

    @abstractmethod
    def outlines(self, points: Ints) -> Floats:
        """Return the real rectangle over which a mass on each point could be spread."""

    def place(self, iterate: Iterate) -> tuple[Floats, Iterate]:
        """Return a real rectangle for each point, and the iterate, whose points may move there."""
        return self.outlines(iterate.points), iterate

    @abstractmethod
    def ties(self, heights: Floats, most: int) -> Ints:
        """Return the places where D = 1, named as by ``place``. It may stop at ``most``."""

    def solve(
        self,
        tol: float = TOLERANCE,
        max_iterations: int = MAX_ITERATIONS,
        callback: Callable[[Solution], object] | None = None,
        progress: bool | None = None,
        canonical: bool = True,
    ) -> Solution:
        """Run the solver until it has its certificate, or can go no further.

        Unless the maximiser is to be the ``canonical`` one, it is the first that is found.
        """
        tol = positive_number("tol", tol)
        max_iterations = whole_number("max_iterations", max_iterations, least=0)
        aim = min(tol, GAP_PER_WEIGHT * self.weights.min()) if tol <= TOLERANCE else tol
        columns_at = partial(Incidence, self.rectangles)
        iterates = ascend(columns_at, self.weights, self.search, *self.start(), aim)
        n_certified = 0
        with one_thread(), progress_to(progress is None), progress_line("fitting the MLE"):
            for n_iterations, iterate in enumerate(iterates):
                if progress:
                    support = count_of(len(iterate.masses), "point")
                    tell(f"iteration {n_iterations}: {support}, Fenchel gap {iterate.gap:.1e}")
                if callback is not None:
                    callback(self._result(iterate, n_iterations, tol, canonical))
                n_certified += iterate.gap <= tol
                is_polished = n_certified > EXTRA_STEPS and iterate.gap <= tol
                if is_polished or n_iterations == max_iterations:
                    break
            return self._result(iterate, n_iterations, tol, canonical)

    def _result(self, iterate: Iterate, n_iterations: int, tol: float, canonical: bool) -> Solution:
        rectangles, iterate = self.place(iterate)
        unique, too_many_ties = None, False
        if canonical and iterate.gap <= min(tol, TOLERANCE):  # Or the ties cannot be told.
            ties = self._few_ties(iterate)
            too_many_ties = ties is None
            if ties is not None:
                rectangles, iterate, unique = self._choose(ties, rectangles, iterate, tol)
        # Points that have grown into the same rectangle pool their masses.
        order = np.lexsort(rectangles.T[::-1])
        rectangles = rectangles[order]
        firsts = np.flatnonzero(np.append(True, (rectangles[1:] != rectangles[:-1]).any(axis=1)))
        return Solution(
            rectangles=rectangles[firsts],
            masses=np.add.reduceat(iterate.masses[order], firsts),
            probabilities=np.minimum(iterate.probabilities[self.rectangles.group], 1),
            fenchel_gap=iterate.gap,
            converged=iterate.gap <= tol,
            n_iterations=n_iterations,
            unique=unique,
            too_many_ties=too_many_ties,
        )

    def _few_ties(self, iterate: Iterate) -> Ints | None:
        """Return the ties, or None if they are too many. Those of exact pairs do not count."""
        n_exact = int(self.rectangles.is_single().sum())
        ties = self.ties(self.weights / iterate.probabilities, most=n_exact + MAX_TIES + 1)
        return ties if len(ties) - n_exact <= MAX_TIES else None

    def _choose(
        self, ties: Ints, rectangles: Floats, found: Iterate, tol: float
    ) -> tuple[Floats, Iterate, bool | None]:
        """Return the rectangles and masses of the canonical maximiser, and whether it is unique."""
        tol = min(tol, TOLERANCE)
        chosen, unique = choose(self.rectangles, self.weights, self.search, ties, found, tol)
        position = index_among(chosen.points, found.points)
        rectangles, is_new = rectangles[position], position < 0
        if is_new.any():
            rectangles[is_new] = self.outlines(chosen.points[is_new])
        return rectangles, chosen, unique
