"""Signs that the estimate of an event may mislead, however the data were made."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._support.phrases import count_of, time_text
from .._support.remark import Option, Remark, caution, note
from .design import Design
from .events import FEW, Event, inspected_together
from .noise import DOUBLE, SINGLE, without_noise
from .on_design import on_design
from .trend import falling_stretch, falls_with_time, trends


def on_events(design: Design) -> Iterator[Remark]:
    """Yield the remarks on the one or two events of some data, and on their design."""
    events = design.events
    if len(events) == 1:
        yield note("single event", "There is a single event, X.")
    elif inspected_together(*events):
        yield note("one time", "With t = u, only the margins and F(t, t) are identified.")
    yield from on_design(design)
    ends = events[0].intervals, events[-1].intervals
    if n_close := max(without_noise(*ends, precision)[2] for precision in (DOUBLE, SINGLE)):
        yield caution(
            "near ties",
            f"{n_close:,} times differ from one another only by rounding noise, and count as "
            "distinct. If they are meant to be tied, round them.",
        )
    for event in events:
        yield from _fall(event, design)
        yield from _joined(event, events)
        yield from _few(event)


def _fall(event: Event, design: Design) -> Iterator[Remark]:
    found, name = trends(event, design), event.name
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


def _joined(event: Event, events: Sequence[Event]) -> Iterator[Remark]:
    if (last := event.joined_at) is not None:
        time, name = time_text(last, 15), event.name
        censored = event.counts[(event.left == last) & ~event.happened].sum()
        closed = tuple(dict.fromkeys("right" if each is event else each.closed for each in events))
        yield caution(
            "closed ends",
            f"{censored:,} subjects have {name} in [{time}, ∞), which includes {time}, so the "
            f"estimate adds them to the events at {time}. If they had not had {name} by "
            "then, the estimate and its intervals are too high from there on: start those rows at "
            "the next possible time, or set ",
            Option("closed", closed if len(closed) > 1 else "right"),
            ".",
        )


def _few(event: Event) -> Iterator[Remark]:
    if event.n_seen < 2 * FEW:  # Then it goes without saying.
        return
    for ends, what in (event.right, "with"), (event.left, "without"):
        if (known := int(event.counts[np.isfinite(ends)].sum())) < FEW:
            yield caution(
                "few subjects",
                f"the data show {count_of(known, 'subject')} {what} {event.name}. With fewer "
                f"than {FEW}, its estimates are rough, and means and tests may miss their level. "
                "Report the counts beside them, or pool groups.",
            )
