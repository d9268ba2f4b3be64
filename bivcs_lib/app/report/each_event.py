"""Each event alone: its curve with the band, its median, a table, and the rate of new events."""

import math

from ..._support.errors import NotApplicable
from ...display.curves import PALE, as_steps, plot_margin, times_within_data
from ...display.style import color_of
from ...estimators.misfit import rejected_margins
from ...estimators.smooth_result import SMLEResult
from ...inference.quadrants import on_margin
from ..analysis import Analysis
from .axes import TimeAxis, rounded
from .page import Block, Card, Listing, Picture, Text
from .staircases import Staircase, axes_for
from .subjects import cautions_on

INTRO = (
    "The blue staircase is the estimated share who have had the event. The darker boxes show what "
    "the data leave open between inspections, and the pale band holds the 95% interval at each "
    "time. The orange curve smooths the staircase: use it for a picture, and the intervals for a "
    "claim. Hatching marks the edges, where the staircase rests on few subjects and its steps are "
    "mostly chance. Beyond the last inspection the data say nothing."
)
RATES = (
    "The force of infection is the rate at which the event strikes those who have not yet had it. "
    "It is a slope, so it is far less certain than the curve, and the least where few are left at "
    "risk. Unlike the rest of this page it needs a model: a rate that is constant on each third of "
    "a band. The intervals allow for sampling error alone. If those born in different years ran "
    "different risks, or results wane, the rates are wrong, and a rate of 0 may be a sign of that."
)
SMOOTH_TIMES = 200


def margin_card(staircase: Staircase, smooth: SMLEResult | str) -> Card:
    """Describe one event. ``smooth`` is the smooth estimate, or the reason why there is none."""
    fit, axis = staircase.analysis.fit, staircase.axis
    if not fit.data.events[axis.number].ends.size:
        raise NotApplicable(f"{axis.event} was not observed in any of these subjects")
    if axis.is_category:
        reason = f"No curve and no median, since {axis.event} is read as a category."
        return Card([Text(reason, "absent"), staircase.table()])
    if isinstance(smooth, SMLEResult) and axis.number in rejected_margins(smooth.fit, smooth.cdf):
        smooth = "the data plainly reject it"

    ax = axes_for(axis, f"share with {axis.event}")
    plot_margin(fit, axis=axis.number, xlim=axis.limits, ax=ax)
    ax.fill_between(*as_steps(*staircase.band), color=color_of(fit), alpha=PALE, lw=0)
    alt = f"The share with {axis.event} over time, as a staircase in a band."
    blocks: list[Block] = [Picture(ax.figure.figure, alt)]
    if small := staircase.analysis.too_small:
        blocks += [Text(small.text, "caution")]
    else:
        blocks += [Text(staircase.median_sentence())]
    if isinstance(smooth, str):
        return Card([*blocks, Text(f"No smooth curve: {smooth}.", "absent"), staircase.table()])
    times = times_within_data(ax, fit.data, axis.number, SMOOTH_TIMES)
    ax.plot(times, smooth.cdf(*on_margin(times, axis.number)), color=color_of(smooth))
    return Card([*blocks, _table(staircase, smooth), Text(_bandwidth(smooth, axis))])


def _table(staircase: Staircase, smooth: SMLEResult) -> Listing:
    axis, (low, high), note = staircase.axis, staircase.at_table_times, ""
    times = staircase.table_times
    values = smooth.cdf(*on_margin(times, axis.number))
    if (outside := times[(values < low - 0.0005) | (values > high + 0.0005)]).size:
        note = f" The smooth curve is outside the interval at {', '.join(map(axis.text, outside))}."
    return staircase.table({"Smooth": values}, note)


def _bandwidth(smooth: SMLEResult, axis: TimeAxis) -> str:
    scale = " in the logarithm of time" if smooth.scale[axis.number] == "log" else ""
    source = "chosen by cross-validation" if smooth.cross_validation else "as was asked for"
    return (
        f"The smooth curve has the bandwidth {smooth.bandwidth[axis.number]:.3g}{scale}, {source}."
    )


def rates_card(analysis: Analysis, axis: TimeAxis) -> Card:
    """Give the force of infection in a few bands."""
    rows = [(axis.label, "Rate", "95% interval")]
    for start, stop, *numbers in analysis.rates(axis.number):
        if math.isfinite(numbers[2]):
            value, low, high = rounded(*numbers)
            cells = value, f"{low}–{high}"
        else:  # Perhaps nobody was left at risk.
            cells = "unknown", f"{numbers[1]:.2g} or more"
        rows.append((" to ".join(axis.texts(start, stop)), *cells))
    per = axis.unit.removesuffix("s") or "time unit"
    table = Listing(f"New cases of {axis.event} for each subject at risk, per {per}.", rows)
    falls = cautions_on(analysis, axis.number, "falling share")
    warning = Text("Caution: the share falls somewhere, so distrust the rates there.", "caution")
    return Card([table, *[warning] * bool(falls)])
