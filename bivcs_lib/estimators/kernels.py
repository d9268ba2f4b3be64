"""Kernels K: symmetric polynomials on [−1, 1] with integral 1, and 0 outside."""

from functools import cached_property
from itertools import count

import numpy as np
from numpy.polynomial import Polynomial

from .._support.arrays import Floats

_X = Polynomial([0, 1])
KERNELS = {
    "triweight": 35 / 32 * (1 - _X**2) ** 3,
    "fourth-order": 315 / 512 * (1 - _X**2) ** 3 * (3 - 11 * _X**2),
    "uniform": Polynomial([1 / 2]),
}
# Moments smaller than this are 0 but for rounding.
NEGLIGIBLE = 1e-10


class Kernel:
    """A kernel, given by its name or as a polynomial, with the constants that the theory needs."""

    def __init__(self, kernel: str | Polynomial) -> None:
        if isinstance(kernel, Polynomial):
            self.name, self.polynomial = "polynomial", kernel.convert()
        elif isinstance(kernel, str) and kernel in KERNELS:
            self.name, self.polynomial = kernel, KERNELS[kernel]
        else:
            names = ", ".join(map(repr, KERNELS))
            raise ValueError(f"kernel must be {names} or a numpy Polynomial, not {kernel!r}")
        faults = np.append(self.polynomial.coef[1::2], self.moment(0) - 1)
        if not (abs(faults) < NEGLIGIBLE).all():
            raise ValueError("a kernel must be symmetric, and have integral 1 over [-1, 1]")
        #: The first power with a non-zero moment. The bias is of order h to this power.
        self.order = next(k for k in count(2, 2) if abs(self.moment(k)) > NEGLIGIBLE)
        #: ∫K², to which the variance is proportional in each coordinate.
        self.roughness = _integral(self.polynomial**2)

    def moment(self, power: int) -> float:
        """Return ∫ x^power K(x) dx."""
        return _integral(_X**power * self.polynomial)

    @cached_property
    def _antiderivative(self) -> Polynomial:
        return self.polynomial.integ()

    @cached_property
    def _corner(self) -> Polynomial:
        return self.polynomial.integ(2, lbnd=-1)

    def __call__(self, x: Floats) -> Floats:
        """Return K(x)."""
        return np.where(abs(x) > 1, 0.0, self.polynomial(np.clip(x, -1, 1)))

    def integrated(self, x: Floats) -> Floats:
        """Return the integral of K from −∞ to x: exactly 0 up to −1, and exactly 1 from 1 on."""
        values, near = np.array(x > 0, dtype=float), ~(abs(x) >= 1)  # NaN counts as near.
        values[near] = 0.5 + self._antiderivative(x[near])
        return values

    def rounding(self, x: Floats) -> Floats:
        """Return what smoothing adds to the corner max(x, 0): the integral of IK, less that."""
        values, near = np.zeros(x.shape), abs(x) < 1
        values[near] = self._corner(-abs(x[near]))  # It is symmetric, as K is.
        return values


def _integral(polynomial: Polynomial) -> float:
    return float(polynomial.integ(lbnd=-1)(1))
