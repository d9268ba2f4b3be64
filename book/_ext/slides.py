"""Make a chapter's slides from its cells that are tagged ``slide``, and its comments for them.

The slides are cut from the chapter's finished page, so that they share its numbers, links and
pictures. Their templates, style and script are in ``deck``.
"""

import json
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from bs4 import BeautifulSoup, Comment, Tag
from docutils import nodes
from jinja2 import Environment, FileSystemLoader
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.util.osutil import relative_uri

from plain_markdown import convert_text

DECK = Path(__file__).parent / "deck"
TEMPLATES = Environment(loader=FileSystemLoader(DECK), autoescape=True)
# Sphinx keeps no trace of a Markdown cell, so a tagged one is put between these.
START, END = "<!--slide-->", "<!--/slide-->"
# A slide that is not in the chapter is written as a comment at the end of a cell. It goes between
# marks too, of which the first has its title, and is taken out of the page once it has been cut.
WRITTEN = re.compile(r"\n\n<!-- slide: ([^\n]*?)(?: |\n(.*?)\n)-->", re.S)
TITLED = "slide: "
ONLY_FOR_SLIDES = re.compile(f"<!--{TITLED}.*?{END}", re.S)


@dataclass
class Slide:
    """A heading and what stands under it, as HTML."""

    title: str
    body: str = ""
    caption: str = ""


def chapters(app: Sphinx) -> dict[str, str]:
    """Return the address of each chapter's slides, by the chapter's page."""
    pages = sorted(page for page in app.env.found_docs if page.startswith("chapters/"))
    return {page: f"slides/{Path(page).name}.html" for page in pages}


def lift_comments(app: Sphinx, page: str, source: list[str]) -> None:
    """Move the slides that are written in a cell's comments to its metadata."""
    if page in chapters(app):
        notebook = json.loads(source[0])
        for cell in notebook["cells"]:
            text = "".join(cell["source"])
            if written := WRITTEN.findall(text):
                cell["source"], cell["metadata"]["slides"] = WRITTEN.sub("", text), written
        source[0] = json.dumps(notebook)


def mark_cells(app: Sphinx, page: str, source: list[str]) -> None:
    """Put marks around the tagged Markdown cells of a chapter, and around its other slides."""
    if page in chapters(app):
        notebook = json.loads(source[0])
        for cell in notebook["cells"]:
            text, tags = "".join(cell["source"]), cell["metadata"].get("tags", [])
            # Captions, aims and questions need no tag, and nothing may precede a caption.
            if cell["cell_type"] == "markdown" and "slide" in tags and "{container}" not in text:
                text = f"{START}\n\n{text}\n\n{END}"
            for title, body in cell["metadata"].pop("slides", []):
                text += f"\n\n<!--{TITLED}{title}-->\n\n{convert_text(body)}\n\n{END}"
            cell["source"] = text
        source[0] = json.dumps(notebook)


def blocks(page: Tag) -> Iterator[Tag | Comment]:
    """Yield the headings, paragraphs, cells and marks of a page, without its sections."""
    for child in page.children:
        if isinstance(child, Tag) and child.name == "section":
            yield from blocks(child)
        elif isinstance(child, Tag | Comment):
            yield child


def shown_of(cell: Tag) -> str:
    """Return a code cell's pictures, or else its output, after its code unless that is folded."""
    parts = cell.select(".cell_output > :is(img, :has(img, .playground))") or cell.select(
        ".cell_output" if cell.css.match(".tag_hide-input") else ".cell_input, .cell_output"
    )
    return "".join(map(str, parts))


def cut(page: Tag) -> list[Slide]:
    """Return the slides of a page: its aims, its tagged cells and its questions."""
    slides: list[Slide] = []
    # A written slide lends its title to a figure after it, or if it is empty, to any slide.
    title = lead_in = ""
    marked = False
    for block in blocks(page):
        if isinstance(block, Comment):
            if block.output_ready() == START or block.startswith(TITLED):
                lent = lead_in if slides and not slides[-1].body else ""
                lead_in, marked = block.partition(TITLED)[2], True
                slides.append(Slide(lead_in or lent or title))
            elif block.output_ready() == END:
                marked = False
        elif block.name in ("h1", "h2", "h3"):
            title, lead_in = block.decode_contents(), ""
            if marked and not slides[-1].body:
                slides[-1].title = title
        elif block.css.match(".tag_slide"):
            after = block.find_next_sibling()
            caption = after if after and after.css.match(".figure-caption") else ""
            slides.append(Slide(lead_in or title, shown_of(block), str(caption)))
        elif block.css.match(".aims"):
            slides.append(Slide("Aims", str(block)))
        elif block.css.match(".question"):
            slides.append(Slide(title, str(block)))
        elif marked:
            slides[-1].body += str(block)
    return [slide for slide in slides if slide.body]


def write(app: Sphinx, address: str, template: str, **context: object) -> None:
    """Write a page past the theme, which also keeps it out of the search index."""
    text = TEMPLATES.get_template(template).render(book=app.config.html_title, **context)
    file = Path(app.outdir, address)
    file.parent.mkdir(exist_ok=True)
    file.write_text(text, "utf-8")


def write_deck(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Write a chapter's slides, and link to them from the top of its page."""
    if not (address := chapters(app).get(page)):
        return
    body = BeautifulSoup(context["body"], "html.parser")
    for extra in body.select(".headerlink, .section-number"):
        extra.decompose()
    for link in body.select("a[href]"):
        href = str(link["href"])
        if not urlsplit(href).scheme:
            link["href"] = f"../{page}.html{href}" if href[:1] in "#" else f"../chapters/{href}"
    for number, question in enumerate(body.select(".question")):
        for option in question.select("details"):
            option["name"] = f"question-{number}"  # One is open at a time, so that it fits.
    write(app, address, "deck.html", slides=cut(body), **names(app, page))
    context["body"] = ONLY_FOR_SLIDES.sub("", context["body"])
    button = {"type": "link", "label": "slides-button", "tooltip": "This chapter as slides"}
    context["header_buttons"].insert(0, button | {"text": "Slides", "url": f"../{address}"})


def names(app: Sphinx, page: str) -> dict[str, Any]:
    """Return what the templates call a chapter."""
    name = Path(page).name
    return {"name": name, "number": int(name[:2]), "title": app.env.titles[page].astext()}


def write_index(app: Sphinx, error: Exception | None) -> None:
    """Write the list of all slides, and the files that they share."""
    if error is None and app.builder.name == "html":
        decks = [names(app, page) for page in chapters(app)]
        write(app, "slides/index.html", "index.html", decks=decks)
        for name in "deck.css", "deck.js":
            shutil.copyfile(DECK / name, Path(app.outdir, "slides", name))


def resolve_links(app: Sphinx, tree: nodes.document) -> None:
    """Let a plain Markdown link lead to slides, which Sphinx does not know as pages."""
    addresses = ["slides/index.html", *chapters(app).values()]
    known = {relative_uri(app.env.docname, address) for address in addresses}
    for link in list(tree.findall(pending_xref)):
        if link["reftarget"].partition("#")[0] in known:
            text = link.children[0].children
            link.replace_self(nodes.reference("", "", *text, refuri=link["reftarget"]))


def setup(app: Sphinx) -> dict[str, bool]:
    """Connect the extension, around the steps of ``book_support`` and after those of the theme."""
    app.connect("source-read", lift_comments, priority=100)
    app.connect("source-read", mark_cells, priority=900)
    app.connect("doctree-read", resolve_links)
    app.connect("html-page-context", write_deck, priority=950)
    app.connect("build-finished", write_index)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
