"""An event that is no time, but something like a cause of failure."""

from dataclasses import replace

import numpy as np

from .. import Observations, Remark, likelihood_interval, mle
from .._support.arrays import Floats
from .._support.phrases import interval, time_text
from .._support.remark import Option, caution

MOST_CATEGORIES = 4


def looks_like_category(data: Observations, axis: int) -> bool:
    """A cause of failure has a few whole values, often known exactly, and is never censored."""
    left, right = data.events[axis].intervals.T
    values = data.events[axis].ends
    is_coded = 1 < len(values) <= MOST_CATEGORIES and (values % 1 == 0).all()
    return bool(is_coded and (left == right).any() and (np.isinf(left) == np.isinf(right)).all())


def on_category(data: Observations, axis: int) -> Remark:
    """Say why an analysis does not treat this event as a time."""
    values = ", ".join(time_text(value, 15) for value in data.events[axis].ends)
    pieces: list[str | Option] = [
        f"{data.event_names[axis]} has only the values {values}, so it is read as a category, such "
        "as a cause. If it is a time, set ",
        Option("categories", "none"),
        ".",
    ]
    left, right = data.events[axis].intervals.T
    wide = np.flatnonzero(np.isfinite(left) & (left < right))
    if data.closed[axis] == "right" and wide.size:
        closed = tuple(dict.fromkeys("both" if k == axis else data.closed[k] for k in (0, 1)))
        pieces += [
            f" An interval such as {interval(left[wide[0]], right[wide[0]], 'right')} leaves out "
            "its first value. If it should mean either value, this report is wrong: make it again "
            "with ",
            Option("closed", closed if len(closed) > 1 else "both"),
            ".",
        ]
    return caution("category", *pieces)


def share_of_kind(
    data: Observations, axis: int, value: float, times: Floats, n_jobs: int | None
) -> tuple[Floats, Floats, Floats]:
    """Return the share with the other event by some times and with one value, and its interval.

    That value is called 0 and the others 1, so that the share is a point of F.
    """
    category, timed = data.events[axis], data.events[1 - axis]
    (left, right), values = category.intervals.T[:, :, None], category.ends
    is_closed = (left == right) | (category.closed == "both")
    allowed = ((left < values) | (is_closed & (left == values))) & (values <= right)
    ends = ~allowed[:, values == value].any(axis=1), allowed[:, values != value].any(axis=1)
    rectangles = np.column_stack((timed.intervals, ends[0], ends[0] | ends[1]))
    fit = mle(replace(data, rectangles=rectangles, closed=(timed.closed, "both")), coarsen=False)
    return fit.cdf(times, 0), *likelihood_interval(fit, times, 0, n_jobs=n_jobs)
