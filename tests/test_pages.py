"""The built book in Chromium, opened from files, with every outside request blocked."""

import os
import re
import shutil
from pathlib import Path

import pytest
import yaml
from playwright.sync_api import expect, sync_playwright

BOOK = Path(__file__).parents[1] / "book"
TOC = yaml.safe_load((BOOK / "_toc.yml").read_text())
PAGES = [TOC["root"]] + [entry["file"] for part in TOC["parts"] for entry in part["chapters"]]
# Where the sliders and the picture of a figure lie, and how large they are.
LAYOUT = """figure => [...figure.querySelectorAll("img, input")].map(
    e => [e.offsetLeft, e.offsetTop, e.offsetWidth, e.offsetHeight])"""


@pytest.fixture(scope="module")
def browser():
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip
        give_up("The browser tests need Chromium: install it, or set CHROMIUM to its path.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="module", params=PAGES)
def page(request, browser):
    """A page at a phone's width, with its name and a list of what went wrong in it."""
    page = browser.new_page(viewport={"width": 390, "height": 800}, has_touch=True)
    page.name, page.faults = request.param, []
    page.route(re.compile("^(?!file:)"), lambda route: route.abort())
    page.on("requestfailed", lambda failed: page.faults.append(failed.url))
    page.on("pageerror", lambda error: page.faults.append(error.message))
    page.goto((BOOK / "_build" / "html" / f"{request.param}.html").as_uri())
    page.evaluate("window.MathJax?.startup?.promise")
    yield page
    page.close()


def test_no_script_throws_and_nothing_is_fetched(page):
    assert page.faults == []


def test_no_formula_or_markup_is_left_raw(page):
    expect(page.locator("article .math:not(:has(mjx-container))")).to_have_count(0)
    expect(page.locator("mjx-merror, mjx-mtext[style*='red']")).to_have_count(0)
    prose = page.evaluate(
        """() => {
            const copy = document.querySelector("article").cloneNode(true);
            copy.querySelectorAll("pre, code, script, style, .math").forEach(e => e.remove());
            return copy.textContent;
        }"""
    )
    assert re.findall(r"\$|\\[a-z(\[]+|\{(?:cite|prf|ref|doc|eq)\b|```", prose) == []


def test_the_page_does_not_scroll_sideways(page):
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_solutions_are_folded_and_unfold(page):
    solutions = page.locator("article .solution")
    assert solutions.count() == page.locator("article .exercise").count()
    for solution in solutions.all():
        expect(solution).to_have_class(re.compile("toggle-hidden"))
        folded = solution.bounding_box()["height"]
        solution.locator("button.toggle-button").first.click()
        expect(solution).not_to_have_class(re.compile("toggle-hidden"))
        assert solution.bounding_box()["height"] > folded


def test_every_slider_changes_its_picture_and_nothing_jumps(page):
    notebook = BOOK / f"{page.name}.ipynb"
    calls = notebook.read_text().count(".sliders(") if notebook.exists() else 0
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
