"""Which event comes first: the likelihood interval for P(X < Y).

Suppose that both events are looked for at the same visits, whose times vary from one subject to the
next. Then the MLE can follow the noise in the share with "only X so far" by letting subjects pass
quickly in and out of that state, and so for Y. Each such wiggle claims to know an order, and the
interval closes on a wrong value as the sample grows. Pooling the times leaves no room for wiggles.
"""

from dataclasses import replace

import numpy as np

from ..data.observations import Observations, require_two_events
from ..estimators.mle import quiet_mle
from ..estimators.result import MLEResult
from .freedom import rule_of_three
from .interval import ConfidenceInterval, warn_if_inconsistent
from .likelihood import both_ends, choose_critical_value
from .priced import likelihood_of
from .targets import AboveDiagonal

# With more distinct times than this, shared visits are pooled into so many groups.
MOST_TIMES, GROUPS = 24, 12
# The visits count as shared if the two intervals of this share of subjects then have a common end.
SHARED = 0.5
# A smaller share is rounding alone.
NONE = 1e-12


def order_interval(
    fit: MLEResult, *, confidence_level: float = 0.95, critical_value: float | None = None
) -> ConfidenceInterval:
    """Compute a confidence interval for P(X < Y) from the profile likelihood.

    Both events must be timed on the same clock. A tie does not count as X first, and an X that
    happens does come before a Y that never does. Wherever the data leave the order open, as when
    both events fall between the same two visits or after the last, the interval allows for either
    order. So it can stay wide however large the sample.

    If most subjects are inspected for both events at about the same times, and there are more
    than 24 distinct times and no exact ones, the times are first pooled into 12 groups. Without
    that the interval would be too narrow, and would miss ever more often as the sample grows.

    The certificate is that of :func:`likelihood_interval`: each end is a proven outer bound, and
    some distribution within the likelihood limit comes within 0.0001 of it.

    Parameters
    ----------
    fit : MLEResult
        From :func:`mle`, and converged.
    confidence_level, critical_value
        By default the critical value is the level's χ² quantile, and more if one order was never
        seen. With 0 the result is the range over all MLEs, and nothing is pooled.

    Returns
    -------
    low, high : float

    Warns
    -----
    ConvergenceWarning, InconsistencyWarning
        As for :func:`likelihood_interval`.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> fit = bivcs.mle(bivcs.datasets.betensky_finkelstein())
    >>> np.round(order_interval(fit), 2)
    array([0.51, 0.94])
    """
    c = choose_critical_value(confidence_level, critical_value)
    likelihood = likelihood_of(fit)
    require_two_events(fit.data)
    warn_if_inconsistent(fit.data)
    if c > 0 and (grouped := with_pooled_visits(fit.data)):
        likelihood = likelihood_of(quiet_mle(grouped, canonical=False))
    target, cs = AboveDiagonal(), [c, c]
    for up in False, True:
        if critical_value is None and likelihood.furthest_mle(target, up).share(target, up) < NONE:
            cs[up] = rule_of_three(confidence_level)
    return ConfidenceInterval(*both_ends(likelihood, target, cs))


def with_pooled_visits(data: Observations) -> Observations | None:
    """Replace each time by the number of its group, or return None if there is no need to."""
    ends, is_finite = data.rectangles, np.isfinite(data.rectangles)
    times, which = np.unique(ends[is_finite], return_inverse=True)
    if len(times) <= MOST_TIMES or (ends[:, ::2] == ends[:, 1::2]).any():
        return None
    uses = np.bincount(which, np.tile(data.counts[:, None], 4)[is_finite])
    is_start = (times == 0) & (times[0] == 0) & (ends[:, 1::2] > 0).all()  # Then 0 is no visit.
    uses[is_start] = 0
    groups = np.floor(GROUPS * (uses.cumsum() - uses / 2) / uses.sum())
    groups[is_start] = -1
    grouped = ends.copy()
    grouped[is_finite] = groups[which]

    visits = np.where(is_finite & (grouped >= 0), grouped, np.nan)
    is_shared = (visits[:, :2, None] == visits[:, None, 2:]).any(axis=(1, 2))
    is_complete = np.isfinite(visits[:, :2]).any(axis=1) & np.isfinite(visits[:, 2:]).any(axis=1)
    if data.counts @ is_shared <= SHARED * (data.counts @ is_complete):
        return None
    for left, right in grouped.T[:2], grouped.T[2:]:
        within = left == right  # The event came between two visits of one group.
        left[within], right[within] = left[within] - 1, right[within] + 1
    return replace(data, rectangles=grouped, closed=("right", "right"))
