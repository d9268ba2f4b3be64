"""The main loop: add points where the Fenchel process exceeds 1, then take a Newton step.

It maximises φ(p) = Σ w_i log P_i − Σ p_j over p ≥ 0. The second term stands in for the constraint
Σ p_j = 1, as the row of ones does in chapter 4. For the weights add up to 1, so that scaling p by s
gives φ(sp) = constant + log s − s Σ p_j, which is greatest when the scaled masses add up to 1.
The gradient of φ is D − 1, and its Hessian is −Q = −H' diag(w / P²) H.

For the MLE that is all. The confidence intervals of chapter 11 give the points different positive
*costs*, and the second term becomes Σ cost_j p_j. Then the gradient is D − cost, and it is the
total cost that is 1, not the total mass. The loop is the same.

Nor does it know of rectangles. It asks for products with the columns of H at some points, and for a
search of D. ``incidence`` and ``sweep`` answer for rectangles, and ``dense`` for any matrix.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._support.arrays import Bools, Floats, Ints
from .._support.progress import pulse
from .capacity import check_points
from .fast.anchors import Anchors, anchored_step, find_anchors
from .incidence import Columns, ColumnsAt
from .jit import kernel
from .quadratic import Quadratic, Step, newton_step
from .ranks import index_among
from .reduction import RIDGES

# A step must gain this share of what its slope promises (Armijo's rule).
SUFFICIENT_GAIN = 0.1
# No step may leave a probability with less than this share of its value: Newton's method would
# take many iterations to bring it back, since it aims no higher than at doubling it.
LEAST_SHARE_KEPT = 0.3
SHORTEST_STEP = 1e-10
# For changes this small the quadratic is accurate, and rounding could hide the gain.
TRUSTED_CHANGE = 1e-3
# The anchors' short cut ignores their bound of 0, which shortening the step restores. If it takes
# away more than this multiple of a mass, too little of it would be left, and it is not used.
OVERSHOOT = 3
# A step is refined until no slope exceeds this share of the current gap.
STEP_ACCURACY = 0.01
# A smaller gap cannot be told from rounding error, so the loop stops here whatever the tolerance.
ROUNDING_GAP = 1e-14
# A mass is dust if removing it raises D by less than this. That is about p_j Q_jj at most.
DUST = 1e-8
# A step considers at most this many more new points than it has old ones, anchors aside.
SPARE_ROOM = 25

# Given the heights w_i / P_i and the number of points besides anchors, a search returns candidates
# with their values of D + (1 − cost), which for the MLE is D. If that exceeds 1 anywhere, its
# highest point must be among them.
Search = Callable[[Floats, int], tuple[Ints, Floats]]
# The cost of a unit of mass at each of some points.
Costs = Callable[[Ints], Floats]


class Iterate(NamedTuple):
    """Masses of total cost 1 on points of the grid, their sums P_i and their Fenchel gap."""

    points: Ints
    masses: Floats
    probabilities: Floats
    gap: float


def equal_costs(points: Ints) -> Floats:
    """Return the costs of the plain MLE."""
    return np.ones(len(points))


def ascend(
    columns_at: ColumnsAt,
    weights: Floats,
    search: Search,
    points: Ints,
    masses: Floats,
    tol: float,
    costs_at: Costs = equal_costs,
) -> Iterator[Iterate]:
    """Yield the start and each step's result, until the gap is at most ``tol`` or no step helps.

    The starting points must be distinct and meet every rectangle.
    """
    anchors, order = find_anchors(incidence := columns_at(points))
    if n_anchors := len(anchors.single) if anchors else 0:
        points, masses = points[order], masses[order]
        incidence = columns_at(points)
    costs = costs_at(points)
    while True:
        masses = masses / (costs @ masses)  # Of all their multiples, φ is greatest for this.
        probabilities = incidence.probabilities(masses)
        heights = weights / probabilities
        points, masses = points.compress(masses > 0, axis=0), masses[masses > 0]
        check_points(len(points))

        # Steps 1 and 2 of Algorithm 4.1: search the plane, and stop if there is a certificate.
        n_free = len(points) - n_anchors
        candidates, values = search(heights, n_free)
        gap = float(values.max(initial=1)) - 1
        yield Iterate(points, masses, probabilities, gap)
        pulse()  # A sign of life for whoever is waiting.
        if gap <= max(tol, ROUNDING_GAP):
            return

        # Step 3: add points.
        candidates = _shortlist(candidates, values, room=n_free + SPARE_ROOM)
        points, masses = with_candidates(points, masses, candidates)
        incidence, costs = columns_at(points), costs_at(points)

        # Step 4: a Newton step, shortened if need be.
        quadratic = Quadratic(incidence, masses, costs, heights, heights / probabilities)
        for step in _steps(quadratic, anchors, threshold=STEP_ACCURACY * gap):
            relative_change = incidence.probabilities(step.change) / probabilities
            length = _step_length(weights, relative_change, float(costs @ step.change))
            if length > 0:
                masses = _move(incidence, masses, step, length)
                break
        else:  # No step helped.
            return


def _steps(quadratic: Quadratic, anchors: Anchors | None, threshold: float) -> Iterator[Step]:
    """Yield Newton steps, each more cautious than the last. The first is nearly always taken."""
    if anchors:
        step = anchored_step(anchors, quadratic, threshold)
        n_anchors = len(anchors.single)
        if (step.change[:n_anchors] >= -OVERSHOOT * quadratic.masses[:n_anchors]).all():
            yield step
    for ridge in RIDGES:
        yield newton_step(quadratic, threshold, ridge)


def _move(incidence: Columns, masses: Floats, step: Step, length: float) -> Floats:
    """Take a step, and remove the dust, unless that would leave some rectangle with no mass."""
    moved = masses + length * step.change
    cleaned = without_dust(masses, moved, step.stiffness)
    if (cleaned != moved).any() and not incidence.probabilities(cleaned).all():
        return moved
    return cleaned


def without_dust(before: Floats, after: Floats, stiffness: Floats) -> Floats:
    """Set to 0 the masses that are too small to matter and are still falling fast.

    Where the maximiser has D = 1 but no mass, as in Exercise 4.1, Newton's method would only tend
    to 0. The ``stiffness`` of point j is Q_jj.
    """
    return np.where((after < before / 2) & (after * stiffness < DUST), 0.0, after)


def with_candidates(points: Ints, masses: Floats, candidates: Ints) -> tuple[Ints, Floats]:
    """Add, with mass 0, the candidates that are not yet among the points."""
    new = candidates.compress(index_among(candidates, points) < 0, axis=0)
    return np.concatenate((points, new)), np.concatenate((masses, np.zeros(len(new))))


def _shortlist(candidates: Ints, values: Floats, room: int) -> Ints:
    """Of too many candidates, keep at most ``room``, each the highest in its row or its column.

    Algorithm 4.1 adds them all. But D is often high along a whole line, where a second point would
    only enlarge the Hessian. A few candidates, which fill under half the room, are not sifted.
    """
    if len(values) <= room // 2:
        return candidates
    highest_first = candidates.take((-values).argsort(), axis=0)
    leads = np.empty(len(values), dtype=bool)
    _find_leaders(highest_first, np.zeros((2, candidates.max() + 1), dtype=bool), leads)
    return highest_first.compress(leads, axis=0)[:room]


@kernel
def _find_leaders(points: Ints, seen: Bools, leads: Bools) -> None:
    """Say of each point whether it is the first in its column or in its row."""
    for j in range(len(points)):
        x, y = points[j, 0], points[j, 1]
        leads[j] = not (seen[0, x] and seen[1, y])
        seen[0, x] = seen[1, y] = True


def _step_length(weights: Floats, change: Floats, added_cost: float) -> float:
    """Shorten a step, which multiplies each P_i by 1 + change_i, until φ gains enough.

    Return the share of it to take, which is 0 if no share helps. A tiny step is taken on trust.
    The certificate does not depend on that, since the gap is always computed afresh.
    """
    if abs(change).max() < TRUSTED_CHANGE:
        # Even if no P_i changes, mass may move to a cheaper point.
        return 1.0 if change.any() or added_cost < 0 else 0.0
    slope = weights @ change - added_cost
    deepest_fall, allowed_fall = -float(change.min()), 1 - LEAST_SHARE_KEPT
    length = allowed_fall / deepest_fall if deepest_fall > allowed_fall else 1.0
    while slope > 0 and length > SHORTEST_STEP:
        # log1p keeps the gain accurate when it is far below the rounding error of φ itself.
        gain = weights @ np.log1p(length * change) - length * added_cost
        if gain >= SUFFICIENT_GAIN * length * slope:
            return length
        length /= 2
    return 0.0
