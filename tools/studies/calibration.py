"""The models, the designs and one replication of each study of the likelihood intervals."""

import warnings
from functools import cache
from typing import Any, ClassVar, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

import bivcs_lib as bivcs
from bivcs_lib.simulation import Model

Floats = NDArray[np.float64]

PEAKED = Model("peaked", [(1.0, (9, 9), (9, 9))])
# Like two childhood infections over a lifetime: half have had the first by 0.08.
SEROLOGY = Model(
    "serology", [(0.6, (1, 14), (1, 6)), (0.3, (2, 12), (2, 4)), (0.1, (1, 4), (6, 1))]
)
DESIGNS = ("current status", "t = u", "grid", "five visits")
# Two interior points, two corners, and a point on each margin.
POINTS = [(0.6, 0.6), (0.4, 0.5), (0.1, 0.1), (0.9, 0.9), (0.3, np.inf), (np.inf, 0.9)]
WILKS_POINTS = [(0.5, 0.5), (0.4, 0.7), (0.5, np.inf)]
N_RESAMPLES = 99


def name(point: tuple[float, float]) -> str:
    """Write a point as it stands in the heads of the stored columns."""
    return f"{point[0]} {point[1]}"


COVERAGE_COLUMNS = [
    f"{kind} {target}" for kind in ("hit", "width") for target in (*map(name, POINTS), "median")
]
BOOTSTRAP_COLUMNS = [f"{kind} {name(p)}" for kind in ("hit", "width", "smoothed") for p in POINTS]
WILKS_COLUMNS = [*map(name, WILKS_POINTS), "one event"]


class Truth(Protocol):
    """A dataclass from which hidden pairs can be drawn."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def name(self) -> str: ...
    def draw(self, n: int, *, rng: np.random.Generator) -> Floats: ...


def from_visits(x: Floats, y: Floats, visits: Floats) -> bivcs.Observations:
    """Look for both events at the times in each subject's row of ``visits``."""
    ends = []
    for hidden in x, y:
        before = visits < hidden[:, None]
        ends.append(np.where(before, visits, -np.inf).max(axis=1))
        ends.append(np.where(before, np.inf, visits).min(axis=1))
    return bivcs.Observations.from_intervals(*ends)


def observe(model: Truth, design: str, n: int, rng: np.random.Generator) -> bivcs.Observations:
    """Draw n subjects, and inspect them by one of the designs."""
    x, y = model.draw(n, rng=rng).T
    if design == "five visits":  # Both events are looked for on five of the dates 0.05, ..., 1.
        dates = rng.permuted(np.tile(np.arange(1, 21) / 20, (n, 1)), axis=1)
        return from_visits(x, y, dates[:, :5])
    t, u = rng.integers(1, 10, (2, n)) / 10 if design == "grid" else rng.random((2, n))
    if design == "whole years":  # As if ages up to 40 were rounded.
        t, u = np.ceil(40 * t) / 40, np.ceil(40 * u) / 40
    if design == "thinning":  # Half are inspected by 0.2, and one in a hundred after 0.8.
        t, u = 1 - np.cbrt(t), 1 - np.cbrt(u)
    if design == "t = u":
        u = t
    return bivcs.Observations.from_current_status(t, u, x <= t, y <= u)


@cache
def _truths(components: tuple[tuple[float, tuple[int, int], tuple[int, int]], ...]) -> Floats:
    """Return F at the points, and then the median of X."""
    model = Model("", components)
    median = brentq(lambda t: model.cdf(t, np.inf) - 0.5, 0, 1)
    # A median of 0.5 is an inspection time, and must not miss it by the root finder's error.
    return np.append(model.cdf(*np.transpose(POINTS)), round(median, 9))


def _score(truth: Floats, low: Floats, high: Floats) -> Floats:
    """Return whether each interval holds its truth, and then its width within [0, 1]."""
    width = np.clip(high, 0, 1) - np.clip(low, 0, 1)
    return np.append((low <= truth) & (truth <= high), width)


def likelihood_coverage(model: Model, design: str, n: int, rng: np.random.Generator) -> Floats:
    """Score the 95% likelihood intervals of one sample."""
    fit = bivcs.mle(observe(model, design, n, rng))
    t, u = np.transpose(POINTS)
    at_points = bivcs.likelihood_interval(fit, t, u, n_jobs=1, progress=False)
    median = bivcs.quantile_interval(fit, [0.5], n_jobs=1, progress=False)
    low, high = np.hstack((at_points, median))
    return _score(_truths(tuple(model.components)), low, high)


def smoothed_truth(model: Model, smooth: bivcs.SMLEResult, t: Floats, u: Floats) -> Floats:
    """Smooth the true masses of 400 × 400 cells as the SMLE smooths a mass at a point."""
    lines = np.linspace(0, 1, 401)
    masses = np.diff(np.diff(model.cdf(lines[:, None], lines), axis=0), axis=1)
    middles = np.tile((lines[1:] + lines[:-1])[:, None] / 2, 2)
    x, y = smooth._smoothers()
    return np.asarray(np.sum((x.shares(t, middles) @ masses) * y.shares(u, middles), axis=1))


def bootstrap_coverage(model: Model, design: str, n: int, rng: np.random.Generator) -> Floats:
    """Score the same sample's 95% bootstrap intervals against F, and against their own target."""
    smooth, (t, u) = bivcs.smle(bivcs.mle(observe(model, design, n, rng))), np.transpose(POINTS)
    with warnings.catch_warnings(action="ignore", category=bivcs.BiasWarning):
        low, high = bivcs.bootstrap(
            smooth, t, u, n_resamples=N_RESAMPLES, rng=rng, n_jobs=1, progress=False
        ).confidence_interval
    target = smoothed_truth(model, smooth, t, u).round(12)
    return np.append(_score(model.cdf(t, u), low, high), (low <= target) & (target <= high))


def statistics(model: Model, design: str, n: int, rng: np.random.Generator) -> Floats:
    """Return the likelihood ratio statistics of the true values, and that of X observed alone."""
    data = observe(model, design, n, rng)
    t, u = np.transpose(WILKS_POINTS)
    truth = model.cdf(t, u)
    both = bivcs.likelihood_ratio(bivcs.mle(data), t, u, truth, n_jobs=1, progress=False)
    left, right = data.rectangles[:, :2].T
    alone = bivcs.Observations.from_intervals(left, right, np.full(n, -np.inf), np.full(n, np.inf))
    one = bivcs.likelihood_ratio(bivcs.mle(alone), t[-1], u[-1], truth[-1], n_jobs=1)
    return np.append(both, one)
