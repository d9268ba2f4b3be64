"""The book's Sphinx extension, which connects the other modules of this folder."""

import re
from dataclasses import dataclass, field
from typing import Any

from sphinx.application import Sphinx
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

from binder import add_buttons
from downloads import write_downloads
from excerpts import index_numbers, load_passages, write_passages
from execution import Outputs
from figures import add_cuts, anchor_figures, keep_cuts, link_figures
from plain_markdown import convert_source
from reference import CommandHelp, hide_constructor
from solutions import fold_solutions

FORMULA_AND_STOP = re.compile(r'<span class="math [^"]*">[^<]*</span>[.,;:?)]+')
# The extensions give these to every theorem, proof and exercise.
SHARED_ID = re.compile(r' id="(proof|proof-content|exercise-content)"')


@dataclass
class RoundBrackets(AuthorYearReferenceStyle):
    """Cite as the notebooks do: Groeneboom (2013), or (Groeneboom, 2013)."""

    bracket_textual: BracketStyle = field(default_factory=lambda: BracketStyle("(", ")"))
    bracket_parenthetical: BracketStyle = field(default_factory=lambda: BracketStyle("(", ")"))


def drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Leave out Thebe, which Jupyter Book always adds and which throws errors."""
    for kind in ("script_files", "css_files"):
        context[kind][:] = [
            file
            for file in context[kind]
            if "thebe" not in f"{file.filename} {file.attributes.get('body', '')}".lower()
        ]


def mend_markup(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Drop repeated ids, and make the bibliography a list, as screen readers expect."""
    if "body" in context:
        body = SHARED_ID.sub("", context["body"])
        context["body"] = body.replace('role="doc-biblioentry"', 'role="listitem"')


def glue_stops(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Keep punctuation on the line of the formula before it, where a browser would break."""
    if "body" in context:
        context["body"] = FORMULA_AND_STOP.sub(r'<span class="glued">\g<0></span>', context["body"])


def setup(app: Sphinx) -> dict[str, bool]:
    """Connect the extension."""
    outputs = Outputs()
    app.connect("env-before-read-docs", outputs.prepare)
    app.connect("source-read", outputs.insert)
    register_plugin("sphinxcontrib.bibtex.style.referencing", "round", RoundBrackets)
    app.add_directive("command-help", CommandHelp)
    app.connect("source-read", convert_source)
    app.connect("source-read", keep_cuts)
    app.connect("doctree-read", add_cuts)
    app.connect("doctree-read", anchor_figures)
    app.connect("doctree-read", link_figures)
    app.connect("doctree-read", index_numbers)
    app.connect("doctree-resolved", fold_solutions)
    app.connect("autodoc-process-signature", hide_constructor)
    app.connect("html-page-context", add_buttons, priority=900)
    app.connect("html-page-context", mend_markup)
    app.connect("html-page-context", glue_stops)
    app.connect("html-page-context", drop_thebe, priority=900)
    app.connect("html-page-context", load_passages)
    app.connect("build-finished", write_passages)
    app.connect("build-finished", write_downloads)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
