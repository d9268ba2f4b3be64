"""Curves against one time axis: a margin, or F(t, t), with its likelihood band."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .._support.arguments import which_axis
from .._support.arrays import Floats, finite_ends
from ..data.observations import Observations
from ..estimators.result import MLEResult
from ..inference.likelihood import likelihood_interval
from ..inference.margins import MOST_TIMES, thin_out
from ..inference.quadrants import on_margin
from .distributions import Estimate, Function, default_extent, function_and_label
from .style import color_of, literal, unused_color
from .window import Limits, choose_limits, note_outliers, prepare, time_limits

# The points (t, u) that a curve shows at some times.
Route = Callable[[Floats], tuple[ArrayLike, ArrayLike]]
# The limits of an axis of shares, and the opacity of a band.
SHARES, PALE = (-0.02, 1.02), 0.17
# For every so many times, a band has one more that is evenly spaced. So it has no long step where
# the data are sparse.
TIMES_PER_EVEN = 4
EDGE_LABEL = "edge: few subjects"


def plot_margin(
    estimate: Estimate | Function,
    *,
    axis: int = 0,
    xlim: Limits | None = None,
    ax: Axes | None = None,
    band: bool = False,
    survival: bool = False,
    label: str | None = None,
    color: str | None = None,
    confidence_level: float = 0.95,
    n_jobs: int | None = None,
    progress: bool = True,
) -> Axes:
    """Draw the distribution function of X (``axis=0``) or of Y (``axis=1``).

    An MLE is drawn as steps. Boxes between the steps show its ``cdf_bounds``, which are no
    confidence band. Hatching marks the edges, where fewer than 20 subjects are left. To compare
    several fits, draw them on the same axes, each with a ``label``, and call ``ax.legend()``.

    Parameters
    ----------
    estimate : a result, or a function of (t, u)
    axis : {0, 1}
    xlim : pair of floats, optional
        By default the range of the data, less any far outliers, which a note on the panel counts.
    ax : Axes, optional
        If the data hold the time 0, make the time axis logarithmic before this call, not after.
    band : bool
        Add pointwise likelihood intervals, for an MLE. They are computed at about 60 times, and
        between two of those the band has the lower end of the first and the upper of the second.
    survival : bool
        Draw the share who have not yet had the event.
    label, color : str, optional
        By default the estimator's name and its colour, or another colour if that one is taken.
    confidence_level, n_jobs, progress
        For the band, as for :func:`~bivcs_lib.likelihood_interval`.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> ax = plot_margin(bivcs.mle(bivcs.datasets.betensky_finkelstein()), axis=1, band=True)
    """
    axis = which_axis(axis)
    cdf, own_label = function_and_label(estimate)
    if band and not isinstance(estimate, MLEResult):
        raise ValueError(f"a likelihood band needs the result of mle(data), not the {own_label}")
    ax = _margin_axes(estimate, axis, xlim, survival, ax)
    color = color or unused_color(ax, color_of(estimate))
    name = literal(own_label if label is None else label)

    def path(times: Floats) -> tuple[ArrayLike, ArrayLike]:
        return on_margin(times, axis)

    def shown(shares: Floats) -> Floats:
        return 1 - shares if survival else shares

    if not isinstance(estimate, MLEResult):
        times = _even_times(ax, 2001)
        if times[0] > 0:  # The axis may yet be made logarithmic.
            times = np.union1d(times, np.geomspace(times[0], times[-1], 2001))
        ax.plot(times, shown(cdf(*path(times))), color=color, label=name)
        return ax

    times = step_times(ax, finite_ends(estimate.rectangles, axis))
    least, greatest = map(shown, estimate.cdf_bounds(*path(times)))
    ax.plot(times, least, color=color, label=name, drawstyle="steps-post")
    # A fit with a label of its own gets just one entry in the legend.
    boxes = ax.fill_between(times, least, greatest, step="post", color=color, alpha=0.3, lw=0)
    boxes.set_label("undetermined" if label is None else None)
    if band:
        ends = estimate.data.events[axis].ends
        times, low, high = band_steps(ax, estimate, path, ends, confidence_level, n_jobs, progress)
        area = ax.fill_between(times, shown(low), shown(high), color=color, alpha=PALE, lw=0)
        area.set_label(band_label(confidence_level) if label is None else None)
    hatch_edges(ax, estimate.data, [axis], color, EDGE_LABEL if label is None else None)
    return ax


def hatch_edges(
    ax: Axes,
    data: Observations,
    axes: Sequence[int],
    color: str,
    label: str | None = None,
    upright: bool = True,
) -> None:
    """Hatch the times at which the estimate of any of these events rests on few subjects.

    The stripes are ``upright`` if time runs from left to right.
    """
    firsts, lasts = zip(*(data.events[axis].firm for axis in axes), strict=True)
    ends = np.concatenate([np.unique(data.events[axis].visits(data.counts)[0]) for axis in axes])
    (left, right), stripe = (ax.get_xlim(), ax.axvspan) if upright else (ax.get_ylim(), ax.axhspan)
    for start, stop, is_thin in (
        (left, max(firsts), (ends < max(firsts)).any()),
        (min(lasts), right, (ends > min(lasts)).any()),
    ):
        if is_thin and start < stop:
            stripe(start, stop, fill=False, hatch="////", color=color, alpha=0.5, lw=0, label=label)
            label = None


def _margin_axes(
    estimate: Estimate | Function, axis: int, xlim: Limits | None, survival: bool, ax: Axes | None
) -> Axes:
    """Return labelled axes, whose default limits also hold whatever they show already."""
    event, time, counts = "XY"[axis], "tu"[axis], None
    extent = default_extent(estimate)
    if not callable(estimate):
        data = estimate.data
        event, time = data.event_names[axis], data.time_names[axis]
        counts = data.counts if extent is data.rectangles else None
    if xlim is not None:
        low, high = choose_limits(xlim, extent, axis=0, margin=0)
    else:
        low, high = time_limits(extent, counts, axis, ax.get_xscale() if ax else "linear")
        if ax is not None and ax.lines:
            low, high = min(low, ax.get_xlim()[0]), max(high, ax.get_xlim()[1])
    if event == "XY"[axis]:
        share = f"P({event} {'>' if survival else '≤'} {'tu'[axis]})"
    else:
        share = f"share {'without' if survival else 'with'} {event}"
    ax = prepare(ax, (low, high), SHARES, literal(time), literal(share))
    if xlim is None:
        note_outliers(ax, finite_ends(extent, axis))
    return ax


def step_times(ax: Axes, jumps: Floats) -> Floats:
    """Return the limits of the time axis, and a time on each side of every jump between them."""
    low, high = ax.get_xlim()
    with np.errstate(under="ignore"):
        beside = np.nextafter(jumps, -np.inf), jumps, np.nextafter(jumps, np.inf)
    return np.union1d([low, high], np.clip(beside, low, high))


def band_steps(
    ax: Axes,
    fit: MLEResult,
    path: Route,
    ends: Floats,
    confidence_level: float,
    n_jobs: int | None,
    progress: bool,
) -> tuple[Floats, Floats, Floats]:
    """Return the corners of a likelihood band, along a path on which the data have these ends."""
    times = band_times(ax, ends, lambda times: fit.cdf(*path(times)))
    low, high = likelihood_interval(
        fit, *path(times), confidence_level=confidence_level, n_jobs=n_jobs, progress=progress
    )
    return as_steps(times, low, high)


def band_times(
    ax: Axes, ends: Floats, estimate: Callable[[Floats], Floats], count: int = MOST_TIMES
) -> Floats:
    """Return the times at which to compute the band of an estimate, whose data have these ends."""
    left, right = ax.get_xlim()
    ends = ends[(left <= ends) & (ends <= right)]
    if len(ends) <= MOST_TIMES:  # Then the band is exact everywhere.
        return step_times(ax, ends)
    return np.union1d(
        thin_out(ends, estimate(ends), count), _even_times(ax, count // TIMES_PER_EVEN)
    )


def as_steps(times: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats, Floats]:
    """The truth rises. So a step has the lower end of its start, and the upper of its end."""
    return times.repeat(2)[1:-1], low[:-1].repeat(2), high[1:].repeat(2)


def band_label(confidence_level: float) -> str:
    """Name a likelihood band in a legend."""
    return f"pointwise {100 * confidence_level:g}% likelihood band"


def times_within_data(ax: Axes, data: Observations, axis: int, count: int) -> Floats:
    """Return evenly spaced times on the part of the axis that the times of the data span."""
    ends, (left, right) = data.events[axis].ends, ax.get_xlim()
    if len(ends) > 1:
        left, right = max(left, ends[0]), min(right, ends[-1])
    return (np.geomspace if ax.get_xscale() == "log" else np.linspace)(left, right, count)


def _even_times(ax: Axes, count: int) -> Floats:
    """Return times that are evenly spaced on the axis, as it is scaled."""
    low, high = ax.get_xlim()
    if ax.get_xscale() == "log":
        return np.geomspace(low, high, count)
    return np.linspace(low, high, count)
