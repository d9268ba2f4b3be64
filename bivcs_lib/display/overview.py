"""One figure for a whole fit: what it says of the two events together, and of each alone."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from .._support.arguments import Rng, whole_number
from .._support.errors import NotApplicable
from .._support.progress import progress_to
from ..data.events import inspected_together
from ..data.observations import Observations, may_be_inconsistent
from ..estimators.result import MLEResult, require_fit
from ..estimators.smooth_result import SMLEResult, require_smle_of
from ..estimators.smoothed_mle import smle
from ..inference.bootstrap import bootstrap
from .curves import plot_both, plot_margin, times_within_data
from .rectangles import plot_masses
from .style import color_of, literal, use_other_fonts
from .window import MARGIN, time_limits, time_scale

# A smooth curve is drawn through so many times.
SMOOTH_TIMES = 100


def plot_overview(
    fit: MLEResult,
    *,
    smooth: SMLEResult | ArrayLike | None = None,
    n_resamples: int | None = None,
    rng: Rng = None,
    n_jobs: int | None = None,
    progress: bool = True,
) -> Figure:
    """Draw the joint estimate and, below it, the two margins with their 95% likelihood bands.

    The joint panel shows the masses. If each subject was inspected for both events at once, those
    are not identified, and it shows F(t, t) with its band, beside the product of the margins,
    which F(t, t) would equal if the events were independent. Positive times that span powers of
    ten get a logarithmic axis.

    Parameters
    ----------
    fit : MLEResult
    smooth : "auto", float, pair of floats or SMLEResult, optional
        Add a smooth curve to each margin. ``"auto"`` lets :func:`~bivcs_lib.smle` choose the
        bandwidths and the scales, and a number is a bandwidth. Both spread the masses.
    n_resamples : int, optional
        With 0, no intervals are drawn. A greater number adds the :func:`~bivcs_lib.bootstrap` band
        of the smooth curve, or else of the default SMLE. That band is for the smoothed
        distribution, and the likelihood band for F itself.
    rng : int, SeedSequence or Generator, optional
        For that bootstrap.
    n_jobs, progress
        As for :func:`~bivcs_lib.likelihood_interval`.

    Returns
    -------
    Figure
        Its ``axes`` are the joint panel, the margin of X and the margin of Y. A single event has
        just its margin.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> figure = plot_overview(bivcs.mle(bivcs.datasets.coal_miners()), progress=False)
    """
    require_fit(fit)
    if n_resamples is not None:
        whole_number("n_resamples", n_resamples, least=0)
    band_wanted, obstacle = n_resamples != 0, _obstacle_to_band(fit)
    band = band_wanted and obstacle is None
    curve = _smooth_estimate(fit, smooth) if smooth is not None or n_resamples else None

    is_pair = fit.data.n_events == 2
    figure = plt.figure(figsize=(7.4, 6.6 if is_pair else 4), layout="constrained")
    panels = figure.subplot_mosaic([["joint", "joint"], ["X", "Y"]] if is_pair else [["X"]])
    margins = [panels[name] for name in "XY" if name in panels]
    try:
        if inspected_together(*fit.data.events):
            with progress_to(progress):
                joint = plot_both(fit, panels["joint"], band, n_jobs)
            joint.set_title(literal("Both {} and {}".format(*fit.data.event_names)), loc="left")
            joint.legend(handles=joint.lines, loc="best", frameon=False)
        elif is_pair:
            _plot_masses(panels["joint"], fit)
        for axis, ax in enumerate(margins):
            ax.set_xscale(time_scale(fit.data, axis))
            plot_margin(fit, axis=axis, ax=ax, band=band, n_jobs=n_jobs, progress=progress)
        if curve is not None:
            _add_smle(margins, curve, n_resamples, rng=rng, n_jobs=n_jobs, progress=progress)
        elif n_resamples:
            margins[0].set_title("Too few subjects or times for the SMLE")
    except BaseException:
        plt.close(figure)  # Or a notebook would show the half that was drawn.
        raise
    entries = {
        label: handle
        for ax in margins
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    title = f"No likelihood band, since {obstacle}" if band_wanted and obstacle else None
    figure.legend(entries.values(), entries, title=title, loc="outside lower center", ncols=3)
    if may_be_inconsistent(fit.data):
        figure.suptitle("Caution: the MLE may be inconsistent for these data; coarsen them first")
    elif curve is not None and curve.rejected:
        advice = "" if curve.cross_validation else '; smooth with "auto"'
        figure.suptitle(f"Caution: the data plainly reject this smooth curve{advice}")
    use_other_fonts(figure)
    return figure


def _obstacle_to_band(fit: MLEResult) -> str | None:
    """Say why a fit can have no likelihood band, if that is so."""
    if fit.sieved:
        return "the fit is on a sieve"
    if not fit.converged:
        return "the fit did not converge"
    return None


def _plot_masses(ax: Axes, fit: MLEResult) -> None:
    data = fit.data
    ax.set(xscale=time_scale(data, 0), yscale=time_scale(data, 1), title="Masses of the MLE")
    ax.set(xlabel=literal(_event_time(data, 0)), ylabel=literal(_event_time(data, 1)))
    xlim = time_limits(data.rectangles, data.counts, 0, ax.get_xscale(), MARGIN)
    ylim = time_limits(data.rectangles, data.counts, 1, ax.get_yscale(), MARGIN)
    plot_masses(fit, xlim=xlim, ylim=ylim, ax=ax)


def _event_time(data: Observations, axis: int) -> str:
    """Name an axis of the plane by the names that the data have of their own, as "CMV: months"."""
    event, time = data.event_names[axis], data.time_names[axis]
    has_event, has_time = event != "XY"[axis], time != "tu"[axis]
    if has_event and has_time:
        return time if event in time else f"{event}: {time}"
    if has_event:
        return event
    return time if has_time else "xy"[axis]


def _smooth_estimate(fit: MLEResult, smooth: SMLEResult | ArrayLike | None) -> SMLEResult | None:
    """Return the SMLE that is asked for. The default one needs enough subjects and times."""
    if isinstance(smooth, SMLEResult):
        require_smle_of(fit, smooth)
        return smooth
    if smooth is not None:
        return smle(fit, bandwidth=smooth, spread=True)
    try:
        return smle(fit)
    except NotApplicable:
        return None


def _add_smle(
    margins: list[Axes], smooth: SMLEResult, n_resamples: int | None, **options: Any
) -> None:
    # One bootstrap serves both margins: row 0 has the points (x, ∞), and row 1 the points (∞, y).
    t, u = np.full((2, len(margins), SMOOTH_TIMES), np.inf)
    rows = [t[0], u[-1]][: len(margins)]
    for axis, ax in enumerate(margins):
        rows[axis][:] = times_within_data(ax, smooth.data, axis, SMOOTH_TIMES)
        ax.plot(rows[axis], smooth.cdf(t[axis], u[axis]), color=color_of(smooth), label="SMLE")
    if not n_resamples:
        return
    low, high = bootstrap(smooth, t, u, n_resamples=n_resamples, **options).confidence_interval
    for axis, ax in enumerate(margins):
        area = ax.fill_between(rows[axis], low[axis], high[axis], alpha=0.25, lw=0)
        area.set(facecolor=color_of(smooth), label="band for the smoothed F, not for F")
