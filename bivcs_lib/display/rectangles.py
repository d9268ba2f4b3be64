"""Plots of rectangles: the observations, their Fenchel process, and the masses of the MLE."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap, Normalize, to_rgba
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from .._support.arguments import floats_or_nan, positive_number
from .._support.arrays import Floats
from ..data.observations import Observations, require_observations
from ..estimators.result import MLEResult, require_fit
from ..solver.ranks import close_ends
from ..solver.sweep import weight_covering
from .style import COLORS, GROUPS, OUTCOMES, color_of, literal, shades
from .window import MARGIN, Limits, cells, choose_limits, prepare

# Area of the disc of a mass of 1, in square points.
DISC_AREA = 1500
# Masses are written beside their discs when there are at most this many.
LABELLED = 15
# Observations are outlined when there are at most this many.
OUTLINED = 30


def plot_observations(
    data: Observations,
    *,
    xlim: Limits | None = None,
    ylim: Limits | None = None,
    ax: Axes | None = None,
    numbered: bool = False,
) -> Axes:
    """Draw the observation rectangles, darker where those of more subjects overlap.

    Up to 30 rectangles are also outlined. An exact value then shows as a line or a dot, and an
    arrowhead marks an unbounded side. For a handful, ``numbered=True`` instead gives each a colour,
    and its number at a finite corner.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> ax = plot_observations(bivcs.datasets.betensky_finkelstein())
    """
    require_observations(data)
    (x_edges, x), (y_edges, y) = cells(data, xlim, 0), cells(data, ylim, 1)
    ax = prepare(ax, (x_edges[0], x_edges[-1]), (y_edges[0], y_edges[-1]), "x", "y")
    if numbered:
        _draw_numbered(ax, data.rectangles)
        return ax
    boxes = close_ends(data.rectangles, data.closed)
    depth = weight_covering(boxes, data.counts.astype(float), *np.meshgrid(x, y))
    norm = Normalize(0, max(depth.max(), 2))
    mesh = ax.pcolormesh(x_edges, y_edges, depth, cmap=shades(COLORS["data"]), norm=norm)
    ax.figure.colorbar(mesh, ax=ax, label="subjects", ticks=MaxNLocator(integer=True))
    if len(boxes) <= OUTLINED:
        _draw(ax, data.rectangles, "black", opacity=0)
    else:  # A picture's cells would miss most exact values.
        thin = (boxes[:, ::2] == boxes[:, 1::2]).any(axis=1)
        _draw(ax, data.rectangles[thin], "black", opacity=0, width=0.3)
    return ax


def plot_inspections(
    data: Observations,
    *,
    xlim: Limits | None = None,
    ylim: Limits | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Mark the inspection times (t, u) of current status data by what had happened by then.

    Each row gets one mark, whatever its count. Call ``ax.legend()`` for the key.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> ax = plot_inspections(bivcs.simulation.linear().sample(200, rng=1))
    """
    require_observations(data)
    t, u, delta1, delta2 = data.to_current_status()
    ends = data.rectangles
    ax = prepare(
        ax, choose_limits(xlim, ends, 0, 0.03), choose_limits(ylim, ends, 1, 0.03), "t", "u"
    )
    size = float(np.clip(400 / np.sqrt(len(t)), 4, 40))
    for k, (label, color, marker) in enumerate(OUTCOMES):
        here = delta1 + 2 * delta2 == k
        ax.scatter(t[here], u[here], s=size, c=color, marker=marker, linewidths=0, label=label)
    return ax


