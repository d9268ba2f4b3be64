"""Every built page in Chromium, opened from its file, with every outside request blocked.

A page is loaded once, and its tests run in the order in which they stand here.
"""

import io
import re
from contextlib import contextmanager

import numpy as np
import pytest
from browsing import AT_REST, SITE, open_page, raw_markup, serious_violations
from contents import BOOK, PAGES
from PIL import Image
from playwright.sync_api import expect

# What a slider and its figure show. The layout is where the sliders and the picture lie, and how
# large they are. Asking for it all at once saves many round trips to the browser.
SHOWN = """async slider => {
    const figure = slider.closest(".sliders"), image = figure.querySelector("img");
    await image.decode();
    return {
        width: image.naturalWidth,
        source: image.src,
        spoken: slider.getAttribute("aria-valuetext"),
        value: slider.nextElementSibling.innerText,
        layout: [...figure.querySelectorAll("img, input")].map(
            e => [e.offsetLeft, e.offsetTop, e.offsetWidth, e.offsetHeight]),
    };
}"""

LOOKS = """options => options.map(option => {
    const {background, borderColor} = getComputedStyle(option.parentElement);
    const {content, color} = getComputedStyle(option, "::before");
    return [background, borderColor, content, color].join();
})"""

DRAWN = "figure => [...figure.querySelectorAll('canvas')].map(each => each.toDataURL()).join()"

# Formulas make up most of a page's elements, and each costs axe time. All but the first few become
# a box of their size with letters in it, whose contrast axe can check, unlike that of drawn glyphs.
BOX_FORMULAS = """() => {
    const formulas = [...document.querySelectorAll("mjx-container")].slice(5);
    const sizes = formulas.map(e => e.querySelector("mjx-math").getBoundingClientRect());
    formulas.forEach((formula, k) => {
        const box = document.createElement("span"), {width, height} = sizes[k];
        box.style = `display: inline-block; width: ${width}px; height: ${height}px`;
        box.textContent = "xy";
        formula.replaceChildren(box);
    });
}"""


@pytest.fixture(scope="module", params=[*PAGES, "search", "genindex"])
def page(request, browser):
    """A page at a phone's width."""
    # With motion, the menu's tooltip could start to fade in the middle of a scan.
    path = f"/{request.param}.html"
    with open_page(browser, SITE.as_uri(), path, reduced_motion="reduce") as page:
        page.name = request.param
        yield page


def count_in_source(page, text):
    notebook = BOOK / f"{page.name}.ipynb"
    return notebook.read_text("utf-8").count(text) if notebook.exists() else 0


def unfold(page):
    folded = page.locator("article details:not([open]) > summary")
    folded.evaluate_all("all => all.forEach(each => each.click())")
    expect(folded).to_have_count(0)
    page.wait_for_function(AT_REST)


@contextmanager
def wide_and_dark(page):
    phone = page.viewport_size
    page.set_viewport_size({"width": 1300, "height": 800})
    page.emulate_media(color_scheme="dark")
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    unfold(page)
    try:
        yield
    finally:
        page.set_viewport_size(phone)
        page.emulate_media(color_scheme="light")


def assert_figures_are_described_and_legible(page):
    for image in page.locator("article img").all():
        alt = image.get_attribute("alt")
        assert len(alt.split()) >= 5, "Sphinx puts the file's name where no text is given"
        grey = np.array(Image.open(io.BytesIO(image.screenshot())).convert("L"))
        # The paper is what shows along the figure's upper edge.
        paper, ink = (np.array([np.median(grey[2]), grey.min()]) / 255) ** 2.2
        assert (paper + 0.05) / (ink + 0.05) >= 7, alt  # The contrast of WCAG's level AAA.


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


def test_a_tap_on_its_title_opens_one_solution(page):
    solutions, address = page.locator("article .solution"), page.url
    assert solutions.count() == page.locator("article .exercise").count()
    assert solutions.count() or not page.name.startswith("chapters")
    texts = solutions.locator("section > p:first-of-type:visible")
    for k, solution in enumerate(solutions.all()):
        expect(texts).to_have_count(k)
        solution.get_by_text("Solution to Exercise").tap(position={"x": 170, "y": 15})
    for k, solution in enumerate(solutions.all()):
        expect(texts).to_have_count(solutions.count() - k)
        solution.locator("summary").first.press("Enter")
    expect(texts).to_have_count(0)
    assert page.url == address and page.faults == []


def test_an_option_gives_its_verdict_in_words_once_it_is_chosen(page):
    assert page.locator(".aims li").count() == 3 * count_in_source(page, "**After this chapter")
    questions = page.locator(".question:has(> .option.yes):has(> .option.no)")
    assert questions.count() == count_in_source(page, "**Question ")
    assert page.locator(".option").count() == count_in_source(page, "<details><summary>")
    options, reasons = questions.first.locator("summary"), page.locator(".option > p:visible")
    assert len(set(options.evaluate_all(LOOKS))) <= 1, "the right option gives itself away"
    for k, option in enumerate(options.all()):
        expect(reasons).to_have_count(k)
        if k == 0:
            option.click()
        else:
            option.press("Enter" if k % 2 else "Space")
        expect(reasons.nth(k)).to_have_text(re.compile(r"^(Yes|No)\. "))


