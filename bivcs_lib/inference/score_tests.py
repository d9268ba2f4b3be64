"""Tests for groups that were inspected at unlike times, where the likelihood ratio is too large.

Each gives every subject a score, which is high for an early event, and asks whether some group has
more than its share of the total. The hypothesis is that the groups have one F, which is more than
one prevalence.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._support.arrays import Bools, Floats, Ints
from ..data.events import Event
from ..data.observations import Observations, pooled, with_counts
from .splits import side_by_side

# Visits count as repeated if more than this share of the events lie between two finite ends.
REPEATED = 0.05
# The χ² law needs every contrast between the groups to have this variance: that of four coins.
LEAST_VARIANCE = 1


class ScoreTest(NamedTuple):
    """The name of a test, and its statistic, which has one degree of freedom less than groups."""

    name: str
    statistic: float


def score_test(samples: Sequence[Observations], axis: int) -> ScoreTest | None:
    """Make the test that suits the data, or return None if it has too little to compare."""
    samples = [_inspected(data, axis) for data in samples]
    everyone, design = pooled(samples).events[axis], side_by_side(samples)
    groups = np.repeat(np.arange(len(samples)), [len(data.counts) for data in samples])
    left, right, counts, totals = everyone.left, everyone.right, everyone.counts, design.totals
    if counts @ np.isfinite(right - left) <= REPEATED * (counts @ np.isfinite(right)):
        name, times = "Mantel–Haenszel", np.where(right < math.inf, right, left)
        terms, covariance = _within_strata(times, right < math.inf, totals, groups)
    else:
        name, (terms, covariance) = "Wilcoxon", _by_ranks(everyone, totals, groups)
    # The excesses add up to 0, so the least eigenvalue is 0, and the first group can be left out.
    if np.linalg.eigvalsh(covariance)[1] < 2 * LEAST_VARIANCE:
        return None
    scores = terms[:, 1:] @ np.linalg.solve(covariance[1:, 1:], totals @ terms[:, 1:])
    return ScoreTest(name, design.statistic(float(totals @ scores), scores, len(samples) - 1))


def _inspected(data: Observations, axis: int) -> Observations:
    return with_counts(data, data.events[axis].seen)


def _within_strata(
    times: Floats, happened: Bools, totals: Floats, groups: Ints
) -> tuple[Floats, Floats]:
    """Return each subject's part in each group's excess of events, and the excesses' covariance.

    The excess is over subjects with neighbouring inspection times. There are about √n such strata,
    and equal times stay together. If the groups have one F, the events of a stratum fall on its
    subjects at random, whatever the shape of F.
    """
    which = np.unique(times, return_inverse=True)[1]
    at_each = np.bincount(which, totals)
    middles = (at_each.cumsum() - at_each / 2) // math.sqrt(totals.sum())
    strata = np.unique(middles, return_inverse=True)[1][which]
    sizes, events = np.bincount(strata, totals), np.bincount(strata, totals * happened)
    shares = np.zeros((len(sizes), groups.max() + 1))
    np.add.at(shares, (strata, groups), totals / sizes[strata])
    spread = events * (sizes - events) / np.maximum(sizes - 1, 1)  # As in the hypergeometric law.
    member = np.eye(groups.max() + 1)[groups] - shares[strata]
    terms = member * (happened - (events / sizes)[strata])[:, None]
    return terms, np.diag(spread @ shares) - (shares.T * spread) @ shares


def _by_ranks(event: Event, totals: Floats, groups: Ints) -> tuple[Floats, Floats]:
    """Score each subject by the share of all who are later, less the share who are earlier.

    A closer watch gives more varied scores, so each subject brings its own variance.
    """
    member = np.eye(groups.max() + 1)[groups]
    member -= np.average(member, axis=0, weights=totals)
    terms = -member * event.scores(event.fit(totals))[:, None]
    return terms, (terms.T * totals) @ terms
