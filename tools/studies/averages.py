"""The truths, the designs and one replication of each study of means and of groups."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from calibration import PEAKED, SEROLOGY, Floats, Truth, from_visits, observe
from edges import CURED, RISING
from scipy.integrate import cumulative_trapezoid
from scipy.special import chdtrc, chdtri, xlogy

import bivcs_lib as bivcs


class KnownTruth(Truth, Protocol):
    """One whose distribution function is known too."""

    def cdf(self, t: Floats, u: Floats) -> Floats: ...


TRUTHS: list[KnownTruth] = [RISING, PEAKED, SEROLOGY, CURED]
MEAN_DESIGNS = ("current status", "t = u", "grid", "five visits", "thinning")
KINDS = ("x", "first", "both", "lead")
# This window reaches half as far again as any inspection.
BEYOND = (0, 1.5)
MEAN_COLUMNS = [f"hit {kind}" for kind in (*KINDS, "prevalence", "beyond")]
MEAN_COLUMNS += ["plain hit x", "plain hit beyond", "width x", "width first", "plain width x"]
_TIMES = np.linspace(0, 1.5, 1501)


def true_means(truth: KnownTruth, window: tuple[float, float]) -> dict[str, float]:
    """Take the area under each distribution function from the window's stop."""
    never = np.full(len(_TIMES), np.inf)
    x, y, both = truth.cdf(_TIMES, never), truth.cdf(never, _TIMES), truth.cdf(_TIMES, _TIMES)
    means = {}
    for kind, F in {"x": x, "y": y, "first": x + y - both, "both": both}.items():
        before, up_to = np.interp(window, _TIMES, cumulative_trapezoid(F, _TIMES, initial=0))
        means[kind] = window[1] - (up_to - before)
    return means | {"lead": means["y"] - means["x"]}


def true_prevalence(truth: KnownTruth, samples: list[bivcs.Observations]) -> float:
    """Average the first margin over the samples' inspections."""
    times, weights = np.hstack([d.events[0].visits(d._design.totals) for d in samples])
    return float(np.average(truth.cdf(times, np.full(len(times), np.inf)), weights=weights))


_POPULATIONS: dict[tuple[str, str], float] = {}


def population_prevalence(truth: KnownTruth, design: str) -> float:
    """Average it over so many subjects' inspections that they stand for the population's."""
    if (key := (truth.name, design)) not in _POPULATIONS:
        everyone = observe(truth, design, 500_000, np.random.default_rng(0))
        _POPULATIONS[key] = true_prevalence(truth, [everyone])
    return _POPULATIONS[key]


def means(truth: KnownTruth, design: str, n: int, rng: np.random.Generator) -> Floats:
    """Score the 95% intervals of one sample, with default windows and with a long one."""
    fit = bivcs.mle(observe(truth, design, n, rng))
    found = {kind: bivcs.mean_interval(fit, of=kind) for kind in KINDS}  # type: ignore[arg-type]
    values = [true_means(truth, found[kind].window)[kind] for kind in ("x", "first")]
    common = true_means(truth, found["lead"].window)
    values += [common["both"], common["lead"]]
    values.append(population_prevalence(truth, design))
    far, c = true_means(truth, BEYOND)["x"], chdtri(1, 0.05)
    intervals = [*found.values(), bivcs.prevalence_interval(fit)]
    intervals.append(bivcs.mean_interval(fit, window=BEYOND))
    intervals += [bivcs.mean_interval(fit, window=w, critical_value=c) for w in (None, BEYOND)]
    low, high = np.transpose(intervals)
    value = np.array([*values, far, values[0], far])
    return np.append((low <= value) & (value <= high), (high - low)[[0, 1, 6]])


# The Beta laws of the inspections in each group.
LAWS: dict[str, list[tuple[float, float]]] = {
    "alike": [(1, 1), (1, 1)],
    "a little tilted": [(1, 1.3), (1.3, 1)],
    "tilted": [(1, 2), (2, 1)],
    "far apart": [(2, 4), (4, 2)],
    "three groups": [(1, 2), (1, 1), (2, 1)],
}
GROUP_DESIGNS: tuple[str, ...] = (*LAWS, "half as long", "grid", "five visits")
GROUP_DESIGNS += ("tilted, twice", "half as long, twice")
GROUP_COLUMNS = ["default", "logrank", "Wilcoxon"]


