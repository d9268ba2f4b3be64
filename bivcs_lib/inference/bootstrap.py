"""Pointwise confidence intervals for the smoothed distribution, by resampling subjects."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, chdtri

from .._support.arguments import Rng, proper_level, seed_sequence, whole_number
from .._support.arrays import Bools, Floats, Immutable, batches, broadcast_floats
from .._support.errors import BiasWarning, ConvergenceWarning, warn
from .._support.parallel import run_tasks
from .._support.progress import progress_to
from ..data.observations import with_totals
from ..estimators.mle import quiet_mle
from ..estimators.smooth_result import SMLEResult
from .interval import ConfidenceInterval, warn_if_inconsistent

# A worker takes at most so many resamples at a time, and about so many rows or points in all.
RESAMPLES_PER_TASK, ROWS_PER_TASK = 25, 20_000
# Points times resamples. Each takes up to 24 bytes.
MAX_VALUES = 50_000_000
# Of n subjects, about n^(5/6) lie within a bandwidth of a point. For Wilson's shift they count as
# this share of so many tosses of a coin, which was chosen by simulation.
WORTH = 1 / 3


@dataclass(frozen=True, eq=False, repr=False)
class BootstrapResult(Immutable):
    """What :func:`bootstrap` returns, with the names of ``scipy.stats.bootstrap``.

    Attributes
    ----------
    bootstrap_distribution : ndarray
        The SMLE of each resample, along the last axis.
    confidence_level : float
    """

    _ends: Floats
    bootstrap_distribution: Floats
    confidence_level: float

    @property
    def confidence_interval(self) -> ConfidenceInterval:
        """The pair of ``low`` and ``high``, each in the shape of the points."""
        return ConfidenceInterval(self._ends[0], self._ends[1])

    @property
    def standard_error(self) -> Floats:
        """The standard deviation over the resamples, at each point."""
        spread: Floats = self.bootstrap_distribution.std(axis=-1, ddof=1)
        return spread

    def __repr__(self) -> str:
        low, high, error = (
            np.array2string(np.asarray(values), precision=4, threshold=8)
            for values in (*self.confidence_interval, self.standard_error)
        )
        return (
            f"Pointwise {100 * self.confidence_level:g}% intervals from "
            f"{self.bootstrap_distribution.shape[-1]:,} resamples\n"
            f"  low:             {low}\n  high:            {high}\n  standard error:  {error}\n"
            "They are for the smoothed distribution. For F itself, use likelihood_interval."
        )


def bootstrap(
    smooth: SMLEResult,
    t: ArrayLike,
    u: ArrayLike,
    *,
    n_resamples: int = 999,
    confidence_level: float = 0.95,
    rng: Rng = None,
    n_jobs: int | None = None,
    progress: bool = True,
) -> BootstrapResult:
    """Compute pointwise confidence intervals for the *smoothed* distribution at (t, u).

    That is what the true F becomes under the SMLE's own kernel and bandwidths. It differs from F
    wherever F bends within a bandwidth, and resampling cannot see by how much. So these are no
    intervals for F, which come from :func:`likelihood_interval`.

    Each resample draws the subjects with replacement, so a row with a count stands for that many.
    It is fitted, and smoothed with the same bandwidths. The interval runs from a low percentile
    with the masses at their upper corners to a high percentile with them at their lower corners. It
    thus allows for sampling error and for the placement of the masses. Near 0 and 1 the resamples
    vary too little, so there the inner end is shifted towards a half, as in Wilson's interval.

    Subjects keep their weights. With clusters, those are drawn instead, and the percentiles lie
    further out, as Student's quantiles do.

    Parameters
    ----------
    smooth : SMLEResult
        From the full MLE. The unsmoothed MLE is refused, since this bootstrap fails for it.
    t, u : array_like
        The points, which broadcast. Use ``inf`` for a margin.
    n_resamples : int
    confidence_level : float
    rng : int, SeedSequence or Generator, optional
    n_jobs : int, optional
        Workers, as for joblib: −1 uses all cores. The result does not depend on them.
    progress : bool
        Show a progress bar on standard error.

    Raises
    ------
    ValueError
        Before any fit, if the points times the resamples exceed 50 million.

    Warns
    -----
    BiasWarning
        If the data plainly reject the smooth estimate, so that the target is far from F.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> smooth = bivcs.smle(bivcs.mle(bivcs.simulation.linear().sample(300, rng=1)))
    >>> result = bootstrap(smooth, 0.5, [0.5, np.inf], n_resamples=99, rng=1, progress=False)
    >>> result.confidence_interval.low < smooth.cdf(0.5, [0.5, np.inf])
    array([ True,  True])
    """
    if not isinstance(smooth, SMLEResult):
        raise ValueError(
            f"bootstrap needs the result of smle(fit), not {type(smooth).__name__}; resampling "
            "does not give valid intervals for the unsmoothed MLE"
        )
    if smooth.fit.sieved:
        raise ValueError("bootstrap needs the SMLE of the full MLE, not of a sieved one")
    n_resamples = whole_number("n_resamples", n_resamples, least=2)
    confidence_level = proper_level(confidence_level)
    design = smooth.data._design
    c = design.student(chdtri(1, 1 - confidence_level))
    t, u = broadcast_floats(t=t, u=u)
    n_placements = 3 if smooth.spread else 2
    if t.size * n_resamples > MAX_VALUES:
        raise ValueError(
            f"{n_resamples:,} resamples at {t.size:,} points are over the limit of {MAX_VALUES:,} "
            "values; ask for fewer of either"
        )
    warn_if_inconsistent(smooth.data)
    for remark in smooth.remarks:
        if remark.kind == "rejected":
            message = "The intervals are for the smoothed distribution, which is then far from F."
            warn(f"{remark} {message}", BiasWarning)

    seeds = seed_sequence(rng).spawn(n_resamples)
    size = int(
        np.clip(ROWS_PER_TASK // max(len(smooth.data.counts), t.size), 1, RESAMPLES_PER_TASK)
    )
    tasks = [seeds[start : start + size] for start in range(0, n_resamples, size)]
    work, sizes = partial(_resample, smooth, t.ravel(), u.ravel()), list(map(len, tasks))
    # The SMLEs under each placement of the masses, with a row for each point.
    placed = [np.empty((t.size, n_resamples)) for _ in range(n_placements)]
    failed = 0
    done = run_tasks(
        work, tasks, sizes, n_jobs=n_jobs, name="bootstrap", unit="resamples", at_once=True
    )
    with progress_to(progress):
        for k, batch in done:
            for column, (values, converged) in enumerate(batch, start=k * size):
                for placement in range(n_placements):
                    placed[placement][:, column] = values[placement]
                failed += not converged
    if failed:
        message = f"{failed:,} of the {n_resamples:,} resampled fits did not converge"
        warn(message, ConvergenceWarning)

    ends = _percentiles(placed[0], placed[1], tail=chdtrc(1, c) / 2).reshape(2, *t.shape)
    tosses = WORTH * (smooth.data.n_subjects / design.effect_of_weights) ** (5 / 6)
    # Where the SMLE cannot vary, as at (∞, ∞), there is nothing to shift.
    shifted = np.where(_is_fixed(smooth, t, u), ends, (tosses * ends + c / 2) / (tosses + c))
    ends = np.array([np.minimum(ends[0], shifted[0]), np.maximum(ends[1], shifted[1])])
    estimates = placed[2 if smooth.spread else 0]
    del placed  # The result makes a read-only copy, which needs the room.
    return BootstrapResult(ends, estimates.reshape(*t.shape, n_resamples), confidence_level)


def _is_fixed(smooth: SMLEResult, t: Floats, u: Floats) -> Bools:
    """Say where the value is the same for a mass at the earliest place and one at the latest."""
    extremes = np.array([[-np.inf] * 2, [np.inf] * 2])
    x, y = (
        each.shares(s.ravel(), extremes)
        for each, s in zip(smooth._smoothers(), (t, u), strict=True)
    )
    return np.asarray(np.ptp(x * y, axis=1) == 0).reshape(t.shape)


def _resample(
    smooth: SMLEResult, t: Floats, u: Floats, seeds: list[np.random.SeedSequence]
) -> list[tuple[list[Floats], bool]]:
    """For each seed, return a resample's SMLEs, and whether its fit converged.

    They have the masses at their upper corners, at their lower corners and, if so chosen, spread.
    """
    design, batch = smooth.data._design, []
    for seed in seeds:
        totals = design.resample(np.random.default_rng(seed))
        fit = quiet_mle(with_totals(smooth.data, totals))
        again = replace(smooth, fit=fit)
        values = list(again.cdf_bounds(t, u))
        if smooth.spread:
            values.append(again.cdf(t, u))
        batch.append((values, fit.converged))
    return batch


def _percentiles(upper: Floats, lower: Floats, tail: float) -> Floats:
    """For each row, return a low percentile of the lesser values and a high one of the greater."""
    n_points, n_resamples = upper.shape
    ends = np.empty((2, n_points))
    for rows in batches(n_points, n_resamples):
        lesser, greater = np.minimum(upper[rows], lower[rows]), np.maximum(upper[rows], lower[rows])
        # The Weibull rule puts the k-th of B values at the level k / (B + 1).
        ends[0, rows] = np.quantile(lesser, tail, axis=1, method="weibull")
        ends[1, rows] = np.quantile(greater, 1 - tail, axis=1, method="weibull")
    return np.clip(ends, 0, 1)
