"""A share against time, with its band and its median: of one event, of the first, or of both."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Literal

import numpy as np
from matplotlib.axes import Axes

from ..._support.arrays import Floats, finite_ends
from ...data.events import MARGINS
from ...display.curves import PALE, SHARES, as_steps, band_times, step_times
from ...display.style import COLORS, GROUPS, literal
from ...display.window import note_outliers
from ...estimators.result import Quantile
from ...inference.profile import TOLERANCE
from ...inference.quadrants import on_path
from ...inference.targets import AXES
from ..analysis import Analysis
from .axes import TimeAxis, capital, marked, percent, percents
from .page import Listing, new_axes

# Direct labels lie at least so far apart, as shares, and have at most so many letters.
LABEL_GAP, LABEL_LENGTH = 0.075, 18
# The rows of a table for one event. Two events have two tables, of half as many.
TABLE_ROWS = 10
# Where the data have many times, a band is computed at about so many besides the table's. Each end
# may be too far out by this much, which is under a pixel.
BAND_TIMES, BAND_TOLERANCE = 24, 0.003
ON_CLOSED_ENDS = "is not given, since it would rest on the closed ends"


def axes_for(axis: TimeAxis, ylabel: str, ax: Axes | None = None) -> Axes:
    """Return labelled axes, with a note on any times that they leave out."""
    ax = ax or new_axes()
    ax.set(xscale=axis.scale, xlim=axis.limits, xlabel=literal(axis.label))
    ax.set(ylim=SHARES, ylabel=literal(ylabel))
    note_outliers(ax, axis.ends)
    return ax


class Staircase:
    """The share who have had the axis's own event by each time, or the first event, or both."""

    def __init__(
        self, analysis: Analysis, axis: TimeAxis, of: Literal["own", "first", "both"] = "own"
    ) -> None:
        self.analysis, self.axis = analysis, axis
        self.event = MARGINS[axis.number] if of == "own" else of
        self.events = AXES[self.event]
        self.what = {"own": axis.event, "first": "at least one event", "both": "both events"}[of]
        self.table_times = axis.times(TABLE_ROWS // len(self.events))

    def estimate(self, times: Floats) -> Floats:
        """Return the MLE."""
        return self.analysis.bands.share(self.event, times)

    def intervals(self, times: Floats, tolerance: float = TOLERANCE) -> tuple[Floats, Floats]:
        """Return the 95% intervals."""
        survival = self.event == "first"
        low, high = self.analysis.bands.at(*on_path(times, self.event), survival, tolerance)
        return (1 - high, 1 - low) if survival else (low, high)

    @cached_property
    def band(self) -> tuple[Floats, Floats, Floats]:
        """Times across the axis, and the ends of the interval at each, as fine as a picture."""
        times = band_times(axes_for(self.axis, ""), self._ends(), self.estimate, BAND_TIMES)
        self.intervals(self.table_times)  # These must be exact, and then cost the band nothing.
        times = np.union1d(times, self.table_times.clip(times[0], times[-1]))
        return times, *self.intervals(times, BAND_TOLERANCE)

    def draw(self, ax: Axes, color: str, alpha: float = PALE) -> float:
        """Draw the estimate in its band as far as the data go, and return its last height."""
        last = self._ends()[-1]
        times = step_times(ax, self._ends()).clip(max=last)
        ax.step(times, self.estimate(times), where="post", color=color)
        corners, low, high = as_steps(*self.band)
        ax.fill_between(corners.clip(max=last), low, high, color=color, alpha=alpha, lw=0)
        return float(self.estimate(times[-1:])[0])

    def doubts(self, times: Floats) -> list[str]:
        """Say for each time why the estimate is rough, or else give ""."""
        each = [self.analysis.data.events[event].doubts(times) for event in self.events]
        return [next(filter(None, doubts), "") for doubts in zip(*each, strict=True)]

    def table(self, more: Mapping[str, Floats] | None = None, note: str = "") -> Listing:
        """List the share at the axis's times for tables, beside some more columns of shares."""
        times = self.table_times
        columns = {
            "Value" if self.axis.is_category else self.axis.label: map(self.axis.text, times),
            "Share": map(percent, self.estimate(times)),
            "95% interval": map(percents, *self.at_table_times),
        }
        columns |= {name: map(percent, shares) for name, shares in (more or {}).items()}
        rows = [list(columns), *zip(*columns.values(), strict=True)]
        if self.axis.is_category:
            return Listing(f"The share with {self.what} at most each value.", rows)
        caption = f"The share who have had {self.what} by each time.{note}"
        return marked(Listing(caption, rows), self.doubts(times))

    @cached_property
    def at_table_times(self) -> tuple[Floats, Floats]:
        """The intervals in the table."""
        return self.intervals(self.table_times)

    @cached_property
    def median(self) -> Quantile:
        """The median and its interval, between the times at which the band reaches a half."""
        return self.analysis.median(self.event)

    def median_obstacle(self) -> str:
        """Say why the median is no result, as words to follow "the median", or return ""."""
        value = self.median.estimate
        for event in self.events:
            joined = self.analysis.data.events[event].joined_at
            if joined is not None and joined <= value < math.inf:
                return ON_CLOSED_ENDS
        if value == math.inf:
            return "is not reached within the data"
        if math.isinf(self.median.low) and math.isinf(self.median.high):
            return "is not settled by these data"
        if self.doubts(np.array([value])) == ["edge"]:
            return "is not settled, at the edge of the data"
        return ""

    def median_words(self) -> tuple[str, str]:
        """Write the median, and its interval, with no more decimals than that supports."""
        value, low, high = self.axis.texts(*self.median[:3])
        return value, self.median.interval_text(low, high)

    def median_sentence(self) -> str:
        """Give the median, or say why there is none."""
        (value, interval), obstacle = self.median_words(), self.median_obstacle()
        if not obstacle:
            return f"Half have had {self.what} by {self.axis.at(value)}, the median ({interval})."
        interval = "" if obstacle == ON_CLOSED_ENDS else f" ({interval})"
        return capital(f"the median time to {self.what} {obstacle}{interval}.")

    def _ends(self) -> Floats:
        rectangles = self.analysis.data.rectangles
        return np.unique(np.concatenate([finite_ends(rectangles, k) for k in self.events]))


def draw_labelled(ax: Axes, staircases: Mapping[str, Staircase]) -> None:
    """Draw several in their bands, each with its name beside it on the right."""
    colors, alpha = [COLORS["MLE"], *GROUPS], PALE if len(staircases) < 4 else PALE / 2
    labels, is_long = [], max(map(len, staircases), default=0) > LABEL_LENGTH
    for k, (title, staircase) in enumerate(staircases.items()):
        name = title.split(" = ", 1)[-1] if is_long else title  # Without its column.
        color = colors[k % len(colors)]
        labels.append((staircase.draw(ax, color, alpha), name, color))
    label_directly(ax, labels)


def label_directly(ax: Axes, labels: list[tuple[float, str, str]]) -> None:
    """Write each name in its colour, as near to its height as the others allow."""
    room, in_order = 1 + LABEL_GAP, sorted(labels[::-1], key=lambda label: round(label[0], 2))
    for k, (height, name, color) in reversed(list(enumerate(in_order))):
        room = min(max(height, k * LABEL_GAP), room - LABEL_GAP)
        if len(name) > LABEL_LENGTH:
            name = f"{name[:11]}…{name[12 - LABEL_LENGTH :]}"
        where = ax.get_yaxis_transform()
        ax.text(1.01, room, literal(name), color=color, transform=where, va="center", size=9)