@dataclass(frozen=True)
class Contrast:
    """A truth for the first group. In the others, each time t becomes shift + factor * t."""

    name: str
    truth: KnownTruth
    shift: float = 0
    factor: float = 1

    def draw(self, n: int, *, rng: np.random.Generator) -> Floats:
        """Draw n pairs from one of the other groups."""
        return self.shift + self.factor * self.truth.draw(n, rng=rng)

    def cdf(self, t: Floats, u: Floats) -> Floats:
        """Return their distribution function."""
        return self.truth.cdf((t - self.shift) / self.factor, (u - self.shift) / self.factor)


NO_DIFFERENCE = [Contrast(truth.name, truth) for truth in (RISING, SEROLOGY, CURED)]
DIFFERENCES = [
    Contrast("peaked, 0.07 later", PEAKED, shift=0.07),
    Contrast("rising, 1.3 times as late", RISING, factor=1.3),
    Contrast("serology, twice as late", SEROLOGY, factor=2),
    Contrast("crossing", PEAKED, shift=-0.5, factor=2),
]


@dataclass(frozen=True)
class Doubled(Contrast):
    """In the other groups the hazard is twice as high: each time is the first of two."""

    def draw(self, n: int, *, rng: np.random.Generator) -> Floats:
        """Draw n pairs from one of those."""
        return np.minimum(self.truth.draw(n, rng=rng), self.truth.draw(n, rng=rng))


PROPORTIONAL = [Doubled(f"{truth.name}, twice the hazard", truth) for truth in (PEAKED, CURED)]


def _group(
    truth: Truth, design: str, k: int, n: int, rng: np.random.Generator
) -> bivcs.Observations:
    """Draw the k-th group. Except on the grid, a visit looks for both events."""
    if design in ("grid", "five visits"):
        return observe(truth, design, n, rng)
    x, y = truth.draw(n, rng=rng).T
    design, _, twice = design.partition(", ")
    shape = n, 2 if twice else 1
    t = rng.beta(*LAWS[design][k], shape) if design in LAWS else rng.random(shape) * (k + 1) / 2
    return from_visits(x, y, t)


def _groups(
    contrast: Contrast, design: str, n: int, rng: np.random.Generator
) -> list[bivcs.Observations]:
    """Draw groups of n subjects each."""
    truths = [contrast.truth] + [contrast] * (2 if design == "three groups" else 1)
    return [_group(each, design, k, n, rng) for k, each in enumerate(truths)]


def rejections(contrast: Contrast, design: str, n: int, rng: np.random.Generator) -> Floats:
    """Say which tests reject at 5%."""
    samples = _groups(contrast, design, n, rng)
    ends = np.vstack([data.rectangles[:, :2] for data in samples])
    # This is the test of compare_groups, without the cost of its prevalences.
    labels = {"group": np.arange(len(samples)).repeat(n).astype(str)}
    model = bivcs.fit_hazards(bivcs.Observations.from_intervals(*ends.T), labels)
    pvalues = model.tests().pvalue.iloc[0], *score_tests(samples)
    return np.less(pvalues, 0.05).astype(float)


def group_hits(contrast: Contrast, design: str, n: int, rng: np.random.Generator) -> Floats:
    """Score the 95% intervals for the difference of means, and for the first group's prevalence."""
    result = bivcs.compare_groups(dict(enumerate(_groups(contrast, design, n, rng))))
    difference, row = result.difference_interval(), result.to_frame().iloc[0]
    first, second = (
        true_means(each, difference.window)["x"] for each in (contrast.truth, contrast)
    )
    prevalence = true_prevalence(contrast.truth, [fit.data for fit in result.fits.values()])
    hits = difference.low <= second - first <= difference.high, row.low <= prevalence <= row.high
    return np.array(hits, dtype=float)


def score_tests(groups: list[bivcs.Observations]) -> list[float]:
    """Return the p-values of the permutation tests with logrank and with Wilcoxon scores.

    These are the usual tests for interval-censored data, in their large-sample form. In the R
    package interval they are ictest with method="pclt", and scores="logrank2" or "wmw".
    """
    pooled = bivcs.Observations.from_intervals(*np.vstack([g.rectangles for g in groups]).T)
    event = pooled.events[0]
    margin = event.fit(pooled._design.totals)
    before, after = (1 - margin.levels[ranks] for ranks in event.ranks(margin))
    labels = np.repeat(np.arange(len(groups)), [g.n_subjects for g in groups])
    pvalues = []
    for scores in (xlogy(before, before) - xlogy(after, after)) / (before - after), before + after:
        sums = np.bincount(labels, scores - scores.mean())
        between = np.sum(sums**2 / np.bincount(labels))
        pvalues.append(chdtrc(len(groups) - 1, between / scores.var(ddof=1)) if between else 1.0)
    return pvalues
