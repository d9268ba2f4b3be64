"""The slides: what they take from the chapters, and how they show and turn in Chromium."""

import json
import re
from pathlib import Path

import pytest
from browsing import SITE, open_page, raw_markup, serious_violations
from bs4 import BeautifulSoup
from contents import BOOK, PAGES
from playwright.sync_api import expect
from slides import END, START, WRITTEN, cut

CHAPTERS = [Path(page).name for page in PAGES if page.startswith("chapters/")]
PROJECTORS = [{"width": 1280, "height": 720}, {"width": 1024, "height": 768}]
SMALLEST_TEXT = 1 / 56  # Of the screen's width: 17 points on a slide of the usual 13⅓ inches.

# Visit every slide with each option open, and list what sticks out or is small. A formula counts
# with its main size, since its indices are meant to be smaller.
FAULTS = """smallest => [...document.querySelectorAll(".slide")].flatMap((slide, k) => {
    show(k);
    const stage = slide.querySelector(".stage"), faults = new Set();
    if (!stage) return [];
    const room = stage.parentElement.getBoundingClientRect();
    const scale = room.width / stage.offsetWidth;
    for (const option of [null, ...stage.querySelectorAll("details")]) {
        if (option) option.open = true;
        for (const part of stage.querySelectorAll(":not(mjx-container *, svg *), mjx-math")) {
            if (!part.checkVisibility()) continue;
            const {left, right, top, bottom} = part.getBoundingClientRect();
            const sideways = Math.max(room.left - left, right - room.right);
            const upright = Math.max(room.top - top, bottom - room.bottom);
            if (Math.max(sideways, upright) > 4) faults.add("sticks out");
            const text = [...part.childNodes].some(node => node.nodeValue?.trim());
            const size = scale * parseFloat(getComputedStyle(part).fontSize) / innerWidth;
            if (text && size < smallest && !part.closest(".square")) faults.add("small text");
        }
    }
    for (const slider of stage.querySelectorAll(".sliders input")) {
        const value = slider.nextElementSibling;
        slider.value = slider.max;
        slider.dispatchEvent(new Event("input", {bubbles: true}));
        if (value.scrollWidth > value.clientWidth + 1) faults.add("a slider's value overflows");
    }
    for (const picture of stage.querySelectorAll("img")) {
        const {width, height} = picture.getBoundingClientRect();
        const drawn = Math.min(width, height * picture.naturalWidth / picture.naturalHeight);
        const tall = drawn * picture.naturalHeight / picture.naturalWidth;
        if (!(Math.max(drawn / room.width, tall / room.height) > 0.65)) faults.add("small picture");
    }
    return [...faults].map(fault => `slide ${k + 1}: ${fault}`);
})"""


def parse(text):
    return BeautifulSoup(text, "html.parser")


def read(address):
    return (SITE / address).read_text("utf-8")


def open_deck(browser, name, number=1):
    return open_page(browser, SITE.as_uri(), f"/slides/{name}.html#{number}", width=1280)


def first_slide_with(selector):
    """Return the chapter and the number of the first slide that has such an element."""
    for name in CHAPTERS:
        for number, slide in enumerate(parse(read(f"slides/{name}.html")).select(".slide"), 1):
            if slide.select(selector):
                return name, number
    pytest.fail(f"no slide has {selector}")


def expect_slide(page, number):
    expect(page).to_have_url(re.compile(f"#{number}$"))
    expect(page.locator(".slide:visible")).to_have_count(1)
    expect(page.locator(".slide").nth(number - 1)).to_be_visible()


def test_a_slide_takes_its_cell_its_heading_and_its_caption():
    code, output = '<i class="cell_input">code</i>', '<i class="cell_output">7</i>'
    picture, caption = (
        '<i class="cell_output"><b>7</b><img/></i>',
        '<p class="figure-caption">c</p>',
    )
    page = f"""<section><h1>Chapter</h1><p>untagged</p>{START}<p>a</p><p>b</p>{END}{START}
        <section><h2>One</h2><p>c</p>{END}<p>untagged</p><!--slide: Own--><p>d</p>{END}
        <div class="tag_slide">{code}{output}</div>
        <div class="tag_slide tag_hide-input">{code}{output}</div></section>
        <section><h2>Two</h2><div class="tag_slide">{code}{picture}</div>{caption}
        <div>{code}{picture}</div><p class="figure-caption">untagged</p>
        <!--slide: Lent-->{END}{START}<p>e</p>{END}{START}<p>f</p>{END}</section></section>"""
    assert [(slide.title, slide.body, slide.caption) for slide in cut(parse(page))] == [
        ("Chapter", "<p>a</p><p>b</p>", ""),
        ("One", "<p>c</p>", ""),
        ("Own", "<p>d</p>", ""),
        ("Own", code + output, ""),
        ("Own", output, ""),
        ("Two", "<img/>", caption),
        ("Lent", "<p>e</p>", ""),
        ("Two", "<p>f</p>", ""),
    ]


