"""How many subjects stand behind the estimate of one event at each time, and where too few do."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.arrays import Floats, Ints
from .inspections import as_half_lines

# The edge of the data is where fewer subjects than this are left, but at most a fifth of them all.
ENOUGH = 20
# A share is rough with fewer events than this, or fewer non-events.
FEW = 5
# Closed ends matter if they count this share of the subjects as events who may have had none.
MANY_JOINED = 0.05
EDGE, FEW_EVENTS, FEW_NON_EVENTS = "edge", "few events", "few non-events"


class FollowUp(NamedTuple):
    """The intervals of the subjects in whom one event was looked for."""

    left: Floats
    right: Floats
    counts: Ints
    closed: str

    def firm(self) -> tuple[float, float]:
        """Return the first and the last time at which the estimate rests on enough subjects.

        Only censoring makes an edge: with next to none, every subject counts at every time.
        """
        first, last = -math.inf, math.inf
        if self.counts[self.left == -math.inf].sum() >= FEW:
            first = -self._last_of_enough(-np.where(self.left > -math.inf, self.left, self.right))
        if self.counts[self.right == math.inf].sum() >= FEW:
            last = self._last_of_enough(np.where(self.right < math.inf, self.right, self.left))
        if (joined := self.joined_at()) is not None:
            last = min(last, math.nextafter(joined, -math.inf))
        return first, last

    def last_at_risk(self) -> float:
        """Return the last time that enough subjects are known to have reached without the event."""
        return self._last_of_enough(self.left)

    def joined_at(self) -> float | None:
        """Return the first time t at which closed ends count many rows [t, ∞) among the events.

        The MLE divides those rows between t and later times, about as it finds the others there.
        """
        if self.closed != "both":
            return None
        censored = self.right == math.inf
        times, which = np.unique(self.left[censored], return_inverse=True)
        joined = np.bincount(which, self.counts[censored])
        least = max(FEW, MANY_JOINED * self.counts.sum())
        for time, count in zip(times[joined >= least], joined[joined >= least], strict=True):
            events = self.counts[self.right == time].sum()
            if events and count * events / (events + self.counts[self.left > time].sum()) >= least:
                return float(time)
        return None

    def doubts(self, times: ArrayLike) -> NDArray[np.str_]:
        """Say for each time why the estimate is rough, or else give ""."""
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
