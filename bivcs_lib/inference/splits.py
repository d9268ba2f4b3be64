"""Questions about independent samples, whose likelihood ratio statistics add up.

Each is the least value of a convex function of one number. The lines above the profiles put a
floor under that function. We go to the lowest point of the floor and solve there, which raises it,
until some distributions that were found come close to it.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats
from ..data.design import Design
from ..data.observations import Observations, pooled, with_totals
from .profile import MAX_TRIALS, Bounds, Profile

# The bounds on a sum of statistics must come this close, in decimals or, above 1, in digits.
SUM_TOLERANCE = 1e-3


class Valley(NamedTuple):
    """Both sides of one profile, as a function of the mean θ of its target."""

    down: Profile
    up: Profile

    def sides_at(self, theta: float) -> tuple[bool, bool]:
        """Say whether θ lies below the MLE, and whether above."""
        return 1 - theta > self.down.mle.share, theta > self.up.mle.share

    def floor(self, theta: float) -> float:
        """Return the least statistic that is possible by the trials so far."""
        return max(self.down.floor(1 - theta), self.up.floor(theta))

    def scores(self, theta: float) -> Floats:
        """Return the scores of the rows at θ. Those of the side where it does not lie are 0."""
        return self.down.scores(1 - theta) + self.up.scores(theta)

    def ceiling(self, theta: float, tolerance: float) -> float:
        """Solve, and return a statistic that some distribution achieves."""
        below, above = (
            self.down.statistic(1 - theta, tolerance),
            self.up.statistic(theta, tolerance),
        )
        return max(below.inner, above.inner)


def least_sum(valleys: Sequence[Valley]) -> tuple[Bounds, float]:
    """Bound the least sum of the statistics at a common θ, and return that θ."""
    # Below the first of these, no valley rises with θ, and above the second, none falls.
    first = min(valley.up.mle.share for valley in valleys)
    second = max(1 - valley.down.mle.share for valley in valleys)
    if second <= first:
        return Bounds(0, 0), first

    def ceiling(theta: float, doubt: float) -> float:
        return sum(valley.ceiling(theta, doubt / (4 * len(valleys))) for valley in valleys)

    def floor(theta: float) -> float:
        return sum(valley.floor(theta) for valley in valleys)

    return _lowest(floor, ceiling, (first, second), SUM_TOLERANCE)


def widest_split(
    first: Profile, second: Profile, design: Design, critical_value: float, tolerance: float
) -> Bounds:
    """Bound the greatest sum of two shares whose statistics add up to the critical value."""

    def ends(part: float, c: float, doubt: float) -> tuple[float, float]:
        return first.end(part, None, doubt / 4).inner, second.end(c - part, None, doubt / 4).inner

    def search(c: float) -> tuple[Bounds, float]:
        def floor(part: float) -> float:
            return -first.furthest(part) - second.furthest(c - part)

        return _lowest(floor, lambda part, doubt: -sum(ends(part, c, doubt)), (0, c), tolerance)

    def scores_at(c: float) -> Floats:
        one, other = ends(search(c)[1], c, tolerance)
        return np.append(first.scores(one), second.scores(other))

    (inner, outer), _ = search(design.critical_value(critical_value, scores_at))
    return Bounds(-inner, -outer)


def _lowest(
    floor: Callable[[float], float],
    ceiling: Callable[[float, float], float],
    span: tuple[float, float],
    tolerance: float,
) -> tuple[Bounds, float]:
    """Bound the least value of a convex function, and say where it is.

    ``ceiling(x, doubt)`` is at least the function at x. It raises the floor there to within half of
    the doubt, which is the distance between the bounds so far.
    """
    from scipy.optimize import minimize_scalar

    x, inner, doubt = sum(span) / 2, math.inf, 1.0
    for _ in range(MAX_TRIALS):
        inner = min(inner, ceiling(x, doubt))
        best = minimize_scalar(floor, bounds=span, method="bounded", options={"xatol": 1e-10})
        x, outer = float(best.x), float(best.fun)
        doubt = min((inner - outer) / max(outer, 1), 1)
        if doubt <= tolerance:
            break
    return Bounds(inner, outer), x


def side_by_side(samples: Sequence[Observations]) -> Design:
    """Return the design of several samples, in which each counts as it does by itself."""
    everyone = pooled(samples)
    if everyone.weights is not None:
        everyone = with_totals(everyone, np.concatenate([data._design.totals for data in samples]))
    return everyone._design
