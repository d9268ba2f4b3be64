"""The truths, the designs and one replication of the study of delays."""

from dataclasses import dataclass

import numpy as np
from calibration import Floats
from scipy.special import gammainc

import bivcs_lib as bivcs


@dataclass(frozen=True)
class Delay:
    """An even mixture of gamma laws, each given by its shape and its mean, in days."""

    name: str
    parts: tuple[tuple[float, float], ...]

    def cdf(self, d: float) -> float:
        """Return P(D ≤ d)."""
        return float(np.mean([gammainc(shape, d * shape / mean) for shape, mean in self.parts]))


TRUTHS = [
    Delay("peaked", ((6, 5.5),)),
    Delay("skewed", ((1.5, 5.5),)),
    Delay("two humps", ((12, 3), (30, 9))),
]
# The longest window of exposure, and the rate at which the risk grows within it, for each day.
DESIGNS = {
    "short": (3, 0),
    "long": (40, 0),
    "censored": (10, 0),
    "slow growth": (40, 0.03),
    "fast growth": (40, 0.14),
}
COLUMNS = ["mean", "by 3 days", "by 10 days", "error"]


def hits(truth: Delay, design: str, n: int, rng: np.random.Generator) -> Floats:
    """Say which 95% intervals hold the truth, and give the error of the mean."""
    longest, growth = DESIGNS[design]
    stay, chance = rng.integers(1, longest + 1, n), rng.random(n)
    x = np.log1p(chance * np.expm1(growth * stay)) / growth if growth else chance * stay
    shapes, means = np.array(truth.parts)[rng.integers(len(truth.parts), size=n)].T
    day = np.floor(x + rng.gamma(shapes, means / shapes))
    last = stay + rng.integers(0, 25, n) if design == "censored" else np.full(n, np.inf)
    onset = np.minimum(day, last), np.where(day < last, day + 1, np.inf)
    fit = bivcs.delay_mle(bivcs.Observations.from_intervals(0 * x, stay, *onset))

    mean = np.mean(truth.parts, axis=0)[1]
    intervals = [fit.mean, *(fit.interval(fit.points <= d) for d in (3, 10))]
    truths = np.array([mean, truth.cdf(3), truth.cdf(10)])
    low, high = np.transpose(intervals)
    return np.append((low <= truths) & (truths <= high), fit.points @ fit.masses - mean)
