"""Both events together, where the design identifies that."""

from collections.abc import Sequence

import numpy as np

from ..._support.arrays import Floats
from ..._support.errors import NotApplicable
from ...data.observations import followed, inspected_together
from ...display.curves import hatch_edges
from ...display.distributions import plot_levels
from ...display.overview import Workers, plot_diagonal
from ...display.style import literal
from ...estimators.result import MLEResult
from ..analysis import Analysis
from .axes import TimeAxis, marked, percent, percents
from .page import Block, Card, Listing, Picture, Text, new_axes

DIAGONAL_ROWS, GRID_ROWS, GRID_COLUMNS = 10, 5, 3


def joint_card(analysis: Analysis, axes: Sequence[TimeAxis]) -> Card:
    """Give F(t, t) if there was one inspection for both events, and otherwise F(t, u)."""
    x, y = axes
    if not (x.ends.size and y.ends.size):
        raise NotApplicable("one of the events was not observed in any subject")
    return Card((_diagonal if inspected_together(analysis.data) else _plane)(analysis, x, y))


def _diagonal(analysis: Analysis, x: TimeAxis, y: TimeAxis) -> list[Block]:
    fit = analysis.fit
    ax = new_axes()
    ax.set_xlabel(literal(x.label))
    plot_diagonal(ax, fit, True, Workers(analysis.settings.n_jobs, progress=False))
    ax.set_title("", loc="left")
    ax.set_xlim(x.limits if ax.get_xscale() == x.scale else ax.get_xlim())
    ax.legend(ax.lines, ["estimate", "if independent"], frameon=False)
    times = x.times(DIAGONAL_ROWS)
    low, high = analysis.intervals(times, times)
    columns = {
        "Time": map(x.text, times),
        "Share": map(percent, fit.cdf(times, times)),
        "95% interval": map(percents, low, high),
        "If independent": map(percent, fit.cdf(times, np.inf) * fit.cdf(np.inf, times)),
    }
    caption = f"The share who have had both {x.event} and {y.event} by each time."
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    return [
        Text(
            "Each subject was inspected once, for both events. So the data identify the share with "
            "both by one and the same time, and no more of the joint distribution. The band looks "
            "at one time at a time, so it can hold the dashed line although the test below, which "
            "uses all times together, finds an association."
        ),
        Picture(ax.figure.figure, "The share with both events, and the product of the two shares."),
        marked(Listing(caption, rows), _doubts(fit, (x, times), (y, times))),
    ]


def _plane(analysis: Analysis, x: TimeAxis, y: TimeAxis) -> list[Block]:
    fit = analysis.fit
    blocks: list[Block] = []
    if not (x.is_category or y.is_category):
        ax = new_axes()
        ax.set(xscale=x.scale, xlabel=literal(f"{x.event} by this {x.word}"))
        ax.set(yscale=y.scale, ylabel=literal(f"{y.event} by this {y.word}"))
        plot_levels(fit, xlim=x.limits, ylim=y.limits, ax=ax)
        hatch_edges(ax, fit.data, [0], "black")
        hatch_edges(ax, fit.data, [1], "black", upright=False)
        ax.figure.axes[-1].set_ylabel("share with both, at least")
        alt = "Level curves of the share with both events, which rises towards the upper right."
        blocks.append(Picture(ax.figure.figure, alt))

    ts, us = x.times(GRID_ROWS), y.times(GRID_COLUMNS + y.is_category)
    t, u = (each.ravel() for each in np.meshgrid(ts, us, indexing="ij"))

    def ranges(critical_value: float | None) -> list[str]:
        return list(map(percents, *analysis.intervals(t, u, critical_value)))

    header = [f"{x.event} ≤", f"{y.event} ≤", "Share", "95% interval"]
    rows = zip(map(x.text, t), map(y.text, u), ranges(0), ranges(None), strict=True)
    caption = (
        "The share with both. Where it is a range, every value in it fits the data equally well, "
        "and a wide range means that the inspections do not identify it."
    )
    return [*blocks, marked(Listing(caption, [header, *rows]), _doubts(fit, (x, t), (y, u)))]


def _doubts(fit: MLEResult, *coordinates: tuple[TimeAxis, Floats]) -> list[str]:
    """Give each point the doubt of its first time that has one."""
    each = [
        followed(fit.data, axis.number).doubts(times)
        for axis, times in coordinates
        if not axis.is_category
    ]
    n_points = len(coordinates[0][1])
    return [next((doubts[k] for doubts in each if doubts[k]), "") for k in range(n_points)]
