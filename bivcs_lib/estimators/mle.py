"""The nonparametric maximum likelihood estimator, which maximises Σ f_i log P_F(R_i) over all F."""

import math
import warnings
from collections import deque
from itertools import islice
from numbers import Integral, Real

import numpy as np

from .._arrays import Floats, Ints
from .._text import count_of
from ..data.observations import Observations, require_observations
from ..solver.incidence import Incidence
from ..solver.intersections import grow, starting_points
from ..solver.newton import Iterate, ascend
from ..solver.ranks import (
    close_ends,
    merge_equal,
    on_grid,
    reopen_ends,
    useful_lines,
)
from ..solver.sweep import Sweep
from .result import MLEResult


def mle(data: Observations, *, tol: float = 1e-10, max_iterations: int = 500) -> MLEResult:
    """Compute the exact nonparametric MLE of the distribution of (X, Y), over the whole plane.

    Parameters
    ----------
    data : Observations
    tol : float
        Stop when the Fenchel gap is at most this. The log-likelihood is then within
        ``tol * data.n_subjects`` of its maximum.
    max_iterations : int
        Give up after this many Newton steps.

    Returns
    -------
    MLEResult

    Warns
    -----
    RuntimeWarning
        If the gap stays above ``tol``. The result then has ``converged=False``.

    References
    ----------
    P. Groeneboom (2013). The bivariate current status model. Electronic Journal of Statistics 7,
    1783–1805.

    Examples
    --------
    >>> data = Observations.from_current_status(
    ...     t=[1, 2], u=[1, 2], delta1=[1, 0], delta2=[1, 0], counts=[3, 1]
    ... )
    >>> fit = mle(data)
    >>> fit.masses
    array([0.75, 0.25])
    >>> float(fit.cdf(1.5, 1.5))
    0.75
    """
    require_observations(data)
    _check_stopping_rule(tol, max_iterations)
    problem = _WholePlane(data)
    start = starting_points(problem.ranks, problem.weights)
    iterates = ascend(problem.ranks, problem.weights, problem.search, *start, tol)
    n_iterations, iterate = deque(enumerate(islice(iterates, max_iterations + 1)), 1)[0]
    fit = problem.result(iterate, n_iterations, tol)
    if not fit.converged:
        cause = "raise max_iterations" if n_iterations == max_iterations else "no step improves it"
        warnings.warn(
            f"the MLE did not converge: after {count_of(n_iterations, 'iteration')} the Fenchel "
            f"gap is {fit.fenchel_gap:.1e}, above tol = {tol:g}; {cause}",
            RuntimeWarning,
            stacklevel=2,
        )
    return fit


def _check_stopping_rule(tol: float, max_iterations: int) -> None:
    if not (isinstance(tol, Real) and 0 < tol < math.inf):
        raise ValueError(f"tol must be a positive number, not {tol!r}")
    if not (isinstance(max_iterations, Integral) and max_iterations >= 0):
        raise ValueError(f"max_iterations must be a whole number ≥ 0, not {max_iterations!r}")


class _WholePlane:
    """The data as the solver sees them, on a grid that loses nothing."""

    def __init__(self, data: Observations) -> None:
        self.data = data
        self.boxes = close_ends(data.rectangles, data.closed)
        self.xs = useful_lines(self.boxes[:, 0], self.boxes[:, 1])
        self.ys = useful_lines(self.boxes[:, 2], self.boxes[:, 3])
        ranks = on_grid(self.boxes, self.xs, self.ys)
        self.ranks, counts, self.group = merge_equal(ranks, data.counts)
        self.weights = counts / data.n_subjects
        self.sweep = Sweep(self.ranks, len(self.xs), len(self.ys))

    def search(self, heights: Floats, n_points: int) -> tuple[Ints, Floats]:
        # About two candidates for each point of the support, spread over the grid.
        return self.sweep.maxima(heights, blocks=8 + math.isqrt(2 * n_points))

    def result(self, iterate: Iterate, n_iterations: int, tol: float) -> MLEResult:
        """Grow the points into maximal intersections, and merge those that meet."""
        points, masses, probabilities, gap = iterate
        grown, moved = grow(self.boxes, self.xs[points[:, 0]], self.ys[points[:, 1]])
        if moved:  # Then some P_i rose and none fell, so the gap can only have shrunk.
            corners = on_grid(grown, self.xs, self.ys)[:, 1::2]
            probabilities = Incidence(self.ranks, corners).probabilities(masses)
            gap = max(float(self.search(self.weights / probabilities, 0)[1].max()) - 1, 0.0)
        rectangles, which = np.unique(
            reopen_ends(grown, self.data.closed), axis=0, return_inverse=True
        )
        return MLEResult(
            data=self.data,
            rectangles=rectangles,
            masses=np.bincount(which.ravel(), masses).astype(np.float64),
            probabilities=np.minimum(probabilities[self.group], 1),
            fenchel_gap=gap,
            converged=bool(gap <= tol),
            n_iterations=n_iterations,
        )