def plot_masses(
    fit: MLEResult,
    *,
    xlim: Limits | None = None,
    ylim: Limits | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the rectangles that carry mass, each with a disc whose area is proportional to it.

    An unbounded rectangle runs to the edge of the plot and ends in an arrowhead. A disc sits in the
    middle of what is visible of its rectangle, which says nothing of where the mass lies.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> ax = plot_masses(bivcs.mle(bivcs.datasets.betensky_finkelstein()))
    """
    require_fit(fit)
    ends = np.vstack((fit.data.rectangles, fit.rectangles))
    xlim, ylim = choose_limits(xlim, ends, 0, MARGIN), choose_limits(ylim, ends, 1, MARGIN)
    ax = prepare(ax, xlim, ylim, "x", "y")
    color = color_of(fit)
    _draw(ax, fit.rectangles, color, opacity=0.18)
    x, y = _visible_centres(ax, fit.rectangles)
    areas = DISC_AREA * fit.masses
    discs = ax.scatter(x, y, s=areas, color=color, alpha=0.85, linewidths=0, zorder=3)
    discs.set(label=literal(fit.label), clip_on=False)  # A mass may lie on the edge of the plot.
    if len(fit.masses) <= LABELLED:
        for centre, mass, area in zip(np.column_stack((x, y)), fit.masses, areas, strict=True):
            offset = 0.35 * np.sqrt(area) + 2
            ax.annotate(
                f"{mass:.3f}", centre, (offset, offset), textcoords="offset points", fontsize=9
            )
    return ax


def plot_fenchel(
    fit: MLEResult,
    *,
    probabilities: ArrayLike | None = None,
    spread: float | None = None,
    xlim: Limits | None = None,
    ylim: Limits | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the Fenchel process, grey below 1 and orange above, and ring the rectangles with mass.

    Any value above 1 + 1e-9 is orange. To see the process of another distribution, pass the
    ``probabilities`` that it gives to ``fit.data.rectangles``; the rings stay those of ``fit``.

    The colours run from ``1 - spread`` to ``1 + spread``; by default they cover nine tenths of
    the picture. Where the data have few distinct end points, each gets a thin stripe of its own,
    since with closed ends the process can be higher on a line than on either side of it.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> ax = plot_fenchel(bivcs.mle(bivcs.datasets.betensky_finkelstein()))
    """
    require_fit(fit)
    if probabilities is not None:
        rival = floats_or_nan(probabilities)
        if rival.shape != fit.probabilities.shape or not (rival > 0).all():
            raise ValueError("probabilities must hold a positive number for each observation")
        fit = replace(fit, probabilities=rival)
    (x_edges, x), (y_edges, y) = cells(fit.data, xlim, 0), cells(fit.data, ylim, 1)
    ax = prepare(ax, (x_edges[0], x_edges[-1]), (y_edges[0], y_edges[-1]), "x", "y")
    values = fit.fenchel_process(x, y[:, None])
    usual = max(float(np.quantile(abs(values - 1), 0.9)), 1e-3)
    spread = usual if spread is None else positive_number("spread", spread)
    greys = np.linspace(to_rgba("0.25"), to_rgba("white"), 16)
    oranges = shades(COLORS["violation"])(np.linspace(0.35, 0.9, 16))
    cmap = ListedColormap(np.vstack((greys, oranges)))
    norm = Normalize(1 + 1e-9 - spread, 1 + 1e-9 + spread)
    mesh = ax.pcolormesh(x_edges, y_edges, values, cmap=cmap, norm=norm)
    ax.figure.colorbar(mesh, ax=ax, label="D(x, y)", extend="both")
    centres = _visible_centres(ax, fit.rectangles)
    ax.scatter(*centres, s=60, facecolors="none", edgecolors=color_of(fit), linewidths=1.6)
    return ax


def _draw_numbered(ax: Axes, rectangles: Floats) -> None:
    for k, (rectangle, shown) in enumerate(zip(rectangles, _clip(ax, rectangles), strict=True)):
        color, (left, right, bottom, top) = GROUPS[k % len(GROUPS)], shown
        ax.fill_between([left, right], bottom, top, fc=to_rgba(color, 0.16), ec=color, lw=2)
        x = left if np.isfinite(rectangle[0]) else right
        y = bottom if np.isfinite(rectangle[2]) else top
        disc = {"boxstyle": "circle", "facecolor": "white", "edgecolor": color, "linewidth": 2}
        if not np.isnan(x):
            ax.text(x, y, str(k + 1), ha="center", va="center", bbox=disc)


def _visible_centres(ax: Axes, rectangles: Floats) -> tuple[Floats, Floats]:
    """Return the middle of the visible part of each rectangle, or NaN if none of it is visible."""
    shown = _clip(ax, rectangles)
    return shown[:, :2].mean(axis=1), shown[:, 2:].mean(axis=1)


def _clip(ax: Axes, rectangles: Floats) -> Floats:
    low, high = np.transpose([ax.get_xlim(), ax.get_ylim()])
    shown: Floats = np.clip(rectangles, low.repeat(2), high.repeat(2))
    shown[((rectangles[:, ::2] > high) | (rectangles[:, 1::2] < low)).any(axis=1)] = np.nan
    return shown


def _draw(ax: Axes, rectangles: Floats, color: str, opacity: float, width: float = 1.0) -> None:
    shown = _clip(ax, rectangles)
    visible = ~np.isnan(shown[:, 0])
    rectangles, shown = rectangles[visible], shown[visible]
    exact = rectangles[:, ::2] == rectangles[:, 1::2]
    polygons = PolyCollection(
        list(shown[:, [[0, 2], [1, 2], [1, 3], [0, 3]]]),
        facecolors=to_rgba(color, opacity),
        edgecolors=to_rgba(color, 0.7),
        linewidths=width * np.where(exact.any(axis=1), 2.0, 0.7),
    )
    ax.add_collection(polygons, autolim=False)
    dots = shown[exact.all(axis=1)]
    ax.scatter(dots[:, 0], dots[:, 2], s=14 * width, color=color, linewidths=0)
    for side, marker in enumerate("<>v^"):
        tips = np.column_stack(_visible_centres(ax, shown))
        tips[:, side // 2] = shown[:, side]
        x, y = tips[np.isinf(rectangles[:, side])].T
        ax.scatter(x, y, s=36 * width, marker=marker, color=color, linewidths=0, clip_on=False)
