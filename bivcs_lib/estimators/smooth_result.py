"""The fitted SMLE: Σ_j p_j W_j(t) W_j(u), and its derivatives.

W_j(t) is the share of the mass p_j that lies below t once the kernel has smoothed it, on one axis.
``smoothing`` has its formula.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._support.arguments import quantile_levels, which_axis
from .._support.arrays import Floats, Immutable, batches, broadcast_floats, by_axis, finite_ends
from .._support.errors import EdgeWarning, NotApplicable, warn
from .._support.phrases import count_of
from .._support.remark import Option, Remark, caution
from ..data.events import inspected_together
from ..data.exact_times import INCONSISTENT
from ..data.observations import Observations, may_be_inconsistent
from ..solver.ranks import grid_through
from .bandwidth import describe
from .cross_validation import CrossValidation
from .kernels import Kernel
from .misfit import rejected_margins
from .result import MASS_ERROR, MLEResult
from .smoothing import Smoother

# From times and the masses' intervals on one axis, to a matrix with a row for each time.
Factor = Callable[[Floats, Floats], Floats]
EVERYWHERE = np.array([(-np.inf, np.inf)] * 2)
# A quantile is first placed among so many times, and then found by so many bisections.
TIMES_SEARCHED, BISECTIONS = 2001, 60
# A share that is smoothed to negative times is mentioned from this size on.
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
        return any(remark.kind == "rejected" for remark in self.remarks)

    @property
    def remarks(self) -> tuple[Remark, ...]:
        """What the summary cautions against."""
        return tuple(_remarks_on(self))

    def cdf(self, t: ArrayLike, u: ArrayLike) -> Floats:
        """Estimate P(X ≤ t, Y ≤ u). ``t`` and ``u`` broadcast, and ``cdf(t, inf)`` is a margin.

        With a support, the estimate is 0 below it and constant beyond it. NaN gives NaN.
        """
        return self._cdf(self.fit.rectangles, t, u)

    def sf(self, t: ArrayLike, u: ArrayLike) -> Floats:
        """Estimate P(X > t, Y > u). ``sf(t, -inf)`` and ``sf(-inf, u)`` are the margins."""
        x, y = self._smoothers()
        values = self._sum(self.fit.rectangles, x.rests, y.rests, *broadcast_floats(t=t, u=u))
        return _rounded_off(values)

    def quantile(self, q: ArrayLike, *, axis: int = 0) -> Floats:
        """Return the first time at which the margin of X (``axis=0``) or of Y reaches ``q``.

        That is inf if it never does. ``q`` lies strictly between 0 and 1, and NaN gives NaN.

        Examples
        --------
        >>> import bivcs_lib as bivcs
        >>> smooth = bivcs.smle(bivcs.mle(bivcs.datasets.coal_miners()), bandwidth=8, spread=True)
        >>> smooth.quantile([0.2, 0.5]).round(1)
        array([50., inf])
        """
        levels, axis = quantile_levels(q), which_axis(axis)
        smoother = self._smoothers()[axis]
        times = smoother.covering(finite_ends(self.fit.rectangles, axis), TIMES_SEARCHED)
        # A kernel of fourth order can make the margin fall in places.
        highest = np.maximum.accumulate(self._margin(smoother.shares, times, axis))
        first = highest.searchsorted(levels - MASS_ERROR)
        low, high = times.take(first - 1, mode="clip"), times.take(first, mode="clip")
        for _ in range(BISECTIONS):
            middle = np.asarray((low + high) / 2)
            reached = self._margin(smoother.shares, middle, axis) >= levels - MASS_ERROR
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        return np.select([np.isnan(levels), first == len(times)], [np.nan, np.inf], high)[()]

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
        if self.data.n_events == 1 or inspected_together(*self.data.events):
            raise NotApplicable(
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
        return _rounded_off(self._sum(rectangles, x.shares, y.shares, *broadcast_floats(t=t, u=u)))

    def _margin(self, factor: Factor, times: Floats, axis: int) -> Floats:
        intervals, values = by_axis(self.fit.rectangles)[axis], np.empty(times.size)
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
        event, smoother = self.data.events[axis], self._smoothers()[axis]
        seen = self.data.events[axis].usual_ends
        last = event.last_at_risk if what == "hazard" else event.firm[1]
        low, high = smoother.clear_of_edges(seen[seen <= last])
        if what == "density" and smoother.support[1] < np.inf:
            high = np.inf
        if ((times < low) | (times > high)).any():
            where = f"outside {low:.4g} to {high:.4g}" if low <= high else "at every time"
            warn(
                f"{where}, the {what} of {self.data.event_names[axis]} is too near the edge of "
                "the data to be trusted: it may be half of the truth, or far above it",
                EdgeWarning,
            )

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
        lines += map(str, self.remarks)
        return "\n  ".join(filter(None, lines))


def _remarks_on(smooth: SMLEResult) -> Iterator[Remark]:
    """Yield the signs that smoothing has gone wrong, each with what to try next."""
    data = smooth.data
    if names := " and ".join(
        data.event_names[axis] for axis in rejected_margins(smooth.fit, smooth.cdf)
    ):
        advice: list[str | Option] = ["Report the MLE instead."]
        if smooth.cross_validation is None or not smooth.spread:
            advice = ["Try ", Option("smooth", "auto"), "."]
        elif "log" not in smooth.scale:
            advice = ["Try ", Option("scale", "log"), ", or report the MLE."]
        text = f"the data plainly reject this curve for {names}. "
        yield caution("rejected", text, *advice, part="smoothing")
    just_below_0 = -np.finfo(float).tiny
    shares = smooth.cdf([just_below_0, np.inf], [np.inf, just_below_0])
    for axis, name in enumerate(data.event_names):
        if shares[axis] > LEAK and (data.events[axis].usual_ends >= 0).all():
            text = f"{shares[axis]:.0%} of {name} is smoothed to negative times. If there are none,"
            yield caution("leak", f"{text} use ", Option("scale", "log"), ".", part="smoothing")
    if may_be_inconsistent(data):
        yield INCONSISTENT


def _rounded_off(values: Floats) -> Floats:
    """Remove what rounding alone leaves beside 0 and 1. Some kernels go truly beyond them."""
    values[abs(values) < 1e-14], values[abs(values - 1) < 1e-14] = 0, 1
    return values[()]


def require_smle_of(fit: MLEResult, smooth: object) -> None:
    """Refuse to set beside a fit anything but an SMLE of the same data."""
    fields = "rectangles", "counts", "closed", "weights", "clusters", "strata"
    is_smle = isinstance(smooth, SMLEResult) and all(
        np.array_equal(getattr(smooth.data, name), getattr(fit.data, name)) for name in fields
    )
    if not is_smle:
        raise ValueError("smooth must be the result of smle(fit), for the same data as the fit")
