"""The opening: a few sentences that could stand in an abstract, each with the cautions on it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from ..._support.arrays import Floats
from ..._support.errors import NotApplicable
from ..analysis import Analyses, Analysis
from ..results import Estimated, n_seen
from .association import association_sentence
from .axes import TimeAxis, capital, rounded, share_text
from .differences import difference_sentence, signed_delay
from .page import Card, Text
from .staircases import Staircase
from .subjects import as_text, cautions_on, common_remarks


def brief_card(analyses: Analyses, staircases: Sequence[Staircase]) -> Card:
    """Answer the study, given each event's staircase for all subjects."""
    whole, axes = analyses.whole, [each.axis for each in staircases]
    has_groups, texts = len(analyses.groups) > 1, cautions_on(whole, None)
    for staircase in staircases:
        axis = staircase.axis
        if axis.is_category:
            texts += _if_any(_on_category(staircases[-1 - axis.number], axis))
        else:
            texts += _if_any(_on_event(staircase), f"No result for {axis.event}")
        texts += cautions_on(whole, axis.number)
        if has_groups and not axis.is_category:
            texts += _if_any(_on_groups(analyses, axis), "The groups are not compared")
    texts += [text for text in common_remarks(analyses, own=True) if text.kind == "caution"]
    if len(axes) == 2:
        texts += _if_any(_on_lead(whole, axes))
        texts += [] if has_groups else _if_any(_on_association(analyses, axes))
    return Card(list(dict.fromkeys(texts)))


def _if_any(texts: Iterator[Text], otherwise: str = "") -> list[Text]:
    """Run a writer. If it does not apply, say why, or leave that to its own section."""
    try:
        return list(texts)
    except NotApplicable as error:
        return [Text(f"{otherwise}: {error}.", "absent")] if otherwise else []


def _on_event(staircase: Staircase) -> Iterator[Text]:
    """Give the prevalence, and the median. If that has no whole interval, the restricted mean."""
    whole, axis = staircase.analysis, staircase.axis
    prevalence, obstacle = _prevalence(staircase), staircase.median_obstacle()
    value, interval = staircase.median_words()
    sentence = f"{prevalence}, and half had it by {axis.at(value)}, the median ({interval})"
    if obstacle:
        sentence = f"{prevalence}, and the median {obstacle}"
    if obstacle or not np.isfinite(staircase.median[:3]).all():
        with suppress(NotApplicable):  # All were inspected at one time.
            window = whole.window([axis.number])
            mean = whole.mean("xy"[axis.number], window)
            free, low, high = rounded(*(time - window[0] for time in mean[:3]))
            sentence += (
                f"; {axis.between(window)}, they spent on average {axis.lasting(free)} without it, "
                f"the restricted mean (95% interval {low} to {high})"
            )
    yield Text(f"{sentence}.")


def _prevalence(staircase: Staircase) -> str:
    """With one inspection each, give the share positive. With more, give the share by one time."""
    whole, axis = staircase.analysis, staircase.axis
    if not (n := n_seen(whole.data, [axis.number])):
        raise NotApplicable("it was not observed in any subject")
    subjects = f"Of {n:,} subject{'s' * (n > 1)}"
    if whole.data.events[axis.number].inspections is not None:
        value, interval = share_text(whole.prevalence(axis.number))
        kind = "prevalence" if whole.data.weights is None else "weighted prevalence"
        return f"{subjects}, {value} had {axis.event} when inspected, the {kind} ({interval})"
    time = _late_time(staircase)
    (low,), (high,) = staircase.intervals(time)
    value, interval = share_text(Estimated(staircase.estimate(time)[0], low, high, n))
    by = axis.at(axis.text(time[0]))
    return f"{subjects}, an estimated {value} had {axis.event} by {by} ({interval})"


def _late_time(staircase: Staircase) -> Floats:
    """Return, in an array, the table's last time at which enough subjects were still at risk."""
    times = staircase.table_times
    last = staircase.analysis.data.events[staircase.axis.number].last_at_risk
    is_firm = (times <= last) & (staircase.estimate(times) < 1)
    return times[is_firm][-1:] if is_firm.any() else times[:1]


def _on_category(timed: Staircase, category: TimeAxis) -> Iterator[Text]:
    """Give the share who have had the other event with the first value, as with one cause."""
    whole, axis = timed.analysis, timed.axis
    if axis is category or not (axis.ends.size and category.ends.size):
        return
    time, value = _late_time(timed)[0], category.ends[0]
    point = (time, value) if category.number == 1 else (value, time)
    low, high = map(float, whole.bands.at(*point))
    share, interval = share_text(Estimated(float(whole.fit.cdf(*point)), low, high, 0))
    yield Text(
        f"By {axis.at(axis.text(time))}, an estimated {share} had {axis.event} with "
        f"{category.event} = {category.text(value)} ({interval}; n = {whole.data.n_subjects:,})."
    )


def _on_groups(analyses: Analyses, axis: TimeAxis) -> Iterator[Text]:
    yield Text(difference_sentence(analyses, axis))
    remarks = analyses.comparison(axis.number).remarks
    yield from (as_text(remark) for remark in remarks if remark.severity == "caution")


def _on_lead(whole: Analysis, axes: Sequence[TimeAxis]) -> Iterator[Text]:
    whole.require_one_clock()
    (x, y), axis = axes, axes[0].with_other(axes[1])
    if whole.never_apart:
        yield Text(f"No subject is known to have had one of {x.event} and {y.event} first.")
        yield Text("Caution: check that the two events are not one column, read twice.", "caution")
        return
    window = whole.window([0, 1])
    lead = whole.mean("lead", window)
    amount, interval, _ = signed_delay(lead, "", "")
    first, second = (x, y) if lead.value >= 0 else (y, x)
    words = f"{first.event} comes on average {axis.lasting(amount)} before {second.event}"
    if lead.low <= 0 <= lead.high:
        words = f"neither event clearly comes earlier: {words}"
    yield Text(capital(f"{axis.between(window)}, {words} ({interval}; n = {lead.n:,})."))
    if doubted := [each.event for each in axes if cautions_on(whole, each.number)]:
        text = f"Caution: what was said of {' and '.join(doubted)} above bears on this too."
        yield Text(text, "caution")


def _on_association(analyses: Analyses, axes: Sequence[TimeAxis]) -> Iterator[Text]:
    found = analyses.whole.association(analyses.family)
    beside = [r for r in found.remarks if r.severity == "caution" or r.kind == "small sample"]
    yield Text(association_sentence(found, axes))
    yield from (as_text(remark) for remark in beside if remark.kind != "boundary")
