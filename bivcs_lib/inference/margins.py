"""One event at a time: intervals for its quantiles, and a table of its distribution function."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._support.arguments import proper_level, quantile_levels, which_axis
from .._support.arrays import Floats, broadcast_floats
from .._support.progress import progress_to
from ..data.events import on_margin
from ..estimators.result import MLEResult, require_fit
from ..estimators.smooth_result import SMLEResult, require_smle_of
from .bands import Bands
from .interval import ConfidenceInterval, warn_if_inconsistent
from .likelihood import likelihood_interval

if TYPE_CHECKING:
    import pandas as pd

# By default a table or a band has at most this many times.
MOST_TIMES = 50


def quantile_interval(
    fit: MLEResult,
    q: ArrayLike,
    *,
    axis: int = 0,
    confidence_level: float = 0.95,
    n_jobs: int | None = None,
    progress: bool = True,
) -> ConfidenceInterval:
    """Compute confidence intervals for quantiles of X (``axis=0``) or of Y (``axis=1``).

    The interval runs from the time at which the upper end of :func:`likelihood_interval` reaches
    ``q`` to the time at which the lower end does. Both are end points of the data, or infinite:
    −inf if the quantile may lie before all of them, and inf if it may lie beyond. Like an interval
    of the data, it is (low, high]: it holds ``low`` only if that is an exact time or a closed end.

    Parameters
    ----------
    fit : MLEResult
    q : array_like
        Strictly between 0 and 1; the median has 0.5. NaN gives NaN.
    axis : {0, 1}
    confidence_level, n_jobs, progress
        As for :func:`likelihood_interval`.

    Returns
    -------
    low, high : ndarray
        In the shape of ``q``.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> low, high = quantile_interval(bivcs.mle(bivcs.datasets.coal_miners()), [0.2, 0.5])
    >>> low, high
    (array([47.5, 62.5]), array([52.5,  inf]))
    """
    levels, axis = quantile_levels(q), which_axis(axis)
    bands = Bands(fit, proper_level(confidence_level), n_jobs=n_jobs)
    warn_if_inconsistent(fit.data)
    low, high, known = np.full(levels.shape, np.nan), np.full(levels.shape, np.nan), levels > 0
    with progress_to(progress):
        found = bands.quantiles(axis, levels[known].tolist())
    low[known], high[known] = np.reshape(found, (-1, 2)).T
    return ConfidenceInterval(low[()], high[()])


def margin_table(
    fit: MLEResult,
    times: ArrayLike | None = None,
    *,
    smooth: SMLEResult | None = None,
    cautions: bool = False,
    confidence_level: float = 0.95,
    n_jobs: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Tabulate, for each event, the share who have had it by some times, with likelihood intervals.

    Parameters
    ----------
    fit : MLEResult
    times : array_like, optional
        For both events. By default each has its own finite end points, or at most 50 of them,
        which lie closest where the data are dense and where the estimate climbs.
    smooth : SMLEResult, optional
        Adds a column, ``smooth``, with its values.
    cautions : bool
        Adds a last column, ``caution``. It says ``"edge"`` where fewer than 20 subjects, and fewer
        than a fifth, were seen so early or so late. Do not quote the estimate there without its
        interval. It says ``"few events"`` if fewer than five are known to have had the event by
        then, and ``"few non-events"`` if fewer than five are known not to have. The estimate is
        then rough.
    confidence_level, n_jobs, progress
        As for :func:`likelihood_interval`.

    Returns
    -------
    pandas.DataFrame
        The columns ``event``, ``time``, ``estimate``, ``low`` and ``high``, with the rows of the
        first event first. The events are named by ``fit.data.event_names``.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> margin_table(bivcs.mle(bivcs.datasets.coal_miners()), [47.5]).round(3)
                event  time  estimate    low   high
    0  breathlessness  47.5     0.149  0.135  0.165
    1          wheeze  47.5     0.248  0.231  0.266
    """
    import pandas as pd

    require_fit(fit)
    if smooth is not None:
        require_smle_of(fit, smooth)
    parts = []
    for axis, name in enumerate(fit.data.event_names[: fit.data.n_events]):
        if times is None:
            ends = fit.data.events[axis].ends
            chosen = thin_out(ends, fit.cdf(*on_margin(ends, axis)))
        else:
            chosen = broadcast_floats(times=times)[0].ravel()
        at = on_margin(chosen, axis)
        low, high = likelihood_interval(
            fit, *at, confidence_level=confidence_level, n_jobs=n_jobs, progress=progress
        )
        columns = {"event": name, "time": chosen, "estimate": fit.cdf(*at)}
        parts.append(pd.DataFrame(columns | {"low": low, "high": high}))
        if smooth is not None:
            parts[-1]["smooth"] = smooth.cdf(*at)
        if cautions:
            parts[-1]["caution"] = fit.data.events[axis].doubts(chosen)
    return pd.concat(parts, ignore_index=True)


def thin_out(times: Floats, estimates: Floats, count: int = MOST_TIMES) -> Floats:
    """Of too many increasing times, keep so many, evenly spread in rank and in the estimate."""
    from scipy.ndimage import uniform_filter1d

    if len(times) <= MOST_TIMES:
        return times
    # The band climbs before and after each jump of the estimate, so the jumps are blurred.
    climb = uniform_filter1d(estimates, size=3 * len(times) // count, mode="nearest")
    distance = np.linspace(0, 0.5, len(times)) + climb
    marks = np.linspace(distance[0], distance[-1], count)
    return np.unique(times[distance.searchsorted(marks)])
