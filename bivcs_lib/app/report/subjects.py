"""The data as they were read: what to beware of, and what kinds of observation there are."""

from collections.abc import Sequence

import numpy as np

from ..._support.phrases import count_of, interval
from ..._support.remark import Remark, say
from ...data.observations import Observations
from ..analysis import Analyses, Analysis
from .axes import TimeAxis
from .page import Card, Listing, Text

FIRST_ROWS = 5


def as_text(remark: Remark) -> Text:
    """Make a paragraph, which stands out if it is a caution."""
    return Text(remark.text, "caution" if remark.severity == "caution" else "plain")


def cautions_on(analysis: Analysis, axis: int | None, kind: str | None = None) -> list[Text]:
    """Return the cautions on one event, or with None those on the data as a whole."""
    return [
        as_text(remark)
        for remark in analysis.remarks
        if remark.severity == "caution" and axis is None and kind in (None, remark.kind)
    ]


def common_remarks(analyses: Analyses, own: bool = False) -> list[Text]:
    """Return the remarks on all subjects, or else each group's ``own`` others, with its name."""
    whole = analyses.whole
    if not own:
        return [as_text(remark) for remark in whole.remarks]
    known = {remark.kind for remark in whole.remarks}
    return [
        as_text(remark)._replace(text=f"{remark.text} ({title})")
        for title, group in analyses.groups.items()
        for remark in group.remarks
        if remark.kind not in known
    ]


def on_names(whole: Analysis, axes: Sequence[TimeAxis]) -> list[Text]:
    """Say which columns each event comes from, and how to give it and its times better names."""
    sentences = []
    for axis, columns in zip(axes, whole.data._sources, strict=False):
        letter = "" if axis.event in ("X", "Y") else f" ({'XY'[axis.number]})"
        listed = " and ".join(map(repr, columns))
        sentences.append(f"The columns {listed} give {axis.event}{letter}.")
    if whole.settings.names is None:
        example = ("measles", "mumps")[: len(axes)]
        sentences.append(f"To name the events, set {say('names', example)} or the like.")
    if not all(axis.unit or axis.is_category for axis in axes):
        sentences.append(f"To give the times a unit, set {say('time_unit', 'years')} or the like.")
    return [Text(" ".join(sentences))] if sentences else []


def subjects_card(data: Observations, axes: Sequence[TimeAxis]) -> Card:
    """Count the kinds of observation, and show the first rows."""
    columns, first_rows = [], []
    for axis in axes:
        event = data.events[axis.number]
        left, right = event.left, event.right
        kinds = {
            "by the first inspection": np.isinf(left) & np.isfinite(right),
            "between two inspections": np.isfinite(left) & np.isfinite(right) & (left < right),
            "at a known time": left == right,
            "after the last, if ever": np.isfinite(left) & np.isinf(right),
            "(not observed)": np.isinf(left) & np.isinf(right),
        }
        columns.append([axis.event, *(f"{data.counts[kind].sum():,}" for kind in kinds.values())])
        closed = data.closed[axis.number]
        shown = [interval(low, high, closed) for low, high in event.intervals[:FIRST_ROWS]]
        first_rows.append([axis.event, *shown])

    counted = zip(["The event came", *kinds], *columns, strict=True)
    counts = ["Subjects", *(f"{count:,}" for count in data.counts[:FIRST_ROWS])]
    size = f"{count_of(data.n_subjects, 'subject')}, in {count_of(len(data.counts), 'row')}"
    return Card(
        [
            Listing(f"{size}.", [row for row in counted if set(row[1:]) != {"0"}]),
            Listing(
                "The first rows, as the intervals that hold the events. A square bracket includes "
                "its end.",
                list(zip(counts, *first_rows, strict=True)),
            ),
        ]
    )
