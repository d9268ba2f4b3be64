"""The test of independence: z = Σ f a b / √(Σ f a² b²), for each subject's scores a and b."""

import math
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import ndtr

from .._support.arrays import Floats
from .._support.errors import NotApplicable
from ..data.observations import Observations, require_observations, require_two_events
from ..estimators.result import MLEResult
from ..estimators.smooth_result import SMLEResult


class IndependenceResult(NamedTuple):
    """What :func:`independence_test` returns, with the names of SciPy's tests."""

    #: Positive if those who have one event early tend to have the other early too.
    statistic: float
    pvalue: float


def independence_test(
    data: Observations | MLEResult | SMLEResult,
    *,
    alternative: Literal["two-sided", "less", "greater"] = "two-sided",
) -> IndependenceResult:
    """Test whether the two event times are independent, under any kind of censoring.

    Each margin is fitted alone. A subject's score for an event is the share of all subjects who
    are earlier than its interval, less the share who are later. The statistic is the sum of the
    products of the two scores, over its estimated standard deviation. It is about standard normal
    under independence, also if the two inspection times are dependent or equal. The book has its
    measured size and power. Like a rank correlation, it can miss a dependence that is not monotone.

    In a survey the sum is weighted, and its standard deviation comes from the clusters' totals.
    The question is about the whole population, so villages that are early in both events count.

    Parameters
    ----------
    data : Observations, or a fit to them
    alternative : {"two-sided", "less", "greater"}
        ``"greater"`` is a positive association, and ``"less"`` a negative one.

    Returns
    -------
    IndependenceResult

    Raises
    ------
    NotApplicable
        For a single event, or if a margin holds no information, as when nobody had the event.

    References
    ----------
    Ding, A. A. and Wang, W. (2004). Testing independence for bivariate current status data.
    Journal of the American Statistical Association 99, 145–155.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> result = independence_test(bivcs.datasets.betensky_finkelstein())
    >>> round(result.statistic, 3), round(result.pvalue, 3)
    (-1.656, 0.098)
    """
    if alternative not in ("two-sided", "less", "greater"):
        raise ValueError(
            f'alternative must be "two-sided", "less" or "greater", not {alternative!r}'
        )
    data = data_of(data)
    (a, b), design = scores(data), data._design
    z = float(design.totals @ (a * b) / np.sqrt(design.totals @ (a * b) ** 2))
    z = math.copysign(math.sqrt(design.statistic(z**2, a * b)), z)
    tails = {"two-sided": 2 * ndtr(-abs(z)), "less": ndtr(z), "greater": ndtr(-z)}
    return IndependenceResult(z, float(tails[alternative]))


def data_of(source: Observations | MLEResult | SMLEResult) -> Observations:
    """Return the data themselves, or those of a fit."""
    data = source.data if isinstance(source, MLEResult | SMLEResult) else source
    require_observations(data)
    return data


def scores(data: Observations) -> list[Floats]:
    """Return the scores of the rows, for X and for Y. Refuse data that cannot relate them."""
    require_two_events(data)
    found = []
    for event in data.events:
        found.append(event.scores(event.fit(data._design.totals)))
        if not found[-1].any():
            raise NotApplicable(
                f"the data do not show that any subject had {event.name} earlier than another, so "
                "they cannot tell whether the events are related"
            )
    if not (found[0] * found[1]).any():
        raise NotApplicable(
            "no subject is known to be early or late in both events, so the data cannot tell "
            "whether they are related"
        )
    return found
