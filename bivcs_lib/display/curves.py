"""Curves against one time axis: a margin, or F(t, t), with its likelihood band."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from numpy.typing import ArrayLike

from .._support.arguments import proper_level, which_axis
from .._support.arrays import Floats, finite_ends
from .._support.progress import progress_to
from ..data.events import Event, on_margin
from ..data.observations import Observations
from ..estimators.result import MLEResult
from ..inference.bands import Bands
from ..inference.interval import warn_if_inconsistent
from ..inference.margins import MOST_TIMES, thin_out
from ..inference.profile import TOLERANCE
from .distributions import Estimate, Function, default_extent, function_and_label
from .style import color_of, literal, unused_color
from .window import Limits, choose_limits, note_outliers, prepare, time_limits, time_scale

# The limits of an axis of shares, and the opacity of a band.
SHARES, PALE = (-0.02, 1.02), 0.17
# Beside other curves, or with more rows than the first, a band is computed at fewer times. Each end
# may then be too far out by the last, which is under a pixel.
MANY_ROWS, ROUGH_TIMES, ROUGH_TOLERANCE = 2000, 24, 0.003
# Direct labels lie at least so far apart, as shares, and have at most so many letters.
LABEL_GAP, LABEL_LENGTH = 0.075, 18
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
        Add pointwise likelihood intervals, for an MLE. They are computed at 30 to 60 times, and
        between two of those the band has the lower end of the first and the upper of the second.
        With over 2,000 rows they come from the data of that event alone, which is far quicker.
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
    if isinstance(estimate, MLEResult):
        bands = Bands(estimate, proper_level(confidence_level), n_jobs=n_jobs) if band else None
        with progress_to(progress):
            draw_curve(ax, estimate, [axis], color, name, bands, survival, label is None)
        return ax
    times = _even_times(ax, 2001)
    if times[0] > 0:  # The axis may yet be made logarithmic.
        times = np.union1d(times, np.geomspace(times[0], times[-1], 2001))
    shares = cdf(*on_margin(times, axis))
    ax.plot(times, 1 - shares if survival else shares, color=color, label=name)
    return ax


def plot_both(fit: MLEResult, ax: Axes, band: bool, n_jobs: int | None = None) -> Axes:
    """Draw F(t, t), beside the product of the margins."""
    data = fit.data
    # A row may lack one result, so the time axis takes the intervals of both events.
    intervals = np.vstack([event.intervals for event in data.events])
    ax.set_xscale(time_scale(data, 0))
    limits = time_limits(intervals, np.tile(data.counts, 2), 0, ax.get_xscale())
    prepare(ax, limits, SHARES, literal(data.time_names[0]), "share with both")
    note_outliers(ax, finite_ends(intervals, 0))
    bands = Bands(fit, 0.95, n_jobs=n_jobs) if band else None
    draw_curve(ax, fit, [0, 1], color_of(fit), "MLE of F(t, t)", bands)
    times = step_times(ax, np.union1d(*(finite_ends(fit.rectangles, axis) for axis in (0, 1))))
    product = fit.cdf(times, np.inf) * fit.cdf(np.inf, times)
    label = "if independent: the product of the margins"
    ax.step(times, product, where="post", color="0.2", linestyle="--", lw=1.2, label=label)
    return ax


def draw_curve(
    ax: Axes,
    fit: MLEResult,
    axes: Sequence[int],
    color: str,
    name: str,
    bands: Bands | None,
    survival: bool = False,
    is_alone: bool = True,
) -> None:
    """Draw the share with one event or with both, with any band, and hatch the edges.

    Beside other curves it has one entry in the legend, and its band alone shows what is open.
    """
    events = [fit.data.events[axis] for axis in axes]
    ends = np.unique(np.concatenate([event.ends for event in events]))

    def path(times: Floats) -> tuple[ArrayLike, ArrayLike]:
        return (times, times) if len(axes) == 2 else on_margin(times, axes[0])

    def fill(times: Floats, low: Floats, high: Floats, label: str, **look: Any) -> None:
        low, high = (1 - low, 1 - high) if survival else (low, high)
        style: dict[str, Any] = {"facecolor": color, "edgecolor": color, "lw": 0} | look
        ax.fill_between(times, low, high, label=label if is_alone else None, **style)

    is_crowded = bands is not None and not is_alone
    last = (
        ends[-1]
        if is_crowded and ends.size and not all(e.happened.all() for e in events)
        else np.inf
    )
    jumps = np.concatenate([finite_ends(fit.rectangles, axis) for axis in axes])
    times = step_times(ax, jumps).clip(max=last)
    least, greatest = fit.cdf_bounds(*path(times))
    ax.plot(
        times, 1 - least if survival else least, color=color, label=name, drawstyle="steps-post"
    )
    if len(axes) == 1 and not is_crowded:
        fill(times, least, greatest, "undetermined", step="post", alpha=0.3)
    if bands is not None:
        warn_if_inconsistent(fit.data)
        is_rough = is_crowded or len(fit.data.counts) > MANY_ROWS
        times = _band_times(
            ax, ends, lambda times: fit.cdf(*path(times)), ROUGH_TIMES if is_rough else MOST_TIMES
        )
        tolerance = ROUGH_TOLERANCE if is_rough and len(ends) > MOST_TIMES else TOLERANCE
        bands.has_own_data |= len(fit.data.counts) > MANY_ROWS and len(axes) == 1
        low, high = bands.at(*path(times), tolerance=tolerance)
        # The truth rises. So a step has the lower end of its start, and the upper of its end.
        times, low, high = (
            times.repeat(2)[1:-1].clip(max=last),
            low[:-1].repeat(2),
            high[1:].repeat(2),
        )
        label = f"pointwise {100 * bands.level:g}% likelihood band"
        fill(times, low, high, label, alpha=PALE / 1.5 if is_crowded else PALE)
    label = EDGE_LABEL if is_alone else ""
    for start, stop in _edges(ax, events):
        look: dict[str, Any] = {"facecolor": "none", "hatch": "////", "alpha": 0.5}
        if is_crowded:
            fill(times.clip(start, stop), low, high, label, **look)
        else:
            ax.axvspan(start, stop, edgecolor=color, lw=0, label=label, **look)
        label = ""


def _edges(ax: Axes, events: Sequence[Event]) -> list[tuple[float, float]]:
    """Return the stretches of the axis on which the estimate of any event rests on few subjects."""
    firsts, lasts = zip(*(event.firm for event in events), strict=True)
    seen = np.concatenate([event.visits(event.counts)[0] for event in events])
    (left, right), first, last = ax.get_xlim(), max(firsts), min(lasts)
    stretches = [(left, first)] * bool((seen < first).any()) + [(last, right)] * bool(
        (seen > last).any()
    )
    return [(start, stop) for start, stop in stretches if start < stop]


def label_directly(ax: Axes, title: str) -> None:
    """Write each curve's name to the right of the axes, as near to its last height as can be."""
    lines = sorted(ax.lines[::-1], key=lambda line: round(np.asarray(line.get_ydata())[-1], 2))
    room = 1 + LABEL_GAP / 2
    labels = [(room + LABEL_GAP / 2, literal(title), "0.3")]
    for k, line in reversed(list(enumerate(lines))):
        room = min(max(np.asarray(line.get_ydata())[-1], k * LABEL_GAP), room - LABEL_GAP)
        labels.append((room, str(line.get_label()), to_hex(line.get_color())))
    for height, name, color in labels:
        name = name if len(name) <= LABEL_LENGTH else f"{name[:11]}…{name[12 - LABEL_LENGTH :]}"
        ax.text(
            1.01, height, name, color=color, transform=ax.get_yaxis_transform(), va="center", size=9
        )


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


def _band_times(ax: Axes, ends: Floats, estimate: Callable[[Floats], Floats], count: int) -> Floats:
    """Return the times at which to compute the band of an estimate, whose data have these ends."""
    left, right = ax.get_xlim()
    ends = ends[(left <= ends) & (ends <= right)]
    if len(ends) <= MOST_TIMES:  # Then the band is exact everywhere.
        return step_times(ax, ends)
    # Those that are evenly spaced keep it from having a long step where the data are sparse.
    return np.union1d(thin_out(ends, estimate(ends), count), _even_times(ax, count // 4))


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
