"""The models, and one replication of each study of association, for study.py."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from calibration import DESIGNS, Floats, from_visits
from calibration import observe as observe_plainly

import bivcs_lib as bivcs
from bivcs_lib.inference.families import FAMILIES, FamilyName
from bivcs_lib.simulation import draw_copula

Quantile = Callable[[Floats], Floats]
# The skewed margins are Beta(1, 8) and Beta(1, 3), like two infections of childhood. The others
# are uniform, and Beta(2, 1).
QUANTILES: dict[bool, tuple[Quantile, Quantile]] = {
    False: (lambda v: v, np.sqrt),
    True: (lambda v: 1 - (1 - v) ** (1 / 8), lambda w: 1 - (1 - w) ** (1 / 3)),
}
N_RESAMPLES = 99


@dataclass(frozen=True)
class Pair:
    """Two event times on [0, 1] that a copula joins, and the family that is to be ``fitted``."""

    name: str
    family: FamilyName
    tau: float
    skewed: bool = False
    fitted: FamilyName = "frank"

    def draw(self, n: int, *, rng: np.random.Generator) -> Floats:
        """Draw n pairs."""
        v, w = draw_copula(n, self.tau, family=self.family, rng=rng).T
        first, second = QUANTILES[self.skewed]
        return np.column_stack((first(v), second(w)))


TEST_MODELS = [
    Pair("independent", "frank", 0),
    Pair("independent, skewed", "frank", 0, skewed=True),
    Pair("Frank 0.2", "frank", 0.2),
]
COPULA_MODELS = [
    Pair("Frank 0.5", "frank", 0.5),
    Pair("Gaussian -0.3, skewed", "gaussian", -0.3, skewed=True, fitted="gaussian"),
    Pair("Clayton 0.4", "clayton", 0.4, fitted="clayton"),
    Pair("Clayton 0.4 as Frank, skewed", "clayton", 0.4, skewed=True),
]
TEST_DESIGNS = (*DESIGNS, "dependent")
COPULA_DESIGNS = (*DESIGNS, "staggered visits")
COPULA_COLUMNS = ["error", "tau hit", "tau width", "order hit", "order width"]


def observe(model: Pair, design: str, n: int, rng: np.random.Generator) -> bivcs.Observations:
    """Add two designs to the usual ones."""
    if design in DESIGNS:
        return observe_plainly(model, design, n, rng)
    x, y = model.draw(n, rng=rng).T
    if design == "dependent":  # The two inspection times have a Kendall's τ of 0.7.
        t, u = draw_copula(n, 0.7, family="gaussian", rng=rng).T
        return bivcs.Observations.from_current_status(t, u, x <= t, y <= u)
    # Four visits, a quarter apart, from a date of the subject's own.
    return from_visits(x, y, (np.arange(4) + rng.random((n, 1))) / 4)


def statistic(model: Pair, design: str, n: int, rng: np.random.Generator) -> Floats:
    """Return the z of the test of independence."""
    return np.array([bivcs.independence_test(observe(model, design, n, rng)).statistic])


@cache
def chance_of_x_first(model: Pair) -> float:
    """Return P(X < Y), by the midpoint rule on a million points."""
    family, (first, second) = FAMILIES[model.family], QUANTILES[model.skewed]
    v, level = (np.indices((1000, 1000)) + 0.5) / 1000
    return float(np.mean(first(v) < second(family.partner(v, level, family.parameter(model.tau)))))


def intervals(model: Pair, design: str, n: int, rng: np.random.Generator) -> Floats:
    """Score the estimate of τ, and the 95% intervals for τ and for P(X < Y)."""
    data = observe(model, design, n, rng)
    copula = bivcs.fit_copula(data, family=model.fitted)
    taus = copula.confidence_interval(n_resamples=N_RESAMPLES, rng=rng, n_jobs=1, progress=False)
    found = [copula.kendall_tau - model.tau]
    order = bivcs.order_interval(bivcs.mle(data))
    for (low, high), truth in (taus, model.tau), (order, chance_of_x_first(model)):
        found += [float(low <= truth <= high), float(high - low)]
    return np.array(found)
