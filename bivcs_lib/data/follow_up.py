"""How many subjects stand behind the estimate of one event at each time, and where too few do."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.arrays import Floats, Ints
from .inspections import as_half_lines

# The edge of the data is where fewer subjects than this are left, but at most a fifth of them all.
ENOUGH = 20
# An interval for a share is rough with fewer events than this, or fewer non-events.
FEW = 5
EDGE, FEW_EVENTS, FEW_NON_EVENTS = "edge", "few events", "few non-events"


class FollowUp(NamedTuple):
    """The intervals of the subjects in whom one event was looked for."""

    left: Floats
    right: Floats
    counts: Ints
    closed: str

    def firm(self) -> tuple[float, float]:
        """Return the first and the last time at which the estimate rests on enough subjects.

        Only censoring makes an edge: without it, every subject counts at every time.
        """
        first, last = -math.inf, math.inf
        if (self.left == -math.inf).any():
            first = -self._last_of_enough(-np.where(self.left > -math.inf, self.left, self.right))
        if (self.right == math.inf).any():
            last = self._last_of_enough(np.where(self.right < math.inf, self.right, self.left))
        if (joined := self.joined_at()) is not None:
            last = min(last, math.nextafter(joined, -math.inf))
        return first, last

    def last_at_risk(self) -> float:
        """Return the last time that enough subjects are known to have reached without the event."""
        return self._last_of_enough(self.left)

    def joined_at(self) -> float | None:
        """Return the time of the last events, if closed ends let many censored rows join them.

        They count as many if they more than triple the last step of the estimate.
        """
        censored = self.right == math.inf
        last = float(self.right[~censored].max(initial=-math.inf))
        joined = self.counts[censored & (self.left == last)].sum()
        others = self.counts[(self.right == last) | (self.left > last)].sum()
        return last if self.closed == "both" and joined > max(2 * others, FEW) else None

    def doubts(self, times: ArrayLike) -> NDArray[np.str_]:
        """Say for each time why the estimate or its interval is rough, or else give ""."""
        times, (first, last) = np.asarray(times, dtype=float), self.firm()
        reasons = {
            EDGE: (times < first) | (times > last),
            FEW_EVENTS: times < -_last_reached_by(FEW, -self.right, self.counts),
            FEW_NON_EVENTS: times > _last_reached_by(FEW, self.left, self.counts),
        }
        return np.select(list(reasons.values()), list(reasons), default="")

    def _last_of_enough(self, times: Floats) -> float:
        return _last_reached_by(min(ENOUGH, int(self.counts.sum()) // 5), times, self.counts)


def follow_up(rectangles: Floats, counts: Ints, closed: tuple[str, str], axis: int) -> FollowUp:
    """Take one event from the rectangles."""
    left, right = as_half_lines(rectangles)[:, 2 * axis : 2 * axis + 2].T
    seen = np.isfinite(left) | np.isfinite(right)
    return FollowUp(left[seen], right[seen], counts[seen], closed[axis])


def _last_reached_by(how_many: int, times: Floats, counts: Ints) -> float:
    """Return the latest time that so many subjects reach, or −∞ if there are not so many."""
    order = np.argsort(-times)
    return float(np.append(times[order], -math.inf)[counts[order].cumsum().searchsorted(how_many)])
