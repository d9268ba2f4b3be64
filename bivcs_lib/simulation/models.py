"""Distributions on the unit square, for the hidden pair (X, Y) or the inspection times (T, U).

Each is a mixture of products of beta distributions with whole parameters. That makes it easy to
draw from, and makes its distribution function a polynomial, with exact derivatives of any order.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from numbers import Real

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from .._support.arguments import Rng, whole_number
from .._support.arrays import Floats, broadcast_floats
from ..data.observations import Observations

Beta = tuple[int, int]
FLAT, RISING = (1, 1), (2, 1)  # The densities 1 and 2x.
# `correlated` pairs order statistics of samples of this size, which gives correlation 8 / 10.
ORDER = 9


@dataclass(frozen=True, repr=False)
class Model:
    """A distribution on the unit square. Get one from :func:`linear` and its neighbours.

    Attributes
    ----------
    name : str
    components : sequence of (weight, (a1, b1), (a2, b2))
        With probability ``weight``, the coordinates are independent Beta(a1, b1) and Beta(a2, b2).
    """

    name: str
    components: Sequence[tuple[float, Beta, Beta]]

    def __post_init__(self) -> None:
        weights = [weight for weight, _, _ in self.components]
        if not math.isclose(sum(weights), 1) or min(weights) < 0:
            raise ValueError(f"the weights must be non-negative with sum 1, not {weights}")
        for _, first, second in self.components:
            for parameter in (*first, *second):
                whole_number("a beta parameter", parameter, least=1)

    def cdf(self, t: ArrayLike, u: ArrayLike) -> Floats:
        """Return F(t, u). The arguments broadcast, and ``cdf(t, inf)`` is a margin."""
        return np.clip(self.derivative(t, u, order=(0, 0)), 0, 1)

    def density(self, t: ArrayLike, u: ArrayLike) -> Floats:
        """Return the density at (t, u)."""
        return self.derivative(t, u, order=(1, 1))

    def derivative(self, t: ArrayLike, u: ArrayLike, *, order: tuple[int, int]) -> Floats:
        """Differentiate F ``order[0]`` times in t and ``order[1]`` times in u.

        Examples
        --------
        >>> float(linear().derivative(0.2, 0.6, order=(2, 0)))
        0.6
        """
        t, u = broadcast_floats(t=t, u=u)
        in_t, in_u = (whole_number("order", k, least=0) for k in order)
        terms = [
            weight * _beta_cdf(first, in_t, t) * _beta_cdf(second, in_u, u)
            for weight, first, second in self.components
        ]
        total: Floats = np.sum(terms, axis=0)
        return total

    def draw(self, n: int, *, rng: Rng = None) -> Floats:
        """Draw ``n`` points, as an array of shape (n, 2)."""
        return self._transform(np.random.default_rng(rng).random((whole_number("n", n, 1), 3)))

    def sample(self, n: int, *, inspection: "Model | None" = None, rng: Rng = None) -> Observations:
        """Draw current status data for ``n`` subjects, inspected uniformly or by ``inspection``.

        With the same seed, a larger sample starts with the subjects of a smaller one.

        Examples
        --------
        >>> linear().sample(100, inspection=tilted(), rng=1)
        Observations: 100 subjects in 100 rectangles, read as (L1, R1] × (L2, R2]
        """
        uniforms = np.random.default_rng(rng).random((whole_number("n", n, 1), 6))
        x, y = self._transform(uniforms[:, :3]).T
        t, u = (inspection or uniform())._transform(uniforms[:, 3:]).T
        return Observations.from_current_status(t, u, x <= t, y <= u)

    def _transform(self, uniforms: Floats) -> Floats:
        """The first column picks a component, and the other two go through its quantiles."""
        cuts = np.cumsum([weight for weight, _, _ in self.components[:-1]])
        picked = np.searchsorted(cuts, uniforms[:, 0], side="right")
        points = uniforms[:, 1:].copy()
        for k, (_, *betas) in enumerate(self.components):
            rows = np.flatnonzero(picked == k)
            for axis, (a, b) in enumerate(betas):
                levels = points[rows, axis]
                points[rows, axis] = levels ** (1 / a) if b == 1 else betaincinv(a, b, levels)
        return points

    def __repr__(self) -> str:
        return f"Model: {self.name}"


def _beta_cdf(beta: Beta, order: int, x: Floats) -> Floats:
    """Return a derivative of the beta distribution function, which is constant outside [0, 1]."""
    values: Floats = _beta_polynomial(*beta, order)(np.clip(x, 0, 1))
    return np.where((x < 0) | (x > 1), 0.0, values) if order else values


@cache
def _beta_polynomial(a: int, b: int, order: int) -> Polynomial:
    density = Polynomial([0, 1]) ** (a - 1) * Polynomial([1, -1]) ** (b - 1)
    return (a * math.comb(a + b - 1, a) * density).integ().deriv(order)


def linear() -> Model:
    """The paper's first model: density x + y, so F(x, y) = xy(x + y) / 2.

    Examples
    --------
    >>> float(linear().cdf(0.5, 0.5))
    0.125
    """
    return Model("density x + y", ((0.5, RISING, FLAT), (0.5, FLAT, RISING)))


def uniform() -> Model:
    """The paper's second model, and its inspection times: F(x, y) = xy."""
    return Model("uniform", ((1.0, FLAT, FLAT),))


def tilted() -> Model:
    """Density (1/2 + t)(1/2 + u): inspections that favour late times, but reach every point."""
    betas = (FLAT, RISING)
    return Model("density (1/2 + t)(1/2 + u)", tuple((0.25, a, b) for a in betas for b in betas))


def correlated(rho: float) -> Model:
    """Uniform margins with correlation ``rho``, from −0.8 to 0.8.

    With probability ``abs(rho) / 0.8``, X and Y have the same rank (for rho < 0, opposite ranks)
    in two independent samples of nine uniform numbers, the rank being random. Otherwise they are
    independent.

    Examples
    --------
    >>> correlated(0.8).cdf([0.5, 0.5], [0.5, 1]).round(3)
    array([0.407, 0.5  ])
    """
    strongest = (ORDER - 1) / (ORDER + 1)
    if not (isinstance(rho, Real) and abs(float(rho)) <= strongest):
        raise ValueError(f"rho must lie between {-strongest} and {strongest}, not {rho!r}")
    share = abs(rho) / strongest
    ranked = [(k, ORDER + 1 - k) for k in range(1, ORDER + 1)]
    partners = ranked if rho > 0 else ranked[::-1]
    paired = [(share / ORDER, a, b) for a, b in zip(ranked, partners, strict=True)]
    return Model(f"uniform margins, correlation {rho:g}", ((1 - share, FLAT, FLAT), *paired))
