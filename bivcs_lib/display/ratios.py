"""Pictures of proportional hazards: the ratios, and the rates."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter, LogLocator
from numpy.typing import ArrayLike

from .._support.errors import NotApplicable
from ..inference.hazards import HazardsResult
from .curves import PALE
from .style import COLORS, literal
from .window import prepare


def plot_hazard_ratios(model: HazardsResult, *, ax: Axes | None = None) -> Axes:
    """Draw a forest plot: each hazard ratio with its interval. An open end runs off the axis.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> ax = plot_hazard_ratios(bivcs.fit_hazards(bivcs.datasets.mice(), "environment"))
    """
    if (table := model.to_frame()).empty:
        raise NotApplicable("the model has no covariates, and so no hazard ratios")
    numbers = table[["hazard_ratio", "low", "high"]].to_numpy()
    finite = np.append(numbers[(numbers > 0) & (numbers < np.inf)], 1)
    room = max(finite.max() / finite.min(), 2) ** 0.1
    limits, rows = (finite.min() / room, finite.max() * room), np.arange(len(table))
    label = f"hazard ratio, with its {100 * model.confidence_level:g}% interval"
    ax = prepare(ax, limits, (len(table) - 0.5, -0.5), label, "")
    ax.set_xscale("log")
    subs = (1, 1.25, 1.5, 2, 3, 4, 5, 7) if room < 1.2 else (1, 2, 5) if room < 1.8 else (1,)
    ax.xaxis.set(
        major_locator=LogLocator(subs=subs), minor_formatter=LogFormatter(minor_thresholds=(0, 0))
    )
    ax.xaxis.set_major_formatter("{x:g}")
    ax.set_yticks(rows, [literal(term) for term in table.index])
    ax.axvline(1, color="0.5", lw=1, linestyle="--")
    ratio, low, high = numbers.clip(limits[0] / 2, limits[1] * 2).T
    ax.hlines(rows, low, high, color=COLORS["MLE"])
    ax.plot(ratio, rows, "o", color=COLORS["MLE"])
    return ax


def plot_rates(
    model: HazardsResult, bands: ArrayLike | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw the baseline's :meth:`~bivcs_lib.HazardsResult.rates` as steps, in their intervals.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> ax = plot_rates(bivcs.fit_hazards(bivcs.datasets.coal_miners()))
    """
    if (table := model.rates(bands)).empty:
        raise NotApplicable("all the inspections were at one time, so there are no rates")
    edges, numbers = (
        np.append(table.start[0], table.stop),
        table[["rate", "low", "high"]].to_numpy(),
    )
    top = 1.1 * numbers[np.isfinite(numbers)].max(initial=0) or 1
    name = literal(f"hazard of {model.data.event_names[0]}")
    ax = prepare(ax, (edges[0], edges[-1]), (0, top), literal(model.data.time_names[0]), name)
    rate, low, high = numbers.clip(max=2 * top).T
    ax.stairs(high, edges, baseline=low, fill=True, color=COLORS["MLE"], alpha=PALE)
    ax.stairs(rate, edges, baseline=None, color=COLORS["MLE"], lw=1.5)
    return ax
