"""The fitted SMLE: Σ_j p_j W_j(t) W_j(u), its derivatives, and the cautions in its summary.

W_j(t) is the share of the mass p_j that lies below t once the kernel has smoothed it, on one axis.
``smoothing`` has its formula.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, Immutable, batches, broadcast_floats
from .._options import which_axis
from .._text import count_of
from .._warnings import EdgeWarning
from ..data.cells import cut, usual_times
from ..data.exact_times import INCONSISTENT
from ..data.observations import Observations, followed, inspected_together, may_be_inconsistent
from ..solver.ranks import grid_through
from .bandwidth import describe
from .cross_validation import CrossValidation
from .kernels import Kernel
from .misfit import PLAIN, misfit
from .result import MLEResult
from .smoothing import Smoother

# From times and the masses' intervals on one axis, to a matrix with a row for each time.
Factor = Callable[[Floats, Floats], Floats]
EVERYWHERE = np.array([(-np.inf, np.inf)] * 2)
SMALLEST = np.finfo(float).tiny
# The summary mentions a share at negative times that is larger than this.
LEAK = 0.05


@dataclass(frozen=True, eq=False, repr=False)
class SMLEResult(Immutable):
    """What :func:`smle` returns.

    Attributes
    ----------
    fit : MLEResult
        The estimate that is smoothed.
    bandwidth : tuple of two floats
        Each on the scale of its axis.
    support : ndarray of shape (2, 2), or None
    scale : tuple of two str
        ``"linear"`` or ``"log"``, for each axis.
    cross_validation : object or None
        For ``bandwidth="auto"``, it has the candidates ``for_x`` and ``for_y``, and the matrix of
        their ``scores``, with a row for each candidate for X.
    """

    label: ClassVar[str] = "SMLE"
    fit: MLEResult
    bandwidth: tuple[float, float]
    support: Floats | None
    _kernel: Kernel
    scale: tuple[str, str] = ("linear", "linear")
    cross_validation: CrossValidation | None = None
    _starts: tuple[float | None, float | None] = (None, None)

    @property
    def data(self) -> Observations:
        """The data that were fitted."""
        return self.fit.data

    @property
    def spread(self) -> bool:
        """Whether the masses are spread over their rectangles."""
        return self._starts[0] is not None

    @property
    def rejected(self) -> bool:
        """Whether the data plainly reject either margin, in which case the summary says so.

        That is a score test of the share in every stretch of time. A curve that passes it may
        still have a bias as large as its standard deviation, or larger.
        """
        return bool(self._caution())

    def cdf(self, t: ArrayLike, u: ArrayLike) -> Floats:
        """Estimate P(X ≤ t, Y ≤ u). ``t`` and ``u`` broadcast, and ``cdf(t, inf)`` is a margin.

        With a support, the estimate is 0 below it and constant beyond it. NaN gives NaN.
        """
        return self._cdf(self.fit.rectangles, t, u)

    def cdf_bounds(self, t: ArrayLike, u: ArrayLike) -> tuple[Floats, Floats]:
        """Return the estimate with the masses at their upper corners, and at their lower corners.

        Unless the masses are spread, the first is :meth:`cdf`. With the triweight kernel they are
        the least and the greatest value over placements of the masses. They differ much where the
        inspections are sparse, and, however dense those are, near a mass with an unbounded side.
        """
        unspread, rectangles = replace(self, _starts=(None, None)), self.fit.rectangles
        return unspread.cdf(t, u), unspread._cdf(rectangles[:, [0, 0, 2, 2]], t, u)

    def density(self, t: ArrayLike, u: ArrayLike) -> Floats:
        """Estimate the joint density, as the derivative of :meth:`cdf` in ``t`` and in ``u``.

        It is far noisier than :meth:`cdf`, so read its broad shape and not its bumps. All that
        :meth:`marginal_density` says of bandwidths and edges holds here too.

        Raises
        ------
        ValueError
            For a single event, or if t = u in the data, since it is then not identified.
        """
        if self.data.n_events == 1 or inspected_together(self.data):
            raise ValueError(
                "a single event, or one inspection time for both, does not identify the joint "
                "density; use marginal_density"
            )
        t, u = broadcast_floats(t=t, u=u)
        self._warn_near_edge(t, 0)
        self._warn_near_edge(u, 1)
        x, y = self._smoothers()
        return self._sum(self.fit.rectangles, x.slopes, y.slopes, t, u)[()]

    def marginal_density(self, t: ArrayLike, *, axis: int = 0) -> Floats:
        """Estimate the density of X (``axis=0``) or of Y, as the derivative of its margin.

        It leaves out the mass at infinity, and on the log scale that at time 0. A bandwidth that
        suits the distribution function leaves bumps in its derivative, so try a wider one too.

        Warns
        -----
        EdgeWarning
            For a time that is not half a bandwidth after the first of the data, and before the
            last at which 20 subjects are left. The kernel finds no mass beyond the data, so the
            density falls towards half of the truth, unless a last, noisy step of the MLE makes it
            far too high. A support's upper end reflects the kernel, and gives no warning.

        Examples
        --------
        >>> import bivcs_lib as bivcs
        >>> fit = bivcs.mle(bivcs.datasets.coal_miners())
        >>> smooth = bivcs.smle(fit, bandwidth=8, spread=True)
        >>> smooth.marginal_density([30, 50]).round(3), smooth.hazard([30, 50]).round(3)
        (array([0.003, 0.017]), array([0.004, 0.021]))
        """
        (times,), axis = broadcast_floats(t=t), which_axis(axis)
        self._warn_near_edge(times, axis)
        return self._margin(self._smoothers()[axis].slopes, times, axis)[()]

    def hazard(self, t: ArrayLike, *, axis: int = 0) -> Floats:
        """Estimate the rate of the event among those who have not had it: f(t) / (1 − F(t)).

        It is NaN where nobody is left, and very noisy where few are.

        Warns
        -----
        EdgeWarning
            Near an edge, as :meth:`marginal_density` does. Also from half a bandwidth before the
            last time that 20 subjects are known to have reached without the event. The MLE jumps
            to 1 after the last of them, so the hazard has a false peak there.
        """
        (times,), axis = broadcast_floats(t=t), which_axis(axis)
        self._warn_near_edge(times, axis, "hazard")
        smoother = self._smoothers()[axis]
        left = 1 - self._margin(smoother.shares, times, axis)
        density = self._margin(smoother.slopes, times, axis)
        return (density / np.where(left > 1e-12, left, np.nan))[()]

    def _smoothers(self) -> list[Smoother]:
        sides = EVERYWHERE if self.support is None else self.support
        return [
            Smoother(self._kernel, h, scale, (low, high), start)
            for h, scale, (low, high), start in zip(
                self.bandwidth, self.scale, sides, self._starts, strict=True
            )
        ]

    def _cdf(self, rectangles: Floats, t: ArrayLike, u: ArrayLike) -> Floats:
        x, y = self._smoothers()
        values = self._sum(rectangles, x.shares, y.shares, *broadcast_floats(t=t, u=u))
        values[abs(values) < 1e-14], values[abs(values - 1) < 1e-14] = 0, 1  # Rounding alone.
        return values[()]

    def _margin(self, factor: Factor, times: Floats, axis: int) -> Floats:
        intervals, values = self.fit.rectangles[:, 2 * axis : 2 * axis + 2], np.empty(times.size)
        for some in batches(times.size, len(intervals)):
            values[some] = factor(times.ravel()[some], intervals) @ self.fit.masses
        return values.reshape(times.shape)

    def _sum(self, rectangles: Floats, in_t: Factor, in_u: Factor, t: Floats, u: Floats) -> Floats:
        """Return Σ_j p_j in_t(t)_j in_u(u)_j at each point, in batches that bound the memory."""
        x, y, masses = rectangles[:, :2], rectangles[:, 2:], self.fit.masses
        ts, us, ranks = grid_through(t.ravel(), u.ravel())
        if len(ts) * len(us) <= 4 * t.size:  # A grid, or nearly, on which each share serves often.
            table = np.empty((len(ts), len(us)))
            for rows in batches(len(ts), len(masses)):
                weighted = in_t(ts[rows], x) * masses
                for columns in batches(len(us), len(masses)):
                    table[rows, columns] = weighted @ in_u(us[columns], y).T
            return table[ranks[:, 0], ranks[:, 1]].reshape(t.shape)
        values = np.empty(t.size)
        for some in batches(t.size, len(masses)):
            values[some] = (in_t(t.flat[some], x) * in_u(u.flat[some], y)) @ masses
        return values.reshape(t.shape)

    def _warn_near_edge(self, times: Floats, axis: int, what: str = "density") -> None:
        if axis >= self.data.n_events:
            raise ValueError("the data have a single event, so axis must be 0")
        event, smoother = followed(self.data, axis), self._smoothers()[axis]
        seen = usual_times(self.data, axis)
        last = event.last_at_risk() if what == "hazard" else event.firm()[1]
        low, high = smoother.clear_of_edges(seen[seen <= last])
        if what == "density" and smoother.support[1] < np.inf:
            high = np.inf
        if ((times < low) | (times > high)).any():
            where = f"outside {low:.4g} to {high:.4g}" if low <= high else "at every time"
            warnings.warn(
                f"{where}, the {what} of {self.data.event_names[axis]} is too near the edge of "
                "the data to be trusted: it may be half of the truth, or far above it",
                EdgeWarning,
                stacklevel=3,
            )

    @cached_property
    def _misfits(self) -> list[float]:
        x, y, counts = cut(self.data, 0), cut(self.data, 1), self.data.counts
        F = self.cdf(x.lines[:, None], y.lines)
        return [misfit(F, x, y, counts), misfit(F.T, y, x, counts)]

    def _rejects(self, axis: int) -> bool:
        return self._misfits[axis] > PLAIN

    def _caution(self) -> str:
        """Say which margins the data reject, and what to try next. It is empty if none."""
        names = [name for k, name in enumerate(self.data.event_names) if self._rejects(k)]
        if not names:
            return ""
        if self.cross_validation is None or not self.spread:
            advice = 'Try bandwidth="auto" with spread=True.'
        elif "log" not in self.scale:
            advice = 'Try scale="auto", or report the MLE.'
        else:
            advice = "Report the MLE instead."
        return f"Caution: the data plainly reject this curve for {' and '.join(names)}. {advice}"

    def _leaks(self) -> list[str]:
        """Say so if a fair share is smoothed to negative times, although the data have none."""
        found = []
        for axis, smoother in enumerate(self._smoothers()):
            share = float(self._margin(smoother.shares, np.array(-SMALLEST), axis))
            if share > LEAK and (usual_times(self.data, axis) >= 0).all():
                found.append(
                    f"Caution: {share:.0%} of {self.data.event_names[axis]} is smoothed to "
                    'negative times. If there are none, use scale="log".'
                )
        return found

    def __repr__(self) -> str:
        n_events = self.data.n_events
        lines = [
            f"SMLE of the {self.fit.label} from {count_of(self.data.n_subjects, 'subject')}",
            f"{self._kernel.name} kernel, {describe(self.bandwidth[:n_events], self.support)}",
        ]
        logs = [event for k, event in enumerate("XY"[:n_events]) if self.scale[k] == "log"]
        options = {
            "cross-validated": self.cross_validation is not None,
            "masses spread over their rectangles": self.spread,
            f"on the log scale of {' and '.join(logs)}": bool(logs),
        }
        lines.append(", ".join(text for text, holds in options.items() if holds))
        lines += [self._caution(), *self._leaks()]
        lines.append(INCONSISTENT if may_be_inconsistent(self.data) else "")
        return "\n  ".join(filter(None, lines))


def require_smle_of(fit: MLEResult, smooth: object) -> None:
    """Refuse to set beside a fit anything but an SMLE of the same data."""
    is_smle = isinstance(smooth, SMLEResult) and np.array_equal(
        smooth.data.rectangles, fit.data.rectangles
    )
    if not is_smle:
        raise ValueError("smooth must be the result of smle(fit), for the same data as the fit")
