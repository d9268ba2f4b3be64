"""The main loop: add points where the Fenchel process exceeds 1, then take a Newton step.

With weights w_i = f_i / n, it maximises φ(p) = Σ w_i log P_i − Σ p_j over p ≥ 0. The second term
stands in for the constraint Σ p_j = 1, which the maximiser meets by itself. The gradient of φ is
D − 1, where D is the Fenchel process at the points, and its Hessian is −Q = −H' diag(w / P²) H.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Ints
from .incidence import Incidence
from .reduction import reduce_support

# A step must gain this share of what its slope promises (Armijo's rule).
SUFFICIENT_GAIN = 0.1
# No step may leave a probability with less than this share of its value: Newton's method would
# take many iterations to bring it back, since it can at most double it in each.
LEAST_SHARE_KEPT = 0.05
SHORTEST_STEP = 1e-10
# A step is refined until no slope exceeds this share of the current gap.
STEP_ACCURACY = 0.01
# Below this gap the Fenchel process differs from 1 by rounding alone.
ROUNDING_GAP = 1e-14
# A mass is dust if removing it changes the Fenchel process by less than this.
DUST = 1e-8

# Given the heights w_i / P_i and the size of the support, a search returns candidate points with
# their values of D. The point where D is largest must be among them.
Search = Callable[[Floats, int], tuple[Ints, Floats]]


class Iterate(NamedTuple):
    """A distribution on points of the grid, its probabilities P_i and its Fenchel gap."""

    points: Ints
    masses: Floats
    probabilities: Floats
    gap: float


def ascend(
    ranks: Ints, weights: Floats, search: Search, points: Ints, masses: Floats, tol: float
) -> Iterator[Iterate]:
    """Yield the start and each improvement, until the gap is at most ``tol`` or no step helps.

    The starting points must be distinct and meet every rectangle.
    """
    incidence = Incidence(ranks, points)
    while True:
        masses = masses / masses.sum()
        probabilities = incidence.probabilities(masses)
        points, masses = points[masses > 0], masses[masses > 0]
        candidates, values = search(weights / probabilities, len(points))
        gap = max(float(values.max()) - 1, 0.0)
        yield Iterate(points, masses, probabilities, gap)
        if gap <= max(tol, ROUNDING_GAP):
            return

        points, masses = with_candidates(points, masses, candidates[values > 1 + tol])
        incidence = Incidence(ranks, points)
        gram = incidence.gram(weights / probabilities**2)
        gradient = gram @ masses - 1  # Qp = H'(w / P) = D
        step = reduce_support(gram, gradient, masses, STEP_ACCURACY * gap)
        length = _step_length(weights, incidence.probabilities(step) / probabilities, step.sum())
        if length == 0:
            return
        masses = without_dust(masses, masses + length * step, gram.diagonal())


def without_dust(before: Floats, after: Floats, curvature: Floats) -> Floats:
    """Set to 0 the masses that are too small to matter and are still falling fast.

    Where the maximiser has D = 1 but no mass, Newton's method would only tend to 0.
    """
    return np.where((after < before / 2) & (after * curvature < DUST), 0.0, after)


def with_candidates(points: Ints, masses: Floats, candidates: Ints) -> tuple[Ints, Floats]:
    """Add, with mass 0, the candidates that are not yet among the points."""
    key = np.array([1 << 32, 1])
    new = candidates[~np.isin(candidates @ key, points @ key, assume_unique=True)]
    return np.vstack((points, new)), np.append(masses, np.zeros(len(new)))


def _step_length(weights: Floats, change: Floats, added_mass: float) -> float:
    """Shorten a step, which multiplies each P_i by 1 + change_i, until φ gains enough."""
    slope = weights @ change - added_mass
    length = (1 - LEAST_SHARE_KEPT) / max(-float(change.min()), 1 - LEAST_SHARE_KEPT)
    while slope > 0 and length > SHORTEST_STEP:
        # log1p keeps the gain accurate when it is far below the rounding error of φ itself.
        gain = weights @ np.log1p(length * change) - length * added_mass
        if gain >= SUFFICIENT_GAIN * length * slope:
            return length
        length /= 2
    return 0.0
