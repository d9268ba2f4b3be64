"""The law of the delay Y − X, such as an incubation time, as a mixture."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from .._support.arguments import positive_number, quantile_levels
from .._support.arrays import Floats, broadcast_floats
from .._support.errors import NotApplicable
from .._support.phrases import Summary, count_of
from ..data.observations import Observations, name_row, require_two_events, with_counts
from ..estimators.result import MASS_ERROR, MLEResult
from ..solver.ranks import close_ends
from .independence import data_of
from .interval import ConfidenceInterval
from .means import in_words
from .mixture import MixtureResult, mixture_of, require_room

# The default grid has at most about so many points.
MOST_POINTS = 400


@dataclass(frozen=True, eq=False, repr=False)
class DelayResult(MixtureResult):
    """What :func:`delay_mle` returns. It has all that a :class:`MixtureResult` has.

    Attributes
    ----------
    data : Observations
    points : ndarray
        The delay at which each mass lies. If some Y has not yet come, the last point lies beyond
        every delay that could have been seen, and stands for all longer ones too.
    step : float
    mean : pair of floats
        The result of ``interval(points)``. With such a last point, it is a restricted mean.
    """

    data: Observations
    points: Floats
    step: float
    mean: ConfidenceInterval

    def cdf(self, delay: ArrayLike) -> Floats:
        """Estimate P(Y − X ≤ delay). For its interval, use ``interval(points <= delay)``."""
        (d,) = broadcast_floats(delay=delay)
        k = self._places().searchsorted(d + MASS_ERROR * self.step, side="right")
        return np.where(np.isnan(d), np.nan, np.append(0, self.masses.cumsum().clip(max=1))[k])[()]

    def quantile(self, q: ArrayLike) -> Floats:
        """Return the first delay at which :meth:`cdf` reaches ``q``. Quote it with its interval."""
        levels = quantile_levels(q)
        k = self.masses.cumsum().searchsorted(levels - MASS_ERROR)
        return np.where(np.isnan(levels), np.nan, self._places().take(k, mode="clip"))[()]

    def quantile_interval(self, q: float, *, confidence_level: float = 0.95) -> ConfidenceInterval:
        """Return the delays at which the two ends of the interval for :meth:`cdf` reach ``q``."""
        level, places = float(quantile_levels(q)), self._places()

        @cache
        def ends(k: int) -> ConfidenceInterval:
            return self.interval(places <= places[k], confidence_level=confidence_level)

        early, late = range(len(places) - 1), int(places.searchsorted(self.quantile(level)))
        first = bisect_left(early, True, hi=late, key=lambda k: bool(ends(k).high >= level))
        last = bisect_left(early, True, lo=late, key=lambda k: bool(ends(k).low >= level))
        low, high = np.clip(
            [self.points[first] - self.step / 2, places[last] + self.step / 2], 0, None
        )
        return ConfidenceInterval(low, high)

    def _places(self) -> Floats:
        """Return the points, with ∞ for one that stands for all longer delays."""
        is_open = (self.data.events[0].happened & ~self.data.events[1].happened).any()
        return np.append(self.points[:-1], np.inf if is_open else self.points[-1])

    def _summary(self) -> Summary:
        (x, y), n = self.data.event_names, int(self._design.counts.sum())
        mean = "Mean" if self._places()[-1] < np.inf else f"Mean, up to {self.points[-1]:.4g}"
        numbers = np.array([self.points @ self.masses, *self.mean])
        facts = {mean: " ".join(in_words(numbers, 0.95, None))} | super()._summary().facts
        notes = [
            f"This assumes that {x} is uniform within its interval,",
            f"and that the delay is independent of {x}.",
        ]
        if left_out := self.data.n_subjects - n:
            notes.append(f"Left out {count_of(left_out, 'subject')} with neither event so far.")
        notes += [str(r) for r in self.data.remarks if r.kind != "few subjects"]
        return Summary(f"Delay from {x} to {y}, from {count_of(n, 'subject')}", facts, [], notes)


def delay_mle(data: Observations | MLEResult, step: float | None = None) -> DelayResult:
    """Estimate the law of the delay Y − X ≥ 0, such as that from infection to symptoms.

    It assumes that X is uniform within its interval, and that the delay is independent of X. So no
    subject may be missing because Y came too late to be seen. Chapter 15 explains the method, and
    what goes wrong in a growing epidemic. Weights, clusters and strata are allowed for.

    A subject whose Y has not yet come is censored. One with neither event is left out, with a note.
    If Y has come and X has no upper end, X takes that of Y.

    Parameters
    ----------
    data : Observations, or a fit to them
    step : float, optional
        The distance between the delays that may get mass. By default it is a quarter of the least
        gap between the data's times, doubled until 400 points reach the longest possible delay.
        They lie at the multiples of the step if some delay is exact, and otherwise between those.

    Returns
    -------
    DelayResult

    Raises
    ------
    NotApplicable
        If some Y must precede its X, or some X has no lower end. The message names the row.

    Examples
    --------
    >>> data = Observations.from_intervals([0, 1, 4], [0, 1, 4], [3, 6, 8], [3, 6, 8])
    >>> delay_mle(data).cdf([3, 4, 5]).round(2)
    array([0.33, 0.67, 1.  ])
    """
    require_two_events(data := data_of(data))
    x, y = data.events
    if not (counts := data.counts * (x.happened | y.happened)).any():
        raise NotApplicable("no subject has had either event, so nothing is known of the delay")
    used = with_counts(data, counts)
    L1, R1, L2, R2 = used.rectangles.T
    for i in np.flatnonzero(np.isinf(L1)):
        raise NotApplicable(
            f"{x.name} has no lower end in {name_row(used, int(i))}; give the earliest time "
            "at which it could have come"
        )
    for i in np.flatnonzero(R2 < close_ends(used.rectangles, used.closed)[:, 0]):
        raise NotApplicable(f"{y.name} must precede {x.name} in {name_row(used, int(i))}")
    R1 = np.where(np.isinf(R1), R2, R1)

    longest = (np.where(np.isinf(R2), L2, R2) - L1).max(initial=0)
    step = _usual_step(used, longest) if step is None else positive_number("step", step)
    require_room(len(L1), size := math.ceil(longest / step) + 2)
    points = step * (np.arange(size) + (0 if ((L1 == R1) & (L2 == R2)).any() else 0.5))
    H = _chances(np.column_stack((L1, R1, L2, R2)), used.closed[1], points)
    # A row that falls between two points goes to the nearer.
    (missed,) = np.nonzero(~H.any(axis=1))
    middles = ((L2 - R1).clip(min=0) + R2 - L1)[missed] / 2
    H[missed, np.rint((middles - points[0]) / step).astype(int)] = 1
    fit = mixture_of(H, used._design.within(used.counts > 0))
    # Mass that only the censored subjects hold could lie anywhere beyond, so it goes to the end.
    beyond = (H == H[:, -1:]).all(axis=0)
    fit = replace(fit, masses=np.append((fit.masses * ~beyond)[:-1], fit.masses @ beyond))
    return DelayResult(**vars(fit), data=data, points=points, step=step, mean=fit.interval(points))


def _usual_step(data: Observations, longest: float) -> float:
    ends = np.union1d(*(event.ends for event in data.events))
    finest = np.diff(ends).min() / 4 if len(ends) > 1 else 1
    return float(finest * 2 ** np.ceil(np.log2(max(longest / MOST_POINTS / finest, 1))))


def _chances(rectangles: Floats, closed: str, points: Floats) -> Floats:
    """Return the share of X's interval for which x + d lies in Y's. An exact Y has its density."""
    L1, R1, L2, R2 = rectangles.T[:, :, None]
    width = np.where(L1 < R1, R1 - L1, 1)
    shares = (np.minimum(R1, R2 - points) - np.maximum(L1, L2 - points)).clip(min=0) / width
    # With an exact time, a delay is either possible or not. Rounding must not decide which.
    least, most, noise = L2 - R1, R2 - L1, MASS_ERROR * (points[1] - points[0])
    is_closed = (closed == "both") | (L2 == R2)
    possible = (points > least + np.where(is_closed, -noise, noise)) & (points <= most + noise)
    return np.asarray(np.where((L1 == R1) | (L2 == R2), possible / width, shares))
