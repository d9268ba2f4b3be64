"""The blocks of a report. The template beside this file turns them into HTML."""

import base64
import io
from collections.abc import Sequence
from importlib.resources import files
from typing import Any, NamedTuple

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ... import Remark
from ..._support.markup import render
from ...display.style import use_other_fonts


class Listing(NamedTuple):
    """A table, whose first row and first column are headers."""

    caption: str
    rows: Sequence[Sequence[str]]


class Picture(NamedTuple):
    """A figure. Its caption also serves those who cannot see it."""

    caption: str
    ax: Axes

    def address(self) -> str:
        """Pack it as SVG. The browser sets its text, so any alphabet will do."""
        figure, drawn = self.ax.figure.figure, io.BytesIO()
        use_other_fonts(figure, only_to_measure=True)
        with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "bivcs"}):
            figure.savefig(drawn, format="svg", metadata=dict.fromkeys(("Date", "Creator")))
        return "data:image/svg+xml;base64," + base64.b64encode(drawn.getvalue()).decode()


class Answer(NamedTuple):
    """One question's section, with its sentence for the opening, and any remarks on it."""

    title: str
    sentence: str = ""
    picture: Picture | None = None
    table: Listing | None = None
    remarks: Sequence[Remark] = ()
    #: Further sentences, for an opening that has room.
    more: Sequence[str] = ()


def new_axes(height: float = 3.3) -> Axes:
    """Return the axes of a figure that pyplot does not know of."""
    ax = Figure(figsize=(5, height), layout="constrained").add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def html(**parts: Any) -> str:
    """Return the whole page."""
    return render(files(__package__).joinpath("page.html").read_text("utf-8"), **parts)
