"""The force of infection: the average hazard over a few bands of age, from one inspection each.

The MLE is a staircase and has no slope, so this needs a model. The hazard is taken as constant on
each of a few pieces of every band. With x_j the hazard times the length of piece j, and x_0 for all
that came before the first, −log(1 − F(t)) is linear in x, and the log-likelihood is concave. A
price on a band's total then gives its interval, as it does for the MLE.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._support.arrays import Bools, Floats
from .._support.errors import NotApplicable
from ..data.design import Design
from ..data.observations import Observations, with_counts

# With one piece to a band, a hazard that changes within it would bias the band's average.
PIECES = 3
# The bounds on each x. Beyond the second, nobody is left at risk.
LEAST, MOST = 1e-9, 30
CRITICAL_VALUE = 3.841459
MAX_ITERATIONS, TOLERANCE, RIDGE = 200, 1e-9, 1e-9


class Rate(NamedTuple):
    """The average hazard between two times, with its 95% interval."""

    start: float
    stop: float
    value: float
    low: float
    high: float


def rates(data: Observations, axis: int, cuts: Floats) -> list[Rate]:
    """Estimate the rate between each two of some increasing times, which span the inspections."""
    event = data.events[axis]
    if (times := event.inspections) is None:
        raise NotApplicable("this is for data with one inspection of each subject")
    seen = ~np.isnan(times)
    design = with_counts(data, event.seen)._design
    model = _Hazard(times[seen], event.happened[seen], design, cuts)
    found = []
    for start, stop in pairwise(cuts.tolist()):
        band = np.append(0, (start <= model.knots[:-1]) & (model.knots[1:] <= stop)).astype(float)
        totals = np.array([band @ model.best, -model.greatest(-band), model.greatest(band)])
        totals = np.where(totals > MOST / 2, np.inf, totals.round(6).clip(min=0))
        found.append(Rate(start, stop, *(totals / (stop - start)).tolist()))
    return found


class _Hazard:
    """The likelihood of the model, and its maximum."""

    def __init__(self, times: Floats, happened: Bools, design: Design, cuts: Floats) -> None:
        self.happened, self.design = happened, design
        distinct, self.which = np.unique(times, return_inverse=True)
        inner = [distinct[(a < distinct) & (distinct < b)] for a, b in pairwise(cuts)]
        shares = np.arange(1, PIECES) / PIECES
        within = [np.quantile(each, shares, method="nearest") for each in inner if each.size]
        self.knots = np.unique(np.concatenate([cuts, *within]))
        passed = ((distinct[:, None] - self.knots[:-1]) / np.diff(self.knots)).clip(0, 1)
        self.exposure = np.column_stack((np.ones(len(distinct)), passed))
        # A subject without the event adds only a linear term, so those terms are summed once.
        yes = np.bincount(self.which, design.totals * happened)
        self.yes, self.exposed = yes[yes > 0], np.asfortranarray(self.exposure[yes > 0])
        self.survived = (np.bincount(self.which, design.totals) - yes) @ self.exposure
        start = np.full(len(self.knots), 0.1)
        self.best, self.maximum = self._solve(np.zeros_like(start), start)

    def greatest(self, band: Floats) -> float:
        """Return the greatest band @ x among those that fit well enough."""
        c = self.design.critical_value(CRITICAL_VALUE, lambda c: self._end(band, c)[1])
        return self._end(band, c)[0]

    def _end(self, band: Floats, c: float) -> tuple[float, Floats]:
        """Every price gives a bound, and the least is the end. Also return the scores there."""
        from scipy.optimize import minimize_scalar

        def bound(log_price: float) -> float:
            top = self._solve(np.exp(log_price) * band, self.best)[1]
            return float((top - self.maximum + c / 2) / np.exp(log_price))

        span = -5, np.log(self.design.totals.sum()) + 10
        least = minimize_scalar(bound, bounds=span, method="bounded", options={"xatol": 0.01})
        there = self._solve(np.exp(least.x) * band, self.best)[0]
        scores = self._probabilities(self.best) / self._probabilities(there) - 1
        return float(least.fun), scores

    def _probabilities(self, x: Floats) -> Floats:
        total = (self.exposure @ x)[self.which]
        return np.where(self.happened, -np.expm1(-total), np.exp(-total))

    def _solve(self, prices: Floats, x: Floats) -> tuple[Floats, float]:
        """Maximise the log-likelihood plus prices @ x, by Newton's method from x."""

        def value(x: Floats) -> float:
            events = self.yes @ np.log(-np.expm1(-(self.exposed @ x)))
            return float(events + (prices - self.survived) @ x)

        height = value(x)
        for _ in range(MAX_ITERATIONS):
            step, gain = self._newton_step(prices, x)
            while gain > TOLERANCE and (higher := value(x + step)) < height + gain / 4:
                step, gain = step / 2, gain / 2
            if gain <= TOLERANCE:
                break
            x, height = x + step, higher
        return x, height

    def _newton_step(self, prices: Floats, x: Floats) -> tuple[Floats, float]:
        """Return a step that stays within the bounds, and what the slope says that it gains."""
        from scipy.optimize import nnls

        total = self.exposed @ x
        odds = np.exp(-total) / -np.expm1(-total)
        slope = (self.yes * odds) @ self.exposed - self.survived + prices
        curvature = self.exposed.T * (self.yes * odds * (1 + odds)) @ self.exposed
        # The first term keeps it regular. The second brakes an x that rises towards MOST.
        brake = slope.clip(min=0) / (MOST - x + LEAST)
        curvature += np.diag(RIDGE * (1 + curvature.diagonal()) + brake)
        root = np.linalg.cholesky(curvature)
        above, _ = nnls(root.T, root.T @ (x - LEAST) + np.linalg.solve(root, slope))
        step = (LEAST + above).clip(max=MOST) - x
        return step, float(slope @ step)
