"""Both events together: the first of them, both by one time, and where identified, the plane."""

from collections.abc import Sequence

import numpy as np

from ..._support.arrays import Floats
from ..._support.errors import NotApplicable
from ...display.curves import hatch_edges, step_times
from ...display.distributions import plot_levels
from ...display.style import COLORS, GROUPS, literal
from ...estimators.result import MLEResult
from ..analysis import Analysis
from .axes import TimeAxis, marked, percents
from .page import Block, Card, Listing, Picture, Text, new_axes
from .staircases import Staircase, axes_for, label_directly

GRID_ROWS, GRID_COLUMNS = 5, 3
DIAGONAL = (
    "The upper curve is the share who have had at least one of the events, and the lower the share "
    "who have had both. The dashed line is what the lower would be if they were independent. A "
    "band looks at one time at a time, so judge an association by the test below, and not by this."
)
PLANE = (
    "The share with both can also be given for a separate time, or value, of each. Where that is a "
    "range, all of it fits the data equally well, and the inspections do not identify it."
)
ONE_TIME = (
    "Each subject was inspected once, for both events. So the data identify the share with both by "
    "one and the same time, and no more of the joint distribution."
)


def diagonal_card(analysis: Analysis, axes: Sequence[TimeAxis]) -> Card:
    """Give the curves and the medians of the time to the first event, and to both."""
    analysis.require_one_clock()
    fit, axis = analysis.fit, axes[0].with_other(axes[1])
    first, both = Staircase(analysis, axis, "first"), Staircase(analysis, axis, "both")

    def product(times: Floats) -> Floats:
        return fit.cdf(times, np.inf) * fit.cdf(np.inf, times)

    ax = axes_for(axis, "share")
    labels = [(first.draw(ax, GROUPS[0]), "either", GROUPS[0])]
    labels.append((both.draw(ax, COLORS["MLE"]), "both", COLORS["MLE"]))
    times = step_times(ax, axis.ends).clip(max=axis.ends[-1])
    ax.step(times, product(times), where="post", color="0.2", linestyle="--", lw=1.2)
    label_directly(ax, [*labels, (float(product(times)[-1]), "if independent", "0.2")])
    hatch_edges(ax, fit.data, [0, 1], "0.5")
    alt = "The shares with at least one event and with both, as two staircases in their bands."
    medians = f"{first.median_sentence()} {both.median_sentence()}"
    small = analysis.too_small
    return Card(
        [
            Picture(ax.figure.figure, alt),
            Text(small.text, "caution") if small else Text(medians),
            first.table(),
            both.table({"If independent": product(both.table_times)}),
        ]
    )


def plane_card(analysis: Analysis, axes: Sequence[TimeAxis]) -> Card:
    """Give F(t, u) for different times."""
    fit, (x, y) = analysis.fit, axes
    if not (x.ends.size and y.ends.size):
        raise NotApplicable("one of the events was not observed in any subject")
    blocks: list[Block] = [] if x.is_category or y.is_category else _levels(fit, x, y)
    ts, us = x.times(GRID_ROWS), y.times(GRID_COLUMNS + y.is_category)
    t, u = (each.ravel() for each in np.meshgrid(ts, us[: GRID_ROWS + 1], indexing="ij"))

    shares, intervals = analysis.over_all_mles(t, u), analysis.bands.at(t, u)
    header = [f"{x.event} ≤", f"{y.event} ≤", "Share", "95% interval"]
    rows = zip(
        map(x.text, t),
        map(y.text, u),
        map(percents, *shares),
        map(percents, *intervals),
        strict=True,
    )
    caption = "The share with both, each by its own time."
    return Card([*blocks, marked(Listing(caption, [header, *rows]), _doubts(fit, (x, t), (y, u)))])


def _levels(fit: MLEResult, x: TimeAxis, y: TimeAxis) -> list[Block]:
    ax = new_axes()
    ax.set(xscale=x.scale, xlabel=literal(f"{x.event} by this {x.label}"))
    ax.set(yscale=y.scale, ylabel=literal(f"{y.event} by this {y.label}"))
    plot_levels(fit, xlim=x.limits, ylim=y.limits, ax=ax)
    hatch_edges(ax, fit.data, [0], "black")
    hatch_edges(ax, fit.data, [1], "black", upright=False)
    ax.figure.axes[-1].set_ylabel("share with both, at least")
    alt = "Level curves of the share with both events, which rises towards the upper right."
    notes = [
        Text(
            f"The figure leaves out a few far times of {axis.event}, whose whole range is "
            f"{axis.text(axis.ends[0])} to {axis.text(axis.ends[-1])}."
        )
        for axis in (x, y)
        if axis.ends[0] < axis.limits[0] or axis.ends[-1] > axis.limits[1]
    ]
    return [Picture(ax.figure.figure, alt), *notes]


def _doubts(fit: MLEResult, *coordinates: tuple[TimeAxis, Floats]) -> list[str]:
    """Give each point the doubt of its first time that has one."""
    each = [
        fit.data.events[axis.number].doubts(times)
        for axis, times in coordinates
        if not axis.is_category
    ]
    n_points = len(coordinates[0][1])
    return [next((doubts[k] for doubts in each if doubts[k]), "") for k in range(n_points)]
