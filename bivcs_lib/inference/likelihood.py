"""Likelihood intervals for F(t, u): its range over all F with 2 {ℓ(F̂) − ℓ(F)} ≤ c."""

import math
from collections.abc import Sequence
from functools import partial
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri

from .._support.arguments import proper_level
from .._support.arrays import Floats, broadcast_floats
from .._support.parallel import run_tasks
from .._support.progress import progress_line, progress_to
from .._support.threads import one_thread
from ..estimators.result import MLEResult
from .bands import Bands
from .interval import ConfidenceInterval, warn_if_inconsistent, warn_unless
from .priced import Fitted, Likelihood, likelihood_of
from .profile import TOLERANCE, Bounds, Profile, statistic_is_certain
from .quadrants import fixed_probability, quadrant_at
from .targets import Quadrant, Valued


def likelihood_interval(
    fit: MLEResult,
    t: ArrayLike,
    u: ArrayLike,
    *,
    survival: bool = False,
    confidence_level: float = 0.95,
    critical_value: float | None = None,
    n_jobs: int | None = None,
    progress: bool = True,
) -> ConfidenceInterval:
    """Compute pointwise confidence intervals for F(t, u) from the profile likelihood.

    The interval is the range of F(t, u) over all distributions whose likelihood ratio statistic is
    at most the critical value. It needs no bandwidth, and it widens by itself where the data do not
    identify F. Each end is a proven outer bound for its critical value, to within 0.0001.

    By default each end has a critical value of its own, by the rule of chapter 11. It is raised
    where few subjects hold that end back: at the edges of follow-up, beside a plateau or a jump,
    and with rare events. So a band need not rise steadily. The measurements for that rule are
    rough, and can move an end by about 0.001 with the other points that are asked for. The level
    rests on simulation, and can fall short where both margins are flat and about to jump.

    If both events are inspected once and together, the default intervals for the margins and for
    t = u come from the data of that one event: X, Y, both or, with ``survival``, the first.

    With weights or clusters, each end's critical value is widened as Student's quantiles are, and
    multiplied by the design effect of that end. All intervals from the likelihood do the same, also
    with a ``critical_value`` of your own.

    Parameters
    ----------
    fit : MLEResult
        From :func:`mle`, and converged.
    t, u : array_like
        The points, which broadcast. Use ``inf`` for a margin. NaN gives NaN.
    survival : bool
        Ask about P(X > t, Y > u) instead. A margin then needs ``-inf``.
    confidence_level : float
    critical_value : float, optional
        Holds at every point, for the likelihood of both events. By default it is at least the χ²
        quantile of the confidence level, 3.84 for 95%. With 0, the result is the range over all
        MLEs.
    n_jobs : int, optional
        Workers, as for joblib: −1 uses all cores. The result does not depend on them.
    progress : bool
        Show on standard error how far the work has come, if it takes more than two seconds.

    Returns
    -------
    low, high : ndarray
        In the shape of the points. The pair also has the attributes ``low`` and ``high``.

    Warns
    -----
    ConvergenceWarning
        If an end could not be located to 0.0001. The interval is then too wide, never too narrow.
    InconsistencyWarning
        If ``coarsen=False`` kept the fit from a grid that it needs. So do the other intervals.

    References
    ----------
    Banerjee, M. and Wellner, J. A. (2001). Likelihood ratio tests for monotone functions. The
    Annals of Statistics 29, 1699–1731.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> fit = bivcs.mle(bivcs.datasets.coal_miners())
    >>> low, high = likelihood_interval(fit, [47.5, 50], np.inf)
    >>> low.round(3), high.round(3)
    (array([0.135, 0.135]), array([0.165, 0.269]))
    """
    choose_critical_value(confidence_level, critical_value)
    bands = Bands(fit, confidence_level, critical_value, n_jobs)
    warn_if_inconsistent(fit.data)
    with progress_to(progress):
        return bands.at(t, u, survival)


