"""One event: how many have had it by each time, and the rate of new cases."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from matplotlib.axes import Axes

from ... import (
    NotApplicable,
    Observations,
    fit_hazards,
    mean_interval,
    prevalence_interval,
    prevalence_table,
)
from ..._support.arrays import Floats
from ...data.events import Event, on_margin
from ...display.curves import label_directly, plot_margin, times_within_data
from ...display.style import COLORS, GROUPS, literal
from ...display.window import note_outliers, time_limits, time_scale
from ..analysis import Analysis, Sample
from .page import Answer, Listing, Picture, new_axes
from .words import Timeline, cell, claim, numbers, percents, short_titles, subjects, where

# A table has about so many bands or times, and with groups the second number of bands.
ROWS, ROWS_FOR_GROUPS = 5, 3
ENOUGH_FOR_RATES, SMOOTH_TIMES = 50, 200
ROUGH = " † This rests on few subjects or few events: quote the interval, and not the estimate."


def how_many(analysis: Analysis, line: Timeline, has_delay: bool) -> Answer:
    """Give the prevalence, or the share by the end of follow-up, with the median and the curve."""
    whole, event = analysis.whole, analysis.whole.data.events[line.axis]
    among, end, extremes = subjects(whole.data, line.axis), math.inf, ""
    all_had_it = event.inspections is None and event.happened[event.seen > 0].all()
    if event.inspections is not None:
        found = prevalence_interval(whole.fit, axis=line.axis)
        kind = "prevalence" if whole.data.weights is None else "weighted prevalence"
        clauses = [f"the {kind} among {among} was {claim(*percents(found.estimate, *found))}"]
    elif all_had_it:
        clauses = [f"all {among} had the event"]
    else:
        end, chosen = end_of_follow_up(event, line), whole.settings.table_times
        time = end if chosen is None else min(chosen[-1], event.ends[-1])
        value, interval = percents(*whole.share(line.axis, time))
        share = claim(f"{value} by {line.at(time)}", interval)
        clauses, extremes = (
            [f"the cumulative incidence among {among} was {share}"],
            _extremes(analysis, line, time),
        )
    median = settled_median(whole, line.axis)
    if median and median[0] <= end and np.isfinite(median[1:]).any():
        by = claim(line.at(median[0]), line.span(*median[1:]))
        clauses.append(f"half had {'it' if all_had_it else 'the event'} by {by}")
    if whole.settings.window is not None:
        clauses.append(_mean(whole, line))
    words = ", and ".join(filter(None, [", ".join(clauses[:-1]), clauses[-1]]))
    # Beside a delay, the dates of an event that everyone had are no finding.
    sentence = "" if has_delay and all_had_it else line.about(f"{words}{extremes}.")
    caption = (
        "The estimated share with the event, in its 95% band. Hatching marks where it rests on few "
        "subjects."
    )
    if _draw_smooth(ax := draw_curves(analysis, line, new_axes()), analysis, line.axis):
        caption += " The orange curve smooths it."
    table = (_incidences if event.inspections is None else _prevalences)(analysis, line)
    return Answer(line.about("how many have had the event?"), sentence, Picture(caption, ax), table)


def _mean(sample: Sample, line: Timeline) -> str:
    """Give the mean time without the event. Beyond follow-up, its estimate would be a guess."""
    event = sample.data.events[line.axis]
    mean = mean_interval(sample.fit, of="y" if line.axis else "x", window=sample.settings.window)
    free, low, high = numbers(*(time - mean.window[0] for time in (mean.estimate, *mean)))
    words = f"from {line.at(*mean.window)} the mean time without the event was"
    if mean.window[1] > event.ends[-1] and not event.happened[event.seen > 0].all():
        ending = f"95% interval; follow-up ended at {line.at(event.ends[-1])}"
        return f"{words} between {low} and {line.lasting(high)} ({ending})"
    return f"{words} {claim(line.lasting(free), f'{low} to {high}')}"


def end_of_follow_up(event: Event, line: Timeline) -> float:
    """Return the last time, if most of the censored got so far, and else the last that is firm."""
    last, censored = event.ends[-1], event.seen * ~event.happened
    if event.joined_at is None and 2 * censored[event.left == last].sum() >= censored.sum():
        return float(last)
    firm = min(event.last_at_risk, event.firm[1])
    return line.round_down(event.ends[event.ends <= max(firm, event.ends[0])][-1])


def _extremes(analysis: Analysis, line: Timeline, end: float) -> str:
    """Name the groups with the least and the greatest share, if all were followed so far."""
    groups = analysis.compared(line.axis)
    if len(groups) < 2 or any(_last(group, line, end) < end for group in groups.values()):
        return ""
    each = sorted(
        (float(g.fit.cdf(*on_margin(end, line.axis))), title) for title, g in groups.items()
    )
    low, high = (f"{share:.0%} {where(title)}" for share, title in (each[0], each[-1]))
    return f"; by {line.at(end)} the share was {'between ' * (len(each) > 2)}{low} and {high}"


def _last(sample: Sample, line: Timeline, end: float) -> float:
    """A group is not read beyond its own follow-up, unless all of it has had the event."""
    event = sample.data.events[line.axis]
    return end if event.happened[event.seen > 0].all() else min(end, event.ends[-1])


def settled_median(sample: Sample, axis: int) -> tuple[float, float, float] | None:
    """Return the median with its interval, unless it lies beyond the data or at their edge."""
    median = float(sample.fit.quantile(0.5, axis=axis))
    if math.isinf(median) or sample.data.events[axis].doubts(median) == "edge":
        return None
    return median, *sample.median(axis)


def shares(sample: Sample, axis: int, times: Floats) -> list[tuple[str, str]]:
    """Write the share with an event by some times, and its interval."""
    return [percents(*sample.share(axis, time)) for time in times]


def table_times(sample: Sample, line: Timeline, count: int) -> Floats:
    """Return the user's times, or else some that divide the inspections evenly."""
    if (chosen := sample.settings.table_times) is not None:
        return chosen
    times, weights = sample.data.events[line.axis].visits(sample.data.counts)
    marks = np.arange(1, count) / count
    return line.rounded(np.quantile(times, marks, weights=weights, method="inverted_cdf"))


