"""Likelihood intervals for averages, which the data fix far better than the curve at one point."""

import math
from collections.abc import Sequence
from itertools import product
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from .._support.arguments import floats_or_nan
from .._support.arrays import Floats
from .._support.errors import NotApplicable
from .._support.markup import render
from .._support.phrases import decimals_for, time_text
from ..data.events import inspected_together
from ..data.observations import Observations, alone, require_two_events
from ..estimators.mle import mle
from ..estimators.result import MLEResult
from .freedom import freedom_of_mean, raised_quantile
from .interval import ConfidenceInterval, warn_if_inconsistent
from .likelihood import both_ends, choose_critical_value
from .priced import Likelihood, likelihood_of, require_maximum
from .targets import AXES, TERMS, Mean

Window = tuple[float, float]
# A mean is known better than a probability, so its bounds must come closer, as shares of its range.
MEAN_TOLERANCE = 2e-5
MEANINGS = {
    "x": "the mean time to {0}",
    "y": "the mean time to {1}",
    "first": "the mean time to the first of {0} and {1}",
    "both": "the mean time until both {0} and {1}",
}


class MeanInterval(ConfidenceInterval):
    """An interval with its ``estimate``, which prints as a sentence. A mean has a ``window``."""

    estimate: float = math.nan  # Not every pickle has one.
    window: Window = (-math.inf, math.inf)
    _sentence = ""

    @classmethod
    def saying(cls, sentence: str, numbers: Floats, window: Window | None = None) -> Self:
        """Take the estimate and the two ends, and put any window before the sentence."""
        result = cls(*numbers[1:])
        result.estimate, result._sentence = float(numbers[0]), sentence
        if window is not None:
            start, stop = (time_text(time, 6) for time in window)
            result.window = window
            result._sentence = f"Within the times {start} to {stop}, {sentence}"
        return result

    def __repr__(self) -> str:
        return self._sentence or super().__repr__()

    def _repr_html_(self) -> str:
        return render("<p>{{ text }}</p>", text=repr(self))


def in_words(
    numbers: Floats, level: float, critical_value: float | None, unit: str = ""
) -> tuple[str, str]:
    """Write an estimate, and its interval with the kind that it is."""
    kind = f"{100 * level:g}% interval"
    if critical_value is not None:
        kind = f"critical value {critical_value:.3g}:" if critical_value else "over all MLEs,"
    decimals = decimals_for(*numbers[1:])
    value, low, high = (f"{number:z.{decimals}f}" for number in numbers)
    return f"{value}{unit}", f"({kind} {low} to {high}{unit})"


def negated(numbers: Floats) -> Floats:
    """Change the sign of an estimate and of its interval."""
    return -numbers[[0, 2, 1]]


def mean_interval(
    fit: MLEResult,
    *,
    of: Literal["x", "y", "first", "both", "lead"] = "x",
    window: ArrayLike | None = None,
    confidence_level: float = 0.95,
    critical_value: float | None = None,
) -> MeanInterval:
    """Compute a confidence interval for a restricted mean time, from the profile likelihood.

    Each time is first moved into the window: an earlier one counts as its start, and a later one,
    or an event that never comes, as its stop. The width of the interval falls like n^(−1/2), but
    never below the range over all MLEs, which on a grid of inspections is about one step. A window
    that reaches beyond follow-up widens it too. For ``"first"`` and ``"both"`` the width falls more
    slowly if the two events are inspected at different times.

    If both events are inspected once and together, the joint MLE puts them a little too close. So
    by default every mean but the lead then comes from the data of its own event alone.

    Each end is a proven outer bound, within 0.00004 of the window's length of the exact one. The
    level rests on simulation.

    Parameters
    ----------
    fit : MLEResult
        From :func:`mle`, and converged.
    of : {"x", "y", "first", "both", "lead"}
        The mean of X, Y, min(X, Y), max(X, Y) or Y − X. The last three need both events on one
        clock. The lead is the mean time spent within the window with X and without Y, less that
        with Y and without X. It is no delay: if X always comes first, see :func:`delay_mle`.
    window : (start, stop), optional
        By default from the first to the last finite end point of the events that are involved.
        One that lies wholly before or after them is refused.
    confidence_level : float
    critical_value : float, optional
        By default the χ² quantile of the confidence level, and more for an end that depends much on
        times with few or no inspections. For a window from 0, that allows for no events before 0.
        With a critical value of 0, the result is the range over all MLEs.

    Returns
    -------
    low, high : float
        The pair also has the attributes ``low``, ``high``, ``window`` and ``estimate``, and prints
        as a sentence. The estimate is halfway between its values with each mass as early and as
        late as its rectangle allows.

    Warns
    -----
    ConvergenceWarning, InconsistencyWarning
        As for :func:`likelihood_interval`.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> fit = bivcs.mle(bivcs.datasets.coal_miners())
    >>> mean_interval(fit, of="y")
    Within the times 22.5 to 62.5, the mean time to wheeze is 54.1 (95% interval 52.9 to 55.3).
    >>> np.round(mean_interval(fit, of="lead", window=(22.5, 62.5)), 2)
    array([-4.94, -0.41])
    """
    require_maximum(fit)
    if not isinstance(of, str) or of not in TERMS:
        raise ValueError(f'of must be "x", "y", "first", "both" or "lead", not {of!r}')
    start, stop = window = choose_window(window, [fit.data], AXES[of])
    warn_if_inconsistent(fit.data)
    names, mean = fit.data.event_names, restricted_mean(of, window)
    if of != "lead" and critical_value is None and inspected_together(*fit.data.events):
        fit, mean = mle(alone(fit.data, of)), mean._replace(of="x")
    shares = mean_with_ends(fit, mean, confidence_level, critical_value)
    if of == "lead":
        numbers = (stop - start) * (2 * shares - 1)
        (first, second), lead = (
            (names[::-1], negated(numbers)) if numbers[0] < 0 else (names, numbers)
        )
        value, interval = in_words(lead, confidence_level, critical_value)
        words = f"the mean time with only {first} exceeds that with only {second} by {value}"
    else:
        numbers = start * (1 - shares) + stop * shares
        value, interval = in_words(numbers, confidence_level, critical_value)
        words = f"{MEANINGS[of].format(*names)} is {value}"
    return MeanInterval.saying(f"{words} {interval}.", numbers, window)


