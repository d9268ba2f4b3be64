"""Plots, sliders and the report.

A plot of one panel takes ``ax=None`` and returns the axes, on which you can set labels and units.
"""

from .distributions import plot_levels, plot_surface
from .margins import plot_margin
from .overview import plot_overview
from .playground import playground
from .rectangles import plot_fenchel, plot_inspections, plot_masses, plot_observations
from .report import html_report
from .slider import sliders
from .style import COLORS, use_book_style
from .tables import table
from .upload import upload_form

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