def _samples(analysis: Analysis, axis: int) -> Iterator[tuple[list[str], Sample]]:
    """Yield the groups that were seen, each with a cell for its name, or else everyone."""
    names = short_titles(analysis.groups)
    for title, sample in (analysis.groups or {"": analysis.whole}).items():
        if sample.data.events[axis].n_seen:
            yield [names[title]] * bool(analysis.groups), sample


def _bands(analysis: Analysis, line: Timeline, count: int) -> Floats:
    times = np.unique(analysis.whole.data.events[line.axis].visits(analysis.whole.data.counts)[0])
    is_few = len(times) <= 2 * count and analysis.whole.settings.times is None
    inner = times if is_few else table_times(analysis.whole, line, count)
    return np.unique([times[0], *inner[(inner > times[0]) & (inner <= times[-1])], math.inf])


def _prevalences(analysis: Analysis, line: Timeline) -> Listing:
    bands = _bands(analysis, line, ROWS_FOR_GROUPS if len(analysis.groups) > 2 else ROWS)
    first = [short_titles(analysis.groups)[""]] * bool(analysis.groups)
    rows = [[*first, line.label, "Positive / tested", "Prevalence (95% interval)"]]

    def name(start: float, stop: float) -> str:
        if np.count_nonzero((start <= line.ends) & (line.ends < stop)) == 1:
            return line.text(line.ends[line.ends >= start][0])
        if start == bands[0]:
            return "all" if math.isinf(stop) else f"under {line.text(stop)}"
        return line.text(start) + (" and over" if math.isinf(stop) else f" to <{line.text(stop)}")

    for group, sample in _samples(analysis, line.axis):
        table = prevalence_table(sample.data, bands, axis=line.axis)
        each = [(name(*row[:2]), row) for row in table.itertuples(index=False) if row.subjects]
        if group and len(each) > 1:
            (total,) = prevalence_table(sample.data, bands[[0, -1]], axis=line.axis).itertuples(
                index=False
            )
            each.insert(0, ("all", total))
        for k, (band, (*_, n, positive, share, low, high)) in enumerate(each):
            title = [""] if group and k else group
            rows.append([*title, band, f"{positive:,}/{n:,}", cell(*percents(share, low, high))])
    weighted = " The shares are weighted, and the counts are not."
    return Listing(
        "The share who were positive when inspected."
        + weighted * (analysis.whole.data.weights is not None),
        rows,
    )


