"""The smoothed MLE: Σ_j p_j W(t, x_j) W(u, y_j), where (x_j, y_j) is the corner of mass p_j.

W(t, x) = IK((t − x) / h) is the share of a mass at x that lies below t once the kernel has spread
it. With a support that ends at b, the share spread beyond b is reflected back, which adds
1 − IK((2b − t − x) / h).
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from .._arrays import Bools, Floats, Immutable, batches, broadcast_floats
from .._options import rectangle
from .._text import count_of
from ..data.exact_times import INCONSISTENT
from ..data.observations import Observations, may_be_inconsistent, name_row
from ..solver.ranks import close_ends, grid_through
from .bandwidth import choose_bandwidth, describe
from .kernels import Kernel
from .result import MLEResult, require_fit


@dataclass(frozen=True, eq=False, repr=False)
class SMLEResult(Immutable):
    """What :func:`smle` returns.

    Attributes
    ----------
    fit : MLEResult
        The estimate that is smoothed.
    bandwidth : tuple of two floats
    support : ndarray of shape (2, 2), or None
    """

    label: ClassVar[str] = "SMLE"
    fit: MLEResult
    bandwidth: tuple[float, float]
    support: Floats | None
    _kernel: Kernel

    @property
    def data(self) -> Observations:
        """The data that were fitted."""
        return self.fit.data

    def cdf(self, t: ArrayLike, u: ArrayLike) -> Floats:
        """Estimate P(X ≤ t, Y ≤ u). ``t`` and ``u`` broadcast, and ``cdf(t, inf)`` is a margin.

        With a support, the estimate is 0 below it and constant beyond it. NaN gives NaN.
        """
        return self._smooth(self.fit.rectangles[:, 1::2], t, u)

    def cdf_bounds(self, t: ArrayLike, u: ArrayLike) -> tuple[Floats, Floats]:
        """Return the estimate with the masses at their upper corners, and at their lower corners.

        The first is :meth:`cdf`. With the triweight kernel they are the least and the greatest
        value over placements of the masses. They differ much only if the inspections are sparse.
        """
        return self.cdf(t, u), self._smooth(self.fit.rectangles[:, ::2], t, u)

    def _smooth(self, points: Floats, t: ArrayLike, u: ArrayLike) -> Floats:
        t, u = broadcast_floats(t=t, u=u)
        ts, us, ranks = grid_through(t.ravel(), u.ravel())
        if len(ts) * len(us) <= 4 * t.size:  # A grid, or nearly, on which each share serves often.
            values = self._on_grid(points, ts, us)[ranks[:, 0], ranks[:, 1]]
        else:
            values = self._at_points(points, t.ravel(), u.ravel())
        values[abs(values) < 1e-14], values[abs(values - 1) < 1e-14] = 0, 1  # Rounding alone.
        result: Floats = values.reshape(t.shape)[()]
        return result

    def _on_grid(self, points: Floats, ts: Floats, us: Floats) -> Floats:
        """Return the estimate at every (ts[i], us[j]), in blocks that bound the memory."""
        x, y = points.T
        table = np.empty((len(ts), len(us)))
        for rows in batches(len(ts), len(points)):
            below_t = self._shares(ts[rows], x, 0) * self.fit.masses
            for columns in batches(len(us), len(points)):
                table[rows, columns] = below_t @ self._shares(us[columns], y, 1).T
        return table

    def _at_points(self, points: Floats, t: Floats, u: Floats) -> Floats:
        """Return the estimate at every (t[i], u[i]), in batches that bound the memory."""
        x, y = points.T
        values = np.empty(len(t))
        for some in batches(len(t), len(points)):
            below_both = self._shares(t[some], x, 0) * self._shares(u[some], y, 1)
            values[some] = below_both @ self.fit.masses
        return values

    def _shares(self, times: Floats, x: Floats, axis: int) -> Floats:
        """Entry (i, j) is W(times[i], x[j]) on one axis."""
        h, t = self.bandwidth[axis], times[:, None]
        low, high = (-np.inf, np.inf) if self.support is None else self.support[axis]
        t, x = np.minimum(t, high), np.clip(x, low, high)
        with np.errstate(invalid="ignore"):  # A mass at infinity is reached by t = ∞ alone.
            shares = self._kernel.integrated((t - x) / h)
        if high < np.inf:
            shares += self._kernel.integrated((t + x - 2 * high) / h)
        return np.where((t < low) | (t == -np.inf), 0.0, np.where(t == np.inf, 1.0, shares))

    def __repr__(self) -> str:
        caution = f"\n  {INCONSISTENT}" if may_be_inconsistent(self.data) else ""
        return (
            f"SMLE of the {self.fit.label} from {count_of(self.data.n_subjects, 'subject')}\n"
            f"  {self._kernel.name} kernel, {describe(self.bandwidth, self.support)}{caution}"
        )


def smle(
    fit: MLEResult,
    *,
    bandwidth: ArrayLike | None = None,
    support: ArrayLike | None = None,
    kernel: str | Polynomial = "triweight",
) -> SMLEResult:
    """Smooth a full or a sieved MLE, with each mass at the upper right corner of its rectangle.

    Parameters
    ----------
    fit : MLEResult
    bandwidth : float or pair of floats, optional
        In the data's units. By default n^(−1/6), or n^(−1/10) for a kernel of fourth order, times
        the width of the support, or else of the finite end points.
    support : ((a1, b1), (a2, b2)), optional
        A rectangle that is known to hold *all* the event times. The masses' rectangles are clipped
        to it, and what the kernel spreads over its upper or right side is reflected back. What
        it spreads over the other two sides is counted as lying on them. Without a support nothing
        is reflected, and mass at infinity stays there. Do not pass the end of follow-up: that
        would claim that everyone has had both events by then. An end may be infinite:
        ``((0, inf), (0, inf))`` only keeps the estimate off negative times.
    kernel : {"triweight", "fourth-order", "uniform"} or numpy.polynomial.Polynomial
        A polynomial must be symmetric, with integral 1 over [−1, 1]. The fourth-order kernel has
        less bias, but is negative in places, so that the estimate need not increase.

    References
    ----------
    Groeneboom, P. (2013). The bivariate current status model, section 3.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> fit = bivcs.mle(bivcs.simulation.linear().sample(1000, rng=1))
    >>> smooth = smle(fit, support=((0, 1), (0, 1)))
    >>> smooth
    SMLE of the MLE from 1,000 subjects
      triweight kernel, bandwidths 0.3162 and 0.3162, support [0, 1] × [0, 1]
    >>> float(smooth.cdf(1, 1))
    1.0
    """
    require_fit(fit)
    chosen = Kernel(kernel)
    box = None if support is None else rectangle(support)
    if box is not None:
        data = fit.data
        rows = _outside(data.rectangles, data.closed, box)
        if rows.any():
            raise ValueError(
                f"{name_row(data, int(rows.argmax()))} lies outside the support {support!r}"
            )
        # Only a sieve can fail here: rectangles that meet in pairs have a common point.
        points = fit.rectangles[_outside(fit.rectangles, data.closed, box), ::2]
        if len(points):
            x, y = points[0]
            raise ValueError(
                f"the sieve has mass at ({x:g}, {y:g}), outside the support {support!r}"
            )
    return SMLEResult(fit, choose_bandwidth(bandwidth, fit.data, box, chosen.order), box, chosen)


def _outside(rectangles: Floats, closed: tuple[str, str], support: Floats) -> Bools:
    boxes = close_ends(rectangles, closed)
    return np.asarray(((boxes[:, ::2] > support[:, 1]) | (boxes[:, 1::2] < support[:, 0])).any(1))
