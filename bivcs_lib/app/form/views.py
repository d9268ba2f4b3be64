"""What the form shows, as HTML in which the user's text stays text."""

import base64
import io
from pathlib import PurePath

import matplotlib.pyplot as plt

from ..._support.markup import render
from ...display import plot_overview
from ..analysis import Sample
from ..reading.headers import Header

COLUMNS_SHOWN, LETTERS_SHOWN = 100, 40
PREVIEW = """<p><strong>The first rows of {{ name }}</strong></p>
<div style="overflow-x: auto" tabindex="0"><table style="white-space: nowrap; line-height: 1.4">
{% for row in rows %}{% set tag = "th" if loop.first else "td" %}
<tr>{% for cell in row[:columns] %}
<{{ tag }} style="padding: 0 0.6em; text-align: right">
{{- cell|truncate(letters, true, "…") }}</{{ tag }}>{% endfor %}</tr>
{% endfor %}</table></div><p>{{ notes }}</p>"""
FIT = """<p><strong>The fit of {{ name }}</strong></p>{{ cautions|safe }}
<img src="data:image/png;base64,{{ png }}" style="max-width: 100%"
alt="The estimate, with the likelihood band of each event.">{{ summary.html()|safe }}"""
DOWNLOAD = """<p><a download="{{ stem }}-report.html" href="data:text/html;base64,{{ page }}"
style="text-decoration: underline">Download the report on {{ name }}</a></p>"""


def paragraph(text: str) -> str:
    """Write some text."""
    return render("<p>{{ text }}</p>", text=text)


def alert(text: str) -> str:
    """Write an error or a caution, so that it stands out."""
    style = "border-left: 4px solid #d32f2f; padding-left: 0.6em"
    return render('<p role="alert" style="{{ style }}">{{ text }}</p>', style=style, text=text)


def preview_html(name: str, preview: Header) -> str:
    """Write the top of a table, which scrolls if it is wide."""
    names, notes = preview.names, ""
    if len(names) > COLUMNS_SHOWN:
        notes += f"These are {COLUMNS_SHOWN} of {len(names):,} columns; the menus have them all. "
    if len(set(names) - {""}) < len(names):
        notes += "To use a column whose name is blank or repeated, rename it in the file."
    limits = {"columns": COLUMNS_SHOWN, "letters": LETTERS_SHOWN}
    return render(PREVIEW, name=name, rows=[names, *preview.below], notes=notes, **limits)


def fit_html(name: str, sample: Sample) -> str:
    """Write a fit's cautions, its picture, and its summary without the notes on Python."""
    fit, png = sample.fit, io.BytesIO()
    with plt.ioff():
        figure = plot_overview(fit, progress=False)
        figure.savefig(png, format="png")
        plt.close(figure)
    summary = fit.summary(medians=sample.medians())
    n_listed = len(summary.table) - 1
    notes = [f"These are the {n_listed} largest masses."] * (n_listed < len(fit.masses))
    remarks = [remark for remark in fit.remarks if remark.kind != "not unique"]
    notes += [each.text for each in remarks if each.severity == "note"]
    cautions = "".join(alert(each.text) for each in remarks if each.severity == "caution")
    picture, summary = base64.b64encode(png.getvalue()).decode(), summary._replace(notes=notes)
    return render(FIT, name=name, cautions=cautions, png=picture, summary=summary)


def download_html(name: str, page: str) -> str:
    """Write a link that saves the report on a file."""
    packed = base64.b64encode(page.encode(errors="replace")).decode()
    return render(DOWNLOAD, name=name, stem=PurePath(name).stem, page=packed)
