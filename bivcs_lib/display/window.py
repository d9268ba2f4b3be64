"""The part of the plane that a plot shows."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from .._support.arrays import Floats, Ints, by_axis, finite_ends
from .._support.phrases import count_of
from ..data.observations import Observations

Limits = tuple[float, float]

# Room beyond the last finite end, as a share of the range, in which unbounded sides can be seen.
MARGIN = 0.12
# Up to this many distinct end points on an axis are drawn exactly; more are sampled on a grid.
FEW_ENDS = 40
# Outliers are at most this share of the times seen, or a single subject's, beyond a wide gap. Among
# fewer distinct times than this, a wide gap is no surprise.
OUTLYING, ENOUGH_TIMES = 0.01, 8
# Times that all lie in this share of an axis cannot be told apart.
CROWDED = 0.02


def choose_limits(given: Limits | None, rectangles: Floats, axis: int, margin: float) -> Limits:
    """Return the limits given, or else the range of the finite ends with a margin on each side."""
    if given is not None:
        if np.shape(given) != (2,) or not -np.inf < given[0] < given[1] < np.inf:
            name = f"{'xy'[axis]}lim"
            raise ValueError(f"{name} must be two finite, increasing numbers, not {given!r}")
        return float(given[0]), float(given[1])
    ends = finite_ends(rectangles, axis)
    low, high = (float(ends[0]), float(ends[-1])) if ends.size else (0.0, 1.0)
    room = margin * (high - low) if high > low else max(1.0, abs(low) * MARGIN)
    return low - room, high + room


def time_scale(data: Observations, axis: int) -> str:
    """Return "log" if half of the distinct times would crowd into one end of a linear axis."""
    times = data.events[axis].ends
    if len(times) < ENOUGH_TIMES or times[0] <= 0:
        return "linear"
    _, high = time_limits(data.rectangles, data.counts, axis, "linear")
    return "log" if np.median(times) < CROWDED * high else "linear"


def time_limits(
    rectangles: Floats, counts: Ints | None, axis: int, scale: str, margin: float = 0.05
) -> Limits:
    """Return limits that are negative only if a time is. With ``counts``, outliers are cut off."""
    times = finite_ends(rectangles, axis)
    if scale == "log":
        if not (times > 0).any():
            raise ValueError("a logarithmic axis needs positive times, and the data have none")
        first, last = times[times > 0][[0, -1]]
        room = (last / first) ** margin if last > first else 2
        return float(first / room), float(last * room)
    if not times.size:
        return 0.0, 1.0
    first, last = times[0], times[-1]
    if counts is not None and len(times) >= ENOUGH_TIMES:
        first, last = _without_outliers(by_axis(rectangles)[axis], counts)
    low, high = choose_limits(None, np.array([[first, last]]), 0, margin)
    # Above 0, the limits stay right if the axis is made logarithmic afterwards.
    return (max(low, float(first) / 2) if first >= 0 else low), high


def _without_outliers(ends: Floats, counts: Ints) -> Limits:
    """Cut off a few times on either side, if a gap of half the others' range sets them apart."""
    finite = np.isfinite(ends)
    times, which = np.unique(ends[finite], return_inverse=True)
    seen = np.bincount(which, np.column_stack((counts, counts))[finite])
    few = max(OUTLYING * seen.sum(), 2 if finite.all(axis=1).any() else 1)
    first = int(np.count_nonzero(np.cumsum(seen) <= few))
    last = len(times) - 1 - int(np.count_nonzero(np.cumsum(seen[::-1]) <= few))
    if first >= last:
        return float(times[0]), float(times[-1])
    while True:
        reach = (times[last] - times[first]) / 2
        if last < len(times) - 1 and times[last + 1] - times[last] <= reach:
            last += 1
        elif first > 0 and times[first] - times[first - 1] <= reach:
            first -= 1
        else:
            return float(times[first]), float(times[last])


def note_outliers(ax: Axes, times: Floats) -> None:
    """Say, above the panel, how many of these distinct times its limits leave out."""
    low, high = ax.get_xlim()
    outside = times[(times < low) | (times > high)]
    if outside.size:
        farthest = outside[abs(outside - (low + high) / 2).argmax()]
        text = f"not shown: {count_of(len(outside), 'time')}, out to {farthest:.4g}"
        ax.set_title(text, loc="right", fontsize=8, color="0.3")


def cells(data: Observations, limits: Limits | None, axis: int) -> tuple[Floats, Floats]:
    """Return the edges of a picture's cells along one axis, and the point that each stands for.

    With closed ends or exact values, a sum over rectangles can be higher on a line than on either
    side of it. Such lines get thin stripes of their own, if there are few.
    """
    low, high = choose_limits(limits, data.rectangles, axis, MARGIN)
    ends = data.events[axis].ends
    ends = ends[(low <= ends) & (ends <= high)]
    left, right = data.events[axis].intervals.T
    if len(ends) > FEW_ENDS or (data.closed[axis] == "right" and (left < right).all()):
        edges = np.linspace(low, high, 301) if len(ends) > FEW_ENDS else np.r_[low, ends, high]
        return edges, (edges[:-1] + edges[1:]) / 2
    half_width = min((high - low) / 80, np.diff(ends).min(initial=np.inf) / 3)
    stripes = np.clip(ends[:, None] + np.array([-half_width, half_width]), low, high)
    edges = np.concatenate(([low], stripes.ravel(), [high]))
    points = (edges[:-1] + edges[1:]) / 2
    points[1::2] = ends
    return edges, points


def prepare(ax: Axes | None, xlim: Limits, ylim: Limits, xlabel: str, ylabel: str) -> Axes:
    """Return ``ax``, or new axes, with these limits, and with these labels if it has none."""
    if ax is None:
        ax = plt.figure(layout="constrained").add_subplot()
    ax.set(xlim=xlim, ylim=ylim, xlabel=ax.get_xlabel() or xlabel, ylabel=ax.get_ylabel() or ylabel)
    return ax
