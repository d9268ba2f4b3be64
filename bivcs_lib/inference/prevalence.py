"""The prevalence: the share of the population who have had an event when they are inspected."""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import rel_entr

from .._support.arguments import floats_or_nan, which_axis
from .._support.arrays import Bools, Floats
from .._support.errors import NotApplicable
from ..data.design import Design, require_clusters
from ..data.events import on_margin
from ..data.observations import Observations
from ..estimators.result import MLEResult
from .freedom import rule_of_three
from .independence import data_of
from .interval import warn_if_inconsistent
from .likelihood import choose_critical_value
from .means import MeanInterval, in_words, mean_with_ends, negated, require_seen, share_without
from .priced import require_maximum

if TYPE_CHECKING:
    import pandas as pd


def prevalence_interval(
    fit: MLEResult,
    *,
    axis: int = 0,
    confidence_level: float = 0.95,
    critical_value: float | None = None,
) -> MeanInterval:
    """Compute a confidence interval for the population's share with an event, when inspected.

    That is the prevalence ∫ F dG, where G is the population's law of the inspection times, such as
    its ages. The interval allows for the error in G as well as that in F.

    With one inspection for each subject, the estimate is the weighted share who are positive. The
    interval is that of ``svyciprop(method="likelihood")`` in R's survey package, or without weights
    and clusters the binomial likelihood interval. With no positives it runs up to 3 / n.

    Otherwise a subject with two finite ends gives half its weight in G to each. A left end of 0,
    where time starts there, is no inspection.

    Parameters
    ----------
    fit : MLEResult
    axis : {0, 1}
        0 for X, and 1 for Y.
    confidence_level : float
    critical_value : float, optional
        Takes the place of the level's χ² quantile. With 0, no sampling error is allowed for.

    Returns
    -------
    low, high : float
        The pair also has the attributes ``low``, ``high`` and ``estimate``, and prints as a
        sentence.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> prevalence_interval(bivcs.mle(bivcs.datasets.coal_miners()))
    The prevalence of breathlessness is 13.28% (95% interval 12.79 to 13.77%).
    """
    require_maximum(fit)
    axis, c = which_axis(axis), choose_critical_value(confidence_level, critical_value)
    require_seen(fit.data, axis)
    warn_if_inconsistent(fit.data)
    event = fit.data.events[axis]
    design = fit.data._design.within(seen := event.seen > 0)
    if event.inspections is not None and event.closed == "right":
        if design.is_survey:
            require_clusters(design.n_clusters)
        numbers = _of_coin(event.happened[seen], design, confidence_level, critical_value)
    else:
        mean = share_without(fit.data, axis)
        numbers = 1 + negated(mean_with_ends(fit, mean, confidence_level, critical_value))
        # The two errors are nearly independent, so their squares add up.
        reach = np.sqrt((numbers[1:] - numbers[0]) ** 2 + _squared_error_of_g(fit, axis, design, c))
        numbers[1:] = np.clip(numbers[0] + [-1, 1] * reach, 0, 1)
    value, interval = in_words(100 * numbers, confidence_level, critical_value, "%")
    sentence = f"The prevalence of {fit.data.event_names[axis]} is {value} {interval}."
    return MeanInterval.saying(sentence, numbers)


