"""The plug-in estimator: the mean of δ1 δ2 over the subjects inspected within h of (t, u).

Near an end b of a declared support, δ is set to 1 for subjects whose mirror image 2b − T also lies
in the window. Near the lower end it is set to 0 in the same way.

Subject i counts in the denominator for a rectangle of points (t, u), and in the numerator for a
smaller one. So both are sums of rectangles, which the solver's sweep evaluates.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._support.arguments import rectangle
from .._support.arrays import Floats, Immutable, broadcast_floats, by_axis
from .._support.errors import EmptyWindowWarning, warn
from .._support.phrases import count_of
from ..data.observations import Observations, require_observations
from ..solver.sweep import weight_covering
from .bandwidth import choose_bandwidth, describe, extent, positive_pair

MAX_GRID_POINTS = 10**7


@dataclass(frozen=True, eq=False, repr=False)
class PlugInGrid(Immutable):
    """The plug-in estimate on a grid, as signed masses. See :meth:`PlugInResult.on_grid`.

    Attributes
    ----------
    data : Observations
    t, u : ndarray, shapes (a,) and (b,)
        The lines of the grid.
    values : ndarray, shape (a, b)
        The estimate at ``(t[i], u[j])``.
    """

    label: ClassVar[str] = "plug-in"
    data: Observations
    t: Floats
    u: Floats
    values: Floats

    @property
    def masses(self) -> Floats:
        """The masses, of shape (a, b), whose cumulative sums are ``values``. Some are negative."""
        return np.diff(np.diff(self.values, axis=0, prepend=0), axis=1, prepend=0)

    def cdf(self, t: ArrayLike, u: ArrayLike) -> Floats:
        """Return the sum of the masses at or below (t, u), a step function."""
        t, u = broadcast_floats(t=t, u=u)
        padded = np.pad(self.values, ((1, 0), (1, 0)))
        found = padded[np.searchsorted(self.t, t, "right"), np.searchsorted(self.u, u, "right")]
        return np.where(np.isnan(t) | np.isnan(u), np.nan, found)[()]

    def __repr__(self) -> str:
        masses = self.masses
        unknown = f" and {np.isnan(masses).sum():,} with NaN" if np.isnan(masses).any() else ""
        return (
            f"Plug-in estimate on {len(self.t)} × {len(self.u)} grid points, "
            f"{np.sum(masses < 0):,} with negative mass{unknown}"
        )


@dataclass(frozen=True, eq=False, repr=False)
class PlugInResult(Immutable):
    """What :func:`plug_in` returns.

    Attributes
    ----------
    data : Observations
    bandwidth : tuple of two floats
        Half the width of the window on each axis.
    support : ndarray of shape (2, 2), or None
    """

    label: ClassVar[str] = "plug-in"
    data: Observations
    bandwidth: tuple[float, float]
    support: Floats | None

    def cdf(self, t: ArrayLike, u: ArrayLike) -> Floats:
        """Estimate P(X ≤ t, Y ≤ u). The estimate need not increase. ``t`` and ``u`` broadcast.

        With a support, the estimate is 0 below it and constant beyond it, so that ``cdf(t, inf)``
        is a margin. Where the window holds no subject, the result is NaN, with an
        :class:`EmptyWindowWarning`.
        """
        t, u = broadcast_floats(t=t, u=u)
        values = self._cdf_without_warning(t, u)
        empty = np.isnan(values) & ~np.isnan(t) & ~np.isnan(u)
        if empty.any():
            warn(
                f"the window is empty at {empty.sum():,} of {count_of(empty.size, 'point')}, such "
                f"as ({t[empty][0]:g}, {u[empty][0]:g}), so the plug-in estimate is NaN there; "
                "a larger bandwidth may help, or a support if the point lies beyond the data",
                EmptyWindowWarning,
            )
        return values

    def _cdf_without_warning(self, t: Floats, u: Floats) -> Floats:
        below = np.zeros(t.shape, dtype=bool)
        if self.support is not None:
            (a1, b1), (a2, b2) = self.support
            below, t, u = (t < a1) | (u < a2), np.clip(t, a1, b1), np.clip(u, a2, b2)
        ones, totals = np.ones(len(self.data.counts)), self.data._design.totals
        (window, counted), at = self._reach(), (np.asarray(t), np.asarray(u))
        inside, both = (weight_covering(boxes, totals, *at) for boxes in (window, counted))
        is_empty = inside == 0
        if self.data.weights is not None:  # Sums of fractions reach 0 and 1 only within rounding.
            is_empty, both = weight_covering(window, ones, *at) == 0, np.clip(both, 0, inside)
        return np.where(below, 0.0, both / np.where(is_empty, np.nan, inside))[()]

    def _reach(self) -> tuple[Floats, Floats]:
        """For each subject, the (t, u) whose window holds it, and those where it counts as 1."""
        columns = self.data.to_current_status()
        window, counted = np.empty((2, len(self.data.counts), 4))
        for axis, h in enumerate(self.bandwidth):
            time, delta = columns[axis], columns[axis + 2]
            start = np.where(delta == 1, -np.inf, np.inf)
            if self.support is not None:
                low, high = self.support[axis]
                start = np.minimum(start, 2 * high - time - h)
                start = np.maximum(start, np.nextafter(2 * low - time + h, np.inf))
            # The window is closed, and 0.8 must count as within 0.1 of both 0.7 and 0.9.
            reach = h + 4 * np.spacing(abs(time) + h)
            by_axis(window)[axis] = np.column_stack((time - reach, time + reach))
            by_axis(counted)[axis] = np.column_stack(
                (np.maximum(time - reach, start), time + reach)
            )
        return window, counted

    def on_grid(self, *, spacing: ArrayLike | None = None) -> PlugInGrid:
        """Evaluate the estimate on a grid, and turn it into signed masses on the grid's points.

        The grid spans the support, or else the inspection times. Its last line is always the upper
        end, so its last cell may be narrower. ``spacing`` is a number or a pair; by default it is
        n^(−1/3) times the width.

        Examples
        --------
        >>> from bivcs_lib.simulation import linear
        >>> estimate = plug_in(linear().sample(1000, rng=1), support=((0, 1), (0, 1)))
        >>> estimate.on_grid().masses.shape
        (11, 11)
        """
        low, high = extent(self.data, self.support, "a grid; give plug_in a support").T
        usual = (high - low) / np.cbrt(self.data.n_subjects)
        steps = usual if spacing is None else positive_pair("spacing", spacing)
        sizes = np.ceil((high - low) / steps - 1e-9)  # Lines before the last, rounding aside.
        if sizes.prod() > MAX_GRID_POINTS:
            raise ValueError(
                f"the spacing is too fine: a grid has at most {MAX_GRID_POINTS:,} points"
            )
        # Dividing gives 0.6 where 6 × 0.1 would give 0.6000000000000001.
        t, u = (np.append(low[k] + np.arange(sizes[k]) / (1 / steps[k]), high[k]) for k in (0, 1))
        return PlugInGrid(self.data, t, u, self.cdf(t[:, None], u))

    def __repr__(self) -> str:
        subjects = count_of(self.data.n_subjects, "subject")
        return f"Plug-in estimate from {subjects}: {describe(self.bandwidth, self.support)}"


def plug_in(
    data: Observations, *, bandwidth: ArrayLike | None = None, support: ArrayLike | None = None
) -> PlugInResult:
    """Estimate F(t, u) by the share of subjects inspected near (t, u) who have had both events.

    Parameters
    ----------
    data : Observations
        Current status data.
    bandwidth : float or pair of floats, optional
        Half the width of the window, in the data's units. By default n^(−1/6) times the width of
        the support, or else of the inspection times.
    support : ((a1, b1), (a2, b2)), optional
        A rectangle that holds the event times and the inspection times. It turns on the boundary
        rule on all four sides.

    References
    ----------
    Groeneboom, P. (2013). The bivariate current status model, section 2.

    Examples
    --------
    >>> data = Observations.from_current_status([1, 2, 9], [1, 2, 9], [1, 1, 1], [0, 1, 1])
    >>> float(plug_in(data, bandwidth=1).cdf(1.5, 1.5))
    0.5
    """
    require_observations(data)
    columns = data.to_current_status()
    times = np.column_stack(columns[:2])
    box = None if support is None else rectangle(support)
    if box is not None:
        outside = np.flatnonzero(((times < box[:, 0]) | (times > box[:, 1])).any(axis=1))
        if outside.size:
            t, u = times[outside[0]]
            raise ValueError(
                f"row {data.rows[outside[0]]} (counting from 0): the inspection at ({t:g}, {u:g}) "
                f"lies outside the support {support!r}"
            )
    # The 0 of an interval (0, t] is no inspection time, and has no say in the bandwidth.
    inspections = Observations.from_current_status(*columns, counts=data.counts)
    return PlugInResult(data, choose_bandwidth(bandwidth, inspections, box), box)
