"""Each event alone: its curve with the band, its median, a table, and the smooth curve."""

import math
from collections.abc import Mapping

from matplotlib.axes import Axes

from ...data.follow_up import EDGE
from ...data.observations import finite_ends, followed
from ...estimators.result import MLEResult
from ...estimators.smooth_result import SMLEResult
from ...inference.likelihood import likelihood_interval
from ...inference.margins import quantile_interval
from ...inference.quadrants import on_margin
from ..margins import plot_margin, times_within_data
from ..style import color_of, literal
from ..window import note_outliers
from .axes import TimeAxis, marked, percent, percents
from .page import Block, Card, Picture, Table, Text, new_axes

INTRO = (
    "The blue staircase is the estimated share who have had the event. The darker boxes show what "
    "the data leave open between inspections, and the pale band holds the 95% interval at each "
    "time. The orange curve smooths the staircase: use it for a picture, and the intervals for a "
    "claim. Hatching marks the edges, where the staircase rests on few subjects and its steps are "
    "mostly chance. Beyond the last inspection the data say nothing."
)
TABLE_ROWS, SMOOTH_TIMES = 10, 200


def margin_card(
    fit: MLEResult, smooth: SMLEResult | str, axis: TimeAxis, n_jobs: int | None
) -> Card:
    """Describe one event. ``smooth`` is the smooth estimate, or the reason why there is none."""
    if not finite_ends(fit.data.rectangles, axis.number).size:
        raise ValueError(f"{axis.event} was not observed in any of these subjects")
    if axis.is_category:
        reason = f"No curve and no median, since {axis.event} looks like a category."
        return Card([Text(reason, "absent"), _table(fit, None, axis, n_jobs)])
    if isinstance(smooth, SMLEResult) and smooth._rejects(axis.number):
        smooth = "the data plainly reject it"

    ax = _axes(axis)
    plot_margin(
        fit, axis=axis.number, xlim=axis.limits, ax=ax, band=True, n_jobs=n_jobs, progress=False
    )
    note_outliers(ax, finite_ends(fit.data.rectangles, axis.number))
    median = _median(fit, axis, n_jobs)
    alt = f"The share with {axis.event} over time, as a staircase in a band. {median}"
    blocks: list[Block] = [Picture(ax.figure.figure, alt), Text(median)]
    if isinstance(smooth, str):
        blocks += [Text(f"No smooth curve: {smooth}.", "absent"), _table(fit, None, axis, n_jobs)]
    else:
        times = times_within_data(ax, fit.data, axis.number, SMOOTH_TIMES)
        ax.plot(times, smooth.cdf(*on_margin(times, axis.number)), color=color_of(smooth))
        blocks += [_table(fit, smooth, axis, n_jobs), Text(_bandwidth(smooth, axis))]
    return Card(blocks, median)


def comparison_card(fits: Mapping[str, MLEResult], axis: TimeAxis) -> Card:
    """Draw the estimates of all groups in one panel."""
    ax = _axes(axis)
    for title, fit in fits.items():
        plot_margin(fit, axis=axis.number, xlim=axis.limits, ax=ax, label=title)
    ax.legend(frameon=False, fontsize=9)
    alt = f"The share with {axis.event} over time, as one staircase for each group."
    return Card([Picture(ax.figure.figure, alt)], title=f"{axis.event}: all groups")


def _axes(axis: TimeAxis) -> Axes:
    ax = new_axes()
    ax.set(
        xscale=axis.scale, xlabel=literal(axis.label), ylabel=literal(f"share with {axis.event}")
    )
    return ax


def _median(fit: MLEResult, axis: TimeAxis, n_jobs: int | None) -> str:
    median = float(fit.quantile(0.5, axis=axis.number))
    low, high = map(
        float, quantile_interval(fit, 0.5, axis=axis.number, n_jobs=n_jobs, progress=False)
    )
    if math.isfinite(low) and math.isfinite(high):
        doubt = f"95% interval {axis.text(low)} to {axis.text(high)}"
    elif math.isfinite(low):
        doubt = f"95% interval {axis.text(low)} or later"
    elif math.isfinite(high):
        doubt = f"95% interval {axis.text(high)} or earlier"
    else:
        doubt = "its 95% interval has no ends"
    if math.isfinite(median) and followed(fit.data, axis.number).doubts(median) == EDGE:
        return f"The median of {axis.event} is not settled, at the edge of the data ({doubt})."
    if math.isfinite(median):
        return (
            f"Half have had {axis.event} by {axis.word} {axis.text(median)}, the median ({doubt})."
        )
    return f"The median of {axis.event} is not reached within the data ({doubt})."


def _table(fit: MLEResult, smooth: SMLEResult | None, axis: TimeAxis, n_jobs: int | None) -> Table:
    times = axis.times(TABLE_ROWS)
    at = on_margin(times, axis.number)
    low, high = likelihood_interval(fit, *at, n_jobs=n_jobs, progress=False)
    columns = {
        "Value" if axis.is_category else "Time": map(axis.text, times),
        "Share": map(percent, fit.cdf(*at)),
        "95% interval": map(percents, low, high),
    }
    caption = f"The share who have had {axis.event} by each time."
    if smooth is not None:
        values = smooth.cdf(*at)
        columns["Smooth"] = map(percent, values)
        if (outside := times[(values < low - 0.0005) | (values > high + 0.0005)]).size:
            listed = ", ".join(map(axis.text, outside))
            caption += f" The smooth curve is outside the interval at {listed}."
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    if axis.is_category:
        return Table(f"The share with {axis.event} at most each value.", rows)
    return marked(Table(caption, rows), followed(fit.data, axis.number).doubts(times))


def _bandwidth(smooth: SMLEResult, axis: TimeAxis) -> str:
    scale = " in the logarithm of time" if smooth.scale[axis.number] == "log" else ""
    source = "chosen by cross-validation" if smooth.cross_validation else "as was asked for"
    return (
        f"The smooth curve has the bandwidth {smooth.bandwidth[axis.number]:.3g}{scale}, {source}."
    )
