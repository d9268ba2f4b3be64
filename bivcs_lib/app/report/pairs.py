"""Both events: whether they are related, how far apart they come, and the shares by cause."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ... import (
    CopulaResult,
    NotApplicable,
    Observations,
    delay_mle,
    fit_copula,
    independence_test,
    mean_interval,
    mle,
    order_interval,
)
from ..._support.arrays import by_axis
from ..._support.phrases import p_text
from ..._support.remark import caution, note
from ...display.curves import plot_both
from ...display.style import literal
from ..analysis import Analysis, Sample
from ..categories import share_of_kind
from .each_event import ROWS, end_of_follow_up, table_times
from .page import Answer, Listing, Picture, new_axes
from .words import Timeline, cell, claim, numbers, percents, short_titles, where

# The level of the test of independence has been measured from this many subjects on.
ENOUGH_TO_TEST = 200
# An association is plainly positive from this z on.
PLAINLY_POSITIVE = 3
# With more subjects than this, half the resamples are enough for the two decimals of τ.
MANY = 5000
# A window starts at 0 if the first time is at most this share of the last.
NEAR_ZERO = 0.1


def related(analysis: Analysis, lines: Sequence[Timeline]) -> Answer:
    """Test for independence, and give Kendall's τ by one family, in everyone and in each group."""
    (x, y), whole, names = lines, analysis.whole, short_titles(analysis.groups)
    z, pvalue = independence_test(whole.data)
    copula = _best_copula(whole.data, z)
    family: Any = copula.family
    tau, interval = _tau(copula, whole)
    rows = [["All", f"{_with_both(whole.data):,}", cell(tau, interval), p_text(pvalue)]]
    for title, group in analysis.compared(0).items():
        with suppress(NotApplicable):
            own, test = fit_copula(group.data, family=family), independence_test(group.data)
            rows.append(
                [
                    names[title],
                    f"{_with_both(group.data):,}",
                    cell(*_tau(own, group)),
                    p_text(test.pvalue),
                ]
            )
    verdict = "not clearly" if pvalue >= 0.05 else "positively" if z > 0 else "negatively"
    strength = "" if copula.at_boundary else f", with a Kendall's τ of {claim(tau, interval)}"
    sentence = (
        f"{'In all groups together, the' if analysis.groups else 'The'} times for {x.event} and "
        f"for {y.event} were {verdict} associated ({p_text(pvalue)}){strength}."
    )
    caption = (
        f"Kendall's τ runs from −1 to 1, and assumes the {copula.label}. The test does not, so go "
        "by it where the two disagree."
    )
    if min(int(row[1].replace(",", "")) for row in rows) < ENOUGH_TO_TEST:
        caption += (
            f" With under {ENOUGH_TO_TEST} subjects, p is rough, and τ tends to be too strong."
        )
    picture = None
    if _on_one_clock(lines):
        ax = plot_both(whole.fit, new_axes(), band=False)
        ax.set_xlabel(literal(x.label))
        picture = Picture(
            "The share with both events. Dashed, what it would be if they were independent.", ax
        )
    table = Listing(caption, [[names[""], "n", "τ (95% interval)", "Test"], *rows])
    remarks = [remark for remark in copula.remarks if remark.kind != "wrong family"]
    return Answer("Are the two events related?", sentence, picture, table, remarks)


def _with_both(data: Observations) -> int:
    return int(np.minimum(*(event.seen for event in data.events)).sum())


def _best_copula(data: Observations, z: float) -> CopulaResult:
    """Take Frank's, unless another fits plainly better. Clayton's allows no negative τ."""
    frank = fit_copula(data)
    if all(remark.kind != "wrong family" for remark in frank.remarks):
        return frank
    rivals: list[Any] = ["gaussian", *["clayton"] * (z >= PLAINLY_POSITIVE)]
    fits = [frank, *(fit_copula(data, family=family) for family in rivals)]
    return max(fits, key=lambda copula: copula.log_likelihood)


def _tau(copula: CopulaResult, sample: Sample) -> tuple[str, str]:
    ends = copula.confidence_interval(
        n_resamples=100 if sample.data.n_subjects > MANY else 200,
        rng=0,
        n_jobs=sample.settings.n_jobs,
        progress=False,
    )
    tau, low, high = (f"{value:z.2f}".replace("-", "−") for value in (copula.kendall_tau, *ends))
    return tau, "the limit of the fit" if copula.at_boundary else f"{low} to {high}"


def _on_one_clock(lines: Sequence[Timeline]) -> bool:
    x, y = (line.ends[line.ends != 0] if line.ends.any() else line.ends for line in lines)
    return len({line.unit for line in lines} - {""}) < 2 and x[-1] >= y[0] and y[-1] >= x[0]


def always_first(data: Observations) -> bool:
    """Say whether X has a window of its own, which never starts or ends after that of Y."""
    x, y = (event.intervals for event in data.events)
    is_once = any(event.inspections is not None for event in data.events)
    return not is_once and bool((x <= y).all() and (x < y).any())


