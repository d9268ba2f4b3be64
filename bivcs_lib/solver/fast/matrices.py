"""Symmetric matrices that may be singular, or too large to copy freely."""

from scipy.linalg import lapack

from ..._support.arrays import Floats
from ..jit import kernel

# Columns that are worked on together, so that they stay in the processor's cache.
STRIP = 16


def cholesky(matrix: Floats, ridge: Floats | float) -> Floats:
    """Return L with LL' = matrix + diag(ridge), or with a larger ridge if rounding needs it.

    That only damps a Newton step. It cannot make a fit pass for certified when it is not.
    """
    for scale in 1, 1e3, 1e6, 1e9:
        raised = matrix.copy()
        raised.reshape(-1)[:: len(matrix) + 1] += scale * ridge  # The diagonal.
        factor: Floats
        # LAPACK reads by columns, so it can overwrite the transpose without making a copy.
        factor, failed = lapack.dpotrf(raised.T, lower=True, overwrite_a=True)
        if not failed:
            return factor
    raise FloatingPointError("the Hessian is not positive definite")


def invert(matrix: Floats, ridge: Floats) -> Floats:
    """Return the inverse of matrix + diag(ridge), with the ridge raised as for :func:`cholesky`."""
    if not len(matrix):
        return matrix
    triangle, _ = lapack.dpotri(cholesky(matrix, ridge), lower=True, overwrite_c=True)
    inverse: Floats = triangle.T
    add_transpose(inverse)
    return inverse


@kernel
def add_transpose(matrix: Floats) -> None:
    """Give the entries (j, k) and (k, j) their sum, and leave the diagonal as it is."""
    for first in range(0, len(matrix), STRIP):
        for j in range(first, len(matrix)):
            stop = first + STRIP if first + STRIP < j else j
            for k in range(first, stop):
                matrix[j, k] = matrix[k, j] = matrix[j, k] + matrix[k, j]