def prevalence_table(
    data: Observations | MLEResult,
    bands: ArrayLike,
    *,
    axis: int = 0,
    sensitivity: float = 1,
    specificity: float = 1,
    confidence_level: float = 0.95,
    critical_value: float | None = None,
) -> "pd.DataFrame":
    """Tabulate the share who were positive, by bands of the inspection time, such as age.

    Each row is a :func:`prevalence_interval`, and so keeps the design of the whole survey. It needs
    no model, and the shares need not rise.

    Parameters
    ----------
    data : Observations, or a fit to them
        With one inspection of each subject.
    bands : array_like
        Increasing times. With 14, 20 and ``inf``, the rows are [14, 20) and [20, ∞), and younger
        subjects are in neither.
    axis : {0, 1}
    sensitivity, specificity : float
        The test's, if it errs. They count as known exactly. The share and its interval are then for
        the true state, by the correction of Rogan and Gladen (1978), kept between 0 and 1.
    confidence_level, critical_value
        As for :func:`prevalence_interval`.

    Returns
    -------
    pandas.DataFrame
        The columns ``start``, ``stop``, ``subjects``, ``positive``, ``prevalence``, ``low`` and
        ``high``. The counts are not weighted. A band with no subjects has the prevalence NaN. Its
        interval runs from 0 to 1, and so does that of a band that lies in a single cluster.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> prevalence_table(bivcs.datasets.coal_miners(), [20, 45, 65]).round(3)
       start  stop  subjects  positive  prevalence    low   high
    0   20.0  45.0     10913       513       0.047  0.043  0.051
    1   45.0  65.0      7369      1914       0.260  0.250  0.270
    """
    import pandas as pd

    data, axis, cuts = data_of(data), which_axis(axis), floats_or_nan(bands)
    require_seen(data, axis)
    choose_critical_value(confidence_level, critical_value)
    if cuts.ndim != 1 or len(cuts) < 2 or not (cuts[:-1] < cuts[1:]).all():
        raise ValueError(f"bands must be two or more increasing times, not {bands!r:.60}")
    if not 0 <= 1 - floats_or_nan(specificity) < floats_or_nan(sensitivity) <= 1:
        raise ValueError("sensitivity and specificity must be at most 1, with a sum above 1")
    if (times := (event := data.events[axis]).inspections) is None:
        raise NotApplicable("this needs one inspection of each subject; use margin_table")
    rows, limits = [], (1 - specificity, sensitivity)
    for start, stop in pairwise(cuts):
        inside = (start <= times) & (times < stop)
        design, heads = data._design.within(inside), event.happened[inside]
        shares = [np.nan, 0, 1]
        if inside.any():
            shares = list(_of_coin(heads, design, confidence_level, critical_value, limits))
        rows.append([start, stop, design.counts.sum(), design.counts @ heads, *shares])
    return pd.DataFrame(
        rows, columns=["start", "stop", "subjects", "positive", "prevalence", "low", "high"]
    )


def _of_coin(
    heads: Bools,
    design: Design,
    level: float,
    critical_value: float | None,
    limits: tuple[float, float] = (0, 1),
) -> Floats:
    """Return the chance of heads and its likelihood interval, as shares of its possible range."""
    from scipy.optimize import brentq

    best = np.clip(p := np.average(heads, weights=design.totals), *limits)
    c = choose_critical_value(level, critical_value)
    if critical_value is None and len(set(heads)) == 1:
        c = rule_of_three(level)
    allowed = np.inf
    if design.n_clusters > 1 or not design.is_survey:
        effect = design.effect(heads.astype(float), may_gain=True)  # As R's survey package has it.
        allowed = design.student(c) * effect / (2 * design.counts.sum())

    def loss(share: float) -> float:
        return float(rel_entr(p, share) + rel_entr(1 - p, 1 - share))

    ends = [
        brentq(lambda share: loss(share) - loss(best) - allowed, best, limit)
        if loss(limit) - loss(best) > allowed
        else limit
        for limit in limits
    ]
    return np.asarray((np.array([best, *ends]) - limits[0]) / (limits[1] - limits[0]))


def _squared_error_of_g(fit: MLEResult, axis: int, design: Design, c: float) -> float:
    """Return c times the variance that comes from which inspection times were drawn."""
    event = fit.data.events[axis]
    ends = np.column_stack((event.left, event.right))[event.seen > 0]
    shares = np.average(fit.cdf(*on_margin(ends, axis)), axis=1, weights=np.isfinite(ends))
    variance = np.cov(shares, aweights=design.totals, ddof=0) / design.totals.sum()
    return float(design.student(c) * design.effect(shares) * variance)
