"""The truths and one replication of each study of the intervals where lucky steps arise.

The coverage under these truths had no say in the constants of bivcs_lib/inference/freedom.py.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from calibration import Floats, observe
from scipy.special import chdtri

import bivcs_lib as bivcs

COPULA = bivcs.simulation.correlated(0.4)


@dataclass(frozen=True)
class Shape:
    """Two correlated times, whose common margin joins these levels by straight lines."""

    name: str
    times: tuple[float, ...]
    levels: tuple[float, ...]

    def draw(self, n: int, *, rng: np.random.Generator) -> Floats:
        """Draw n pairs."""
        return np.interp(COPULA.draw(n, rng=rng), self.levels, self.times)

    def cdf(self, t: Floats, u: Floats) -> Floats:
        """Return F(t, u)."""
        return COPULA.cdf(*(np.interp(each, self.times, self.levels) for each in (t, u)))

    def sf(self, t: Floats, u: Floats) -> Floats:
        """Return P(X > t, Y > u)."""
        never = np.full(len(t), np.inf)
        return 1 - self.cdf(t, never) - self.cdf(never, u) + self.cdf(t, u)


# Inspections lie between 0 and 1. An event at 2 or later is never seen.
RISING = Shape("rising", (0, 0.4, 1.4), (0, 0.45, 1))
CURED = Shape("cured", (0, 0.35, 2, 3), (0, 0.45, 0.45, 1))
EARLY = Shape("early", (-2, -1, 0.6, 1.3), (0, 0.25, 0.25, 1))
PLATEAU = Shape("plateau", (0, 0.3, 0.7, 1.2), (0, 0.5, 0.5, 1))
JUMP = Shape("jump", (0, 0.5, 0.5 + 1e-9, 1.3), (0, 0.2, 0.7, 1))
# The worst case: no event falls between the first inspection and the last.
FLAT = Shape("flat", (-2, -1, 2, 3), (0, 0.65, 0.65, 1))
# A plateau that ends in a jump.
STEP = Shape("step", (0, 0.2, 0.5, 0.5 + 1e-9, 1.3), (0, 0.4, 0.4, 0.8, 1))
RARE = Shape("rare", (0, 1, 2), (0, 0.02, 1))
TRUTHS = [RISING, CURED, EARLY, PLATEAU, JUMP, FLAT, STEP, RARE]
DESIGNS = ("current status", "t = u", "whole years", "five visits")

# 0 stands for the first inspection, and 1 for the last. The plateau starts at 0.3 and ends at 0.7,
# and the jumps come just after 0.499.
PLACES = (0, 0.05, 0.3, 0.499, 0.7, 0.95, 1)
# A side has its second time at the last inspection.
TARGETS = {"margin": PLACES, "corner": PLACES, "side": (0.499,), "survival": (0, 1)}
NAMES = [f"{kind} {place}" for kind, places in TARGETS.items() for place in places]
HIT_COLUMNS = [f"{rule} {name}" for rule in ("plain hit", "hit") for name in NAMES]
HIT_COLUMNS.append("hit quantile")
WIDTH_COLUMNS = [f"{rule} {name}" for rule in ("plain width", "width") for name in NAMES]


def _points(data: bivcs.Observations, kind: str) -> tuple[Floats, Floats]:
    """Return the inspections that are nearest to the places, from below if there are any."""
    ends = [data.events[axis].ends for axis in (0, 1)]
    t, u = (each[np.maximum(each.searchsorted(TARGETS[kind], "right") - 1, 0)] for each in ends)
    second = {"margin": np.inf, "side": ends[1][-1]}.get(kind, u)
    return t, np.broadcast_to(second, t.shape)


def hits(
    truth: Shape, design: str, n: int, rng: np.random.Generator, level: float = 0.95
) -> Floats:
    """Say whether the intervals hold the truth, with the plain χ² quantile and by default."""
    fit, plain, default = bivcs.mle(observe(truth, design, n, rng)), [], []
    for kind in TARGETS:
        (t, u), survival = _points(fit.data, kind), kind == "survival"
        value = truth.sf(t, u) if survival else truth.cdf(t, u)
        options: dict[str, Any] = {"survival": survival, "n_jobs": 1, "progress": False}
        hit = bivcs.likelihood_ratio(fit, t, u, value, **options) <= chdtri(1, 1 - level)
        plain.append(hit.copy())
        # Unless t = u, the default interval holds the plain one, and is needed only if that misses.
        if (unsure := ~hit | (design == "t = u")).any():
            low, high = bivcs.likelihood_interval(
                fit, t[unsure], u[unsure], confidence_level=level, **options
            )
            hit[unsure] = (low <= value[unsure]) & (value[unsure] <= high)
        default.append(hit)

    # The quantile for the share at 0.3, which under several truths is the level of a plateau.
    share = float(np.interp(0.3, truth.times, truth.levels))
    time = round(float(np.interp(share - 1e-12, truth.levels, truth.times)), 9)
    low, high = bivcs.quantile_interval(fit, share, confidence_level=level, progress=False)
    return np.concatenate([*plain, *default, [low < time <= high]]).astype(float)


def widths(truth: Shape, design: str, n: int, rng: np.random.Generator) -> Floats:
    """Return the widths of the same 95% intervals."""
    fit, found = bivcs.mle(observe(truth, design, n, rng)), []
    for critical_value in chdtri(1, 0.05), None:
        for kind in TARGETS:
            low, high = bivcs.likelihood_interval(
                fit,
                *_points(fit.data, kind),
                survival=kind == "survival",
                critical_value=critical_value,
                n_jobs=1,
                progress=False,
            )
            found.append(high - low)
    return np.concatenate(found)
