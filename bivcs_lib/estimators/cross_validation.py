"""Bandwidths for the SMLE by cross-validation.

The subjects, or whole clusters, are dealt into five folds. Each fold in turn is held out, and the
MLE of the others is smoothed with every pair of candidates. A pair scores Σ w_i log(P_i + 1/n) over
the subjects held out. The 1/n keeps one surprising subject from deciding the matter.

The top of the score is flat and noisy, and the best candidate jumps about with the deal. So the
choice is the geometric mean of all pairs (h1, h2), with the weights h1 h2 exp(score / 2). The half
allows for the noise of the deal, and among equal scores the wider bandwidths prevail.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats, Immutable, Ints, batches, by_axis, distinct_corners
from .._support.errors import NotApplicable
from .._support.progress import progress_line
from .._support.threads import one_thread
from ..data.cuts import Cut, cut
from ..data.observations import Observations, merged, with_counts
from .mle import quiet_mle
from .result import MLEResult
from .smoothing import Smoother, on_scale

FOLDS = 5
# The deal is random, so that the folds differ as new samples would, but it is always the same.
SEED = 0
# The candidates, as multiples of the interquartile range of the distinct times.
FACTORS = 2 ** (np.arange(-10, 4) / 2)
# Where the scale is to be chosen too, a later one must beat the first by this much in the score.
CLEAR_LEAD = 2
# Subjects whose times are all far out take no part, unless they are more than this share.
FEW = 0.1


@dataclass(frozen=True, eq=False)
class CrossValidation(Immutable):
    """``scores[a, b]`` belongs to the bandwidths ``for_x[a]`` and ``for_y[b]``."""

    for_x: Floats
    for_y: Floats
    scores: Floats


class ChosenSmoothers(NamedTuple):
    """The smoothers for X and Y, with the scores of the candidates on their scales."""

    smoothers: list[Smoother]
    trace: CrossValidation


def choose(data: Observations, options: Sequence[Sequence[Smoother]]) -> ChosenSmoothers:
    """For each axis, choose among smoothers that differ in scale, and choose the bandwidth."""
    if data.n_subjects < 2 * FOLDS:
        raise NotApplicable(
            f"cross-validation needs {2 * FOLDS} subjects or more; give a bandwidth"
        )
    data = _standardised(data)
    candidates = [
        [replace(each, bandwidth=h) for each in options[axis] for h in _tried(data, axis, each)]
        for axis in (0, 1)
    ]
    scores = _cross_validate(data, candidates)

    kept = []
    for axis in 0, 1:
        by_scale = scores.max(axis=1 - axis).reshape(len(options[axis]), -1)
        best = by_scale.max(axis=1)
        winner = int(best.argmax()) if best.max() > best[0] + CLEAR_LEAD else 0
        kept.append(np.arange(by_scale.size).reshape(by_scale.shape)[winner])
    scores = scores[np.ix_(*kept)]

    tried = [np.array([candidates[axis][k].bandwidth for k in kept[axis]]) for axis in (0, 1)]
    weights = np.outer(*(each / each[0] for each in tried)) * np.exp((scores - scores.max()) / 2)
    smoothers = []
    for axis in 0, 1:
        mean = np.exp(np.average(np.log(tried[axis]), weights=weights.sum(axis=1 - axis)))
        bandwidth = float(min(mean, tried[axis].max()))  # Rounding must not exceed the support.
        smoothers.append(replace(candidates[axis][kept[axis][0]], bandwidth=bandwidth))
    return ChosenSmoothers(smoothers, CrossValidation(tried[0], tried[1], scores))


def _tried(data: Observations, axis: int, smoother: Smoother) -> list[float]:
    """Return the candidate bandwidths for one axis, on one scale."""
    if axis >= data.n_events:  # All the mass of Y lies at ∞, so any will do.
        return [smoother.bandwidth]
    times = on_scale(data.events[axis].usual_ends, smoother.scale)
    times = times[np.isfinite(times)]
    if len(times) < 2:
        raise NotApplicable(
            f"the data have fewer than two distinct times for {'XY'[axis]}, so there is no scale "
            "for a bandwidth; give one"
        )
    lower, upper = np.quantile(times, [0.25, 0.75])
    low, high = on_scale(np.array(smoother.support), smoother.scale)
    # The reflection allows no bandwidth that is wider than the support.
    unit = min(upper - lower, (high - low) / FACTORS[-1])
    return [float(h) for h in unit * FACTORS]


def _cross_validate(data: Observations, candidates: Sequence[Sequence[Smoother]]) -> Floats:
    """Return the score of each candidate for X (a row) with each candidate for Y (a column)."""
    cells = cut(data.events[0]), cut(data.events[1])
    scores = np.zeros((len(candidates[0]), len(candidates[1])))
    design = data._design
    weights = design.totals / design.counts / design.effect_of_weights
    with one_thread(), progress_line("choosing the bandwidth"):
        for held_out in _folds(data):
            if 0 < held_out.sum() < data.n_subjects:
                fit = quiet_mle(with_counts(data, data.counts - held_out))
                scores += _score(fit, candidates, cells, held_out * weights, 1 / data.n_subjects)
    return scores / 2  # Every subject was held out twice.


def _standardised(data: Observations) -> Observations:
    """Leave out a few outliers, make stand-ins infinite, and merge equal rows, in order."""
    rectangles, is_outlier = data.rectangles.copy(), np.zeros(len(data.counts), bool)
    for axis in 0, 1:
        times, (left, right) = data.events[axis].usual_ends, by_axis(rectangles)[axis].T
        if len(times):
            is_bounded = np.isfinite(left) | np.isfinite(right)
            left[left < times[0]], right[right > times[-1]] = -np.inf, np.inf
            is_outlier |= is_bounded & ~(np.isin(left, times) | np.isin(right, times))
    kept = ~is_outlier | (data.counts[is_outlier].sum() > FEW * data.n_subjects)
    return merged(with_counts(replace(data, rectangles=rectangles), data.counts * kept))


def _folds(data: Observations) -> Iterator[Ints]:
    """Yield the counts of each fold, for two deals. Subjects go in the order of X, then of Y."""
    if data.clusters is not None:
        names, which = np.unique(data.clusters, return_inverse=True)
        rng = np.random.default_rng(SEED)
        for folds in (rng.permutation(len(names))[which] % FOLDS for _ in range(2)):
            yield from (data.counts * (folds == k) for k in range(FOLDS))
        return
    l1, r1, l2, r2 = data.rectangles.T
    for order in np.lexsort((r2, l2, r1, l1)), np.lexsort((r1, l1, r2, l2)):
        dealt = np.empty((len(order), FOLDS), np.int64)
        dealt[order] = np.random.default_rng(SEED).multinomial(
            data.counts[order], np.full(FOLDS, 1 / FOLDS)
        )
        yield from dealt.T


def _score(
    fit: MLEResult,
    candidates: Sequence[Sequence[Smoother]],
    cells: tuple[Cut, Cut],
    held_out: Floats,
    allowance: float,
) -> Floats:
    x, y = cells
    below_x = np.stack([each.shares(x.lines, fit.rectangles[:, :2]) for each in candidates[0]], 1)
    below_y = np.stack([each.shares(y.lines, fit.rectangles[:, 2:]) for each in candidates[1]], 1)
    # F[c, b, a] is the SMLE with the candidates a and b, at a corner c of a subject's cell.
    rows = np.flatnonzero(held_out)
    corners, which = distinct_corners(x.first[rows], x.last[rows], y.first[rows], y.last[rows])
    F = np.empty((len(corners), len(candidates[1]), len(candidates[0])))
    for line in np.unique(corners[:, 0]):
        on_line = slice(*corners[:, 0].searchsorted([line, line + 1]))
        F[on_line] = np.tensordot(below_y[corners[on_line, 1]], below_x[line] * fit.masses, (2, 1))

    scores = np.zeros(F.shape[1:])
    for some in batches(len(rows), 4 * scores.size):
        upper_right, upper_left, lower_right, lower_left = F[which[:, some]]
        P = (upper_right - upper_left) - (lower_right - lower_left)
        scores += np.tensordot(held_out[rows[some]], np.log(np.maximum(P, 0) + allowance), axes=1)
    return scores.T
