"""The truths, the designs and one replication of each study of surveys."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from calibration import Floats, from_visits
from scipy.special import ndtr, ndtri

import bivcs_lib as bivcs


@dataclass(frozen=True)
class Population:
    """Two independent times, with F(t) = ``top`` * t on (0, 1). Neighbours are alike in each."""

    name: str
    top: float
    #: The correlation of two neighbours' times, on the normal scale.
    likeness: float

    def draw(self, villages: Floats, which: np.ndarray, rng: np.random.Generator) -> Floats:
        """Draw a pair for each subject, given two standard normal effects for each village."""
        own = rng.standard_normal((len(which), 2))
        latent = np.sqrt(self.likeness) * villages[which] + np.sqrt(1 - self.likeness) * own
        return np.asarray(ndtr(latent) / self.top)


POPULATIONS = [
    Population("common", top=0.9, likeness=0.2),
    Population("very alike", top=0.9, likeness=0.5),
    Population("rare", top=0.1, likeness=0.2),
]
DESIGNS: tuple[str, ...] = (
    "ten ages",
    "any age",
    "five visits",
    "uneven",
    "by result",
    "by village",
)
DESIGNS += ("households", "classes", "own days")
STRATIFIED = ("two in each", "uneven strata", "a part")
SIZE = 20


def survey(
    population: Population, design: str, n_clusters: int, rng: np.random.Generator
) -> bivcs.Observations:
    """Draw clusters of 20 subjects on average, or ten times as many households of two."""
    sizes = np.full(n_clusters, SIZE)
    if design == "households":
        sizes = np.full(n_clusters * SIZE // 2, 2)
    if design == "uneven":
        sizes = np.ceil(rng.exponential(SIZE, n_clusters)).astype(int)
    if design == "by result":  # About half of them are then left out.
        sizes = 2 * sizes
    which, villages = np.arange(len(sizes)).repeat(sizes), rng.standard_normal((len(sizes), 2))
    chance = np.ones(len(which))
    if design == "by village":  # Those where X comes early are drawn more often.
        villages[:, 0] -= 0.5
        chance = np.exp(-0.5 * villages[which, 0])
    strata = None
    if design in STRATIFIED:  # A stratum is a band of something that goes with the effect on X.
        own = np.arange(len(sizes)) // 2
        if design == "uneven strata":  # Three equal strata have 20, 30 and 50% of the clusters.
            own = np.searchsorted([2, 5], np.arange(len(sizes)) % 10, side="right")
        bands, strata = own.max() + 1, own[which]
        band = ndtri((own + rng.random(len(sizes))) / bands)
        villages[:, 0] = 0.8 * band + 0.6 * villages[:, 0]
        chance = np.bincount(own)[strata].astype(float)
    x, y = population.draw(villages, which, rng).T

    t = rng.integers(1, 11, len(x)) / 10
    if design == "any age":
        t = rng.random(len(x))
    if design == "classes":  # A cluster has one age.
        t = (which % 10 + 1) / 10
    if design == "own days":  # It has one time, and shares it with no other.
        t = rng.random(len(sizes))[which]
    visits = t[:, None]
    if design == "five visits":
        visits = rng.permuted(np.tile(np.arange(1, 21) / 20, (len(x), 1)), axis=1)[:, :5]
    kept = np.ones(len(x), dtype=int)
    if design == "by result":  # Those with X are three times as likely to take part.
        chance = np.where(x <= t, 0.9, 0.3)
        kept = (rng.random(len(x)) < chance).astype(int)
    ends = from_visits(x, y, visits).rectangles.T
    data = bivcs.Observations.from_intervals(
        *ends, counts=kept, weights=1 / chance, clusters=which, strata=strata
    )
    if design == "a part":  # A subgroup lies in three fifths of the clusters.
        return data.groupby((rng.permutation(len(sizes)) % 5 < 3)[which])["True"]
    return data


def _ignored(data: bivcs.Observations) -> bivcs.Observations:
    return bivcs.Observations.from_intervals(*data.rectangles.T)


@cache
def true_prevalence(population: Population, design: str) -> float:
    """Average F over so many subjects' inspections that they stand for the population's."""
    data = survey(population, design, 20_000, np.random.default_rng(0))
    times, weights = data.events[0].visits(data._design.totals)
    return float(population.top * np.average(times, weights=weights))


KINDS = ["middle", "last", "both", "quantile", "mean", "lead", "prevalence"]
HIT_COLUMNS = [*KINDS, "ignored middle", "ignored prevalence"]


def hits(population: Population, design: str, n: int, rng: np.random.Generator) -> Floats:
    """Say which 95% intervals of one survey of n clusters hold their truth."""
    data, top = survey(population, design, n, rng), population.top
    fit, plain = bivcs.mle(data), bivcs.mle(_ignored(data))
    times = data.events[0].ends
    middle, last, (start, stop) = times[len(times) // 2], times[-1], times[[0, -1]]
    t, u = np.array([middle, last, middle]), np.array([np.inf, np.inf, middle])
    intervals = list(np.transpose(bivcs.likelihood_interval(fit, t, u, progress=False)))
    intervals.append(bivcs.quantile_interval(fit, top * middle, progress=False))
    intervals += [bivcs.mean_interval(fit), bivcs.mean_interval(fit, of="lead")]
    intervals.append(bivcs.prevalence_interval(fit))
    intervals += [
        bivcs.likelihood_interval(plain, middle, np.inf),
        bivcs.prevalence_interval(plain),
    ]

    prevalence = true_prevalence(population, design)
    mean = stop - top * (stop**2 - start**2) / 2
    truths = [top * middle, top * last, (top * middle) ** 2, middle, mean, 0, prevalence]
    truths += [top * middle, prevalence]
    low, high = np.transpose(intervals)
    return np.asarray((low <= truths) & (truths <= high), dtype=float)


def resampled(population: Population, design: str, n: int, rng: np.random.Generator) -> Floats:
    """Say whether the bootstrap interval holds τ = 0, with the design and without."""
    data = survey(population, design, n, rng)
    intervals = [
        bivcs.fit_copula(each).confidence_interval(n_resamples=100, rng=rng, progress=False)
        for each in (data, _ignored(data))
    ]
    return np.array([low <= 0 <= high for low, high in intervals], dtype=float)


SPLITS = ["within", "between", "a few", "three", "unlike"]
TEST_COLUMNS = ["independence", *SPLITS, "difference", "ignored independence", "ignored between"]


def rejections(population: Population, design: str, n: int, rng: np.random.Generator) -> Floats:
    """Say which tests reject at 5% in one survey of n clusters. Every hypothesis is true."""
    data = survey(population, design, n, rng)
    cluster, coin = np.asarray(data.clusters).astype(int), rng.random(len(data.counts))
    seen = np.where(np.isfinite(data.rectangles[:, :2]), data.rectangles[:, :2], np.nan)
    t = np.nanmax(seen, axis=1) if design != "five visits" else np.full(len(coin), 0.5)
    order = rng.permutation(cluster.max() + 1)[cluster]
    splits = {
        "within": coin < 0.5,
        "between": order % 2,
        "a few": order % 5 == 0,
        "three": order % 3,
        "unlike": coin < t,
    }

    def compare(data: bivcs.Observations, labels: np.ndarray) -> float:
        """This is the p of compare_groups, without the cost of its prevalences."""
        return float(bivcs.fit_hazards(data, {"group": labels.astype(str)}).tests().pvalue.iloc[0])

    def independence(data: bivcs.Observations) -> float:
        try:
            return bivcs.independence_test(data).pvalue
        except bivcs.NotApplicable:
            return 1

    low, high = bivcs.compare_groups(data.groupby(splits["between"])).difference_interval()
    pvalues = [independence(data), *(compare(data, labels) for labels in splits.values())]
    pvalues += [float(low <= 0 <= high), independence(_ignored(data))]
    pvalues.append(compare(_ignored(data), splits["between"]))
    return np.less(pvalues, 0.05).astype(float)
