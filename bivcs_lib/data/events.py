"""A single event: its intervals, the inspections behind them, and its own estimate.

X and Y are events. So are the first of them and both, whose own data lose nothing if one inspection
looks for the two.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.arrays import Bools, Floats, Ints, distinct_pairs
from ..solver.plane import WholePlane
from ..solver.ranks import close_ends

# What has come by a time t: X, Y, at least one of them, or both.
Which = Literal["x", "y", "first", "both"]
MARGINS: tuple[Which, Which] = "x", "y"
# The edge of the data is where fewer subjects than this are left, but at most a fifth of them all.
ENOUGH = 20
# A share is rough with fewer events than this, or fewer non-events.
FEW = 5
# Closed ends matter if they count this share of the subjects as events who may have had none.
MANY_JOINED = 0.05
# A time is far if the gap before it is more than so many times the range of the nearer ones.
FAR = 2


class Margin(NamedTuple):
    """A distribution function that is ``levels[k]`` from ``jumps[k − 1]`` on, and 0 before."""

    jumps: Floats
    levels: Floats

    @classmethod
    def of(cls, places: Floats, masses: Floats) -> "Margin":
        """Add up some masses."""
        order = places.argsort()
        levels = np.append(0, masses[order].cumsum())
        return cls(places[order], levels / levels[-1])

    def cdf(self, t: Floats) -> Floats:
        """Return F(t). NaN gives NaN."""
        return np.where(np.isnan(t), np.nan, self.levels[self.jumps.searchsorted(t, side="right")])


@dataclass(frozen=True, eq=False, repr=False)
class Event:
    """What each row of the data says of one event."""

    name: str
    #: L and R, as they were given.
    intervals: Floats
    closed: str
    counts: Ints

    @cached_property
    def left(self) -> Floats:
        """L, but −∞ for 0 if time begins there, so that (0, t] says no more than (−∞, t]."""
        left, right = self.intervals.T
        may_begin = (right > 0).all() and (left[np.isfinite(left)] >= 0).all()
        begins = may_begin and ((left == 0) & np.isfinite(right)).any()
        return np.where(begins & (left == 0), -np.inf, left)

    @property
    def right(self) -> Floats:
        """R."""
        return self.intervals[:, 1]

    @property
    def happened(self) -> Bools:
        """Whether each row is known to have had the event."""
        return self.right < np.inf

    @cached_property
    def seen(self) -> Ints:
        """The counts, but 0 where the event was not looked for."""
        return self.counts * (np.isfinite(self.left) | self.happened)

    @property
    def n_seen(self) -> int:
        """The number of subjects in whom it was."""
        return int(self.seen.sum())

    @cached_property
    def ends(self) -> Floats:
        """The distinct finite ends, in order."""
        return np.unique(self.intervals[np.isfinite(self.intervals)])

    @cached_property
    def usual_ends(self) -> Floats:
        """Those without outliers, and without stand-ins for infinity such as 999."""
        times = self.ends
        if len(times) < 4:
            return times
        # Grow from the middle half, for as long as the next time on either side is within reach.
        first, last = (len(times) + 2) // 4, len(times) - 1 - (len(times) + 2) // 4
        while True:
            reach = FAR * (times[last] - times[first])
            wider_first = int(times.searchsorted(times[first] - reach))
            wider_last = int(times.searchsorted(times[last] + reach, side="right")) - 1
            if (wider_first, wider_last) == (first, last):
                return times[first : last + 1]
            first, last = wider_first, wider_last

    @cached_property
    def inspections(self) -> Floats | None:
        """Each row's one inspection time, or NaN for none. It is None if some row has two."""
        if not self.n_seen or (np.isfinite(self.left) & self.happened).any():
            return None
        return np.where(self.happened, self.right, np.where(self.seen, self.left, np.nan))

    def visits(self, totals: Floats | Ints) -> tuple[Floats, Floats]:
        """Return all the inspections that show, and the share of its row's total that each has."""
        ends = np.column_stack((self.left, self.right))
        shows = np.isfinite(ends)
        rows = np.nonzero(shows)[0]
        return ends[shows], totals[rows] / shows.sum(axis=1)[rows]

    @cached_property
    def firm(self) -> tuple[float, float]:
        """The first and the last time at which the estimate rests on enough subjects.

        Only censoring makes an edge: with next to none, every subject counts at every time.
        """
        (first, last), left, right = (-math.inf, math.inf), self.left, self.right
        if self.seen[left == -math.inf].sum() >= FEW:
            first = -self._last_reached(-np.where(left > -math.inf, left, right))
        if self.seen[~self.happened].sum() >= FEW:
            last = self._last_reached(np.where(self.happened, right, left))
        if self.joined_at is not None:
            last = min(last, math.nextafter(self.joined_at, -math.inf))
        return first, last

    @property
    def last_at_risk(self) -> float:
        """The last time that enough subjects are known to have reached without the event."""
        return self._last_reached(self.left)

    @cached_property
    def joined_at(self) -> float | None:
        """The first time t at which closed ends count many rows [t, ∞) among the events.

        The MLE divides those rows between t and later times, about as it finds the others there.
        """
        if self.closed != "both":
            return None
        times, which = np.unique(self.left[~self.happened], return_inverse=True)
        joined = np.bincount(which, self.seen[~self.happened])
        least = max(FEW, MANY_JOINED * self.n_seen)
        for time, count in zip(times[joined >= least], joined[joined >= least], strict=True):
            events = self.seen[self.right == time].sum()
            if events and count * events / (events + self.seen[self.left > time].sum()) >= least:
                return float(time)
        return None

    def doubts(self, times: ArrayLike) -> NDArray[np.str_]:
        """Say for each time why the estimate is rough, or else give ""."""
        times, (first, last) = np.asarray(times, dtype=float), self.firm
        reasons = {
            "edge": (times < first) | (times > last),
            "few events": times < -self._last_reached(-self.right, FEW),
            "few non-events": times > self._last_reached(self.left, FEW),
        }
        return np.select(list(reasons.values()), list(reasons), default="")

    def _last_reached(self, times: Floats, by: int | None = None) -> float:
        """Return the latest time that so many subjects reach, or else enough, or −∞ if none."""
        by, order = by or min(ENOUGH, self.n_seen // 5), np.argsort(-times)
        return float(np.append(times[order], -math.inf)[self.seen[order].cumsum().searchsorted(by)])

    def fit(self, totals: Floats) -> Margin:
        """Return the MLE from this event alone, given what each row counts for."""
        from scipy.optimize import isotonic_regression

        intervals, which = self._distinct
        totals = np.bincount(which, totals).astype(float)
        intervals, totals = intervals[totals > 0], totals[totals > 0]
        alone = Event(self.name, intervals, self.closed, np.ones(len(totals), np.int64))
        if alone.inspections is None or self.closed != "right":
            found = WholePlane(alone.rectangles(), (self.closed, self.closed), totals).solve()
            if not found.converged:
                raise ValueError(f"the MLE of {self.name} alone did not converge")
            return Margin.of(found.rectangles[:, 1], found.masses)
        # Current status data are fitted as in chapter 1, which is far quicker.
        seen = alone.seen > 0
        times, at = np.unique(alone.inspections[seen], return_inverse=True)
        sizes, events = (np.bincount(at, each[seen]) for each in (totals, totals * alone.happened))
        shares = np.append(isotonic_regression(events / sizes, weights=sizes).x, 1)
        rises = np.diff(shares, prepend=0) > 0
        return Margin(np.append(times, np.inf)[rises], np.append(0, shares[rises]))

    def ranks(self, margin: Margin) -> tuple[Ints, Ints]:
        """Return, for each row, the positions of F(L−) and F(R) among the levels of an MLE.

        Each of its masses lies wholly inside or outside an interval, so their places do not matter.
        """
        intervals, which = self._distinct
        left = close_ends(intervals, (self.closed,))[:, 0]
        below, up_to = (
            margin.jumps.searchsorted(left),
            margin.jumps.searchsorted(intervals[:, 1], "right"),
        )
        return below[which], up_to[which]

    def scores(self, margin: Margin) -> Floats:
        """Return F(L−) + F(R) − 1 of each row: the share who are earlier, less those later."""
        below, up_to = self.ranks(margin)
        return margin.levels[below] + margin.levels[up_to] - 1

    def rectangles(self) -> Floats:
        """Return the rectangles of data that have only this event."""
        return np.column_stack((self.intervals, np.tile([-np.inf, np.inf], (len(self.counts), 1))))

    @cached_property
    def _distinct(self) -> tuple[Floats, Ints]:
        return distinct_pairs(*self.intervals.T)


def combined(x: Event, y: Event, which: Literal["first", "both"]) -> Event:
    """Return the first of two events, or both.

    A row with just one result is not seen, since it would count only if it settled the matter.
    """
    pick = np.minimum if which == "first" else np.maximum
    intervals = np.column_stack((pick(x.left, y.left), pick(x.right, y.right)))
    intervals[(x.seen == 0) | (y.seen == 0)] = -np.inf, np.inf
    closed = "both" if "both" in (x.closed, y.closed) else "right"
    return Event(which, intervals, closed, x.counts)


def inspected_together(x: Event, y: Event) -> bool:
    """Say whether these are current status data with t = u. Some rows may lack one result."""
    if len(x.counts) < 2 or x.inspections is None or y.inspections is None:
        return False
    complete = (x.seen > 0) & (y.seen > 0)
    return bool(complete.any() and (x.inspections == y.inspections)[complete].all())


def on_margin(times: ArrayLike, axis: int) -> tuple[ArrayLike, ArrayLike]:
    """Return the points (t, u) of a margin."""
    return (times, math.inf) if axis == 0 else (math.inf, times)
