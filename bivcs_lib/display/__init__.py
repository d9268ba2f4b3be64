"""Plots, sliders and the report.

A plot of one panel takes ``ax=None`` and returns the axes, on which you can set labels and units.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .curves import plot_margin
from .distributions import plot_levels, plot_surface
from .overview import plot_overview
from .playground import playground
from .ratios import plot_hazard_ratios, plot_rates
from .rectangles import plot_fenchel, plot_inspections, plot_masses, plot_observations
from .slider import sliders
from .style import COLORS, use_book_style
from .typeset import table

if TYPE_CHECKING:
    from ..app.form import upload_form
    from ..app.report import html_report

__all__ = [
    "COLORS",
    "html_report",
    "playground",
    "plot_fenchel",
    "plot_hazard_ratios",
    "plot_inspections",
    "plot_levels",
    "plot_margin",
    "plot_masses",
    "plot_observations",
    "plot_overview",
    "plot_rates",
    "plot_surface",
    "sliders",
    "table",
    "upload_form",
    "use_book_style",
]


def __getattr__(name: str) -> Any:
    """Reach the report and the form on first use."""
    homes = {"html_report": "..app.report", "upload_form": "..app.form"}
    if name not in homes:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(homes[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
