"""Open a page that may fetch nothing from elsewhere, and record what goes wrong in it."""

import re
from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe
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
# Contrast is axe's slowest rule by far. It follows from a text's colour and font and from what lies
# behind it, so a few elements are marked for each combination of those on the page.
MARK_EACH_LOOK = """() => {
    const seen = {};
    for (const element of document.body.querySelectorAll("*")) {
        const text = [...element.childNodes].filter(node => node.nodeType == Node.TEXT_NODE)
            .map(node => node.data).join("").trim();
        let marked = false;
        if (text && element.checkVisibility({visibilityProperty: true})) {
            const {color, fontSize, fontWeight} = getComputedStyle(element);
            const look = new Set([color, fontSize, fontWeight, /\\w.*\\w/.test(text)]);
            for (let behind = element; behind; behind = behind.parentElement) {
                const {background, opacity, overflow} = getComputedStyle(behind);
                look.add(`${background} ${opacity} ${overflow}`);
            }
            const key = [...look].join();
            seen[key] = (seen[key] ?? 0) + 1;
            marked = seen[key] <= 3;
        }
        element.toggleAttribute("data-look", marked);
    }
}"""
# To preload, axe would request the style sheets again, which a file: page may not do.
SCAN = """() => {
    axe.configure({rules: [{id: "color-contrast", selector: "[data-look]"}]});
    return axe.run({resultTypes: ["violations"], preload: false}).then(found => found.violations);
}"""
AT_REST = "document.getAnimations().every(each => each.playState != 'running')"


def serious_violations(page):
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    page.wait_for_function(AT_REST)  # Text that is fading has a poor contrast.
    page.evaluate(MARK_EACH_LOOK)
    return [
        (violation["id"], node["html"][:200])
        for violation in page.evaluate(SCAN)
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]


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
