"""What all groups share for each event: its names, its limits, and how its numbers are written."""

import math
from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np

from ..._support.arrays import Floats, Ints
from ..._support.phrases import decimals_for, time_text
from ...display.window import Limits, time_limits, time_scale
from ..analysis import Analysis
from ..results import MANY_TIMES, Estimated
from ..settings import name_and_unit
from .page import Listing

MARKS = {"edge": "†", "few events": "‡", "few non-events": "‡"}
MEANINGS = {
    "†": "At the edge of the data the share rests on few subjects: quote only the interval.",
    "‡": "Fewer than five subjects are known to have had the event by then, or known not to have. "
    "The share is rough: give the counts with it.",
}
# Names that say nothing of what a single event is.
NO_NAMES = {"x", "pos", "positive", "positives", "result", "status", "event", "outcome"}


class TimeAxis(NamedTuple):
    """The time axis of one event."""

    number: int
    event: str
    #: What the times are, such as "age", and their unit. Either may be "".
    name: str
    unit: str
    scale: str
    limits: Limits
    #: The distinct finite ends, and how many subjects have each.
    ends: Floats
    uses: Ints
    is_category: bool
    #: The times that the user wants in the tables.
    chosen: Floats | None

    @property
    def label(self) -> str:
        """What stands under a figure, and over a column of times."""
        return (self.name or "time") + (f" ({self.unit})" if self.unit else "")

    def times(self, most: int) -> Floats:
        """Return times for a table, which lie closest where most subjects were inspected."""
        if self.chosen is not None and not self.is_category:
            return self.chosen
        chosen = self.ends
        if len(self.ends) > most:
            shares = (np.arange(most) + 0.7) / most
            chosen = np.unique(self.ends[self.uses.cumsum().searchsorted(shares * self.uses.sum())])
        if len(self.ends) > MANY_TIMES and len(chosen) > 1:
            decimals = -np.floor(np.log10(np.gradient(chosen))).astype(int)
            rounded = [round(time, k) for time, k in zip(chosen.tolist(), decimals, strict=True)]
            chosen = np.unique(np.clip(rounded, self.ends[0], self.ends[-1]))
        return np.array(list({self.text(time): time for time in chosen}.values()))

    def text(self, time: float) -> str:
        """Write a time: as it was typed if that is short, and else to 1% of the axis or better."""
        low, high = self.limits
        shared = max(0, int(np.log10(max(abs(low), abs(high)) / (high - low))))  # Leading digits.
        is_typed = float(f"{time:.{shared + 4}g}") == time or time in np.array(self.chosen)
        return time_text(float(time), 15 if is_typed else shared + 3)

    def texts(self, *times: float) -> list[str]:
        """Write times with no more decimals than the range of the finite ones supports."""
        finite = [time for time in times if math.isfinite(time)]
        decimals = decimals_for(min(finite, default=0), max(finite, default=0))
        # A few typed times, such as 47.5, are the only ones that the data know.
        are_typed = len(self.ends) <= MANY_TIMES and all(float(self.text(t)) == t for t in finite)
        return [self.text(time if are_typed else round(time, decimals)) for time in times]

    def at(self, times: str) -> str:
        """Write "age 12 years", "12 months" or "time 12", for one time or for "5 and 12"."""
        if self.name.startswith("time since "):
            return f"{times} {self.unit} {self.name.removeprefix('time ')}"
        word = self.name if self.name.replace(" ", "").isalpha() else "time"
        return f"{'' if word == 'time' and self.unit else word} {times} {self.unit}".strip()

    def between(self, window: tuple[float, float]) -> str:
        """Write "from age 0 to 20 years"."""
        return "from " + self.at(" to ".join(map(self.text, window)))

    def lasting(self, amount: str) -> str:
        """Write "6.4 years"."""
        return f"{amount} {self.unit or 'time units'}"

    def with_other(self, other: Self) -> Self:
        """Return an axis that holds the times of both events."""
        ends, which = np.unique(np.append(self.ends, other.ends), return_inverse=True)
        return self._replace(
            scale=self.scale if self.scale == other.scale else "linear",
            limits=(min(self.limits[0], other.limits[0]), max(self.limits[1], other.limits[1])),
            ends=ends,
            uses=np.bincount(which, np.append(self.uses, other.uses)).astype(np.int64),
        )


def time_axis(whole: Analysis, axis: int) -> TimeAxis:
    """Describe one event of all the subjects together."""
    data, event = whole.data, whole.data.event_names[axis]
    intervals = np.column_stack((data.events[axis].left, data.events[axis].right))
    is_finite = np.isfinite(intervals)
    ends, which = np.unique(intervals[is_finite], return_inverse=True)
    uses = np.bincount(which, np.column_stack((data.counts, data.counts))[is_finite])
    if data.n_events == 1 and event.lower() in NO_NAMES and whole.settings.names is None:
        event = "the event"
    scale = time_scale(data, axis)
    return TimeAxis(
        axis,
        event,
        *name_and_unit(data.time_names[axis]),
        scale,
        time_limits(data.rectangles, data.counts, axis, scale),
        ends,
        uses.astype(np.int64),
        axis in whole.categories,
        whole.settings.table_times,
    )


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


def rounded(*numbers: float) -> list[str]:
    """Write some numbers with the decimals that the last two support, which are an interval."""
    decimals = decimals_for(*numbers[-2:])
    return [f"{number:z,.{decimals}f}".replace("-", "−") for number in numbers]


def share_text(share: Estimated) -> tuple[str, str]:
    """Write "63.1%" and "95% interval 61.4 to 64.8%"."""
    value, low, high = rounded(100 * share.value, 100 * share.low, 100 * share.high)
    return f"{value}%", f"95% interval {low} to {high}%"


def p_text(pvalue: float) -> str:
    """Write a p-value, which is never rounded up or down to 0.05."""
    digits = 4 if math.isclose(pvalue, 0.05, abs_tol=0.001) else 2
    return "p < 0.001" if pvalue < 0.001 else f"p = {pvalue:.{digits}g}"


def capital(sentence: str) -> str:
    """Start a sentence, and leave the user's names in it as they are."""
    return sentence[0].upper() + sentence[1:]
