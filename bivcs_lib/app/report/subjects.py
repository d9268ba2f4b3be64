"""The data as they were read: what to beware of, and what kinds of observation there are."""

from collections.abc import Sequence

import numpy as np

from ..._support.phrases import count_of, interval
from ..._support.remark import Remark, Wording, in_python
from ...data.inspections import as_half_lines
from ...data.observations import Observations
from .axes import TimeAxis
from .page import Card, Listing, Text

FIRST_ROWS = 5


def as_text(remark: Remark, say: Wording = in_python) -> Text:
    """Make a paragraph, which stands out if it is a caution."""
    return Text(remark._worded(say), "caution" if remark.severity == "caution" else "plain")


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
            Listing(f"{size}.", [row for row in counted if set(row[1:]) != {"0"}]),
            Listing(
                "The first rows, as the intervals that hold the events. A square bracket includes "
                "its end.",
                list(zip(counts, *first_rows, strict=True)),
            ),
        ]
    )
