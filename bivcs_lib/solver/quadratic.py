"""The quadratic that Newton's method maximises in place of φ(p) = Σ w_i log P_i − Σ cost_j p_j.

For a step d from the masses p, with the gradient g = D − cost and Q = H' diag(w / P²) H,

    φ(p + d) ≈ φ(p) + g'd − ½ d'Qd.

This is chapter 4's expansion of the logarithm, written for the step d and not for the new masses.
The steps differ a little, since here the sum of the masses is penalised and there it is fixed.
"""

from typing import NamedTuple

from .._support.arrays import Floats
from .capacity import warn_if_slow
from .incidence import Columns
from .reduction import reduce_support


class Quadratic(NamedTuple):
    """What the approximation at some masses is made of."""

    incidence: Columns
    #: For each point.
    masses: Floats
    costs: Floats
    #: For each rectangle: w / P and w / P².
    heights: Floats
    curvatures: Floats


class Step(NamedTuple):
    """A change of each mass, and the diagonal of Q: by how much D falls there per unit of mass."""

    change: Floats
    stiffness: Floats


def newton_step(quadratic: Quadratic, threshold: float, ridge: float) -> Step:
    """Maximise the quadratic, until no slope exceeds ``threshold``.

    The diagonal of Q is first raised by the tiny fraction ``ridge``, since Q may be singular.
    """
    masses = quadratic.masses
    warn_if_slow(len(masses))
    Q = quadratic.incidence.gram(quadratic.curvatures)
    process = Q @ masses  # Qp = H'(w / P) = D.
    stiffness = Q.diagonal().copy()
    return Step(reduce_support(Q, process - quadratic.costs, masses, threshold, ridge), stiffness)
