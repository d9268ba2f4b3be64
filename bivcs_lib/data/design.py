"""How a survey's weights, clusters and strata change an estimate, and the spread of a statistic.

The estimate maximises Σ w_i log P_i. That is no true likelihood, and its ratio is too large by a
factor, the *design effect*, which depends on the question. Give each subject a score s_i that says
which way it pulls on that question. The likelihood takes Σ w_i s_i² for the variance of Σ w_i s_i,
but the totals of the clusters, each compared with the others of its stratum, show what the variance
is (Rao and Scott 1984).
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.dtypes import StringDType
from scipy.special import chdtrc, chdtri, fdtrc, ndtr, stdtrit

from .._support.arrays import Floats, Ints, Labels
from .._support.errors import NotApplicable
from .inspections import inspection_times
from .observations import Observations, single_inspections, with_counts
from .traits import DESIGN

# The design effect at an end of an interval moves that end. So go round until it changes by less
# than this share, but at most so often.
SETTLED, MOST_ROUNDS = 0.01, 10
# Scores whose variance is less than this share of their mean square differ by rounding alone.
NO_SPREAD = 1e-8


def is_survey(data: Observations) -> bool:
    """Say whether the subjects have weights, clusters or strata."""
    return any(role in data._traits for role in DESIGN)


def weighted_counts(data: Observations) -> Floats:
    """Return what each row counts for in an estimate. These add up to the number of subjects."""
    if data.weights is None:
        return data.counts.astype(float)
    totals = data.counts * (data.weights / data.weights.max())
    return np.asarray(totals * (data.n_subjects / totals.sum()))


class Units(NamedTuple):
    """The clusters. A row with none is a unit that stands for as many as it has subjects."""

    #: Each row's unit.
    which: Ints
    #: For each unit, how many clusters it stands for, and its stratum.
    sizes: Floats
    strata: Ints
    #: For each stratum, its clusters in the whole survey, even those with none of these subjects.
    drawn: Floats


class Design:
    """The rows of one sample, or of several in turn, which may share clusters by their names."""

    def __init__(self, *samples: Observations) -> None:
        self.samples, self.is_survey = samples, any(map(is_survey, samples))
        self.counts = np.concatenate([data.counts for data in samples])
        self.totals = np.concatenate([weighted_counts(data) for data in samples])

    @cached_property
    def units(self) -> Units:
        """Who was drawn together, and among how many."""
        clusters = self._names("cluster")
        is_alone, which = clusters == "", np.empty(len(clusters), np.int64)
        distinct, which[~is_alone] = np.unique(clusters[~is_alone], return_inverse=True)
        which[is_alone] = len(distinct) + np.arange(is_alone.sum())
        sizes = np.append(np.ones(len(distinct)), self.counts[is_alone])
        strata = np.empty(len(sizes), np.int64)
        names, strata[which] = np.unique(self._names("stratum"), return_inverse=True)
        in_survey = [[data._drawn.get(name, 0) for name in names] for data in self.samples]
        drawn = np.maximum(np.bincount(strata, sizes), np.max(in_survey, axis=0))
        return Units(which, sizes, strata, drawn)

    def _names(self, role: str) -> Labels:
        return np.concatenate(
            [d._traits.get(role, np.zeros(len(d.counts), StringDType())) for d in self.samples]
        )

    @property
    def n_clusters(self) -> int:
        """The number of clusters that these subjects are in."""
        return int(self.units.sizes.sum())

    @property
    def n_drawn(self) -> int:
        """The number in the whole survey, of which these subjects may be a part."""
        return max(self.n_clusters, *(sum(data._drawn.values()) for data in self.samples))

    @cached_property
    def kept(self) -> float:
        """The share of the differences between clusters that the estimate leaves to be seen."""
        require_clusters(self.n_clusters)
        absorbed = np.mean([max(_absorbed(data, 0), _absorbed(data, 1)) for data in self.samples])
        return float(max(1 - absorbed, 1 / (self.n_clusters - 1)))

    @property
    def freedom(self) -> float:
        """The degrees of freedom of a variance: usually the clusters less the strata, as in R."""
        return max((self.n_clusters - len(self.units.drawn)) * self.kept, 1)

    @property
    def effect_of_weights(self) -> float:
        """Kish's design effect, which holds if the weights have nothing to do with the results."""
        return float(self.totals**2 @ (1 / self.counts) / self.totals.sum())

    def effect(self, scores: Floats, may_gain: bool = False) -> float:
        """Return the design effect for a score of each row. Clusters lower it only if they may."""
        if not self.is_survey:
            return 1.0
        centred = scores - np.average(scores, weights=self.totals)
        if (assumed := self.totals @ centred**2) <= NO_SPREAD * (self.totals @ scores**2):
            return self.effect_of_weights
        # A heavy cluster that sets one group apart would hide behind the weighted mean.
        pulls = self.totals * (centred if len(self.samples) == 1 else scores)
        which, sizes, strata, n = self.units
        sums = np.bincount(which, pulls)
        spread = n * np.bincount(strata, sums**2 / sizes) - np.bincount(strata, sums) ** 2
        by_cluster = np.sum(spread / np.maximum(n - 1, 1)) / self.kept
        # The floor is the variance if the subjects had been drawn one by one, in the same strata.
        own = strata[which]
        means = np.bincount(own, self.totals * centred) / np.bincount(own, self.totals)
        by_subject = np.sum((self.totals * (centred - means[own])) ** 2 / self.counts)
        if by_subject <= NO_SPREAD * assumed:  # Within each stratum, all are alike.
            return self.effect_of_weights
        least = NO_SPREAD * by_subject if may_gain else by_subject
        return float((by_cluster if by_cluster > least else by_subject) / assumed)

    def student(self, critical_value: float) -> float:
        """Turn the square of a normal quantile into that of Student's."""
        if not self.is_survey:
            return critical_value
        tail = max(ndtr(-np.sqrt(critical_value)), np.finfo(float).eps ** 2)
        return max(float(stdtrit(self.freedom, tail)) ** 2, critical_value)

    def critical_value(self, plain: float, scores_at: Callable[[float], Floats]) -> float:
        """Return the critical value for one end, given the scores where any value puts that end."""
        if not self.is_survey or plain == 0:
            return plain
        quantile, effect = self.student(plain), self.effect_of_weights
        for _ in range(MOST_ROUNDS):
            before, effect = effect, self.effect(scores_at(effect * quantile))
            if abs(effect - before) <= SETTLED * before:
                break
        return effect * quantile

    def statistic(self, plain: float, scores: Floats, df: float = 1) -> float:
        """Divide a χ² statistic by its design effect, and return the χ² value with the same p."""
        if not self.is_survey:
            return plain
        scaled = plain / self.effect(scores)
        pvalue = fdtrc(df, self.freedom, scaled / df)
        return float(chdtri(df, pvalue)) if pvalue > chdtrc(df, scaled) else scaled

    def resample(self, rng: np.random.Generator) -> Floats:
        """Draw one sample's clusters again within their strata, and return the rows' new totals.

        A survey draws one fewer in each, and scales them up, or the variance would be too small.
        """
        if self.is_survey:
            require_clusters(self.n_clusters)
        which, sizes, strata, drawn = self.units
        times = np.zeros(len(sizes))
        while not times.any():  # A small group may lie in none of the clusters that are drawn.
            for stratum, n in enumerate(drawn):
                own, m = strata == stratum, int(n - self.is_survey)
                chances = np.append(sizes[own], n - sizes[own].sum()) / n
                times[own] = rng.multinomial(m, chances)[:-1] * n / m
        return self.totals * (times / sizes)[which]


