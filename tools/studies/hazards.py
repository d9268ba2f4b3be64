"""The truths, the designs and one replication of each study of proportional hazards."""

from dataclasses import dataclass

import numpy as np
from averages import LAWS, KnownTruth
from calibration import PEAKED, SEROLOGY, Floats, from_visits, observe
from edges import CURED, RISING
from scipy.special import ndtr

import bivcs_lib as bivcs

BASELINES: list[KnownTruth] = [RISING, PEAKED, SEROLOGY, CURED]
DESIGNS = ("alike", "tilted", "far apart", "half as long", "grid", "five visits", "right-censored")
# The logarithms of the hazard ratios: of a group, and of a standard normal covariate.
TRUE = np.array([0.7, -0.4])
COLUMNS = ["group", "number", "not proportional"]
_TIMES = np.linspace(0, 3, 6001)


def event_times(baseline: KnownTruth, z: Floats, chances: Floats) -> Floats:
    """Turn uniform chances into times whose hazard is the baseline's, times exp(β′z)."""
    levels = baseline.cdf(_TIMES, np.full(len(_TIMES), np.inf))
    return np.asarray(np.interp(1 - chances ** np.exp(-z @ TRUE), levels, _TIMES))


def inspect(x: Floats, group: Floats, design: str, rng: np.random.Generator) -> Floats:
    """Return the two ends of each subject's interval. The times may depend on the group."""
    n = len(x)
    if design == "right-censored":
        last = rng.uniform(0, 1.5, n)
        return np.array([np.minimum(x, last), np.where(x <= last, x, np.inf)])
    if design == "five visits":
        visits = rng.permuted(np.tile(np.arange(1, 21) / 20, (n, 1)), axis=1)[:, :5]
    elif design == "grid":
        visits = rng.integers(1, 10, (n, 1)) / 10
    elif design == "half as long":
        visits = rng.random((n, 1)) * (group[:, None] + 1) / 2
    else:
        visits = rng.beta(*np.array(LAWS[design])[group.astype(int)].T)[:, None]
    return from_visits(x, x, visits).rectangles[:, :2].T


def _scored(data: bivcs.Observations, z: Floats) -> Floats:
    model = bivcs.fit_hazards(data, {"group": z[:, 0], "number": z[:, 1]})
    table, ratios = model.to_frame(), np.exp(TRUE)
    is_doubted = any(remark.kind == "not proportional" for remark in model.remarks)
    return np.append((table.low <= ratios) & (ratios <= table.high), is_doubted).astype(float)


def ratio_hits(baseline: KnownTruth, design: str, n: int, rng: np.random.Generator) -> Floats:
    """Say which 95% intervals hold their ratio, and whether proportionality is wrongly doubted."""
    z = np.column_stack((np.arange(n) % 2, rng.standard_normal(n))).astype(float)
    ends = inspect(event_times(baseline, z, rng.random(n)), z[:, 0], design, rng)
    return _scored(bivcs.Observations.from_intervals(*ends), z)


@dataclass(frozen=True)
class Clusters:
    """Neighbours whose times have a correlation on the normal scale. The baseline is rising."""

    name: str
    likeness: float


NEIGHBOURS = [Clusters("very alike", 0.5)]
SURVEYS = ("within", "between", "a few", "uneven", "classes", "by result", "strata", "eyes")


def cluster_hits(clusters: Clusters, design: str, n: int, rng: np.random.Generator) -> Floats:
    """Do the same for n clusters of 20. Only *within* do both covariates vary in a cluster."""
    sizes = np.full(n, {"eyes": 2, "by result": 40}.get(design, 20))
    if design == "uneven":
        sizes = np.ceil(rng.exponential(20, n)).astype(int)
    which = np.arange(n).repeat(sizes)
    shared, own = rng.standard_normal(n)[which], rng.standard_normal(len(which))
    chances = ndtr(np.sqrt(clusters.likeness) * shared + np.sqrt(1 - clusters.likeness) * own)
    z = np.column_stack((which % (5 if design == "a few" else 2) == 0, rng.normal(size=n)[which]))
    if design in ("within", "eyes"):
        z[:, 0] = np.arange(len(which)) % 2
    if design == "within":
        z[:, 1] = rng.standard_normal(len(which))
    x = event_times(RISING, z, chances)
    t = (which // 2 % 5 + 1) / 5 if design == "classes" else rng.random(len(which))
    taking_part = np.where(x <= t, 0.9, 0.3) if design == "by result" else np.ones(len(x))
    data = bivcs.Observations.from_current_status(
        t,
        delta1=x <= t,
        counts=rng.random(len(x)) < taking_part,
        weights=1 / taking_part,
        clusters=which,
        strata=which // 3 if design == "strata" else None,
    )
    return _scored(data, z)


RATE_COLUMNS = [f"band {k}" for k in range(1, 5)]


def rate_hits(truth: KnownTruth, design: str, n: int, rng: np.random.Generator) -> Floats:
    """Say which intervals hold the true average hazard, in four bands from 0.1 to 0.9."""
    bands = np.linspace(0.1, 0.9, 5).round(1)
    table = bivcs.fit_hazards(observe(truth, design, n, rng)).rates(bands)
    free = 1 - truth.cdf(bands, np.full(len(bands), np.inf))
    rates = (-np.diff(np.log(free)) / np.diff(bands)).round(9)
    return np.asarray((table.low <= rates) & (rates <= table.high), dtype=float)
