"""Support reduction: maximise g'd − ½ d'Qd over the steps d that keep the masses p + d ≥ 0.

Head for the unconstrained maximum over the *active* points. If a mass reaches 0 on the way, stop
there, drop its point and aim again. On arrival, activate the point that promises the largest gain,
and repeat (Groeneboom, Jongbloed and Wellner, 2008).

This is stepwise regression, and it uses the same tool. With A the active points and N the others,
the *tableau* and its right-hand side are

    T = [ −Q_AA⁻¹        Q_AA⁻¹ Q_AN              ]      z = [ Q_AA⁻¹ g_A             ]
        [ Q_NA Q_AA⁻¹    Q_NN − Q_NA Q_AA⁻¹ Q_AN  ],         [ g_N − Q_NA Q_AA⁻¹ g_A  ],

so z holds the direction for each active point, and the slope on arrival for each other. A point
enters or leaves by a *pivot*, which subtracts an outer product from T. Only one row of T is needed
at a time, so the outer products are kept in a list and applied to that row alone. SciPy's ``nnls``
does the same job, but cannot start from the current support.
"""

import numpy as np
from scipy.linalg import lapack

from .._arrays import Bools, Floats
from .incidence import batches, fold
from .jit import kernel

# Q is singular when the masses are not unique, so its diagonal is raised by a tiny fraction. That
# damps the step and does not move the point at which the step is 0. The larger fractions are for
# a second try, if counts of very different sizes have let rounding spoil the tableau.
RIDGES = (1e-12, 1e-10, 1e-8, 1e-6)
# Rounding could make a point enter and leave for ever. Any step taken so far is an ascent.
PIVOTS_PER_POINT = 2


def reduce_support(
    gram: Floats, gradient: Floats, masses: Floats, threshold: float, ridge: float = RIDGES[0]
) -> Floats:
    """Return the step d. A point enters only while the slope towards it exceeds ``threshold``.

    The points with mass must come first. ``gram`` is overwritten by the tableau.
    """
    size, a = len(masses), int(np.count_nonzero(masses))
    least_pivot = ridge * gram.diagonal()
    inverse = _inverse(gram[:a, :a], least_pivot[:a])
    solved = inverse @ gram[:a, a:]
    z = np.concatenate((inverse @ gradient[:a], gradient[a:] - gradient[:a] @ solved))
    gram[a:, a:] -= gram[a:, :a] @ solved
    gram[:a, a:], gram[a:, :a] = solved, solved.T
    np.negative(inverse, out=gram[:a, :a])
    del inverse, solved

    step, active, diagonal = np.zeros(size), masses > 0, gram.diagonal().copy()
    rows, pivots = np.empty((PIVOTS_PER_POINT * size, size)), np.empty(PIVOTS_PER_POINT * size)
    state = gram, diagonal, z, active, step, rows, pivots
    for start, stop in batches(len(pivots), size**2, budget=1 << 30):
        if _exchange(*state, masses, least_pivot, threshold, start, stop):
            break
    return step


def cholesky(matrix: Floats, ridge: Floats) -> Floats:
    """Return the lower factor of matrix + diag(ridge), with a larger ridge if rounding needs it."""
    for scale in 1, 1e3, 1e6, 1e9:
        raised = np.array(matrix)
        raised.ravel()[:: len(raised) + 1] += scale * ridge
        factor: Floats
        factor, failed = lapack.dpotrf(raised.T, lower=True, overwrite_a=True)
        if not failed:
            return factor
    raise FloatingPointError("the Hessian is not positive definite")


def _inverse(matrix: Floats, ridge: Floats) -> Floats:
    if not len(matrix):
        return matrix
    inverse: Floats = lapack.dpotri(cholesky(matrix, ridge), lower=True, overwrite_c=True)[0].T
    fold(inverse)
    return inverse


@kernel
def _exchange(
    tableau: Floats,
    diagonal: Floats,
    z: Floats,
    active: Bools,
    step: Floats,
    rows: Floats,
    pivots: Floats,
    masses: Floats,
    least_pivot: Floats,
    threshold: float,
    start: int,
    stop: int,
) -> bool:
    """Make pivots number ``start`` to ``stop``, and say whether the maximum has been reached."""
    size = len(z)
    for count in range(start, stop):
        # Move towards the maximum over the active points, until a mass reaches 0.
        length, j = 1.0, -1
        for k in range(size):
            if active[k] & (masses[k] + step[k] + length * z[k] < 0) & (z[k] < 0):
                length, j = -(masses[k] + step[k]) / z[k], k
        length = length if length > 0 else 0.0
        for k in range(size):
            moved = length * z[k] if active[k] else 0.0
            step[k] += moved
            z[k] -= moved
        if j >= 0:
            step[j] = -masses[j]
        else:
            best_gain = 0.0
            for k in range(size):
                if not active[k] and z[k] > threshold:
                    gain = z[k] * z[k] / (abs(diagonal[k]) + least_pivot[k])
                    if gain > best_gain:
                        j, best_gain = k, gain
            if j < 0:
                return True

        # Bring row j of the tableau up to date, and pivot on it.
        row = rows[count]
        for k in range(size):
            row[k] = tableau[j, k]
        for earlier in range(count):
            factor = rows[earlier, j] / pivots[earlier]
            rows[earlier, j] = 0  # Row and column j are about to be stored afresh.
            if factor != 0:
                for k in range(size):
                    row[k] -= factor * rows[earlier, k]
        sign = -1.0 if active[j] else 1.0
        pivot = -abs(diagonal[j]) if active[j] else abs(diagonal[j]) + least_pivot[j]
        row[j], shift, scale = 0, z[j] / pivot, 1 / pivot
        for k in range(size):
            z[k] -= shift * row[k]
            diagonal[k] -= scale * row[k] * row[k]
        for k in range(size):
            tableau[j, k] = tableau[k, j] = sign * scale * row[k]
        tableau[j, j] = diagonal[j] = -scale
        z[j], active[j], pivots[count] = sign * shift, not active[j], pivot
    return False
