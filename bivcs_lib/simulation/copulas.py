"""Pairs with uniform margins and a given copula, from which to make data with a known τ."""

from numbers import Real

import numpy as np

from .._support.arguments import Rng, whole_number
from .._support.arrays import Floats
from ..inference.families import FamilyName, family_named


def draw_copula(n: int, tau: float, *, family: FamilyName = "frank", rng: Rng = None) -> Floats:
    """Draw ``n`` pairs with uniform margins and Kendall's ``tau``, as an array of shape (n, 2).

    The families and their ranges are those of :func:`~bivcs_lib.fit_copula`. Any increasing
    function of a column changes its margin, and leaves τ as it is.

    Examples
    --------
    >>> from scipy.stats import kendalltau
    >>> pairs = draw_copula(5000, 0.5, family="clayton", rng=1)
    >>> float(kendalltau(*pairs.T).statistic.round(1))
    0.5
    """
    chosen = family_named(family)
    low, high = chosen.tau_range
    if not (isinstance(tau, Real) and low <= float(tau) <= high):
        raise ValueError(f"tau must lie between {low} and {high} in this family, not {tau!r}")
    v, level = 1 - np.random.default_rng(rng).random((whole_number("n", n, least=1), 2)).T
    return np.column_stack((v, chosen.partner(v, level, chosen.parameter(tau))))
