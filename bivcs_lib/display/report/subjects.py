"""The data as they were read: what to beware of, and what kinds of observation there are."""

from collections.abc import Sequence

import numpy as np

from ..._text import count_of, interval
from ...data.inspections import as_half_lines
from ...data.observations import Observations, remarks
from .axes import TimeAxis
from .page import Card, Table, Text

FIRST_ROWS = 5


def notes(data: Observations, axes: Sequence[TimeAxis]) -> list[str]:
    """Return what every summary says of these data, and a caution for a time that may be none."""
    found = remarks(data)
    for axis in (axis for axis in axes if axis.is_category):
        values = ", ".join(map(axis.text, axis.ends))
        caution = (
            f"Caution: {axis.event} has only the values {values}, so it looks like a category, "
            "such as a cause, and not like a time."
        )
        left, right = data.rectangles[:, 2 * axis.number : 2 * axis.number + 2].T
        wide = np.flatnonzero(np.isfinite(left) & (left < right))
        if data.closed[axis.number] == "right" and wide.size:
            example = interval(left[wide[0]], right[wide[0]], "right")
            closed = ",".join("both" if k == axis.number else data.closed[k] for k in (0, 1))
            caution += (
                f" An interval such as {example} leaves out its first value. If it should mean "
                f"either value, this report is wrong: make it again with --closed {closed}."
            )
        found.append(caution)
    return found


def as_text(note: str) -> Text:
    """Make a paragraph that stands out if it is a caution."""
    return Text(note, "caution" if note.startswith("Caution") else "plain")


def subjects_card(data: Observations, axes: Sequence[TimeAxis]) -> Card:
    """Count the kinds of observation, and show the first rows."""
    columns, first_rows = [], []
    for axis in axes:
        where = slice(2 * axis.number, 2 * axis.number + 2)
        left, right = as_half_lines(data.rectangles)[:, where].T
        kinds = {
            "by the first inspection": np.isinf(left) & np.isfinite(right),
            "between two inspections": np.isfinite(left) & np.isfinite(right) & (left < right),
            "at a known time": left == right,
            "after the last, if ever": np.isfinite(left) & np.isinf(right),
            "(not observed)": np.isinf(left) & np.isinf(right),
        }
        columns.append([axis.event, *(f"{data.counts[kind].sum():,}" for kind in kinds.values())])
        closed = data.closed[axis.number]
        shown = [interval(low, high, closed) for low, high in data.rectangles[:FIRST_ROWS, where]]
        first_rows.append([axis.event, *shown])

    counted = zip(["The event came", *kinds], *columns, strict=True)
    counts = ["Subjects", *(f"{count:,}" for count in data.counts[:FIRST_ROWS])]
    size = f"{count_of(data.n_subjects, 'subject')}, in {count_of(len(data.counts), 'row')}"
    return Card(
        [
            Table(f"{size}.", [row for row in counted if set(row[1:]) != {"0"}]),
            Table(
                "The first rows, as the intervals that hold the events. A square bracket includes "
                "its end.",
                list(zip(counts, *first_rows, strict=True)),
            ),
        ]
    )
