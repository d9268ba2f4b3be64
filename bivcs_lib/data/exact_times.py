"""Exact times beside censored ones: when they make the MLE inconsistent, and a grid as the cure.

A subject with one exact time and one censored time lies on a line. If hardly anyone shares that
exact time, nothing tells the MLE where on the line to put the mass, however large the sample.
"""

import math
from fractions import Fraction
from numbers import Real

import numpy as np

from .._arrays import Floats, Ints

# An exact time is rare if fewer subjects than this have it.
SHARED_BY = 5
# An axis is finely measured if it has more rare times than this.
MANY_TIMES = 30
# Fewer subjects on lines than this number, or than this share, cannot do much harm.
LEAST_LINES, LEAST_SHARE = 10, 0.02

INCONSISTENT = (
    "Caution: the MLE and its intervals may be off however large the sample (inconsistent), since "
    "many subjects have one time exact and the other censored. Fit data.coarsen() instead, or give "
    "the command --coarsen auto."
)


def has_lonely_lines(rectangles: Floats, counts: Ints) -> bool:
    """Say whether many subjects have a rare exact time, and the other time censored."""
    is_exact = rectangles[:, ::2] == rectangles[:, 1::2]
    on_lines = 0
    for axis, other in (0, 1), (1, 0):
        rows = np.flatnonzero(is_exact[:, axis])
        _, which = np.unique(rectangles[rows, 2 * axis], return_inverse=True)
        is_rare = np.bincount(which, counts[rows]) < SHARED_BY
        if is_rare.sum() > MANY_TIMES and _leave_a_choice(rectangles[:, 2 * other : 2 * other + 2]):
            on_lines += counts[rows[is_rare[which] & ~is_exact[rows, other]]].sum()
    return bool(on_lines >= max(LEAST_LINES, LEAST_SHARE * counts.sum()))


def _leave_a_choice(intervals: Floats) -> bool:
    """Say whether it matters where in these intervals the mass lies.

    It does not if they all overlap, as for an event that was never observed. Nor does it if they
    are classes, any two the same or apart, as when all follow-up ends at the same time.
    """
    left, right = np.unique(intervals, axis=0).T
    return bool(left.max() >= right.min() and (left[1:] < right[:-1]).any())


def exact_times(intervals: Floats) -> Floats:
    """Return the distinct exact times among some intervals."""
    return np.unique(intervals[intervals[:, 0] == intervals[:, 1], 0])


def usual_width(times: Floats) -> float:
    """Return the interquartile range of k distinct times over k^(1/3), as 1, 2 or 5 and zeros."""
    lower, upper = np.quantile(times, [0.25, 0.75])
    aim = (upper - lower) / np.cbrt(len(times))
    round_numbers = [float(f"{first}e{math.floor(math.log10(aim))}") for first in (1, 2, 5, 10)]
    return min(round_numbers, key=lambda width: abs(math.log(width / aim)))


def width_pair(width: object) -> list[float | None]:
    """Return the width of the cells on each axis, or None where it is to be chosen."""
    given = list(width) if isinstance(width, tuple | list | np.ndarray) else [width, width]
    widths: list[float | None] = []
    for each in given:
        if isinstance(each, str) and each == "auto":
            widths.append(None)
        elif isinstance(each, Real) and 0 < float(each) < math.inf:
            widths.append(float(each))
    if not len(widths) == len(given) == 2:
        raise ValueError(f"width must be 'auto', a positive number or a pair, not {width!r}")
    return widths


def on_cells(intervals: Floats, closed: str, width: float) -> Floats:
    """Return intervals (L, R] whose ends are multiples of the width, as for ``coarsen``."""
    left, right = intervals.T
    if abs(intervals[np.isfinite(intervals)]).max() / width > 1e12:
        raise ValueError(f"the width {width:g} is too small for times of this size")
    # 3 × 0.1 is not the 0.3 that a user will ask about, but 3 × 1 / 10 is.
    step = Fraction(width).limit_denominator(10**9)
    numerator, denominator = step.as_integer_ratio() if float(step) == width else (width, 1)

    def line(number: Floats) -> Floats:
        return number * numerator / denominator + 0.0  # The sum turns −0 into 0.

    first, last = np.round(left / width), np.round(right / width)
    vanishes = first == last
    middle = (left[vanishes] + right[vanishes]) / 2
    last[vanishes] += line(last[vanishes]) < middle
    first[vanishes] = last[vanishes] - 1
    if closed == "both":  # A left end that lies on a line must stay inside.
        first[np.isfinite(left) & (line(first) == left)] -= 1
    return np.column_stack((line(first), line(last)))
