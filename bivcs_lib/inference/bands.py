"""All the intervals of one fit: for F(t, u) at many points, and for the quantiles of an event."""

import math
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import broadcast_floats
from .._support.parallel import run_tasks
from ..data.events import MARGINS, Which, inspected_together
from ..data.observations import alone
from ..estimators.mle import quiet_mle
from ..estimators.result import MLEResult
from .ends import Ends
from .interval import ConfidenceInterval, warn_unless
from .priced import Likelihood, likelihood_of, require_maximum
from .profile import TOLERANCE


class Bands:
    """The intervals of one fit at one level, or at one critical value.

    If both events are inspected once and together, then X, Y, the first and both are each a single
    event with current status data of its own. By default their intervals come from those data,
    since the joint likelihood would add up the lucky steps of all four.
    """

    def __init__(
        self,
        fit: MLEResult,
        level: float,
        critical_value: float | None = None,
        n_jobs: int | None = None,
    ) -> None:
        require_maximum(fit)
        self.fit, self.level, self.critical_value, self.n_jobs = fit, level, critical_value, n_jobs
        self.has_own_data = critical_value is None and inspected_together(*fit.data.events)
        self._alone: dict[Which, Ends] = {}

    @cached_property
    def joint(self) -> Ends:
        """The ends from the likelihood of both events."""
        return Ends(likelihood_of(self.fit), self.level, self.critical_value)

    def by_itself(self, event: Which) -> Ends:
        """Return the ends from one event's own data, in which it is X."""
        if event not in self._alone:
            fit = quiet_mle(alone(self.fit.data, event), canonical=False)
            self._alone[event] = Ends(Likelihood(fit), self.level, None)
        return self._alone[event]

    def at(
        self, t: ArrayLike, u: ArrayLike, survival: bool = False, tolerance: float = TOLERANCE
    ) -> ConfidenceInterval:
        """Return the intervals. Each end is an outer bound, within ``tolerance`` of the truth."""
        t, u = broadcast_floats(t=t, u=u)
        ends, rest = np.full((2, *t.shape), np.nan), ~(np.isnan(t) | np.isnan(u))
        if self.has_own_data:
            whole = -math.inf if survival else math.inf
            events: list[Which] = ["x", "y", "first" if survival else "both"]
            for event, on_it in zip(events, (u == whole, t == whole, t == u), strict=True):
                if (mine := rest & on_it).any():
                    times = (u if event == "y" else t)[mine]
                    points = np.column_stack((times, np.full(len(times), whole)))
                    low, high = self.by_itself(event).at(points, survival, tolerance, self.n_jobs)
                    # The estimate is that of the joint fit, and must not lie outside.
                    estimate = (self.fit.sf if survival else self.fit.cdf)(t[mine], u[mine])
                    ends[:, mine] = np.minimum(low, estimate), np.maximum(high, estimate)
                    rest = rest & ~mine
        if rest.any():
            points = np.column_stack((t[rest], u[rest]))
            ends[:, rest] = self.joint.at(points, survival, tolerance, self.n_jobs)
        return ConfidenceInterval(*ends)

    def quantiles(self, axis: int, levels: list[float]) -> list[tuple[float, float]]:
        """Return the times at which the two ends of an event's band reach some levels."""
        ends = self.by_itself(MARGINS[axis]) if self.has_own_data else self.joint
        work = partial(_crossing, ends, 0 if self.has_own_data else axis)
        tasks = [(level, earlier) for level in levels for earlier in (True, False)]
        done = dict(
            run_tasks(
                work, tasks, [1] * len(tasks), n_jobs=self.n_jobs, name="quantiles", unit="ends"
            )
        )
        warn_unless([certain for _, certain in done.values()], "end")

        times, found = np.append(self.fit.data.events[axis].ends, math.inf), []
        for k, estimate in enumerate(self.fit.quantile(levels, axis=axis)):
            (after, _), (by, _) = done[2 * k], done[2 * k + 1]
            earliest = min(math.nextafter(after, math.inf), estimate)
            low = earliest if earliest < math.inf and earliest in times else after
            found.append((low, max(times[times.searchsorted(by)], estimate)))
        return found


def _crossing(ends: Ends, axis: int, task: tuple[float, bool]) -> tuple[float, bool]:
    return ends.crossing(axis, *task)
