"""How a report writes times, shares and names, so that any names make English sentences."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ... import Observations
from ..._support.arrays import Floats
from ..._support.phrases import count_of, decimals_for, time_text
from ..settings import name_and_unit

# Names that say nothing of what a single event is.
NO_NAMES = {"x", "pos", "positive", "positives", "result", "status", "event", "outcome"}
AGE = re.compile(
    r"(?<![a-z])[Aa]ge(?![a-z])|AGE|(?<=[a-z])Age|since (birth|born|dob|date of birth)"
)
# With more distinct times than this, round numbers stand in for the data's own.
MANY_TIMES = 100


class Timeline(NamedTuple):
    """One event and its time axis. The name of the event, of the times or their unit may be ""."""

    axis: int
    event: str
    name: str
    unit: str
    #: The distinct finite ends.
    ends: Floats

    @classmethod
    def of(cls, data: Observations, axis: int) -> "Timeline":
        """Describe an event of all the subjects."""
        event = data.event_names[axis]
        event = "" if data.n_events == 1 and event.lower() in NO_NAMES else event
        return cls(axis, event, *name_and_unit(data.time_names[axis]), data.events[axis].ends)

    @property
    def is_age(self) -> bool:
        """Whether the name of the times says so."""
        return bool(AGE.search(self.name))

    @property
    def label(self) -> str:
        """What stands under a figure, and over a column of times."""
        return (self.name or "time") + (f" ({self.unit})" if self.unit else "")

    def about(self, words: str) -> str:
        """Make a sentence or a title. A name after "for" needs no article, and no plural."""
        return f"For {self.event}, {words}" if self.event else words[0].upper() + words[1:]

    def text(self, time: float) -> str:
        """Write a time: as it was typed if that is short, and else to 1% of the axis or better."""
        low, high = self.ends[[0, -1]]
        shared = max(0, int(np.log10(max(abs(low), abs(high)) / (high - low)))) if high > low else 0
        is_typed = float(f"{time:.{shared + 4}g}") == time
        return time_text(float(time), 15 if is_typed else shared + 3).replace("-", "−")

    def span(self, low: float, high: float) -> str:
        """Write an interval of times, which may have open ends."""
        if math.isinf(low):
            return "any time" if math.isinf(high) else f"{self.text(high)} or less"
        return f"{self.text(low)} " + ("or more" if math.isinf(high) else f"to {self.text(high)}")

    def at(self, *times: float) -> str:
        """Write "age 12 years", "1 month" or "time 5 to 12"."""
        amount = " to ".join(map(self.text, times))
        word = "age " if self.is_age else "" if self.unit else "time "
        return word + (self.lasting(amount) if self.unit else amount)

    def lasting(self, amount: str) -> str:
        """Write "6.4 years"."""
        unit = self.unit or "time units"
        return f"{amount} {unit.removesuffix('s') if amount == '1' else unit}"

    def round_down(self, time: float) -> float:
        """Put a round time that is a little earlier, unless the data have only few."""
        if len(self.ends) <= MANY_TIMES:
            return float(time)
        decimals = 1 - math.floor(math.log10(self.ends[-1] - self.ends[0]))
        return max(
            round(math.floor(time * 10.0**decimals + 1e-9) / 10.0**decimals, decimals), self.ends[0]
        )

    def rounded(self, times: Floats) -> Floats:
        """Put round numbers for some increasing times, unless the data have only few."""
        if len(self.ends) <= MANY_TIMES or len(times := np.unique(times)) < 2:
            return np.unique(times)
        decimals = -np.floor(np.log10(np.gradient(times))).astype(int)
        return np.unique([round(t, k) for t, k in zip(times.tolist(), decimals, strict=True)])


def numbers(*values: Any, least: int = 0) -> list[str]:
    """Write some numbers with the decimals that the last two support, which are an interval."""
    decimals = max(decimals_for(*values[-2:]), least)
    return [f"{value:z,.{decimals}f}".replace("-", "−") for value in values]


def percents(share: Any, low: Any, high: Any) -> tuple[str, str]:
    """Write "63.1%" and "61.4 to 64.8%"."""
    value, least, most = numbers(100 * share, 100 * low, 100 * high, least=1)
    return f"{value}%", f"{least} to {most}%"


def claim(value: str, interval: str, *more: str) -> str:
    """Write an estimate for a sentence."""
    return f"{value} ({'; '.join([f'95% interval {interval}', *more])})"


def cell(value: str, interval: str) -> str:
    """Write one for a table, which may break only before the bracket."""
    return f"{value} ({interval.replace(' ', chr(0xA0))})"


def subjects(data: Observations, axis: int) -> str:
    """Count those who were inspected for an event, and their clusters."""
    text, event = count_of(data.events[axis].n_seen, "subject"), data.events[axis]
    if data.clusters is None:
        return text
    return f"{text} in {count_of(len(set(data.clusters[event.seen > 0].tolist())), 'cluster')}"


def short_titles(titles: Iterable[str]) -> dict[str, str]:
    """Return the name of each group without that of its column, and under "" the columns."""
    parts = {title: re.fullmatch(r"([^=]+) = ([^=]*)", title) for title in titles}
    columns = {match[1] for match in parts.values() if match}
    if len(columns) != 1:
        return {title: title for title in parts} | {"": "Group"}
    return {title: match[2] if match else title for title, match in parts.items()} | {
        "": columns.pop()
    }


def where(title: str) -> str:
    """Write "where sex is female", or "in the group “town”"."""
    return (
        f"where {title.replace(' = ', ' is ')}"
        if re.search(" = | is blank", title)
        else f"in the group “{title}”"
    )


def listed(names: Sequence[str]) -> str:
    """Write "a, b and c"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
