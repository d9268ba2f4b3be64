"""Each event fitted alone, and where that puts each subject on the scale from 0 to 1.

An interval from L to R becomes the interval from F(L−), the mass below it, to F(R). Every mass of
an MLE lies wholly inside or outside each interval, so neither depends on its placement.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats, Ints, distinct_pairs
from .._support.errors import NotApplicable
from ..data.design import weighted_counts
from ..data.inspections import as_half_lines, inspection_times
from ..data.observations import Observations, require_observations, with_counts, with_totals
from ..estimators.mle import mle_without_warning
from ..estimators.result import MLEResult
from ..estimators.smooth_result import SMLEResult
from ..solver.ranks import close_ends
from .quadrants import Event
from .targets import AXES


class Margin(NamedTuple):
    """A distribution function that is ``levels[k]`` from ``jumps[k − 1]`` on, and 0 before."""

    jumps: Floats
    levels: Floats

    def cdf(self, t: Floats) -> Floats:
        """Return F(t). NaN gives NaN."""
        return np.where(np.isnan(t), np.nan, self.levels[self.jumps.searchsorted(t, side="right")])


class EventAlone:
    """One event's distinct intervals, prepared so that they can be fitted with any counts."""

    def __init__(self, data: Observations, axis: int) -> None:
        ends = data.rectangles[:, 2 * axis : 2 * axis + 2]
        (self.intervals, self.which), self.closed = distinct_pairs(*ends.T), data.closed[axis]
        both = close_ends(np.tile(self.intervals, 2), (self.closed, self.closed))
        self.left, self.right = both[:, 0], both[:, 1]
        self.inspections = inspection_times(self.intervals) if self.closed == "right" else None

    def fit(self, totals: Floats) -> Margin:
        """Return the MLE of the margin, given what each row of the data counts for."""
        totals = np.bincount(self.which, totals).astype(float)
        if self.inspections is not None:
            return _isotonic(self.inspections, np.isfinite(self.right), totals)
        alone = Observations.from_intervals(
            *self.intervals.T, counts=totals > 0, closed=self.closed
        )
        fit = mle_without_warning(with_totals(alone, totals[totals > 0]))
        if not fit.converged:
            raise ValueError(f"the MLE of a margin did not converge: its gap is {fit.fenchel_gap}")
        levels = np.append(0, fit.masses.cumsum())
        return Margin(fit.rectangles[:, 1], levels / levels[-1])

    def ranks(self, margin: Margin) -> tuple[Ints, Ints]:
        """Return, for each row of the data, the positions of F(L−) and F(R) among the levels."""
        below = margin.jumps.searchsorted(self.left, side="left")
        up_to = margin.jumps.searchsorted(self.right, side="right")
        return below[self.which], up_to[self.which]

    def scores(self, totals: Floats) -> Floats:
        """Return F(L−) + F(R) − 1 of each row: the share who are earlier, less those later."""
        margin = self.fit(totals)
        below, up_to = self.ranks(margin)
        return margin.levels[below] + margin.levels[up_to] - 1


def _isotonic(inspections: Floats, happened: Floats, counts: Floats) -> Margin:
    """Fit current status data as in chapter 1, which is far quicker than the general solver."""
    from scipy.optimize import isotonic_regression

    seen = ~np.isnan(inspections) & (counts > 0)
    times, which = np.unique(inspections[seen], return_inverse=True)
    totals, events = np.bincount(which, counts[seen]), np.bincount(which, (counts * happened)[seen])
    shares = isotonic_regression(events / totals, weights=totals).x if len(times) else times
    times, shares = np.append(times, np.inf), np.append(shares, 1)
    rises = np.diff(shares, prepend=0) > 0
    return Margin(times[rises], np.append(0, shares[rises]))


def as_one_event(data: Observations, event: Event) -> Observations:
    """Return the data of X, Y, the first event or both, where one inspection looks for the two.

    The first and both take only the rows with two results, since one alone would count only if it
    settled the matter.
    """
    axes = AXES[event]
    ends = as_half_lines(data.rectangles).reshape(-1, 2, 2)[:, axes]
    is_seen = np.all(np.isfinite(ends).any(axis=2), axis=1)
    rectangles = np.tile([-np.inf, np.inf], (len(ends), 2))
    rectangles[:, :2] = ends.min(axis=1) if event == "first" else ends.max(axis=1)
    closed = "both" if any(data.closed[axis] == "both" for axis in axes) else "right"
    alone = replace(data, rectangles=rectangles, closed=(closed, closed), n_events=1)
    return with_counts(alone, data.counts * is_seen)


def data_of(source: Observations | MLEResult | SMLEResult) -> Observations:
    """Return the data themselves, or those of a fit."""
    data = source.data if isinstance(source, MLEResult | SMLEResult) else source
    require_observations(data)
    return data


def two_events(data: Observations) -> tuple[EventAlone, EventAlone]:
    """Prepare both events, and refuse data that have only one."""
    if data.n_events == 1:
        raise NotApplicable("this needs two events, and the data have a single one")
    return EventAlone(data, 0), EventAlone(data, 1)


def scores(data: Observations) -> list[Floats]:
    """Return the scores of the rows, for X and for Y. Refuse data that cannot relate them."""
    events, found = two_events(data), []
    for name, event in zip(data.event_names, events, strict=True):
        found.append(event.scores(weighted_counts(data)))
        if not found[-1].any():
            raise NotApplicable(
                f"the data do not show that any subject had {name} earlier than another, so they "
                "cannot tell whether the events are related"
            )
    if not (found[0] * found[1]).any():
        raise NotApplicable(
            "no subject is known to be early or late in both events, so the data cannot tell "
            "whether they are related"
        )
    return found
