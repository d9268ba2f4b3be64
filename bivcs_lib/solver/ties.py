"""From the maximiser that Newton's method found to the canonical one, with a new certificate."""

import numpy as np

from .._support.arrays import Floats, Ints
from .canonical import least_norm
from .incidence import Incidence
from .newton import Iterate, Search, with_candidates
from .ranks import index_among
from .shapes import Rectangles

# D counts as 1 from here on. A near tie that slips in gets no mass, since that would change P.
TIED = 1 - 1e-7
# A mass is taken for rounding error if it is below the first, and below the second times the least
# weight. All such masses together then cannot empty a rectangle, since P_i ≥ w_i at a maximum.
DUST, DUST_BY_WEIGHT = 1e-9, 1e-5


def choose(
    rectangles: Rectangles, weights: Floats, search: Search, ties: Ints, found: Iterate, tol: float
) -> tuple[Iterate, bool | None]:
    """Return the maximiser with the least Σ p_j², and whether it is the only one.

    A tie must be named by the same point in ``ties`` and in ``found``. If rounding would cost the
    choice its certificate, the result is ``found`` itself, and None.
    """
    points, _ = with_candidates(ties, np.zeros(len(ties)), found.points)
    masses = np.zeros(len(points))
    np.add.at(masses, index_among(found.points, points), found.masses)
    # A point that is a whole rectangle must keep its mass. Exact data have thousands of those.
    free = np.ones(len(points), dtype=bool)
    free[index_among(rectangles.ranks[rectangles.is_single()][:, ::2], points)] = False
    unique = True
    if free.any():
        gram = Incidence(rectangles, points[free]).gram(np.ones(len(weights)))
        try:
            masses[free], unique = least_norm(gram, masses[free])
        except FloatingPointError:
            return found, None

    # Where the exact answer has no mass, the solver's last small error can leave a trace.
    for dust in min(DUST, DUST_BY_WEIGHT * weights.min()), 0:
        kept = masses > dust
        if unique and kept.sum() == len(found.masses):
            return found, True
        chosen = _certify(rectangles, weights, search, points[kept], masses[kept])
        if chosen.gap <= tol:
            return chosen, unique
    return found, None


def _certify(
    rectangles: Rectangles, weights: Floats, search: Search, points: Ints, masses: Floats
) -> Iterate:
    """Work out the probabilities and the Fenchel gap of some masses."""
    masses = masses / masses.sum()
    probabilities = Incidence(rectangles, points).probabilities(masses)
    if not probabilities.all():
        return Iterate(points, masses, probabilities, np.inf)
    _, values = search(weights / probabilities, 0)
    return Iterate(points, masses, probabilities, float(values.max(initial=1)) - 1)
