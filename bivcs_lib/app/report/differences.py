"""One event: whether the groups differ, and what goes with it after adjustment."""

from contextlib import suppress
from itertools import pairwise

import numpy as np
from matplotlib.figure import Figure

from ... import HazardsResult, NotApplicable, Remark, compare_groups
from ..._support.phrases import p_text, ratio_text
from ..._support.remark import caution
from ...display.ratios import plot_hazard_ratios
from ...display.style import literal, use_other_fonts
from ..analysis import GROUP, Analysis, Sample
from .each_event import draw_curves, settled_median
from .page import Answer, Listing, Picture, new_axes
from .words import Timeline, cell, claim, listed, numbers, short_titles, subjects, where


def who_earlier(analysis: Analysis, line: Timeline, follows: bool) -> Answer:
    """Give the hazard ratios of the groups, or of the covariates, or of both in one model."""
    groups, adjust = analysis.compared(line.axis), list(analysis.whole.settings.adjust)
    reason = "fewer than two have enough subjects" * (len(groups) < 2 and not adjust)
    if len(groups) > 1 and _never_together(groups, line.axis):
        reason = "no two were inspected at the same times"
    if reason:
        text = (
            f"the groups are not compared{f' for {line.event}' * bool(line.event)}, since {reason}."
        )
        return Answer("", remarks=[caution("not compared", text)])
    model, titles = analysis.model(line.axis), list(groups) * (len(groups) > 1)
    frame, tests = model.to_frame(), model.tests()
    terms = [*titles[1:], *frame.index[max(len(titles) - 1, 0) :]]
    ratios = [ratio_text(*row[:3]) for row in frame.to_numpy()]
    clock = "counted from the time 0 and not from the first event, " * follows
    sentence, *more = (
        line.about(clock + _sentence(model, name, titles, adjust)) for name in tests.index
    )
    remarks = [
        _in_our_words(r, line)
        for r in model.remarks
        if r.kind in ("not proportional", "no covariate")
    ]
    if list(tests.index) == [GROUP]:
        table = _of_groups(groups, ["1", *(cell(*ratio) for ratio in ratios)], line)
        return Answer(line.about("do the groups differ?"), sentence, None, table, remarks)

    rows = [["Term", "Hazard ratio (95% interval)", "p"]]
    for term, ratio, pvalue in zip(terms, ratios, frame.pvalue, strict=True):
        rows.append([term, cell(*ratio), p_text(pvalue).lstrip("p =").replace(" ", "")])
    against = [
        *titles[:1],
        *(f"{name} = {level}" for name, level in model.baseline.items() if level and name != GROUP),
    ]
    caption = f"Each ratio is adjusted for the other terms, in {subjects(model.data, 0)}."
    caption += " That of a number is for one unit more." * (len(against) < len(tests))
    caption += f" Levels are compared with {listed(against)}." if against else ""
    ax = plot_hazard_ratios(model, ax=new_axes(1 + 0.3 * len(terms)))
    ax.set_yticks(ax.get_yticks(), [literal(term[:30]) for term in terms])
    picture = Picture("The hazard ratios. Above 1, the event comes earlier.", ax)
    return Answer(
        line.about("what goes with an early event?"),
        sentence,
        picture,
        Listing(caption, rows),
        remarks,
        more,
    )


