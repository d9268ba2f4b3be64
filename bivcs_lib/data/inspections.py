"""Current status data among rectangles: how to recognise them, and what is worth saying of them."""

import numpy as np

from .._arrays import Floats, Ints

# A share falls clearly if the statistic of the test for a trend is below this.
CLEAR_FALL = -3


def starts_at_zero(intervals: Floats) -> bool:
    """Say whether time begins at 0 for this event, so that (0, t] says no more than (−∞, t]."""
    left, right = intervals.T
    has_one = ((left == 0) & np.isfinite(right)).any()
    return bool(has_one and (right > 0).all() and (left[np.isfinite(left)] >= 0).all())


def as_half_lines(rectangles: Floats) -> Floats:
    """Rewrite (0, t] as (−∞, t], on each axis where time begins at 0."""
    rewritten = rectangles.copy()
    for intervals in rewritten[:, :2], rewritten[:, 2:]:
        if starts_at_zero(intervals):
            intervals[(intervals[:, 0] == 0) & np.isfinite(intervals[:, 1]), 0] = -np.inf
    return rewritten


def inspection_times(intervals: Floats) -> Floats | None:
    """Return the one inspection time of each interval, or None if any has two.

    The time is NaN if the event was not observed at all.
    """
    left, right = intervals.T
    if starts_at_zero(intervals):
        left = np.where(left == 0, -np.inf, left)
    if (np.isfinite(left) & np.isfinite(right)).any():
        return None
    return np.where(np.isfinite(left), left, np.where(np.isfinite(right), right, np.nan))


def have_one_time(rectangles: Floats) -> bool:
    """Say whether these are current status data with t = u. Some rows may lack one result."""
    t, u = inspection_times(rectangles[:, :2]), inspection_times(rectangles[:, 2:])
    if len(rectangles) < 2 or t is None or u is None:
        return False
    complete = ~np.isnan(t) & ~np.isnan(u)
    return bool(complete.any() and (t == u)[complete].all())


def falls_with_time(intervals: Floats, counts: Ints) -> bool:
    """Say whether the share who have had an event clearly falls with the inspection time.

    This is the test of Cochran and Armitage on ranks: √n times the correlation of the results with
    the ranks of the times is about standard normal if the share is constant.
    """
    times = inspection_times(intervals)
    if times is None or np.isnan(times).all():
        return False
    seen = ~np.isnan(times)
    happened, f = np.isfinite(intervals[seen, 1]), counts[seen].astype(float)
    _, which = np.unique(times[seen], return_inverse=True)
    at_each = np.bincount(which, f)
    ranks = (at_each.cumsum() - at_each / 2)[which] / f.sum()  # Their mean is 1/2.
    share = f @ happened / f.sum()
    variance = share * (1 - share) * (f @ (ranks - 0.5) ** 2)
    return bool(
        variance > 0 and f @ ((happened - share) * (ranks - 0.5)) < CLEAR_FALL * variance**0.5
    )