def mean_with_ends(
    fit: MLEResult, mean: Mean, level: float, critical_value: float | None
) -> Floats:
    """Return the estimate of a mean and its two ends, on its scale from 0 to 1."""
    cs = [choose_critical_value(level, critical_value)] * 2
    if critical_value is None:
        cs = [raised_quantile(level, freedom_of_mean(fit.data, mean, up)) for up in (False, True)]
    ends = both_ends(likelihood_of(fit), mean, cs, MEAN_TOLERANCE)
    return np.append(np.clip(central(fit, mean), *ends), ends)


def central(fit: MLEResult, mean: Mean) -> float:
    """Return a mean on its own scale, halfway between the extreme placements of the masses."""
    likelihood = Likelihood(fit)
    return sum(likelihood.furthest_mle(mean, up).mean(mean) for up in (False, True)) / 2


def require_seen(data: Observations, axis: int) -> None:
    """Refuse an event about which the data say nothing."""
    if axis:
        require_two_events(data)
    if not data.events[axis].n_seen:
        raise NotApplicable(f"no subject was inspected for {data.event_names[axis]}")


def choose_window(
    window: ArrayLike | None, samples: Sequence[Observations], axes: Sequence[int]
) -> Window:
    """Check a window, or else return the span of the finite ends of some events."""
    for data in samples:
        for axis in axes:
            require_seen(data, axis)
    if window is None:
        times = np.concatenate([d.events[axis].ends for d in samples for axis in axes])
        if times.min() == times.max():
            raise NotApplicable(
                f"every inspection was at {time_text(times[0], 6)}, so the default window is "
                "empty; give a window, or ask for the prevalence"
            )
        window = times.min(), times.max()
    ends = floats_or_nan(window)
    if ends.shape != (2,) or np.isnan(ends).any():
        raise ValueError(f"window must be two numbers, (start, stop), not {window!r}")
    start, stop = ends.tolist()
    if not math.isfinite(stop - start):
        raise ValueError(f"window must be finite, not {window!r}: no data bound a mean without one")
    if start >= stop:
        fault = "empty" if start == stop else "reversed"
        raise ValueError(f"window {window!r} is {fault}: its start must come before its stop")
    for data, axis in product(samples, axes):
        first, last = data.events[axis].ends[[0, -1]]
        if stop < first or start > last:
            asked, seen = (" to ".join(time_text(t, 6) for t in p) for p in (ends, (first, last)))
            raise NotApplicable(
                f"the window {asked} lies outside the times for {data.event_names[axis]}, which "
                f"run from {seen}; is it in their unit?"
            )
    return start, stop


def restricted_mean(of: str, window: Window) -> Mean:
    """Return the mean on a clock that shows the share of a window that has passed."""
    return Mean(of, lambda t: np.interp(t, window, (0, 1)), starts_at_zero=window[0] == 0)


def share_without(data: Observations, axis: int) -> Mean:
    """Return 1 less the prevalence: a mean on a clock that shows the share of inspections past."""
    times, weights = data.events[axis].visits(data._design.totals)
    order = times.argsort()
    times, before = times[order], np.append(0, weights[order].cumsum())
    return Mean("xy"[axis], lambda t: before[times.searchsorted(t)] / before[-1])
