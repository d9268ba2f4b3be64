"""How a survey's weights and clusters change an estimate, and the spread of a statistic.

The estimate maximises Σ w_i log P_i. That is no true likelihood, and its ratio is too large by a
factor, the *design effect*, which depends on the question. Give each subject a score s_i that says
which way it pulls on that question. The likelihood takes Σ w_i s_i² for the variance of Σ w_i s_i,
but the totals of the clusters show what the variance is (Rao and Scott 1984).
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.special import chdtrc, chdtri, fdtrc, ndtr, stdtrit

from .._support.arrays import Floats, Ints
from .._support.errors import NotApplicable
from .inspections import inspection_times
from .observations import Observations, single_inspections, with_counts

# The design effect at an end of an interval moves that end. So go round until it changes by less
# than this share, but at most so often.
SETTLED, MOST_ROUNDS = 0.01, 10
# Scores whose variance is less than this share of their mean square differ by rounding alone.
NO_SPREAD = 1e-8


def is_survey(data: Observations) -> bool:
    """Say whether the subjects have weights or clusters."""
    return data.weights is not None or data.clusters is not None


def weighted_counts(data: Observations) -> Floats:
    """Return what each row counts for in an estimate. These add up to the number of subjects."""
    if data.weights is None:
        return data.counts.astype(float)
    totals = data.counts * (data.weights / data.weights.max())
    return np.asarray(totals * (data.n_subjects / totals.sum()))


class Design:
    """The rows of one sample, or of several in turn, which may share clusters by their names."""

    def __init__(self, *samples: Observations) -> None:
        self.samples, self.is_survey = samples, any(map(is_survey, samples))
        self.counts = np.concatenate([data.counts for data in samples])
        self.totals = np.concatenate([weighted_counts(data) for data in samples])
        #: A row with no cluster stands for as many clusters as it has subjects.
        self.is_alone = np.concatenate([np.full(d.rows.shape, d.clusters is None) for d in samples])
        names = [data.clusters for data in samples if data.clusters is not None]
        distinct, self.which = np.unique(
            np.concatenate(names or [np.empty(0)]), return_inverse=True
        )
        self.n_clusters = len(distinct) + int(self.counts[self.is_alone].sum())

    @cached_property
    def freedom(self) -> float:
        """The degrees of freedom of a variance: usually one less than the clusters."""
        require_clusters(self.n_clusters)
        absorbed = np.mean([max(_absorbed(data, 0), _absorbed(data, 1)) for data in self.samples])
        return float(max((self.n_clusters - 1) * (1 - absorbed), 1))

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
        squares = np.sum(np.bincount(self.which, pulls[~self.is_alone]) ** 2)
        squares += np.sum((pulls**2 / self.counts)[self.is_alone])
        by_cluster = (self.n_clusters * squares - pulls.sum() ** 2) / self.freedom
        by_subject = np.sum((self.totals * centred) ** 2 / self.counts)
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

    def resample(self, rng: np.random.Generator) -> Ints:
        """Draw new counts for one sample: of its subjects, or else of all its clusters but one.

        With as many clusters as there were, the variance would be too small.
        """
        if self.is_alone.all():
            return rng.multinomial(self.n_clusters, self.counts / self.n_clusters)
        require_clusters(self.n_clusters)
        drawn = rng.multinomial(self.n_clusters - 1, np.full(self.n_clusters, 1 / self.n_clusters))
        return np.asarray(self.counts * drawn[self.which])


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
