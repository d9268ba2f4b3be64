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
from ..data.observations import Observations, followed
from ..solver.ranks import close_ends
from .alone import EventAlone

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
    events = [followed(data, axis) for data in samples]
    groups = np.repeat(np.arange(len(events)), [len(event.counts) for event in events])
    left, right, counts = (np.concatenate([event[k] for event in events]) for k in range(3))
    if counts @ np.isfinite(right - left) <= REPEATED * (counts @ np.isfinite(right)):
        name, times = "Mantel–Haenszel", np.where(right < math.inf, right, left)
        excess, covariance = _within_strata(times, right < math.inf, counts, groups)
    else:
        ends = [close_ends(np.transpose(each[:2] * 2), (each.closed,) * 2) for each in events]
        pooled = Observations.from_intervals(*np.vstack(ends).T, counts=counts, closed="both")
        name, (excess, covariance) = "Wilcoxon", _by_ranks(pooled, groups)
    # The excesses add up to 0, so the least eigenvalue is 0, and the first group can be left out.
    if np.linalg.eigvalsh(covariance)[1] < 2 * LEAST_VARIANCE:
        return None
    return ScoreTest(name, float(excess[1:] @ np.linalg.solve(covariance[1:, 1:], excess[1:])))


def _within_strata(
    times: Floats, happened: Bools, counts: Ints, groups: Ints
) -> tuple[Floats, Floats]:
    """Count each group's excess of events among subjects with neighbouring inspection times.

    There are about √n such strata, and equal times stay together. If the groups have one F, the
    events of a stratum fall on its subjects at random, whatever the shape of F.
    """
    which = np.unique(times, return_inverse=True)[1]
    at_each = np.bincount(which, counts)
    middles = (at_each.cumsum() - at_each / 2) // math.sqrt(counts.sum())
    strata = np.unique(middles, return_inverse=True)[1][which]
    sizes, events = np.bincount(strata, counts), np.bincount(strata, counts * happened)
    shares = np.zeros((len(sizes), groups.max() + 1))
    np.add.at(shares, (strata, groups), counts / sizes[strata])
    spread = events * (sizes - events) / np.maximum(sizes - 1, 1)  # As in the hypergeometric law.
    excess = np.bincount(groups, counts * happened).astype(float) - events @ shares
    return excess, np.diag(spread @ shares) - (shares.T * spread) @ shares


def _by_ranks(pooled: Observations, groups: Ints) -> tuple[Floats, Floats]:
    """Score each subject by the share of all who are later, less the share who are earlier.

    A closer watch gives more varied scores, so each subject brings its own variance.
    """
    event, counts = EventAlone(pooled, 0), pooled.counts
    margin = event.fit(counts)
    below, up_to = event.ranks(margin)
    member = np.eye(groups.max() + 1)[groups]
    member -= np.average(member, axis=0, weights=counts)
    terms = member.T * (1 - margin.levels[below] - margin.levels[up_to])
    return terms @ counts, (terms * counts) @ terms.T
