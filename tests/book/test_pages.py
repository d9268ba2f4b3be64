"""Every built page in Chromium, opened from its file, with every outside request blocked."""

import io

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from browsing import SITE, open_page, raw_markup
from contents import BOOK, PAGES
from PIL import Image
from playwright.sync_api import expect

# Where the sliders and the picture of a figure lie, and how large they are.
LAYOUT = """figure => [...figure.querySelectorAll("img, input")].map(
    e => [e.offsetLeft, e.offsetTop, e.offsetWidth, e.offsetHeight])"""


@pytest.fixture(scope="module", params=[*PAGES, "search", "genindex"])
def page(request, browser):
    """A page at a phone's width."""
    with open_page(browser, SITE.as_uri(), f"/{request.param}.html") as page:
        page.name = request.param
        yield page


@pytest.fixture(scope="module")
def dark_page(browser, page):
    """The same page, unfolded, on a wide and dark screen."""
    with open_page(browser, page.url, width=1300, color_scheme="dark") as dark:
        expect(dark.locator("html")).to_have_attribute("data-theme", "dark")
        unfold(dark)
        yield dark


def unfold(page):
    folded = page.locator(
        ".toggle-hidden > * > .toggle-button, article details:not([open]) > summary"
    )
    folded.evaluate_all("all => all.forEach(each => each.click())")
    expect(folded).to_have_count(0)
    page.wait_for_function("document.getAnimations().every(each => each.playState != 'running')")


def serious_violations(page):
    # To preload, axe would request the style sheets again, which a file: page may not do.
    options = {"resultTypes": ["violations"], "preload": False}
    found = Axe().run(page, options=options).response["violations"]
    return [
        (violation["id"], node["html"][:200])
        for violation in found
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]


def test_no_script_throws_and_nothing_is_fetched(page):
    assert page.faults == []


def test_no_formula_or_markup_is_left_raw(page):
    expect(page.locator("article .math:not(:has(mjx-container))")).to_have_count(0)
    expect(page.locator("mjx-merror, mjx-mtext[style*='red']")).to_have_count(0)
    assert raw_markup(page.locator("article, .bd-search-container")) == []


def test_the_phone_menu_opens_and_lists_every_page(page):
    links = page.locator(".bd-docs-nav a.reference")
    expect(links.first).not_to_be_in_viewport()
    page.locator("button.primary-toggle:visible").tap()
    expect(links.first).to_be_in_viewport()
    expect(links).to_have_count(len(PAGES))
    page.keyboard.press("Escape")
    expect(links.first).not_to_be_in_viewport()


def test_solutions_fold_and_unfold(page):
    solutions = page.locator("article .solution")
    assert solutions.count() == page.locator("article .exercise").count()
    assert bool(solutions.count()) == page.name.startswith("chapters")
    for solution in solutions.all():
        button, text = (
            solution.locator(".toggle-button").first,
            solution.locator("section > p").first,
        )
        expect(text).to_be_hidden()
        button.tap()
        expect(text).to_be_visible()
        button.press("Enter")
        expect(text).to_be_hidden()


def test_every_slider_changes_its_picture_and_nothing_jumps(page):
    notebook = BOOK / f"{page.name}.ipynb"
    calls = notebook.read_text("utf-8").count(".sliders(") if notebook.exists() else 0
    figures = page.locator("article .sliders")
    assert figures.count() == calls
    for figure in figures.all():
        image = figure.locator("img")
        assert image.get_attribute("alt")
        for label in figure.locator("label").all():
            name, value = label.locator("span").all()
            slider = label.get_by_role("slider", name=name.inner_text())
            start, last = int(slider.input_value()), int(slider.get_attribute("max"))
            slider.press("Home")
            seen, boxes = [], []
            for _ in range(last + 1):
                assert image.evaluate("image => image.decode().then(() => image.naturalWidth)")
                assert slider.get_attribute("aria-valuetext") == value.inner_text()
                seen.append((image.get_attribute("src"), value.inner_text()))
                boxes.append(figure.evaluate(LAYOUT))
                slider.press("ArrowRight")
            sources, values = zip(*seen, strict=True)
            assert len(set(sources)) == len(set(values)) == last + 1 > 1
            assert all(box == boxes[0] for box in boxes)
            slider.tap(position={"x": 4, "y": 20})
            assert image.get_attribute("src") == sources[0]
            slider.fill(str(start))
    assert page.faults == []


def test_nothing_scrolls_the_page_sideways_or_bars_a_reader(page):
    for _ in "folded", "unfolded":
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        unfold(page)
    assert serious_violations(page) == []


def test_nothing_bars_a_reader_in_dark_mode(dark_page):
    assert serious_violations(dark_page) == []
    assert dark_page.faults == []


def test_figures_are_described_and_legible_in_dark_mode(dark_page):
    for image in dark_page.locator("article img").all():
        alt = image.get_attribute("alt")
        assert len(alt.split()) >= 5, "Sphinx puts the file's name where no text is given"
        grey = np.array(Image.open(io.BytesIO(image.screenshot())).convert("L"))
        # The paper is what shows along the figure's upper edge.
        paper, ink = (np.array([np.median(grey[2]), grey.min()]) / 255) ** 2.2
        assert (paper + 0.05) / (ink + 0.05) >= 7, alt  # The contrast of WCAG's level AAA.
