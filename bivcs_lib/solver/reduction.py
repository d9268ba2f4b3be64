"""Support reduction: maximise g'd − ½ d'Qd over the steps d that keep the masses p + d ≥ 0.

Head for the unconstrained maximum over the *active* points. If a mass reaches 0 on the way, stop
there, drop its point and aim again. On arrival, activate the point towards which the objective
rises fastest, and repeat (Groeneboom, Jongbloed and Wellner, 2008).

The Cholesky factor R of the active part of Q, with Q = R'R, is updated in O(m²) whenever a point
enters or leaves. SciPy's ``nnls`` does the same job, but cannot start from the current support.
"""

import math

import numpy as np
from numba import njit

from .._arrays import Floats, Ints

# Q is singular when the masses are not unique, so its diagonal is raised by this fraction. That
# damps the step and does not move the point at which the step is 0.
RIDGE = 1e-12
# Rounding could make a point enter and leave for ever. Any step taken so far is an ascent.
MAX_ENTRIES_PER_POINT = 3


@njit(cache=True)
def reduce_support(gram: Floats, gradient: Floats, masses: Floats, threshold: float) -> Floats:
    """Return the step d. A point enters only while the slope towards it exceeds ``threshold``."""
    m = len(masses)
    factor, active, size = np.zeros((m, m)), np.empty(m, np.int64), 0
    step, slope = np.zeros(m), gradient.copy()
    for j in range(m):
        if masses[j] > 0:
            active[size] = j
            size += 1
            _append(factor, gram, active[:size])
    for _ in range(MAX_ENTRIES_PER_POINT * m):
        while True:
            direction = _solve(factor, slope, active[:size])
            length, leaving = 1.0, -1
            for k in range(size):
                mass = max(masses[active[k]] + step[active[k]], 0.0)
                if mass + length * direction[k] < 0:
                    length, leaving = -mass / direction[k], k
            for k in range(size):
                step[active[k]] += length * direction[k]
                slope[active[k]] *= 1 - length
            if leaving < 0:
                break
            step[active[leaving]] = -masses[active[leaving]]
            _remove(factor, active[:size], leaving)
            size -= 1
        entering = _steepest(gram, gradient, step, slope, active[:size], threshold)
        if entering < 0:
            break
        active[size] = entering
        size += 1
        _append(factor, gram, active[:size])
    return step


@njit(cache=True)
def _steepest(
    gram: Floats, gradient: Floats, step: Floats, slope: Floats, active: Ints, threshold: float
) -> int:
    """Update the slopes of the inactive points, and return the most promising one, or −1."""
    is_active = np.zeros(len(step), np.bool_)
    for j in active:
        is_active[j] = True
    entering, best_gain = -1, 0.0
    for j in range(len(step)):
        if not is_active[j]:
            slope[j] = gradient[j] - np.dot(gram[j], step)
            if slope[j] > threshold and slope[j] ** 2 / gram[j, j] > best_gain:
                entering, best_gain = j, slope[j] ** 2 / gram[j, j]
    return entering


@njit(cache=True)
def _forward(factor: Floats, vector: Floats, active: Ints) -> Floats:
    """Solve R'z = vector[active]."""
    size = len(active)
    z = np.empty(size)
    for k in range(size):
        z[k] = vector[active[k]]
    for k in range(size):
        z[k] /= factor[k, k]
        row, rest, value = factor[k, k + 1 : size], z[k + 1 :], z[k]
        if value != 0:
            for j in range(len(rest)):
                rest[j] -= value * row[j]
    return z


@njit(cache=True)
def _solve(factor: Floats, vector: Floats, active: Ints) -> Floats:
    """Solve R'Rz = vector[active]."""
    z = _forward(factor, vector, active)
    for k in range(len(z) - 1, -1, -1):
        z[k] = (z[k] - np.dot(factor[k, k + 1 : len(z)], z[k + 1 :])) / factor[k, k]
    return z


@njit(cache=True)
def _append(factor: Floats, gram: Floats, active: Ints) -> None:
    """Give R a column for the last of the active points."""
    last, j = len(active) - 1, active[-1]
    column = _forward(factor, gram[j], active[:last])
    for k in range(last):
        factor[k, last] = column[k]
    factor[last, last] = math.sqrt(max(gram[j, j] - np.dot(column, column), 0) + RIDGE * gram[j, j])


@njit(cache=True)
def _remove(factor: Floats, active: Ints, position: int) -> None:
    """Delete a column of R, and make R triangular again by rotating neighbouring rows."""
    size = len(active) - 1
    for k in range(position, size):
        active[k] = active[k + 1]
    for k in range(size + 1):
        row = factor[k, max(position, k - 1) : size + 1]
        for j in range(len(row) - 1):
            row[j] = row[j + 1]
    for k in range(position, size):
        upper, lower = factor[k, k:size], factor[k + 1, k:size]
        radius = math.hypot(upper[0], lower[0])
        cos, sin = upper[0] / radius, lower[0] / radius
        for j in range(len(upper)):
            upper[j], lower[j] = cos * upper[j] + sin * lower[j], cos * lower[j] - sin * upper[j]