def _sentence(model: HazardsResult, name: str, titles: list[str], adjust: list[str]) -> str:
    """Give the ratio for one covariate, or for the groups."""
    tests, others = model.tests(), [each for each in adjust if each != name]
    others += ["the group"] * (bool(titles) and name != GROUP)
    _, df, pvalue, _ = tests.loc[name]
    own = model.to_frame().head(tests.df.cumsum()[name]).tail(int(df))
    first, second = (
        titles[:2] if name == GROUP else (f"{name} = {model.baseline[name]}", own.index[0])
    )
    ratio, interval = ratio_text(*own.iloc[0, :3])
    if ratio in ("0", "∞"):  # One side has no events, or only events.
        ratio = "at most {2}" if ratio == "0" else "at least {0}"
        ratio = ratio.format(*interval.split())
    if df > 1:
        verdict = "differed" if pvalue < 0.05 else "did not clearly differ"
        kinds = "groups" if name == GROUP else f"levels of {name}"
        least, most = (
            ratio_text(*row[:3])[0] for row in own.sort_values("hazard_ratio").to_numpy()[[0, -1]]
        )
        words = (
            f"the hazard {verdict} between the {df + 1:.0f} {kinds} ({p_text(pvalue)}), with "
            f"ratios between {least} and {most} relative to that {where(first)}"
        )
    elif model.baseline[name]:
        words = f"the hazard {where(second)} was {ratio} times that {where(first)}"
        words = claim(words, interval, p_text(pvalue))
    else:
        words = (
            f"the hazard ratio was {claim(ratio, interval, p_text(pvalue))} for each unit of {name}"
        )
    words += f", adjusted for {listed(others)}" if others else ""
    return words + (", though the ratio changed with time." if name in model.changing else ".")


def _never_together(groups: dict[str, Sample], axis: int) -> bool:
    """Say whether each group's one inspection comes wholly before the next's, as with age bands."""
    events = [group.data.events[axis] for group in groups.values()]
    spans = sorted(tuple(np.sort(event.visits(event.counts)[0])[[0, -1]]) for event in events)
    return all(event.inspections is not None for event in events) and all(
        a[1] < b[0] for a, b in pairwise(spans)
    )


def _in_our_words(remark: Remark, line: Timeline) -> Remark:
    """Name the event, and call the groups so."""
    if remark.severity == "note":
        return remark
    text = line.about(
        remark.text.removeprefix("Caution: ").replace(f"for {GROUP}", "between the groups")
    )
    return caution(remark.kind, text[0].lower() + text[1:])


def _of_groups(groups: dict[str, Sample], ratios: list[str], line: Timeline) -> Listing:
    names, (first, *others) = short_titles(groups), groups
    columns = {names[""]: [names[title] for title in groups]}
    columns["n"] = [f"{group.data.events[line.axis].n_seen:,}" for group in groups.values()]
    medians = [settled_median(group, line.axis) for group in groups.values()]
    caption = "Brackets hold 95% intervals. With a ratio above 1, the event comes earlier."
    if any(medians):
        columns["Median"] = [
            cell(line.text(m[0]), line.span(*m[1:])) if m else "–" for m in medians
        ]
        caption += " A dash is a median that the data do not settle." * (None in medians)
    columns["Hazard ratio"] = ratios
    if (window := groups[first].settings.window) is not None:
        result = compare_groups(
            {title: group.fit for title, group in groups.items()}, axis=line.axis
        )
        later = columns["Later by"] = ["0"] + ["–"] * len(others)
        for k, title in enumerate(others, start=1):
            with suppress(NotApplicable):  # One of the two was not seen within the window.
                found = result.difference_interval(window, groups=(first, title))
                value, low, high = numbers(found.estimate, *found)
                later[k] = cell(value, f"{low} to {high}")
        caption += f" The last column compares the mean times from {line.at(*np.ravel(window))}."
    return Listing(caption, [list(columns), *zip(*columns.values(), strict=True)])


def groups_figure(analysis: Analysis) -> Figure:
    """Draw every group in its band, in one panel for each event."""
    n_events = analysis.whole.data.n_events
    figure = Figure(figsize=(7.4, 3.8 * n_events), layout="constrained")
    for axis, ax in enumerate(figure.subplots(n_events, squeeze=False).flat):
        draw_curves(analysis, Timeline.of(analysis.whole.data, axis), ax)
    figure.suptitle("Each group's estimate, in its pointwise 95% likelihood band", size=11)
    use_other_fonts(figure)
    return figure
