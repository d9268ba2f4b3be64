"""Turn the notebooks' plain Markdown into the theorems, exercises and citations of the site.

The sources hold no Sphinx markup, so that they read well in any Jupyter. CONTRIBUTING.md
lists the conventions that are recognised here.
"""

import json
import re
from typing import Any

from sphinx.application import Sphinx

KINDS = "Theorem|Corollary|Definition|Conjecture|Algorithm"
STATEMENT = re.compile(rf"^#### (({KINDS}) [\d.]+: (.*))\n\n((?:>.*\n?)+)", re.M)
PROOF = re.compile(r"^\*Proof\.\* (.*?\$\\square\$)", re.M | re.S)
EXERCISE = re.compile(r"### (Exercise [\d.]+: (.*?))\n\n(.*)", re.S)
SOLUTION = "#### Solution"
TAG = re.compile(r"\\tag\{([\d.]+)\}\n\$\$")
CITATION = re.compile(r"\[[^\[\]]+\]\([\w./]*#([a-z_]+\d{4})\)")
LINK = re.compile(r"\[([^\[\]]+)\]\(([\w./]*)#([^\s()]+)\)")
CAPTION = re.compile(r"\A\*\*Figure \w+\.\d+\.\*\* .*", re.S)
AIMS = re.compile(r"\A\*\*After this chapter you can\*\*\n.*", re.S)
QUESTION = re.compile(r"\A\*\*Question [\d.]+\*\* .*", re.S)
OPTION = re.compile(
    r"<details><summary>(.*?)</summary>\n\n(\*\*(Yes|No)\.\*\*.*?)\n\n</details>", re.S
)
SITE_ONLY = re.compile(r"<!-- site\n(.*?)\n-->", re.S)
# Formulas and code, in which "(3.1)" is no reference.
VERBATIM = r"\$\$.*?\$\$|\$.*?\$|`.*?`"


def slug(heading: str) -> str:
    """Return the site's anchor for a heading, or for Jupyter's anchor of it."""
    return re.sub(r"[^\w-]", "", re.sub(r"[ .]", "-", heading.lower()))


def _directive(name: str, argument: str, options: str, body: str = "") -> str:
    return f"````{{{name}}} {argument}\n{options}\n\n{body}\n````\n"


def _statement(match: re.Match[str]) -> str:
    heading, kind, title, quoted = match.groups()
    body = re.sub(r"^> ?", "", quoted, flags=re.M)
    return _directive(f"prf:{kind.lower()}", title, f":label: {slug(heading)}", body)


def _link(match: re.Match[str]) -> str:
    text, file, anchor = match.groups()
    if re.match(rf"({KINDS})-\d", anchor):
        return f"{{prf:ref}}`{text} <{slug(anchor)}>`"
    if re.match(r"Exercise-\d", anchor):
        return f"{{ref}}`{text} <{slug(anchor)}>`"
    return f"[{text}]({file}#{slug(anchor)})"


def _option(match: re.Match[str]) -> str:
    """Set the option's text apart from its tags, or it would not be read as Markdown."""
    text, reason, verdict = match.groups()
    summary = f"<summary>\n\n{text}\n\n</summary>"
    return f'<details class="option {verdict.lower()}">{summary}\n\n{reason}\n\n</details>'


def convert_text(text: str, equations: frozenset[str] = frozenset()) -> str:
    """Convert some Markdown, on a page whose equations have these numbers."""

    def equation(match: re.Match[str]) -> str:
        return f"{{eq}}`{slug(match[1])}`" if match[1] in equations else match[0]

    text = re.sub(rf"{VERBATIM}|\((\d+\.\d+)\)", equation, text, flags=re.S)
    text = TAG.sub(lambda match: f"$$ ({slug(match[1])})", text)
    text = re.sub(rf"\({CITATION.pattern}\)", r"{cite:p}`\1`", text)
    text = CITATION.sub(r"{cite:t}`\1`", text)
    text = STATEMENT.sub(_statement, LINK.sub(_link, text))
    text = PROOF.sub(lambda match: _directive("prf:proof", "", "", match[1]), text)
    text = OPTION.sub(_option, text)
    for name, pattern in ("figure-caption", CAPTION), ("aims", AIMS), ("question", QUESTION):
        if pattern.match(text):
            text = _directive("container", name, "", text)
    return SITE_ONLY.sub(r"\1", text)


def convert_cells(cells: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Convert a notebook. A solution runs to the next heading, or to the end."""
    texts = ["".join(cell["source"]) for cell in cells]
    equations = frozenset(TAG.findall("\n".join(texts)))
    end = {"cell_type": "markdown", "metadata": {}, "source": "```{solution-end}\n```"}
    converted: list[dict[str, Any]] = []
    label, solving = "", False
    for cell, text in zip(cells, texts, strict=True):
        if cell["cell_type"] == "markdown":
            if solving and text.startswith("#"):
                converted.append(end | {"id": f"end-{len(converted)}"})
                solving = False
            text = convert_text(text, equations)
            if exercise := EXERCISE.fullmatch(text):
                heading, title, body = exercise.groups()
                label = slug(heading)
                text = _directive("exercise", title, f":label: {label}", body)
            elif text == SOLUTION:
                text = _directive("solution-start", label, "")
                solving = True
        converted.append(cell | {"source": text})
    return converted + [end | {"id": "end"}] * solving


def convert_source(app: Sphinx, page: str, source: list[str]) -> None:
    """Convert a page as Sphinx reads it."""
    if str(app.env.doc2path(page)).endswith(".ipynb"):
        notebook = json.loads(source[0])
        source[0] = json.dumps(notebook | {"cells": convert_cells(notebook["cells"])})
    else:
        source[0] = convert_text(source[0])
