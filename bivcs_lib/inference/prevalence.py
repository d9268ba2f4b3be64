"""The prevalence: the share of the population who have had an event when they are inspected."""

import numpy as np
from scipy.special import rel_entr

from .._support.arguments import which_axis
from .._support.arrays import Bools, Floats
from ..data.design import Design
from ..estimators.result import MLEResult
from .freedom import rule_of_three
from .interval import warn_if_inconsistent
from .likelihood import choose_critical_value
from .means import MeanInterval, in_words, mean_with_ends, negated, require_seen, share_without
from .priced import require_maximum
from .quadrants import on_margin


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
        if critical_value is None and len(set(event.happened[seen])) == 1:
            c = rule_of_three(confidence_level)
        numbers = _of_coin(event.happened[seen], design, c)
    else:
        mean = share_without(fit.data, axis)
        numbers = 1 + negated(mean_with_ends(fit, mean, confidence_level, critical_value))
        # The two errors are nearly independent, so their squares add up.
        reach = np.sqrt((numbers[1:] - numbers[0]) ** 2 + _squared_error_of_g(fit, axis, design, c))
        numbers[1:] = np.clip(numbers[0] + [-1, 1] * reach, 0, 1)
    value, interval = in_words(100 * numbers, confidence_level, critical_value, "%")
    sentence = f"The prevalence of {fit.data.event_names[axis]} is {value} {interval}."
    return MeanInterval.saying(sentence, numbers)


def _of_coin(heads: Bools, design: Design, c: float) -> Floats:
    """Return the share of heads, and the ends of its likelihood interval."""
    from scipy.optimize import brentq

    p = np.average(heads, weights=design.totals)
    effect = design.effect(heads.astype(float), may_gain=True)  # As R's survey package has it.
    allowed = design.student(c) * effect / (2 * design.counts.sum())

    def excess(share: float) -> float:
        return float(rel_entr(p, share) + rel_entr(1 - p, 1 - share) - allowed)

    ends = [brentq(excess, p, limit) if p != limit else p for limit in (0, 1)]
    return np.array([p, *ends])


def _squared_error_of_g(fit: MLEResult, axis: int, design: Design, c: float) -> float:
    """Return c times the variance that comes from which inspection times were drawn."""
    event = fit.data.events[axis]
    ends = np.column_stack((event.left, event.right))[event.seen > 0]
    shares = np.average(fit.cdf(*on_margin(ends, axis)), axis=1, weights=np.isfinite(ends))
    variance = np.cov(shares, aweights=design.totals, ddof=0) / design.totals.sum()
    return float(design.student(c) * design.effect(shares) * variance)