def test_a_caption_links_to_its_picture(page):
    links = page.locator(".figure-caption strong:first-child a")
    names = links.all_text_contents()
    assert len(names) == count_in_source(page, '"**Figure ')
    for name in names:
        anchor = re.sub("[ .]", "-", name.lower())
        assert page.locator(f"#{anchor} :is(img, svg)").count()
    if names:
        links.last.click()
        assert page.url.endswith(f"#{anchor}")
        picture, bar = page.locator(f"#{anchor}"), page.locator(".bd-header-article").bounding_box()
        assert bar["y"] + bar["height"] <= picture.bounding_box()["y"] < 200


def test_every_slider_changes_its_picture_and_nothing_jumps(page):
    figures = page.locator("article .sliders")
    assert figures.count() == count_in_source(page, ".sliders(")
    for figure in figures.all():
        image = figure.locator("img")
        assert image.get_attribute("alt")
        for label in figure.locator("label").all():
            name = label.locator("span").first
            slider = label.get_by_role("slider", name=name.inner_text())
            start, last = int(slider.input_value()), int(slider.get_attribute("max"))
            slider.press("Home")
            seen = []
            for _ in range(last + 1):
                seen.append(slider.evaluate(SHOWN))
                slider.press("ArrowRight")
            sources, values = ([shown[key] for shown in seen] for key in ("source", "value"))
            assert len(set(sources)) == len(set(values)) == last + 1 > 1
            for shown in seen:
                assert shown["width"] and shown["spoken"] == shown["value"]
                assert shown["layout"] == seen[0]["layout"]
            slider.tap(position={"x": 4, "y": 20})
            assert image.get_attribute("src") == sources[0]
            slider.fill(str(start))
    assert page.faults == []


def test_nothing_scrolls_the_page_sideways(page):
    for _ in "folded", "unfolded":
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        unfold(page)


def test_no_table_hides_a_column_on_a_phone(page):
    unfold(page)
    hiding = """tables => tables.filter(table => {
        const box = table.closest(".output") ?? table.parentElement;
        return box.scrollWidth > box.clientWidth;
    }).map(table => table.innerText.slice(0, 80))"""
    assert page.locator("article table:has(thead)").evaluate_all(hiding) == []
    for table in page.locator("table.listed").all():
        header = table.locator("thead tr").last.locator("th").last.text_content()
        name = table.locator("tbody tr").last.locator(".column-name").last
        assert header in name.text_content() and name.is_visible()


def test_no_printed_result_needs_a_swipe_on_a_phone(page):
    unfold(page)
    wide = "all => all.filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.innerText)"
    assert page.locator(".cell_output pre").evaluate_all(wide) == []


def test_panels_stand_one_below_another_on_a_phone(page):
    unfold(page)
    panels = page.locator(".stacked canvas")
    assert panels.count() or page.name != "chapters/04_computing"
    scales = panels.evaluate_all("all => all.map(each => each.offsetWidth / each.width)")
    assert not scales or np.median(scales) > 0.6  # Labels of 11 points are then over 10 pixels.
    for figure in page.locator(".sliders:has(.stacked)").all()[:1]:
        slider, before = figure.locator("input").first, figure.evaluate(DRAWN)
        slider.press("Home" if int(slider.input_value()) else "End")
        page.wait_for_function(
            f"([a, b]) => ({DRAWN})(a) != b", arg=[figure.element_handle(), before]
        )


def test_no_formula_is_cut_off_on_a_phone(page):
    unfold(page)
    too_wide = """formulas => formulas.filter(formula => {
        const box = formula.closest("div.math, p, td, li") ?? formula.parentElement;
        const drawn = [...formula.querySelectorAll("mjx-math, mjx-itable")];
        return drawn.some(part => part.getBoundingClientRect().width > box.clientWidth + 1);
    }).map(formula => formula.textContent.slice(0, 80))"""
    assert page.locator("article mjx-container").evaluate_all(too_wide) == []


def test_no_line_starts_with_the_stop_after_a_formula(page):
    stranded = """formulas => formulas.filter(formula => {
        const next = formula.nextSibling, stop = new Range();
        if (!/^[.,;:]/.test(next?.nodeValue ?? "")) return false;
        stop.setStart(next, 0), stop.setEnd(next, 1);
        return stop.getBoundingClientRect().left < formula.getBoundingClientRect().left;
    }).map(formula => formula.textContent)"""
    assert page.locator("article span.math").evaluate_all(stranded) == []


def test_nothing_bars_a_reader_on_a_phone_or_on_a_wide_dark_screen(page):
    unfold(page)
    page.evaluate(BOX_FORMULAS)
    assert serious_violations(page) == []
    with wide_and_dark(page):
        assert serious_violations(page) == []
        assert_figures_are_described_and_legible(page)
    assert page.faults == []


def test_the_scan_finds_what_is_planted_among_repeated_elements(browser):
    with open_page(browser, SITE.as_uri(), "/appendix/preprint.html") as page:
        page.add_style_tag(content="article .math, .highlight .mi { color: #eee !important }")
        unfold(page)
        page.evaluate(BOX_FORMULAS)
        page.locator("article p:visible").last.evaluate("p => p.style = 'background: #222'")
        found = str(serious_violations(page))
        assert 'class="mi"' in found and "inline-block" in found and "<p " in found