def _incidences(analysis: Analysis, line: Timeline) -> Listing:
    whole, first = analysis.whole, [short_titles(analysis.groups)[""]] * bool(analysis.groups)
    end = end_of_follow_up(whole.data.events[line.axis], line)
    rows = [[*first, line.label, "Share (95% interval)"]]
    for group, sample in _samples(analysis, line.axis):
        event, times = sample.data.events[line.axis], table_times(whole, line, ROWS)
        if whole.settings.times is None:
            last = _last(sample, line, end)
            times = np.append(times[(times < last) & (not group)], last)
        if sample.too_small and group:
            continue
        each = zip(times, event.doubts(times), shares(sample, line.axis, times), strict=True)
        for k, (time, doubt, share) in enumerate(each):
            title = [""] if group and k else group
            rows.append(
                [*title, line.text(time), cell(*share) + "\N{NO-BREAK SPACE}†" * bool(doubt)]
            )
    is_rough = any(row[-1].endswith("†") for row in rows)
    return Listing("The share who had had the event by each time." + ROUGH * is_rough, rows)


def axes_for(data: Observations, line: Timeline, ax: Axes) -> tuple[float, float]:
    """Label some axes, note any times that they leave out, and return their limits."""
    scale = time_scale(data, line.axis)
    limits = time_limits(data.rectangles, data.counts, line.axis, scale)
    ax.set(xscale=scale, xlim=limits, xlabel=literal(line.label))
    ax.set_ylabel(
        literal(f"{line.event}: share with the event" if line.event else "share with the event")
    )
    note_outliers(ax, line.ends)
    return limits


def draw_curves(analysis: Analysis, line: Timeline, ax: Axes) -> Axes:
    """Draw everyone's curve in its band, or that of each group with its name beside it."""
    limits, n_jobs = axes_for(analysis.whole.data, line, ax), analysis.whole.settings.n_jobs
    for (group, sample), color in zip(
        _samples(analysis, line.axis), [COLORS["MLE"], *GROUPS] * 9, strict=False
    ):
        band, label = not (group and sample.too_small), group[0] if group else None
        plot_margin(
            sample.fit,
            axis=line.axis,
            xlim=limits,
            ax=ax,
            band=band,
            label=label,
            color=color,
            n_jobs=n_jobs,
        )
    if analysis.groups:
        label_directly(ax, short_titles(analysis.groups)[""])
    return ax


def _draw_smooth(ax: Axes, analysis: Analysis, axis: int) -> bool:
    """Add everyone's smooth curve, unless groups fill the figure or the data do not allow one."""
    with suppress(NotApplicable):
        if not (analysis.groups or analysis.category is not None or analysis.whole.smooth.rejected):
            times = times_within_data(ax, analysis.whole.data, axis, SMOOTH_TIMES)
            ax.plot(times, analysis.whole.smooth.cdf(*on_margin(times, axis)), color=COLORS["SMLE"])
            return True
    return False


def how_fast(analysis: Analysis, line: Timeline) -> Answer:
    """Give the force of infection by age, as far as enough subjects were seen."""
    data, event = analysis.whole.data, analysis.whole.data.events[line.axis]
    if not line.is_age or event.inspections is None or event.n_seen < ENOUGH_FOR_RATES:
        raise NotApplicable("this is for a survey by age")
    model = fit_hazards(data, axis=line.axis)
    cuts = _bands(analysis, line, ROWS).clip(model.knots[0], min(event.firm[1], model.knots[-1]))
    if len(cuts := np.unique(cuts)) < 2:
        raise NotApplicable("a rate needs inspections at two times or more")
    rows = [[line.label, "Rate (95% interval)"]]
    for start, stop, rate, low, high in model.rates(cuts).itertuples(index=False):
        text = cell("unknown", f"{low:.2g} or more")  # Perhaps nobody was left at risk.
        if high < math.inf:
            value, least, most = numbers(rate, low, high)
            text = cell(value, f"{least} to {most}")
        rows.append([line.span(start, stop), text])
    caption = (
        f"New cases for each subject at risk, per {line.unit.removesuffix('s') or 'unit of age'}"
        f"{', in all groups together' * bool(analysis.groups)}: the force of infection. It is "
        "wrong if results wane, or if those born in different years ran different risks."
    )
    return Answer(line.about("how fast do new cases arise?"), table=Listing(caption, rows))
