"""Remarks on observations, however they were made."""

from collections.abc import Iterator

import numpy as np

from .._support.phrases import count_of, interval, time_text
from .._support.remark import Option, Remark, about, caution, note
from ..data.follow_up import FEW
from ..data.observations import (
    Observations,
    finite_ends,
    followed,
    inspected_together,
)
from .noise import DOUBLE, SINGLE, without_noise
from .on_design import on_design
from .trend import falling_stretch, falls_with_time, trends

MOST_CATEGORIES = 4


def on_observations(data: Observations) -> Iterator[Remark]:
    """Yield what was noted in making the data, and then each sign that an estimate may mislead."""
    yield from data._noted
    if data.n_events == 1:
        yield note("single event", "There is a single event, X.")
    if inspected_together(data):
        yield note("one time", "With t = u, only the margins and F(t, t) are identified.")
    yield from on_design(data)
    yield from _near_ties(data)
    for axis in range(data.n_events):
        for check in _fall, _joined, _few:
            yield from (about(axis, each) for each in check(data, axis, data.event_names[axis]))


def _near_ties(data: Observations) -> Iterator[Remark]:
    by_event = data.rectangles[:, :2], data.rectangles[:, 2:]
    if n_close := max(without_noise(*by_event, precision)[2] for precision in (DOUBLE, SINGLE)):
        yield caution(
            "near ties",
            f"{n_close:,} times differ from one another only by rounding noise, and count as "
            "distinct. If they are meant to be tied, round them.",
        )


def _fall(data: Observations, axis: int, name: str) -> Iterator[Remark]:
    found = trends(data, axis)
    if falls_with_time(found):
        yield caution(
            "falling share",
            f"the share with {name} clearly falls with time, which the model forbids. Is the "
            "coding reversed? A 1 or a yes must mean that the event has happened. If it does, "
            "results may wane, or birth cohorts differ: use only the times before the fall.",
        )
    elif stretch := falling_stretch(found):
        shared = max(0, int(np.log10(np.abs(stretch).max() / (stretch[1] - stretch[0]))))
        start, stop = (time_text(time, shared + 3) for time in stretch)  # Beyond shared digits.
        yield caution(
            "falling share",
            f"the share with {name} falls between {start} and {stop}, which the model forbids, so "
            "the estimate and its intervals are wrong around there. If the first results are not "
            "the subjects' own, as with maternal antibodies, leave out the inspections before the "
            "share is lowest. If results wane, or birth cohorts differ, use only the times before "
            "the fall.",
        )


def _joined(data: Observations, axis: int, name: str) -> Iterator[Remark]:
    event = followed(data, axis)
    if (last := event.joined_at()) is not None:
        time = time_text(last, 15)
        censored = event.counts[(event.left == last) & (event.right == np.inf)].sum()
        yield caution(
            "closed ends",
            f"{censored:,} subjects have {name} in [{time}, ∞), which includes {time}, so the "
            f"estimate adds them to the events at {time}. If they had not had {name} by "
            "then, the estimate and its intervals are too high from there on: start those rows at "
            "the next possible time, or set ",
            _closed(data, axis, "right"),
            ".",
        )


def _few(data: Observations, axis: int, name: str) -> Iterator[Remark]:
    event = followed(data, axis)
    if event.counts.sum() < 2 * FEW:  # Then it goes without saying.
        return
    for ends, what in (event.right, "with"), (event.left, "without"):
        if (known := int(event.counts[np.isfinite(ends)].sum())) < FEW:
            yield caution(
                "few subjects",
                f"the data show {count_of(known, 'subject')} {what} {name}. With fewer than {FEW}, "
                "its estimates are rough, and means and tests may miss their level. Report the "
                "counts beside them, or pool groups.",
            )


def looks_like_category(data: Observations, axis: int) -> bool:
    """A cause of failure has a few whole values, often known exactly, and is never censored."""
    left, right = data.rectangles[:, 2 * axis : 2 * axis + 2].T
    values = finite_ends(data.rectangles, axis)
    is_coded = 1 < len(values) <= MOST_CATEGORIES and (values % 1 == 0).all()
    return bool(is_coded and (left == right).any() and (np.isinf(left) == np.isinf(right)).all())


def on_category(data: Observations, axis: int) -> Remark:
    """Say why an analysis does not treat this event as a time."""
    values = ", ".join(time_text(value, 15) for value in finite_ends(data.rectangles, axis))
    pieces: list[str | Option] = [
        f"{data.event_names[axis]} has only the values {values}, so it is read as a category, such "
        "as a cause. If it is a time, set ",
        Option("categories", "none"),
        ".",
    ]
    left, right = data.rectangles[:, 2 * axis : 2 * axis + 2].T
    wide = np.flatnonzero(np.isfinite(left) & (left < right))
    if data.closed[axis] == "right" and wide.size:
        pieces += [
            f" An interval such as {interval(left[wide[0]], right[wide[0]], 'right')} leaves out "
            "its first value. If it should mean either value, this report is wrong: make it again "
            "with ",
            _closed(data, axis, "both"),
            ".",
        ]
        return caution("category", *pieces)  # It bears on the other event too.
    return about(axis, caution("category", *pieces))


def _closed(data: Observations, axis: int, value: str) -> Option:
    """Advise other ends for one event."""
    first, second = (value if k == axis or data.n_events == 1 else data.closed[k] for k in (0, 1))
    return Option("closed", first if first == second else (first, second))
