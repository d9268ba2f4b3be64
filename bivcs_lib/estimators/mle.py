"""The nonparametric maximum likelihood estimator, which maximises Σ f_i log P_F(R_i) over all F."""

import numpy as np

from .._support.arrays import Floats, Ints
from ..data.exact_times import WHY_COARSENED
from ..data.observations import (
    Observations,
    may_be_inconsistent,
    require_observations,
    with_remarks,
)
from ..solver.capacity import check_rows
from ..solver.incidence import Incidence
from ..solver.intersections import grow, make_maximal, starting_points
from ..solver.newton import Iterate
from ..solver.ranks import close_ends, on_grid, reopen_ends, useful_lines
from ..solver.sweep import blocks_for
from ..solver.ties import TIED
from .problem import Callback, Problem, warn_unless_converged
from .result import MLEResult

# A generous allowance for the rounding error of the Fenchel gap.
ROUNDING = 1e-12
# Data with more starting points than this are mostly exact, and start well as they are.
FEW_POINTS = 500


def mle(
    data: Observations,
    *,
    coarsen: bool = True,
    tol: float = 1e-10,
    max_iterations: int = 500,
    callback: Callback | None = None,
    progress: bool | None = None,
) -> MLEResult:
    """Compute the exact nonparametric MLE of the distribution of (X, Y), over the whole plane.

    Where several sets of masses maximise the likelihood, which is usual, the result is the one
    with the least Σ p_j². So it does not depend on the order of the rows or of the two events, or
    on the processor. That choice is made among up to 5,000 *ties*, the maximal intersections where
    the Fenchel process is 1, not counting exact pairs. With more, the result
    is any maximiser, and says so.

    With sampling weights, each subject counts by its weight. Clusters do not change the estimate.

    If many subjects have one exact and one censored time, the plain MLE is inconsistent. Such data
    are first put on a grid by :meth:`Observations.coarsen`, and the summary says so. The fit's
    ``data`` are then the coarsened ones. To choose the grid, coarsen them yourself.

    Parameters
    ----------
    data : Observations
    coarsen : bool
        False fits the data as they are, even if the result is inconsistent.
    tol : float
        Stop when the Fenchel gap is at most this. The log-likelihood is then within
        ``tol * data.n_subjects`` of its maximum. A fit that stops above the default makes no
        choice among maximisers.
    max_iterations : int
        Give up after this many Newton steps.
    callback : callable, optional
        Called with an :class:`MLEResult` for the start and for each Newton step.
        ``callback=history.append`` keeps them all in a list. Their masses are already moved into
        maximal intersections, so a gap may be smaller than the one that ``progress`` writes.
    progress : bool, optional
        True writes a line to standard error after each step, and False nothing. By default a fit
        that takes more than two seconds shows there that it is working.

    Returns
    -------
    MLEResult

    Raises
    ------
    ValueError
        Beyond 10 million rows or 20,000 mass points.

    Warns
    -----
    ConvergenceWarning
        If the gap stays above ``tol``. The result then has ``converged=False``.
    SlowFitWarning
        Before a step that needs dense matrices for thousands of mass points.

    References
    ----------
    Groeneboom, P. (2013). The bivariate current status model. Electronic Journal of Statistics 7,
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
    if not isinstance(coarsen, bool | np.bool_):
        raise ValueError(
            f"coarsen must be True or False, not {coarsen!r}; for a width, fit data.coarsen(width)"
        )
    if coarsen and may_be_inconsistent(data):
        data = with_remarks(data, [WHY_COARSENED]).coarsen()
    fit = _WholePlane(data).solve(tol, max_iterations, callback, progress)
    warn_unless_converged(fit, tol, max_iterations)
    return fit


def mle_without_warning(data: Observations) -> MLEResult:
    """Compute the MLE for a caller that looks at ``converged`` itself."""
    return _WholePlane(data).solve()


def any_mle(data: Observations) -> MLEResult:
    """Compute an MLE that has few masses, and need not be the canonical one."""
    return _WholePlane(data).solve(canonical=False)


class _WholePlane(Problem):
    """Mass may go anywhere, so the grid is one that loses nothing."""

    def __init__(self, data: Observations) -> None:
        check_rows(len(data.counts))
        self.boxes = close_ends(data.rectangles, data.closed)
        xs = useful_lines(self.boxes[:, 0], self.boxes[:, 1])
        ys = useful_lines(self.boxes[:, 2], self.boxes[:, 3])
        super().__init__(data, self.boxes, xs, ys)
        points, masses = starting_points(self.rectangles.ranks, self.weights)
        if len(points) <= FEW_POINTS:
            # Some of those masses are far too small, and a Newton step can only double them. So
            # let each rectangle share its weight equally among the points that it holds.
            incidence = Incidence(self.rectangles, points)
            shares = self.weights / incidence.probabilities(np.ones(len(points)))
            masses = incidence.gram(shares).diagonal().copy()
        self._start = points, masses

    def start(self) -> tuple[Ints, Floats]:
        return self._start

    def search(self, heights: Floats, n_points: int) -> tuple[Ints, Floats]:
        return self.sweep.maxima(heights, blocks_for(n_points), floor=1)

    def outlines(self, points: Ints) -> Floats:
        grown = grow(self.boxes, self.xs[points[:, 0]], self.ys[points[:, 1]])
        return reopen_ends(grown, self.data.closed)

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
        return reopen_ends(grown, self.data.closed), iterate

    def ties(self, heights: Floats, most: int) -> Ints:
        return self.sweep.ties(heights, TIED, most)
