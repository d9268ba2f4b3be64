"""Each event alone: its curve with the band, its median, a table, and the smooth curve."""

import math
from collections.abc import Mapping

from matplotlib.axes import Axes

from ..._support.errors import NotApplicable
from ...data.follow_up import EDGE
from ...data.observations import finite_ends, followed
from ...diagnostics.on_fits import rejected_margins
from ...display.curves import plot_margin, times_within_data
from ...display.style import color_of, literal
from ...display.window import note_outliers
from ...estimators.result import MLEResult
from ...estimators.smooth_result import SMLEResult
from ...inference.quadrants import on_margin
from ..analysis import Analysis
from .axes import TimeAxis, marked, percent, percents
from .page import Block, Card, Listing, Picture, Text, new_axes

INTRO = (
    "The blue staircase is the estimated share who have had the event. The darker boxes show what "
    "the data leave open between inspections, and the pale band holds the 95% interval at each "
    "time. The orange curve smooths the staircase: use it for a picture, and the intervals for a "
    "claim. Hatching marks the edges, where the staircase rests on few subjects and its steps are "
    "mostly chance. Beyond the last inspection the data say nothing."
)
TABLE_ROWS, SMOOTH_TIMES = 10, 200


def margin_card(analysis: Analysis, smooth: SMLEResult | str, axis: TimeAxis) -> Card:
    """Describe one event. ``smooth`` is the smooth estimate, or the reason why there is none."""
    fit, n_jobs = analysis.fit, analysis.settings.n_jobs
    if not finite_ends(fit.data.rectangles, axis.number).size:
        raise NotApplicable(f"{axis.event} was not observed in any of these subjects")
    if axis.is_category:
        reason = f"No curve and no median, since {axis.event} looks like a category."
        return Card([Text(reason, "absent"), _table(analysis, None, axis)])
    if isinstance(smooth, SMLEResult) and axis.number in rejected_margins(smooth):
        smooth = "the data plainly reject it"

    ax = _axes(axis)
    plot_margin(
        fit, axis=axis.number, xlim=axis.limits, ax=ax, band=True, n_jobs=n_jobs, progress=False
    )
    note_outliers(ax, finite_ends(fit.data.rectangles, axis.number))
    median = _median(analysis, axis)
    alt = f"The share with {axis.event} over time, as a staircase in a band. {median}"
    blocks: list[Block] = [Picture(ax.figure.figure, alt), Text(median)]
    if isinstance(smooth, str):
        blocks += [Text(f"No smooth curve: {smooth}.", "absent"), _table(analysis, None, axis)]
    else:
        times = times_within_data(ax, fit.data, axis.number, SMOOTH_TIMES)
        ax.plot(times, smooth.cdf(*on_margin(times, axis.number)), color=color_of(smooth))
        blocks += [_table(analysis, smooth, axis), Text(_bandwidth(smooth, axis))]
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


def _median(analysis: Analysis, axis: TimeAxis) -> str:
    fit = analysis.fit
    median = float(fit.quantile(0.5, axis=axis.number))
    low, high = map(float, analysis.median_interval(axis.number))
    if math.isfinite(low) and math.isfinite(high):
        doubt = f"95% interval {axis.text(low)} to {axis.text(high)}"
    elif math.isfinite(low):
        doubt = f"95% interval {axis.text(low)} or later"
    elif math.isfinite(high):
        doubt = f"95% interval {axis.text(high)} or earlier"
    else:
        doubt = "its 95% interval has no ends"
    event = followed(fit.data, axis.number)
    if (joined := event.joined_at()) is not None and joined <= median < math.inf:
        return f"No median of {axis.event} is given, since it would rest on the closed ends."
    if math.isfinite(median) and event.doubts(median) == EDGE:
        return f"The median of {axis.event} is not settled, at the edge of the data ({doubt})."
    if math.isfinite(median):
        return (
            f"Half have had {axis.event} by {axis.word} {axis.text(median)}, the median ({doubt})."
        )
    return f"The median of {axis.event} is not reached within the data ({doubt})."


def _table(analysis: Analysis, smooth: SMLEResult | None, axis: TimeAxis) -> Listing:
    fit, times = analysis.fit, axis.times(TABLE_ROWS)
    at = on_margin(times, axis.number)
    low, high = analysis.intervals(*at)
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
        return Listing(f"The share with {axis.event} at most each value.", rows)
    return marked(Listing(caption, rows), followed(fit.data, axis.number).doubts(times))


def _bandwidth(smooth: SMLEResult, axis: TimeAxis) -> str:
    scale = " in the logarithm of time" if smooth.scale[axis.number] == "log" else ""
    source = "chosen by cross-validation" if smooth.cross_validation else "as was asked for"
    return (
        f"The smooth curve has the bandwidth {smooth.bandwidth[axis.number]:.3g}{scale}, {source}."
    )
