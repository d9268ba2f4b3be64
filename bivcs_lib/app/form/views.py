"""What the form shows, as HTML in which the user's text stays text."""

import base64
import io
from collections.abc import Sequence
from html import escape
from pathlib import PurePath

import matplotlib.pyplot as plt

from ...display.overview import plot_overview
from ..analysis import Analysis
from ..reading.headers import Header

COLUMNS_SHOWN, LETTERS_SHOWN = 100, 40


def paragraph(text: str) -> str:
    """Write some text."""
    return f"<p>{escape(text)}</p>"


def alert(text: str) -> str:
    """Write an error or a caution, so that it stands out."""
    style = "border-left: 4px solid #d32f2f; padding-left: 0.6em"
    return f'<p role="alert" style="{style}">{escape(text)}</p>'


def preview_html(name: str, preview: Header) -> str:
    """Write the top of a table, which scrolls if it is wide."""

    def row(tag: str, cells: Sequence[str]) -> str:
        short = [c[:LETTERS_SHOWN] + "…" * (len(c) > LETTERS_SHOWN) for c in cells[:COLUMNS_SHOWN]]
        start = f'<{tag} style="padding: 0 0.6em; text-align: right">'
        return f"<tr>{''.join(f'{start}{escape(cell)}</{tag}>' for cell in short)}</tr>"

    names, notes = preview.names, ""
    if len(names) > COLUMNS_SHOWN:
        notes += f"These are {COLUMNS_SHOWN} of {len(names):,} columns; the menus have them all. "
    if len(set(names) - {""}) < len(names):
        notes += "To use a column whose name is blank or repeated, rename it in the file."
    rows = row("th", names) + "".join(row("td", cells) for cells in preview.below)
    table = f'<table style="white-space: nowrap; line-height: 1.4">{rows}</table>'
    title = f"<p><strong>The first rows of {escape(name)}</strong></p>"
    return f'{title}<div style="overflow-x: auto" tabindex="0">{table}</div>{paragraph(notes)}'


def fit_html(name: str, analysis: Analysis) -> str:
    """Write a fit's cautions, its picture, and its summary without the notes on Python."""
    fit, png = analysis.fit, io.BytesIO()
    with plt.ioff():
        figure = plot_overview(fit, progress=False)
        figure.savefig(png, format="png")
        plt.close(figure)
    summary = fit._summary(medians=analysis.medians())
    n_listed = len(summary.table) - 1
    notes = [f"These are the {n_listed} largest masses."] * (n_listed < len(fit.masses))
    remarks = [remark for remark in fit.remarks if remark.kind != "not unique"]
    notes += [each.text for each in remarks if each.severity == "note"]
    cautions = [alert(each.text) for each in remarks if each.severity == "caution"]
    address = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
    alt = "The estimate, with the likelihood band of each event."
    image = f'<img src="{address}" alt="{alt}" style="max-width: 100%">'
    title = f"<p><strong>The fit of {escape(name)}</strong></p>"
    return title + "".join(cautions) + image + summary._replace(notes=notes).html()


def download_html(name: str, page: str) -> str:
    """Write a link that saves the report on a file."""
    address = "data:text/html;base64," + base64.b64encode(page.encode()).decode()
    saved = escape(f"{PurePath(name).stem}-report.html")
    link = f'<a download="{saved}" href="{address}" style="text-decoration: underline">'
    return f"<p>{link}Download the report on {escape(name)}</a></p>"
