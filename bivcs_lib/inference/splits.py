"""The interval for a difference between two independent samples, whose statistics add up.

The critical value is split between them in the way that reaches furthest, which is the least value
of a convex function. The lines above the profiles put a floor under that function. We go to the
lowest point of the floor and solve there, which raises it, until some distributions that were found
come close to it.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from .._support.arrays import Floats
from ..data.design import Design
from ..data.observations import Observations, pooled, with_totals
from .profile import MAX_TRIALS, Bounds, Profile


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
