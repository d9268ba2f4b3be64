"""How a survey's weights, clusters and strata change an estimate, and the spread of a statistic.

The estimate maximises Σ w_i log P_i. That is no true likelihood, and its ratio is too large by a
factor, the *design effect*, which depends on the question. Give each subject a score s_i that says
which way it pulls on that question. The likelihood takes Σ w_i s_i² for the variance of Σ w_i s_i,
but the totals of the clusters, each compared with the others of its stratum, show what the variance
is (Rao and Scott 1984).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.dtypes import StringDType
from scipy.special import chdtrc, chdtri, fdtrc, ndtr, stdtrit

from .._support.arrays import Bools, Floats, Ints, Labels
from .._support.errors import NotApplicable
from .events import Event
from .traits import DESIGN, Traits

# The design effect at an end of an interval moves that end. So go round until it changes by less
# than this share, but at most so often.
SETTLED, MOST_ROUNDS = 0.01, 10
# Scores whose variance is less than this share of their mean square differ by rounding alone.
NO_SPREAD = 1e-8


class Units(NamedTuple):
    """The clusters. A row with none is a unit that stands for as many as it has subjects."""

    #: Each row's unit.
    which: Ints
    #: For each unit, how many clusters it stands for, and its stratum.
    sizes: Floats
    strata: Ints
    #: For each stratum, its clusters in the whole survey, even those with none of these subjects.
    drawn: Floats


@dataclass(frozen=True, eq=False)
class Design:
    """Who the rows of some data are."""

    counts: Ints
    traits: Traits
    #: The number of clusters in each stratum of the whole survey, of which these rows may be part.
    drawn: dict[str, int]
    #: Those whose estimates use up differences between clusters.
    events: Sequence[Event] = ()

    def within(self, rows: Bools) -> "Design":
        """Return the design of some rows, for an estimate that is a mere share or average."""
        return Design(self.counts[rows], {k: v[rows] for k, v in self.traits.items()}, self.drawn)

    @property
    def is_survey(self) -> bool:
        """Whether the subjects have weights, clusters or strata."""
        return any(role in self.traits for role in DESIGN)

    @cached_property
    def totals(self) -> Floats:
        """What each row counts for in an estimate. These add up to the number of subjects."""
        if (weights := self.traits.get("weight")) is None:
            return self.counts.astype(float)
        totals = self.counts * (weights / weights.max())
        return np.asarray(totals * (self.counts.sum() / totals.sum()))

    @cached_property
    def units(self) -> Units:
        """Who was drawn together, and among how many."""
        clusters = self.names("cluster")
        is_alone, which = clusters == "", np.empty(len(clusters), np.int64)
        distinct, which[~is_alone] = np.unique(clusters[~is_alone], return_inverse=True)
        which[is_alone] = len(distinct) + np.arange(is_alone.sum())
        sizes = np.append(np.ones(len(distinct)), self.counts[is_alone])
        strata = np.empty(len(sizes), np.int64)
        names, strata[which] = np.unique(self.names("stratum"), return_inverse=True)
        drawn = np.maximum(np.bincount(strata, sizes), [self.drawn.get(k, 0) for k in names])
        return Units(which, sizes, strata, drawn)

    def names(self, role: str) -> Labels:
        """Return each row's cluster or stratum, which is blank if there are none."""
        return self.traits.get(role, np.zeros(len(self.counts), StringDType()))

    @property
    def n_clusters(self) -> int:
        """The number of clusters that these subjects are in."""
        return int(self.units.sizes.sum())

    @property
    def n_drawn(self) -> int:
        """The number in the whole survey, of which these subjects may be a part."""
        return max(self.n_clusters, sum(self.drawn.values()))

    @cached_property
    def kept(self) -> float:
        """The share of the differences between clusters that the estimate leaves to be seen."""
        require_clusters(self.n_clusters)
        absorbed = max(map(self._absorbed, self.events), default=0)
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
        which, sizes, strata, n = self.units
        sums = np.bincount(which, self.totals * centred)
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

    def leverages(self, z: Floats) -> Floats:
        """Return for each row how far a regression on z follows its cluster, from 0 to 1.

        The fit leaves such a cluster only 1 − leverage of its variance.
        """
        which, sizes, *_ = self.units
        sums = np.column_stack([np.bincount(which, self.totals * column) for column in z.T])
        pulls = sums @ np.linalg.pinv(z.T * self.totals @ z)
        return np.asarray((pulls * sums).sum(axis=1) / np.bincount(which, self.totals) / sizes)[
            which
        ]

    def freedom_for(self, loads: Floats) -> float:
        """Return the degrees of freedom for a sum over the subjects, each times its load.

        If a few clusters carry most of it, its variance rests on just those (Satterthwaite's rule).
        """
        which, sizes, *_ = self.units
        parts = self.totals * loads
        shares = (np.bincount(which, parts) / sizes) ** 2
        shares += np.bincount(which, parts**2 / self.counts) / sizes
        return float(np.clip((sizes @ shares) ** 2 / (sizes @ shares**2) - 1, 1, self.freedom))

    def student(self, critical_value: float, freedom: float | None = None) -> float:
        """Turn the square of a normal quantile into that of Student's."""
        if not self.is_survey:
            return critical_value
        tail = max(ndtr(-np.sqrt(critical_value)), np.finfo(float).eps ** 2)
        return max(float(stdtrit(freedom or self.freedom, tail)) ** 2, critical_value)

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
        return self.as_chi2(plain / self.effect(scores), df)

    def as_chi2(self, scaled: float, df: float, freedom: float | None = None) -> float:
        """Refer a survey's statistic to Fisher's law, and return the χ² value with the same p."""
        if not self.is_survey:
            return scaled
        pvalue = max(fdtrc(df, freedom or self.freedom, scaled / df), np.finfo(float).tiny)
        return float(chdtri(df, pvalue)) if pvalue > chdtrc(df, scaled) else scaled

    def resample(self, rng: np.random.Generator) -> Floats:
        """Draw the clusters again within their strata, and return the rows' new totals.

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

    def _absorbed(self, event: Event) -> float:
        """Return the share of the differences between clusters that the steps of the MLE absorb.

        It is 0 if all clusters have the same mix of inspection times. If each has a time of its
        own, as school classes do, every step of the estimate uses up one cluster.
        """
        from scipy.sparse import coo_array

        seen, clusters = event.seen > 0, self.names("cluster")
        if event.inspections is None or len(set(clusters[seen])) < 2:
            return 0
        counts = self.counts.astype(float)
        levels = event.fit(counts).cdf(event.inspections)
        cells = tuple(np.unique_inverse(each[seen])[1] for each in (clusters, levels))
        table = coo_array((counts[seen], cells))
        table.sum_duplicates()
        # Pearson's χ² of that table over n, less what chance alone would give.
        shared = (
            table.data**2 @ (1 / table.sum(axis=1)[table.row] / table.sum(axis=0)[table.col]) - 1
        )
        n_clusters, n_steps = table.shape
        return float(max(shared / (n_clusters - 1) - (n_steps - 1) / (event.n_seen - 1), 0))


def require_clusters(n_clusters: int) -> None:
    """Refuse a part of a survey that lies in one cluster."""
    if n_clusters < 2:
        raise NotApplicable(
            "these subjects are in a single cluster, which cannot show how much clusters differ"
        )
