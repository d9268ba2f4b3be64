"""Support reduction: maximise g'd − ½ d'Qd over the steps d that keep the masses p + d ≥ 0.

Head for the unconstrained maximum over the *active* points. If a mass reaches 0 on the way, stop
there, drop its point and aim again. On arrival, activate the point that promises the largest gain,
and repeat (Groeneboom, Jongbloed and Wellner, 2008).

Let g be the slope where the step has got to, A the active points, and N the others. The way to the
maximum over A is z_A = Q_AA⁻¹ g_A, and on arrival the others have the slope z_N = g_N − Q_NA z_A.
Going part of the way shortens z_A, and leaves z_N as it is. (This z is not that of chapter 4.)

To update z when A changes, we use the tool of stepwise regression, the *tableau*

    T = [ −Q_AA⁻¹        Q_AA⁻¹ Q_AN              ]
        [ Q_NA Q_AA⁻¹    Q_NN − Q_NA Q_AA⁻¹ Q_AN  ].

Point j enters or leaves by a *pivot*, a step of Gaussian elimination: for k and l other than j,

    T_kl −= T_kj T_jl / T_jj,    z_k −= T_kj z_j / T_jj.

Then row j, column j and z_j are divided by |T_jj|, and T_jj becomes −1 / T_jj. Only one row of T is
needed at a time, so the outer products of the first formula are kept in a list and applied to that
row alone. SciPy's ``nnls`` does the same job, but cannot start from the current support.
"""

from typing import NamedTuple

import numpy as np

from .._support.arrays import Bools, Floats, batches
from .fast.matrices import invert
from .jit import WORK_PER_CALL, helper, kernel

# Q is singular when the masses are not unique, so its diagonal is raised by a tiny fraction. That
# damps the step and does not move the point at which the step is 0. The larger fractions are for
# a second try, if counts of very different sizes have let rounding spoil the tableau.
RIDGES = (1e-12, 1e-10, 1e-8, 1e-6)
# Rounding could make a point enter and leave for ever. Any step taken so far is an ascent.
PIVOTS_PER_POINT = 2


class Tableau(NamedTuple):
    """T and z. The diagonal and z are always up to date, and the rest of T only on demand.

    Off the diagonal, T = stored − Σ_e outer(rows[e], rows[e]) / divisors[e], over the pivots made.
    """

    stored: Floats
    diagonal: Floats
    z: Floats
    active: Bools
    #: The ridge of each point, which keeps the divisor away from 0 when it enters.
    ridges: Floats
    rows: Floats
    divisors: Floats


def reduce_support(
    gram: Floats, gradient: Floats, masses: Floats, threshold: float, ridge: float = RIDGES[0]
) -> Floats:
    """Return the step d. A point enters only while the slope towards it exceeds ``threshold``.

    ``gram`` is Q, and is overwritten. The points with mass must come first. If the pivots run
    out, the step is returned as far as it has got.
    """
    tableau = _first_tableau(gram, gradient, masses, ridge)
    step = np.zeros(len(masses))
    # A pivot takes up to len(masses)² operations, of a kind that the processor does 8 at a time.
    for batch in batches(len(tableau.divisors), len(masses) ** 2 // 8, WORK_PER_CALL):
        if _exchange(tableau, masses, threshold, step, batch.start, batch.stop):
            break
    return step


def _first_tableau(Q: Floats, g: Floats, masses: Floats, ridge: float) -> Tableau:
    """Turn Q into the tableau in which the points with mass are active."""
    size, n_active = len(masses), int(np.count_nonzero(masses))
    A, N = slice(None, n_active), slice(n_active, None)
    ridges = ridge * Q.diagonal()
    inverse = invert(Q[A, A], ridges[A])
    solved = inverse @ Q[A, N]
    z = np.concatenate((inverse @ g[A], g[N] - g[A] @ solved))
    Q[N, N] -= Q[N, A] @ solved
    Q[A, N], Q[N, A] = solved, solved.T
    np.negative(inverse, out=Q[A, A])
    del inverse, solved  # Their memory is needed for the rows.
    most = PIVOTS_PER_POINT * size
    rows, divisors = np.empty((most, size)), np.empty(most)
    return Tableau(Q, Q.diagonal().copy(), z, masses > 0, ridges, rows, divisors)


@kernel
def _exchange(
    tableau: Tableau, masses: Floats, threshold: float, step: Floats, start: int, stop: int
) -> bool:
    """Make pivots number ``start`` to ``stop``, and say whether the maximum has been reached."""
    for count in range(start, stop):
        j = _advance(tableau, masses, step)
        if j < 0:
            j = _best_to_enter(tableau, threshold)
        if j < 0:
            return True
        _pivot(tableau, j, count)
    return False


@helper
def _advance(tableau: Tableau, masses: Floats, step: Floats) -> int:
    """Move towards the maximum over the active points. Return one whose mass ran out, or −1."""
    z, active = tableau.z, tableau.active
    length, blocking = 1.0, -1
    for k in range(len(z)):
        if active[k] & (masses[k] + step[k] + length * z[k] < 0) & (z[k] < 0):
            length, blocking = -(masses[k] + step[k]) / z[k], k
    length = length if length > 0 else 0.0
    for k in range(len(z)):
        moved = length * z[k] if active[k] else 0.0
        step[k] += moved
        z[k] -= moved
    if blocking >= 0:
        step[blocking] = -masses[blocking]  # Exactly, whatever the rounding.
    return blocking


@helper
def _best_to_enter(tableau: Tableau, threshold: float) -> int:
    """Return the point that would gain most by entering, or −1. It gains ½ z_k² / T_kk."""
    z, best, best_gain = tableau.z, -1, 0.0
    for k in range(len(z)):
        if not tableau.active[k] and z[k] > threshold:
            gain = z[k] * z[k] / (abs(tableau.diagonal[k]) + tableau.ridges[k])
            if gain > best_gain:
                best, best_gain = k, gain
    return best


@helper
def _pivot(tableau: Tableau, j: int, count: int) -> None:
    """Let point j enter or leave, as pivot number ``count``."""
    stored, diagonal, z, active, ridges, rows, divisors = tableau
    size = len(z)
    # Bring row j up to date, by applying the earlier pivots to it.
    row = rows[count]
    for k in range(size):
        row[k] = stored[j, k]
    for earlier in range(count):
        factor = rows[earlier, j] / divisors[earlier]
        rows[earlier, j] = 0  # Or it would be applied again to the row that is about to be stored.
        if factor != 0:
            for k in range(size):
                row[k] -= factor * rows[earlier, k]
    row[j] = 0

    # T_jj is negative for an active point and positive for another, unless rounding has spoilt it.
    sign = -1.0 if active[j] else 1.0
    divisor = -abs(diagonal[j]) if active[j] else abs(diagonal[j]) + ridges[j]
    shift, scale = z[j] / divisor, 1 / divisor
    for k in range(size):
        z[k] -= shift * row[k]
        diagonal[k] -= scale * row[k] * row[k]
    for k in range(size):
        stored[j, k] = stored[k, j] = sign * scale * row[k]
    stored[j, j] = diagonal[j] = -scale
    z[j] = sign * shift
    active[j] = not active[j]
    divisors[count] = divisor
