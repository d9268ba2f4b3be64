"""What all groups share for each event: its names, its limits, and the times in its tables."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..._support.arrays import Floats, Ints
from ..._support.phrases import time_text
from ...data.follow_up import EDGE, FEW_EVENTS, FEW_NON_EVENTS
from ...data.inspections import as_half_lines
from ...data.observations import Observations
from ...diagnostics.on_data import looks_like_category
from ...display.window import Limits, time_limits, time_scale
from .page import Listing

# With more distinct times than this, a table has round numbers in place of the data's own.
MANY_TIMES = 100
MARKS = {EDGE: "†", FEW_EVENTS: "‡", FEW_NON_EVENTS: "‡"}
MEANINGS = {
    "†": "At the edge of the data the share rests on few subjects: quote only the interval.",
    "‡": "Fewer than five subjects are known to have had the event by then, or known not to have. "
    "The interval is rough: give the counts with it.",
}


class TimeAxis(NamedTuple):
    """The time axis of one event."""

    number: int
    event: str
    label: str
    scale: str
    limits: Limits
    #: The distinct finite ends, and how many subjects have each.
    ends: Floats
    uses: Ints
    is_category: bool

    def times(self, most: int) -> Floats:
        """Return times for a table, which lie closest where most subjects were inspected."""
        if len(self.ends) <= most:
            return self.ends
        shares = (np.arange(most) + 0.7) / most
        chosen = np.unique(self.ends[self.uses.cumsum().searchsorted(shares * self.uses.sum())])
        if len(self.ends) <= MANY_TIMES or len(chosen) == 1:
            return chosen
        decimals = -np.floor(np.log10(np.gradient(chosen))).astype(int)
        rounded = [round(time, k) for time, k in zip(chosen.tolist(), decimals, strict=True)]
        return np.unique(np.clip(rounded, self.ends[0], self.ends[-1]))

    def text(self, time: float) -> str:
        """Write a time: as it was typed if there are few, and else to 1% of the axis or better."""
        low, high = self.limits
        shared = max(0, int(np.log10(max(abs(low), abs(high)) / (high - low))))  # Leading digits.
        return time_text(float(time), shared + (3 if len(self.ends) > MANY_TIMES else 6))

    @property
    def word(self) -> str:
        """What a sentence calls a time, as in "by age 12"."""
        return self.label if self.label.isalpha() else "time"


def time_axis(data: Observations, axis: int) -> TimeAxis:
    """Describe one event of all the subjects together."""
    intervals = as_half_lines(data.rectangles)[:, 2 * axis : 2 * axis + 2]
    is_finite = np.isfinite(intervals)
    ends, which = np.unique(intervals[is_finite], return_inverse=True)
    uses = np.bincount(which, np.column_stack((data.counts, data.counts))[is_finite]).astype(
        np.int64
    )
    label = data.time_names[axis] if data.time_names[axis] != "tu"[axis] else "time"
    scale = time_scale(data, axis)
    limits = time_limits(data.rectangles, data.counts, axis, scale)
    is_category = looks_like_category(data, axis)
    return TimeAxis(axis, data.event_names[axis], label, scale, limits, ends, uses, is_category)


def marked(table: Listing, doubts: Iterable[str]) -> Listing:
    """Mark each row that rests on few subjects, and explain the marks."""
    head, *body = table.rows
    marks = [MARKS.get(doubt, "") for doubt in doubts]
    rows = [[f"{row[0]} {mark}".strip(), *row[1:]] for row, mark in zip(body, marks, strict=True)]
    legend = [f"{mark} {meaning}" for mark, meaning in MEANINGS.items() if mark in marks]
    return Listing(" ".join([table.caption, *legend]), [head, *rows])


def percent(share: float) -> str:
    """Write a share."""
    return f"{share:.1%}"


def percents(low: float, high: float) -> str:
    """Write a range of shares, or one share if its ends look alike."""
    first, last = percent(low), percent(high)
    return first if first == last else f"{first[:-1]}–{last}"