def as_coin(data: Observations, axis: int) -> Observations | None:
    """Forget when each subject was inspected for an event, or return None if some were twice."""
    intervals = data.rectangles[:, 2 * axis : 2 * axis + 2]
    if (times := single_inspections(data, axis)) is None or np.isnan(times).all():
        return None
    heads, tails = [-np.inf, 0, -np.inf, np.inf], [0, np.inf, -np.inf, np.inf]
    coin = replace(data, rectangles=np.where(np.isfinite(intervals[:, 1:]), heads, tails))
    return with_counts(coin, data.counts * ~np.isnan(times))


def effect_on_coin(coin: Observations) -> float:
    """Return the design effect for the share of heads, as R's survey package has it."""
    return Design(coin).effect(1.0 * np.isfinite(coin.rectangles[:, 1]), may_gain=True)


def require_clusters(n_clusters: int) -> None:
    """Refuse a part of a survey that lies in one cluster."""
    if n_clusters < 2:
        raise NotApplicable(
            "these subjects are in a single cluster, which cannot show how much clusters differ"
        )


def _absorbed(data: Observations, axis: int) -> float:
    """Return the share of the differences between clusters that the steps of the MLE absorb.

    It is 0 if all clusters have the same mix of inspection times. If each has a time of its own, as
    school classes do, every step of the estimate uses up one cluster.
    """
    from scipy.optimize import isotonic_regression
    from scipy.sparse import coo_array

    intervals = data.rectangles[:, 2 * axis : 2 * axis + 2]
    times, seen = inspection_times(intervals), np.isfinite(intervals).any(axis=1)
    if data.clusters is None or times is None or len(set(data.clusters[seen])) < 2:
        return 0
    at, counts = np.unique_inverse(times[seen])[1], data.counts[seen]
    sizes, events = (np.bincount(at, counts * each) for each in (1, intervals[seen, 1] < np.inf))
    steps = np.unique_inverse(isotonic_regression(events / sizes, weights=sizes).x)[1][at]
    table = coo_array((counts.astype(float), (np.unique_inverse(data.clusters[seen])[1], steps)))
    table.sum_duplicates()
    # Pearson's χ² of that table over n, less what chance alone would give.
    shared = table.data**2 @ (1 / table.sum(axis=1)[table.row] / table.sum(axis=0)[table.col]) - 1
    n_clusters, n_steps = table.shape
    return float(max(shared / (n_clusters - 1) - (n_steps - 1) / (counts.sum() - 1), 0))
