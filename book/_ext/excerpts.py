"""Give the search page the text of every page, in a script, which loads even from disk.

Sphinx would fetch each page for its excerpt, and cut that in the middle of a formula.
"""

import json
import re
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup
from bs4.filter import SoupStrainer
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from plain_markdown import KINDS

SCRIPT = "passages.js"
PASSAGES = ["h1", "h2", "h3", "p", "dt", "pre"]
NUMBERED = re.compile(rf"({KINDS}|Exercise|Figure)-(\w+)-(\d+)", re.I)


def index_numbers(app: Sphinx, tree: nodes.document) -> None:
    """Let the search find "Theorem 8.2" and the like, which it would take for three words."""
    anchors = [anchor for node in tree.findall(nodes.Element) for anchor in node["ids"]]
    found = [match for anchor in anchors if (match := NUMBERED.match(anchor))]
    entries = [("single", f"{m[1]} {m[2]}.{m[3]}", m.string, "main", None) for m in found]
    tree.append(addnodes.index(entries=entries))


def passages(html: str) -> list[tuple[str, str, bool]]:
    """List a page's paragraphs, each with the nearest anchor around it, and whether it is code."""
    article = BeautifulSoup(html, "html.parser", parse_only=SoupStrainer("article"))
    for mark in article.find_all(class_=["headerlink", "toctree-wrapper"]):
        mark.decompose()
    for line_break in article.find_all("br"):
        line_break.replace_with(" ")
    found = []
    for passage in article.find_all(PASSAGES):
        anchor = next((each["id"] for each in (passage, *passage.parents) if each.get("id")), "")
        found.append((str(anchor), " ".join(passage.text.split()), passage.name == "pre"))
    return found


def write_passages(app: Sphinx, error: Exception | None) -> None:
    """Write the script, from the finished pages."""
    if error is None and app.builder.name == "html":
        site, pages = Path(app.outdir), sorted(app.env.found_docs)
        texts = {page: passages((site / f"{page}.html").read_text("utf-8")) for page in pages}
        script = f"const PASSAGES = {json.dumps(texts, ensure_ascii=False)};"
        (site / "_static" / SCRIPT).write_text(script, "utf-8")


def load_passages(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    """Add the script to the search page, and MathJax for the formulas in the excerpts."""
    if page == "search":
        app.add_js_file(SCRIPT)
        app.add_js_file(app.config.mathjax_path, loading_method="defer")
