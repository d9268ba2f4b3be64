"""The normal limits of the plug-in estimator and the SMLE at an interior point.

With a kernel of order k and the bandwidth h = √c n^(−1/(2k+2)) on both axes, the error times
n^(k/(2k+2)) has a limit with bias b c^(k/2) and variance v / c. For the plug-in estimator and the
triweight kernel k = 2, so that c = h² n^(1/3) and the rate is n^(1/3).
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from .._support.arguments import positive_number
from .._support.arrays import Floats, Immutable, broadcast_floats
from ..estimators.kernels import Kernel
from .models import Model, uniform


@dataclass(frozen=True, eq=False)
class Limit(Immutable):
    """The normal law to which ``n ** rate`` times the error tends, at each of some points.

    Attributes
    ----------
    bias, variance : ndarray or float
    rate : float
        1/3, or 2/5 for a kernel of fourth order.
    best_c : ndarray or float
        The constant c that minimises ``mean_squared_error``; infinite where the bias is 0.
    """

    bias: Floats
    variance: Floats
    rate: float
    best_c: Floats

    @property
    def sd(self) -> Floats:
        """The standard deviation."""
        return np.sqrt(self.variance)

    @property
    def mean_squared_error(self) -> Floats:
        """The squared bias plus the variance."""
        return self.bias**2 + self.variance


def plug_in_limit(
    model: Model, t: ArrayLike, u: ArrayLike, *, inspection: Model | None = None, c: float = 1.0
) -> Limit:
    """Return the proved limit of the plug-in estimator at (t, u), for h = √c n^(−1/6).

    ``model`` and ``inspection`` (uniform by default) may be any objects with the methods ``cdf``,
    ``density`` and ``derivative`` of a :class:`Model`.

    Examples
    --------
    >>> from bivcs_lib.simulation import linear
    >>> limit = plug_in_limit(linear(), 0.6, 0.6)
    >>> print(f"{limit.bias:.3f} {limit.sd:.3f}")
    0.200 0.206
    """
    inspection = inspection or uniform()
    cells, g = _cells_and_density(model, inspection, t, u)
    slopes = sum(
        model.derivative(t, u, order=(i, j)) * inspection.derivative(t, u, order=(i + 1, j + 1))
        for i, j in ((1, 0), (0, 1))
    )
    bias = _pure_derivatives(model, t, u, 2) / 6 + slopes / (3 * g)
    return _limit(bias, cells[0] * (1 - cells[0]) / (4 * g), 2, c)


def smle_limit(
    model: Model,
    t: ArrayLike,
    u: ArrayLike,
    *,
    inspection: Model | None = None,
    c: float = 1.0,
    kernel: str | Polynomial = "triweight",
) -> Limit:
    """Return the conjectured limit of the SMLE at (t, u), for h = √c n^(−1/6).

    For a kernel of fourth order, h = √c n^(−1/10). The other arguments are those of
    :func:`plug_in_limit` and :func:`~bivcs_lib.smle`.

    Examples
    --------
    >>> from bivcs_lib.simulation import linear
    >>> limit = smle_limit(linear(), 0.6, 0.6)
    >>> print(f"{limit.bias:.3f} {limit.sd:.3f}")
    0.067 0.203
    """
    chosen = Kernel(kernel)
    k = chosen.order
    cells, g = _cells_and_density(model, inspection or uniform(), t, u)
    bias = _pure_derivatives(model, t, u, k) * chosen.moment(k) / math.factorial(k)
    return _limit(bias, chosen.roughness**2 / (g * np.sum(1 / cells, axis=0)), k, c)


def _cells_and_density(
    model: Model, inspection: Model, t: ArrayLike, u: ArrayLike
) -> tuple[Floats, Floats]:
    """Return the probabilities of the four quadrants at (t, u), and the inspection density."""
    t, u = broadcast_floats(t=t, u=u)
    joint, first, second = model.cdf(t, u), model.cdf(t, np.inf), model.cdf(np.inf, u)
    cells = np.array([joint, first - joint, second - joint, 1 - first - second + joint])
    g = inspection.density(t, u)
    bad = ~((cells > 1e-14).all(axis=0) & (g > 0))
    if bad.any():
        raise ValueError(
            f"({t[bad][0]:g}, {u[bad][0]:g}) is not an interior point: all four quadrants need "
            "positive probability, and the inspection density must be positive"
        )
    return cells, g


def _pure_derivatives(model: Model, t: ArrayLike, u: ArrayLike, k: int) -> Floats:
    return model.derivative(t, u, order=(k, 0)) + model.derivative(t, u, order=(0, k))


def _limit(b: Floats, v: Floats, k: int, c: float) -> Limit:
    c = positive_number("c", c)
    with np.errstate(divide="ignore"):
        best_c = (v / (k * b**2)) ** (1 / (k + 1))
    return Limit(b * c ** (k / 2), v / c, k / (2 * k + 2), best_c)
