"""The nonparametric maximum likelihood estimator, which maximises Σ f_i log P_F(R_i) over all F."""

from collections.abc import Callable

import numpy as np

from .._support.errors import ConvergenceWarning, warn
from .._support.phrases import count_of
from ..data.exact_times import WHY_COARSENED
from ..data.observations import (
    Observations,
    may_be_inconsistent,
    require_observations,
    with_remarks,
)
from ..solver.plane import WholePlane
from ..solver.problem import Problem, Solution
from .result import MLEResult, result_of

Callback = Callable[[MLEResult], object]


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
    return solved(_whole_plane(data), data, tol, max_iterations, callback, progress)


def quiet_mle(data: Observations, canonical: bool = True) -> MLEResult:
    """Compute the MLE for a caller that looks at ``converged`` itself.

    If it need not be the ``canonical`` one, it has few masses.
    """
    return result_of(data, _whole_plane(data).solve(canonical=canonical))


def _whole_plane(data: Observations) -> WholePlane:
    return WholePlane(data.rectangles, data.closed, data._design.totals)


def solved(
    problem: Problem,
    data: Observations,
    tol: float,
    max_iterations: int,
    callback: Callback | None,
    progress: bool | None,
) -> MLEResult:
    """Run the solver, and warn if the fit has no certificate."""

    def result(solution: Solution) -> MLEResult:
        return result_of(data, solution, sieved=not isinstance(problem, WholePlane))

    tell = (lambda each: callback(result(each))) if callback is not None else None
    fit = result(problem.solve(tol, max_iterations, tell, progress))
    if not fit.converged:
        cause = "raise max_iterations" if fit.n_iterations == max_iterations else "no step helps"
        warn(
            f"the {fit.label} did not converge: after {count_of(fit.n_iterations, 'iteration')} "
            f"the Fenchel gap is {fit.fenchel_gap:.1e}, above tol = {float(tol):g}; {cause}",
            ConvergenceWarning,
        )
    return fit