def test_the_index_lists_every_deck_and_the_search_none():
    links = parse(read("slides/index.html")).select("li a")
    assert [link["href"] for link in links] == [f"{name}.html" for name in CHAPTERS]
    assert '"chapters/' in read("searchindex.js") and '"slides/' not in read("searchindex.js")


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_deck_has_its_chapters_cells_and_links_both_ways(name):
    cells = json.loads((BOOK / "chapters" / f"{name}.ipynb").read_text("utf-8"))["cells"]
    tagged = sum("slide" in cell["metadata"].get("tags", []) for cell in cells)
    questions = sum("".join(cell["source"]).startswith("**Question") for cell in cells)
    written = sum(bool(text) for c in cells for _, text in WRITTEN.findall("".join(c["source"])))
    deck = parse(read(f"slides/{name}.html"))
    assert tagged >= 8 and tagged + written >= 12
    assert len(deck.select(".slide")) == len(["title", "aims"]) + tagged + written + questions
    assert "<!--slide: " not in read(f"chapters/{name}.html")
    assert f'href="../slides/{name}.html"' in read(f"chapters/{name}.html")
    assert deck.select(f'nav a[href="../chapters/{name}.html"]')
    for link in deck.select("a:not([href^=http])"):
        file, _, anchor = link["href"].partition("#")
        assert (f'id="{anchor}"' if anchor else "<html") in read(f"slides/{file}")


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_question_comes_before_each_slider(name):
    for slide in parse(read(f"slides/{name}.html")).select(".slide:has(.sliders)"):
        assert "?" in slide.find_previous_sibling().select_one(".body").text, slide.h2.text


@pytest.mark.parametrize("name", CHAPTERS)
def test_every_slide_fits_and_can_be_read_from_afar(browser, name):
    with open_deck(browser, name) as page:
        page.evaluate("document.fonts.ready.then(() => null)")
        for projector in PROJECTORS:
            page.set_viewport_size(projector)
            assert page.evaluate(FAULTS, SMALLEST_TEXT) == [], projector
        assert page.locator(".math:not(:has(mjx-container)), mjx-merror").count() == 0
        assert raw_markup(page.locator("main")) == []
        assert [each.text for each in page.console_messages() if each.type == "error"] == []
        assert page.faults == []


def test_the_check_finds_a_slide_with_too_much_on_it(browser):
    with open_deck(browser, CHAPTERS[0]) as page:
        page.locator(".body").first.evaluate("body => body.innerHTML = '<p>line</p>'.repeat(40)")
        found = page.evaluate(FAULTS, SMALLEST_TEXT)
        assert sorted(found) == ["slide 2: small text", "slide 2: sticks out"]


def test_keys_clicks_swipes_and_addresses_turn_the_slides(browser):
    with open_deck(browser, CHAPTERS[0], 2) as page:
        last = page.locator(".slide").count()
        expect_slide(page, 2)
        keys = {"End": last, "ArrowRight": last, "PageUp": last - 1, "Home": 1, "Space": 2}
        for key, number in (keys | {"ArrowLeft": 1, "ArrowDown": 2}).items():
            page.keyboard.press(key)
            expect_slide(page, number)
        page.mouse.click(1270, 10)
        expect_slide(page, 3)
        page.touchscreen.tap(10, 10)
        expect_slide(page, 2)
        finger = page.context.new_cdp_session(page)
        for kind, places in ("touchStart", [900]), ("touchMove", [100]), ("touchEnd", []):
            points = [{"x": x, "y": 400} for x in places]
            finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        expect_slide(page, 3)
        page.get_by_label("Next slide").click()
        expect_slide(page, 4)
        page.evaluate("location.hash = 6")
        expect_slide(page, 6)
        page.keyboard.press("f")
        expect(page.locator(":fullscreen")).to_have_count(1)
        assert page.faults == []


def test_a_slider_moves_its_picture_and_keeps_the_arrow_keys(browser):
    name, number = first_slide_with(".sliders")
    with open_deck(browser, name, number) as page:
        slider, picture = page.locator(".current input").first, page.locator(".current img")
        slider.click()
        slider.press("Home")
        before = picture.get_attribute("src")
        slider.press("ArrowRight")
        assert picture.get_attribute("src") != before
        expect_slide(page, number)
        slider.press("PageDown")
        expect_slide(page, number + 1)
        page.keyboard.press("ArrowLeft")
        expect_slide(page, number)
        assert slider.input_value() == "1"


def test_the_playground_keeps_the_arrow_keys_until_escape(browser):
    name, number = first_slide_with(".playground")
    with open_deck(browser, name, number) as page:
        disc = page.locator(".current .square button:enabled").first
        disc.click()
        before = disc.bounding_box()["x"]
        page.keyboard.press("ArrowRight")
        assert disc.bounding_box()["x"] > before
        expect_slide(page, number)
        page.keyboard.press("Escape")
        page.keyboard.press("ArrowRight")
        expect_slide(page, number + 1)


def test_a_click_on_an_option_shows_its_reason_alone(browser):
    name, number = first_slide_with(".question")
    with open_deck(browser, name, number) as page:
        reasons = page.locator(".current .option > p:visible")
        expect(reasons).to_have_count(0)
        for verdict in "No", "Yes":
            page.locator(f".current .{verdict.lower()} summary").first.click()
            expect(reasons).to_have_text([re.compile(f"^{verdict}")])
        expect_slide(page, number)
        assert serious_violations(page) == []


def test_space_turns_after_a_click_and_presses_what_was_reached_with_tab(browser):
    name, number = first_slide_with(".question")
    with open_deck(browser, name, number - 1) as page:
        page.get_by_label("Next slide").click()
        page.locator(".current summary").first.click()
        page.keyboard.press("Space")
        expect_slide(page, number + 1)
        page.get_by_label("Previous slide").click()
        page.keyboard.press("Space")
        expect_slide(page, number + 1)
        page.locator(".current summary").first.focus()
        for key in "Tab", "Space":
            page.keyboard.press(key)
        expect(page.locator(".current .option").nth(1)).to_have_attribute("open", "")
        expect_slide(page, number + 1)


def test_printing_gives_one_slide_a_page(browser):
    with open_deck(browser, CHAPTERS[0], 3) as page:
        printed = page.pdf(prefer_css_page_size=True)
        assert len(re.findall(rb"/Type /Page\b", printed)) == page.locator(".slide").count()
        expect_slide(page, 3)
