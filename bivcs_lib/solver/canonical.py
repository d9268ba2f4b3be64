"""One maximiser among many: that with the least Σ p_j².

Every maximiser has the same probabilities P, and its mass on the *ties*, the places where D = 1.
So the maximisers are the masses p ≥ 0 on the ties with Hp = P. That is a convex set, and just one
of its points lies nearest to the origin. The order of the rows and of the axes has no say in which.

Most of the equations Hp = P repeat others, so they are first boiled down to a few, Ap = b. By
Lagrange's method, the point of the set nearest to a target is p = max(target + A'λ, 0), for
multipliers λ that maximise the concave function b'λ − ½ Σ p_j². Its gradient is b − Ap, and
Newton's method finds where that is 0.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from .._support.arrays import Floats, Ints
from .fast.matrices import cholesky

# A column of H depends on others if its squared distance from their span is less than this.
DEPENDENT = 1e-5
# Nearly all entries of A are whole numbers. One that is as close as this to one is made so.
WHOLE = 1e-7
# Maximisers whose masses differ by less than this count as the same.
SAME = 1e-8
# An equation holds if it is out by at most this share of its terms, or by next to nothing.
ROUNDING, NOTHING = 2e-15, 1e-19
# The errors in A can keep the equations from holding so well, so each step asks for a little less.
LENIENCE = 1.05
# A step must gain this share of what its slope promises (Armijo's rule).
SUFFICIENT_GAIN = 0.1
RIDGE_PER_GRADIENT, LEAST_RIDGE = 1e-3, 1e-9
MAX_STEPS, MAX_HALVINGS = 200, 60


class Choice(NamedTuple):
    """The chosen masses, and whether there were no others to choose from."""

    masses: Floats
    unique: bool


def least_norm(gram: Floats, masses: Floats) -> Choice:
    """Choose among the p ≥ 0 with the same Hp as ``masses``. ``gram`` is H'H, and is overwritten.

    Raises FloatingPointError if rounding keeps the equations from being solved.
    """
    A, movable = _equations(gram)
    if not len(movable):
        return Choice(masses, unique=True)
    start, chosen = masses[movable], masses.copy()
    chosen[movable] = least = _nearest(np.zeros(len(start)), A, start)
    has_moved = bool(abs(least - start).max() >= SAME)
    return Choice(chosen, unique=not has_moved and _is_alone(A, least))


def _equations(gram: Floats) -> tuple[Floats, Ints]:
    """Return A, and the ties that its columns stand for. No other tie's mass can change.

    A Cholesky factorisation with pivoting picks a basis of the columns of H, and writes the other
    columns as H_other = H_basis C. Then Hp stays the same exactly if p_basis + C p_other does.
    """
    factor, order, rank, _ = lapack.dpstrf(gram.T, tol=DEPENDENT, overwrite_a=True)
    basis, others = order[:rank] - 1, order[rank:] - 1  # LAPACK counts from 1.
    if not len(others):
        return np.empty((0, 0)), others
    C, _ = lapack.dtrtrs(factor[:rank, :rank], factor[:rank, rank:])
    np.copyto(C, C.round(), where=abs(C - C.round()) < WHOLE)
    involved = C.any(axis=1)
    return np.hstack((np.eye(involved.sum()), C[involved])), np.append(basis[involved], others)


def _is_alone(A: Floats, masses: Floats) -> bool:
    """Say whether no mass can move: neither among the points that have some, nor to the others."""
    used = masses > SAME
    if used.any() and np.linalg.matrix_rank(A[:, used]) < used.sum():
        return False
    # If any solution has mass on the unused points, so has the one nearest to this target.
    tempted = _nearest(masses + masses.max() * ~used, A, masses)
    return bool(abs(tempted - masses).max() < SAME)


def _nearest(target: Floats, A: Floats, start: Floats) -> Floats:
    """Return the p ≥ 0 with Ap = A start that is nearest to ``target``."""
    z, sizes = target, abs(A)  # z is target + A'λ. We never need λ itself.
    for n_steps in range(MAX_STEPS):
        p = np.maximum(z, 0)
        gradient = A @ (start - p)
        allowed = ROUNDING * (sizes @ (start + p)) + NOTHING
        if (abs(gradient) <= LENIENCE**n_steps * allowed).all():
            return p
        # The Hessian may be singular. A ridge that shrinks with the gradient keeps the step modest.
        active = A[:, z >= 0]
        ridge = max(RIDGE_PER_GRADIENT * abs(gradient).max(), LEAST_RIDGE)
        step, _ = lapack.dpotrs(cholesky(active @ active.T, ridge), gradient, lower=True)
        z = _advance(z, change=step @ A, slope=step @ gradient)
    raise FloatingPointError("the least maximiser was not found")


def _advance(z: Floats, change: Floats, slope: float) -> Floats:
    """Add ``change`` to z, halved until the function of λ gains enough."""
    p = np.maximum(z, 0)
    for _ in range(MAX_HALVINGS):
        moved = z + change
        # What is lost against the slope, written so that no large terms cancel.
        loss = np.sum((np.maximum(moved, 0) - p) ** 2) / 2 + p @ np.maximum(-moved, 0)
        if slope - loss >= SUFFICIENT_GAIN * slope:
            break
        change, slope = change / 2, slope / 2
    return moved
