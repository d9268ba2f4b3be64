"""Open a page that may fetch nothing from elsewhere, and record what goes wrong in it."""

import re
from contextlib import contextmanager

from contents import BOOK

SITE = BOOK / "_build" / "html"
RAW_MARKUP = re.compile(
    r"\$|\\[a-z(\[]+|\{(?:cite|prf|ref|doc|eq)\b|```|\]\([#.]|\.ipynb|\*\*|#{2}"
)
# Signatures and the names of parameters are code too: they may hold Python's own **.
PROSE = """element => {
    const copy = element.cloneNode(true);
    copy.querySelectorAll(
        "pre, code, .sig, .field-list strong, script, style, mjx-container"
    ).forEach(e => e.remove());
    return copy.textContent;
}"""


def raw_markup(element):
    """Return the traces of TeX and Markdown in an element's text, outside code and formulas."""
    return RAW_MARKUP.findall(element.evaluate(PROSE))


@contextmanager
def open_page(browser, root, path="", width=390, **options):
    """Yield the page at ``root + path``, with its ``faults``."""
    home = "file:" if root.startswith("file:") else root
    page = browser.new_page(viewport={"width": width, "height": 800}, has_touch=True, **options)
    page.faults = faults = []

    def block(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    page.route(re.compile(f"^(?!{re.escape(home)})"), block)
    page.on("requestfailed", lambda request: faults.append(f"failed: {request.url}"))
    page.on("response", lambda answer: answer.status >= 400 and faults.append(answer.url))
    page.on("pageerror", lambda error: faults.append(error.message))
    page.goto(root + path)
    page.evaluate("window.MathJax?.startup?.promise")
    try:
        yield page
    finally:
        page.context.close()
