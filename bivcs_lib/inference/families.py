"""Three families of copulas C(v, w), each with one parameter θ that is 0 under independence.

The textbook formulas divide 0 by 0 near independence, and overflow or cancel near the ends of
their ranges. Those here are rearranged so that they do neither.
"""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.special import ndtr, ndtri, owens_t

from .._support.arrays import Floats

FamilyName = Literal["frank", "clayton", "gaussian"]
# Fits go no further towards perfect dependence than this value of Kendall's τ.
STRONGEST = 0.98
# A parameter that is smaller than this is independence, to within rounding.
NEGLIGIBLE = 1e-12


class Family(ABC):
    """A family of copulas, with the range of Kendall's τ over which it is fitted."""

    tau_range = (-STRONGEST, STRONGEST)

    @property
    def name(self) -> str:
        """Its name in a sentence."""
        return type(self).__name__

    @cached_property
    def parameter_range(self) -> tuple[float, float]:
        """The parameters at the ends of the range."""
        return self.parameter(self.tau_range[0]), self.parameter(self.tau_range[1])

    def cdf(self, v: Floats, w: Floats, theta: float) -> Floats:
        """Return C(v, w), for arrays of one shape."""
        values = np.array(v * w)  # This is right on the edges of the square, for every copula.
        if abs(theta) > NEGLIGIBLE:
            inside = (0 < v) & (v < 1) & (0 < w) & (w < 1)
            values[inside] = self._inside(v[inside], w[inside], theta)
        return values

    def partner(self, v: Floats, level: Floats, theta: float) -> Floats:
        """Return the quantile of W, given that V = v. A uniform ``level`` makes it a draw."""
        return self._partner(v, level, theta) if abs(theta) > NEGLIGIBLE else level

    @abstractmethod
    def tau(self, theta: float) -> float:
        """Return Kendall's τ."""

    @abstractmethod
    def parameter(self, tau: float) -> float:
        """Return the θ that has this value of Kendall's τ."""

    @abstractmethod
    def _inside(self, v: Floats, w: Floats, theta: float) -> Floats: ...

    @abstractmethod
    def _partner(self, v: Floats, level: Floats, theta: float) -> Floats: ...


class Frank(Family):
    """C = −log(1 − g(v) g(w) / g(1)) / θ, where g(v) = 1 − exp(−θv)."""

    def tau(self, theta: float) -> float:
        from scipy.integrate import quad

        size = abs(theta)
        if size < 0.01:
            return theta / 9 - theta**3 / 900
        debye = quad(lambda x: x / math.expm1(x), 0, size)[0] / size
        return math.copysign(1 - 4 * (1 - debye) / size, theta)

    def parameter(self, tau: float) -> float:
        from scipy.optimize import brentq

        most = 5 / (1 - abs(tau))  # For τ > 1 − 4 / θ.
        return float(brentq(lambda theta: self.tau(theta) - tau, -most, most))

    def _inside(self, v: Floats, w: Floats, theta: float) -> Floats:
        if theta < 0:  # The mirror image.
            return v - self._inside(v, 1 - w, -theta)

        def g(x: Floats | float) -> Floats:
            return np.asarray(-np.expm1(-theta * x))

        if theta < 1:
            return -np.log1p(-g(v) * g(w) / g(1)) / theta
        # This is g(1) − g(v) g(w), as a sum of positive terms.
        rest = np.exp(-theta * v) * g(w) + np.exp(-theta * w) * g(1 - w)
        return np.asarray(-np.log(rest / g(1)) / theta)

    def _partner(self, v: Floats, level: Floats, theta: float) -> Floats:
        common = (1 - level) * np.exp(-theta * v)
        return np.asarray(np.log((common + level) / (common + level * np.exp(-theta))) / theta)


class Clayton(Family):
    """C = (v^−θ + w^−θ − 1)^(−1/θ). Below θ = 0 it would forbid part of the square."""

    tau_range = (0, STRONGEST)

    def tau(self, theta: float) -> float:
        return theta / (theta + 2)

    def parameter(self, tau: float) -> float:
        return 2 * tau / (1 - tau)

    def _inside(self, v: Floats, w: Floats, theta: float) -> Floats:
        less, more = np.minimum(v, w), np.maximum(v, w)
        excess = -((less / more) ** theta) * np.expm1(theta * np.log(more))
        return np.asarray(less * np.exp(-np.log1p(excess) / theta))

    def _partner(self, v: Floats, level: Floats, theta: float) -> Floats:
        rise = np.expm1(-theta / (1 + theta) * np.log(level))
        return np.asarray(v * np.exp(-np.log1p(rise + np.expm1(theta * np.log(v))) / theta))


class Gaussian(Family):
    """The normal scores of v and w are bivariate normal, with the correlation θ."""

    def tau(self, theta: float) -> float:
        return 2 / math.pi * math.asin(theta)

    def parameter(self, tau: float) -> float:
        return math.sin(math.pi / 2 * tau)

    def _inside(self, v: Floats, w: Floats, theta: float) -> Floats:
        # Owen's (1956) formula. It divides by the scores, so a score of 0 is moved by a hair.
        h, k = (np.where(each == 0.5, 1e-100, ndtri(each)) for each in (v, w))
        spread = math.sqrt(1 - theta**2)
        wedges = owens_t(h, (k / h - theta) / spread) + owens_t(k, (h / k - theta) / spread)
        return np.asarray((v + w) / 2 - wedges - np.where(h * k < 0, 0.5, 0))

    def _partner(self, v: Floats, level: Floats, theta: float) -> Floats:
        return np.asarray(ndtr(theta * ndtri(v) + math.sqrt(1 - theta**2) * ndtri(level)))


FAMILIES = {"frank": Frank(), "clayton": Clayton(), "gaussian": Gaussian()}


def family_named(name: object) -> Family:
    """Check the name of a family."""
    if not (isinstance(name, str) and name in FAMILIES):
        raise ValueError(f'family must be "frank", "clayton" or "gaussian", not {name!r}')
    return FAMILIES[name]
