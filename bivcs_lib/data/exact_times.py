"""Exact times beside censored ones: when they make the MLE inconsistent, and a grid as the cure.

A subject with one exact time and one censored time lies on a line. If hardly anyone shares that
exact time, nothing tells the MLE where on the line to put the mass, however large the sample.
"""

import math
from fractions import Fraction
from numbers import Real
from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats, Ints, by_axis
from .._support.remark import Option, caution, note

# An exact time is rare if fewer subjects than this have it.
SHARED_BY = 5
# An axis is finely measured if it has more rare times than this.
MANY_TIMES = 30
# Fewer subjects on lines than this number, or than this share, cannot do much harm.
LEAST_LINES, LEAST_SHARE = 10, 0.02

INCONSISTENT = caution(
    "inconsistent",
    "the MLE and its intervals may be off however large the sample (inconsistent), since many "
    "subjects have one time exact and the other censored. Use ",
    Option("coarsen", "auto"),
    ".",
)
WHY_COARSENED = note(
    "needs a grid",
    "Many subjects have one time exact and the other censored, so the MLE needs a grid to be "
    "consistent.",
)


def has_lonely_lines(rectangles: Floats, counts: Ints) -> bool:
    """Say whether many subjects have a rare exact time, and the other time censored."""
    is_exact = rectangles[:, ::2] == rectangles[:, 1::2]
    intervals, on_lines = by_axis(rectangles), 0
    for axis, other in (0, 1), (1, 0):
        rows = np.flatnonzero(is_exact[:, axis])
        _, which = np.unique(intervals[axis, rows, 0], return_inverse=True)
        is_rare = np.bincount(which, counts[rows]) < SHARED_BY
        if is_rare.sum() > MANY_TIMES and _leave_a_choice(intervals[other]):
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
    """Return the interquartile range of k distinct times over k^(1/3), to six digits."""
    lower, upper = np.quantile(times, [0.25, 0.75])
    return float(f"{(upper - lower) / np.cbrt(len(times)):.6g}")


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


def fixed_ends(intervals: Floats, counts: Ints) -> Floats:
    """Return the censoring times that must not move: those that many share, and the last of all.

    Where a study ends on a fixed day, rounding that day would invent follow-up, or lose it.
    """
    is_end = np.isfinite(intervals) & (intervals[:, :1] < intervals[:, 1:])
    ends, which = np.unique(intervals[is_end], return_inverse=True)
    subjects = np.bincount(which, np.column_stack((counts, counts))[is_end])
    is_shared = subjects >= max(SHARED_BY, LEAST_SHARE * counts.sum())
    lost = intervals[np.isinf(intervals[:, 1]), 0].max(initial=-np.inf)
    is_last = (ends == lost) & (ends == intervals[np.isfinite(intervals)].max())
    return np.asarray(ends[is_shared | is_last])


class Grid(NamedTuple):
    """Lines at the multiples of a width, and at some ``extra`` times, which are sorted."""

    width: float
    extra: Floats

    def multiple(self, number: Floats) -> Floats:
        """3 × 0.1 is not the 0.3 that a user will ask about, but 3 × 1 / 10 is."""
        step = Fraction(self.width).limit_denominator(10**9)
        above, below = step.as_integer_ratio() if float(step) == self.width else (self.width, 1)
        return number * above / below + 0.0  # The sum turns −0 into 0.

    def cell(self, times: Floats) -> tuple[Floats, Floats]:
        """Return the lines around finite times, with the first < the time ≤ the second."""
        number = np.round(times / self.width)
        number += self.multiple(number) < times
        extra = np.concatenate(([-np.inf], self.extra, [np.inf]))
        next_extra = extra.searchsorted(times)
        return (
            np.maximum(self.multiple(number - 1), extra[next_extra - 1]),
            np.minimum(self.multiple(number), extra[next_extra]),
        )

    def nearest(self, times: Floats) -> Floats:
        """Return the nearest lines to finite times. Half of the ties go either way."""
        nearest = self.multiple(np.round(times / self.width))
        for line in self.extra:
            nearest[abs(times - line) < abs(times - nearest)] = line
        return nearest


def on_cells(intervals: Floats, closed: str, grid: Grid) -> Floats:
    """Return intervals (L, R] whose ends are lines of the grid, as for ``coarsen``."""
    finite, moved = np.isfinite(intervals), intervals.copy()
    if abs(intervals[finite]).max() / grid.width > 1e12:
        raise ValueError(f"the width {grid.width:g} is too small for times of this size")
    moved[finite] = grid.nearest(intervals[finite])
    vanishes = moved[:, 0] == moved[:, 1]
    moved[vanishes] = np.column_stack(grid.cell(intervals[vanishes].mean(axis=1)))
    if closed == "both":
        # A left end that lies on a line must stay inside. But a censored subject is not to share
        # the cell of earlier events, unless some event was at that very time.
        left = intervals[:, 0]
        is_wanted = finite[:, 1] | np.isin(left, exact_times(intervals))
        on_line = finite[:, 0] & (moved[:, 0] == left) & is_wanted
        moved[on_line, 0], _ = grid.cell(left[on_line])
    return moved