def likelihood_ratio(
    fit: MLEResult,
    t: ArrayLike,
    u: ArrayLike,
    value: ArrayLike,
    *,
    survival: bool = False,
    n_jobs: int | None = None,
    progress: bool = True,
) -> Floats:
    """Compute the statistic 2 (max ℓ − max ℓ with F(t, u) = value), to test that hypothesis.

    It is 0 for the value of any MLE, and infinite for a value that the data rule out. The result
    is a proven lower bound, within 0.0001 of the statistic, or within that share of it above 1.

    With weights or clusters it is divided by its design effect, and shrunk for the error of that,
    so that it can still be referred to the χ² law.

    Parameters
    ----------
    fit : MLEResult
    t, u, value : array_like
        The points, and a probability for each. All three broadcast, and NaN gives NaN.
    survival, n_jobs, progress
        As for :func:`likelihood_interval`.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> fit = bivcs.mle(bivcs.datasets.coal_miners())
    >>> likelihood_ratio(fit, 47.5, np.inf, [0.13, 0.15, 0.17]).round(1)
    array([7.5, 0. , 7.6])
    """
    likelihood = likelihood_of(fit)
    warn_if_inconsistent(fit.data)
    t, u, value = broadcast_floats(t=t, u=u, value=value)
    if (impossible := (value < 0) | (value > 1)).any():
        raise ValueError(f"value must be a probability, not {value[impossible][0]:g}")
    known = ~(np.isnan(t) | np.isnan(u) | np.isnan(value))
    tasks = list(np.column_stack((t[known], u[known], value[known])))
    work = partial(_statistic, likelihood, survival)
    with progress_to(progress):
        done = dict(
            run_tasks(
                work, tasks, [1] * len(tasks), n_jobs=n_jobs, name="likelihood ratios", unit="tests"
            )
        )
    warn_unless([statistic_is_certain(bounds) for bounds in done.values()], "statistic")
    statistics = np.full(t.shape, np.nan)
    statistics[known] = [done[k].outer for k in range(len(tasks))]
    return statistics[()]


def _statistic(likelihood: Likelihood, survival: bool, hypothesis: Floats) -> Bounds:
    quadrant, value = quadrant_at(hypothesis[:2], survival), float(hypothesis[2])
    fixed = fixed_probability(quadrant)
    if fixed is not None:
        return Bounds(0, 0) if value == fixed else Bounds(math.inf, math.inf)
    if _is_ruled_out(likelihood.boxes, quadrant, value):
        return Bounds(math.inf, math.inf)
    upwards = value > likelihood.mle.mean(Quadrant(quadrant))
    profile = Profile(likelihood, Quadrant(quadrant), upwards)
    share = value if upwards else 1 - value
    bounds = profile.statistic(share)
    return Bounds(*(likelihood.design.statistic(each, profile.scores(share)) for each in bounds))


def _is_ruled_out(boxes: Floats, quadrant: Floats, value: float) -> bool:
    """Say whether the value would leave some subject's rectangle with no probability."""
    if value == 0:  # Is one wholly inside?
        inside = Quadrant(quadrant).values
        return bool((inside(boxes[:, ::2]) * inside(boxes[:, 1::2])).any())
    if value == 1:  # Is one wholly outside?
        return bool(((boxes[:, ::2] > quadrant[1::2]) | (boxes[:, 1::2] < quadrant[::2])).any())
    return False


def both_ends(
    likelihood: Fitted,
    target: Valued,
    critical_values: Sequence[float],
    tolerance: float = TOLERANCE,
) -> Floats:
    """Return the least and the greatest mean of a target, each with its own critical value."""
    with one_thread(), progress_line("interval"):
        down, up = (
            Profile(likelihood, target, upwards).confidence_end(c, tolerance=tolerance)
            for upwards, c in zip((False, True), critical_values, strict=True)
        )
    warn_unless([end.outer - end.inner <= tolerance for end in (down, up)], "end")
    return np.array([1 - down.outer, up.outer])


def choose_critical_value(confidence_level: float, critical_value: float | None) -> float:
    """Check both options, and return the critical value, by default the level's χ² quantile."""
    level = proper_level(confidence_level)
    if critical_value is None:
        return float(chdtri(1, 1 - level))
    if not (isinstance(critical_value, Real) and 0 <= float(critical_value) < math.inf):
        raise ValueError(f"critical_value must be a finite number ≥ 0, not {critical_value!r}")
    return float(critical_value)
