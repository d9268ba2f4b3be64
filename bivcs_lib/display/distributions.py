"""Plots of a distribution function: its surface and its level curves."""

from collections.abc import Callable
from typing import Protocol

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.mplot3d import Axes3D
from numpy.typing import ArrayLike

from .._support.arrays import Floats
from ..data.observations import Observations
from ..estimators.plug_in import PlugInGrid
from ..estimators.result import MLEResult, margin_of
from .style import color_of, shades
from .window import Limits, choose_limits, prepare

Function = Callable[[ArrayLike, ArrayLike], Floats]


class Estimate(Protocol):
    """Anything fitted to data that has a distribution function."""

    @property
    def data(self) -> Observations: ...
    @property
    def label(self) -> str: ...
    def cdf(self, t: ArrayLike, u: ArrayLike) -> Floats: ...


def plot_surface(
    estimate: Estimate | Function,
    *,
    xlim: Limits | None = None,
    ylim: Limits | None = None,
    color: str | None = None,
    ax: Axes3D | None = None,
) -> Axes3D:
    """Draw ``estimate.cdf``, or a function of (t, u), as a surface.

    The limits default to the support or the range of the data, or to the unit square for a
    function. ``ax`` must have been made with ``projection="3d"``.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> fit = bivcs.mle(bivcs.datasets.betensky_finkelstein())
    >>> ax = plot_surface(fit, xlim=(0, 18), ylim=(0, 24))
    """
    if ax is not None and not isinstance(ax, Axes3D):
        raise ValueError('a surface needs axes made with projection="3d"')
    cdf, _ = function_and_label(estimate)
    t, u = _samples(estimate, xlim, 0, 60), _samples(estimate, ylim, 1, 60)
    if ax is None:
        ax = plt.figure(layout="constrained").add_subplot(projection="3d")
    prepare(ax, (t[0], t[-1]), (u[0], u[-1]), "t", "u")
    t, u = np.meshgrid(t, u)
    face = shades(color or color_of(estimate))(0.4)
    ax.plot_surface(t, u, cdf(t, u), rstride=1, cstride=1, color=face, lw=0, antialiased=False)
    ax.set_zlabel(ax.get_zlabel() or "F", rotation=0, labelpad=0)
    ax.zaxis.set_rotate_label(False)
    ax.tick_params(labelsize=9, pad=0)
    ax.locator_params(nbins=3, steps=[1, 2, 3, 5, 6, 10])
    ax.yaxis.get_major_locator().set_params(prune="lower")  # It would overprint the other 0.
    ax.view_init(elev=24, azim=-120)
    ax.set_box_aspect(None, zoom=0.88)
    return ax


def plot_levels(
    estimate: Estimate | Function,
    *,
    levels: ArrayLike | None = None,
    xlim: Limits | None = None,
    ylim: Limits | None = None,
    color: str | None = None,
    colorbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw the level curves of ``estimate.cdf``, or of a function of (t, u), shaded between.

    By default about ten round levels cover the values shown, and the limits are as for
    :func:`plot_surface`. Values outside the ``levels`` given get the shade of the nearest band.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> fit = bivcs.mle(bivcs.datasets.betensky_finkelstein())
    >>> ax = plot_levels(fit, xlim=(0, 18), ylim=(0, 24))
    """
    cdf, _ = function_and_label(estimate)
    t, u = _samples(estimate, xlim, 0, 200), _samples(estimate, ylim, 1, 200)
    ax = prepare(ax, (t[0], t[-1]), (u[0], u[-1]), "t", "u")
    values = cdf(*np.meshgrid(t, u))
    if levels is None:
        levels = MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(0, np.nanmax(values) or 1)
    steps = np.asarray(levels, dtype=float)
    values = np.clip(values, steps[0], steps[-1])
    filled = ax.contourf(t, u, values, levels=steps, cmap=shades(color or color_of(estimate)))
    ax.contour(t, u, values, levels=steps[1:-1], colors="0.15", linewidths=0.5)
    if colorbar:
        ax.figure.colorbar(filled, ax=ax, label="F(t, u)")
    return ax


def function_and_label(estimate: Estimate | Function) -> tuple[Function, str]:
    """Return the distribution function to draw, and the name of its estimator."""
    if callable(estimate):
        return estimate, "truth"
    if not hasattr(estimate, "label"):
        kind = type(estimate).__name__
        raise ValueError(f"expected an estimate such as mle(data), or a model's cdf, not {kind}")
    return estimate.cdf, estimate.label


def default_extent(estimate: Estimate | Function) -> Floats:
    """Return rectangles whose finite ends span the default window."""
    if callable(estimate):
        return np.array([[0.0, 1.0, 0.0, 1.0]])
    support = getattr(estimate, "support", None)
    if support is None or np.isinf(support).any():
        return estimate.data.rectangles
    return np.reshape(support, (1, 4))


def _samples(estimate: Estimate | Function, limits: Limits | None, axis: int, size: int) -> Floats:
    """Return a regular grid or, for a staircase with few jumps, a point on each side of each."""
    low, high = choose_limits(limits, default_extent(estimate), axis, margin=0)
    jumps = np.empty(0)
    if isinstance(estimate, MLEResult):
        jumps = np.unique(margin_of(estimate, axis).jumps)
    elif isinstance(estimate, PlugInGrid):
        jumps = (estimate.t, estimate.u)[axis]
    if not 0 < len(jumps) <= 2 * size:
        return np.linspace(low, high, size)
    beside = jumps[:, None] + np.array([-1e-6, 0]) * (high - low)
    return np.union1d([low, high], np.clip(beside, low, high))