def how_long_after(analysis: Analysis, lines: Sequence[Timeline]) -> Answer:
    """Give the delay, where X always comes first. If some Y has not come, only its median."""
    (x, y), data, names = lines, analysis.whole.data, short_titles(analysis.groups)
    has_mean = bool((data.events[0].happened <= data.events[1].happened).all())

    def results(sample: Sample) -> dict[str, tuple[str, str]]:
        delay = delay_mle(sample.data)
        median, (first, last) = delay.quantile(0.5), delay.quantile_interval(0.5)
        span = f"{first:.3g} to {last:.3g}" if last < np.inf else f"{first:.3g} or more"
        found = {"median": (f"{median:.3g}" if median < np.inf else "not reached", span)}
        value, low, high = numbers(delay.points @ delay.masses, *delay.mean)
        return {"mean": (value, f"{low} to {high}")} | found if has_mean else found

    def in_words(found: dict[str, tuple[str, str]]) -> str:
        value, interval = next(iter(found.values()))
        return claim(value if value == "not reached" else x.lasting(value), interval)

    everyone, groups = results(analysis.whole), {}
    for title, group in analysis.compared(0).items():
        with suppress(NotApplicable):  # Nobody in it has had X.
            groups[title] = results(group)
    sentence = (
        f"The {next(iter(everyone))} delay from {x.event} to {y.event} was {in_words(everyone)}"
    )
    if len(groups) == 2:
        sentence += ": " + " and ".join(
            f"{in_words(found)} {where(title)}" for title, found in groups.items()
        )
    caption = (
        f"The delay in {x.unit or 'time units'}, with 95% intervals, by delay_mle. It assumes that "
        f"the time for {x.event} is uniform within its interval, and that the delay is independent "
        f"of that time. All else on this page counts {y.event} from the time 0."
    )
    named = {"All": everyone} | {names[title]: found for title, found in groups.items()}
    rows = [[name, *(cell(*each) for each in found.values())] for name, found in named.items()]
    table = Listing(caption, [[names[""], *map(str.title, everyone)], *rows])
    return Answer("How long is the delay?", f"{sentence}.", table=table)


def how_far_apart(analysis: Analysis, lines: Sequence[Timeline]) -> Answer:
    """Give the lead, and the usual order if the data settle it."""
    whole, (x, y) = analysis.whole, lines
    if not _on_one_clock(lines):
        text = "The two events are not compared in time, since they seem to be on two clocks."
        return Answer("", remarks=[note("two clocks", text)])
    if (whole.data.rectangles[:, :2] == whole.data.rectangles[:, 2:]).all():
        text = (
            f"no subject is known to have had one of {x.event} and {y.event} first. Check that "
            "they are not one column, read twice."
        )
        return Answer("", remarks=[caution("never apart", text)])
    window = (
        whole.settings.window if whole.settings.window is not None else _firm_window(whole.data, x)
    )
    lead = mean_interval(whole.fit, of="lead", window=window)
    first, second, ends = x, y, (lead.estimate, *lead)
    if lead.estimate < 0:
        first, second, ends = y, x, (-lead.estimate, -lead.high, -lead.low)
    amount, low, high = numbers(*ends)
    sentence = (
        f"From {x.at(*lead.window)}, subjects spent on average {x.lasting(amount)} longer in the "
        f"state “{first.event} only” than in the state “{second.event} only” (95% interval {low} "
        f"to {high})."
    )
    table = None
    for earlier, later in (x, y), (y, x):
        places = by_axis(whole.fit.rectangles)
        left, right = places[later.axis, :, 0], places[earlier.axis, :, 1]
        if whole.fit.masses[right <= left].sum() > 0.5:  # Or no interval could lie above a half.
            least, most = order_interval(_turned(whole.data) if earlier.axis else whole.fit)
            if least > 0.5:
                row = [f"{earlier.event} before {later.event}", f"{100 * least:.0f} to {most:.0%}"]
                table = Listing(
                    "The order in most subjects.", [["Order", "Share, 95% interval"], row]
                )
    return Answer("Which comes first?", sentence, table=table)


def _turned(data: Observations) -> Any:
    swapped = replace(data, rectangles=data.rectangles[:, [2, 3, 0, 1]], closed=data.closed[::-1])
    return mle(swapped, coarsen=False)


def _firm_window(data: Observations, line: Timeline) -> tuple[float, float]:
    """Return round times between which both events have enough subjects."""
    start = float(max(event.ends[0] for event in data.events))
    stop = float(min(min(event.firm[1], event.ends[-1]) for event in data.events))
    if start >= stop:
        raise NotApplicable("the two events were seen together at one time at most")
    return 0 if 0 <= start <= NEAR_ZERO * stop else line.round_down(start), line.round_down(stop)


def by_cause(analysis: Analysis, lines: Sequence[Timeline]) -> Answer:
    """Give the share who have had the one event with each value of the other, such as a cause."""
    cause, line = lines[::-1] if analysis.category else lines
    whole, event = analysis.whole, analysis.whole.data.events[line.axis]
    end, times = end_of_follow_up(event, line), table_times(whole, line, ROWS)
    times = times if whole.settings.times is not None else np.append(times[times < end], end)
    columns, claims = {line.label: [line.text(time) for time in times]}, []
    for value in cause.ends:
        found = share_of_kind(whole.data, cause.axis, value, times, whole.settings.n_jobs)
        name, written = f"{cause.event} = {cause.text(value)}", list(map(percents, *found))
        columns[name] = [cell(*each) for each in written]
        claims.append(f"{claim(*written[-1])} with {name}")
    sentence = line.about(
        f"the cumulative incidence by {line.at(times[-1])} was {', and '.join(claims)}."
    )
    caption = "The share who had had the event by each time, by its kind, with 95% intervals."
    table = Listing(caption, [list(columns), *zip(*columns.values(), strict=True)])
    return Answer(line.about("how many have had each kind?"), sentence, table=table)
