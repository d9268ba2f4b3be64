"""Plots, sliders and the report.

A plot of one panel takes ``ax=None`` and returns the axes, on which you can set labels and units.
"""

from typing import TYPE_CHECKING

from .._support.lazy import on_first_use
from .curves import plot_margin
from .distributions import plot_levels, plot_surface
from .overview import plot_overview
from .playground import playground
from .rectangles import plot_fenchel, plot_inspections, plot_masses, plot_observations
from .slider import sliders
from .style import COLORS, use_book_style
from .typeset import table

if TYPE_CHECKING:
    from ..app.form import upload_form
    from ..app.report import html_report
on_first_use(__name__, {"html_report": "..app.report", "upload_form": "..app.form"})

__all__ = [
    "COLORS",
    "html_report",
    "playground",
    "plot_fenchel",
    "plot_inspections",
    "plot_levels",
    "plot_margin",
    "plot_masses",
    "plot_observations",
    "plot_overview",
    "plot_surface",
    "sliders",
    "table",
    "upload_form",
    "use_book_style",
]
