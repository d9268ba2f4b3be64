"""The built site as a whole: its links, its weight, its reference, and where it can be served."""

import io
import json
import re
import threading
from base64 import b64decode
from collections import Counter
from functools import cache
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import numpy as np
import pytest
from binder import repository
from browsing import SITE, open_page, raw_markup, serious_violations
from bs4 import BeautifulSoup
from contents import BOOK, PAGES
from PIL import Image
from playwright.sync_api import expect
from public_names import PUBLIC

SUB_PATH = "/some/folder"


@cache
def parse(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


@cache
def anchors(path):
    return {element["id"] for element in parse(path).find_all(id=True)}


@pytest.fixture(params=PAGES)
def path(request):
    return SITE / f"{request.param}.html"


def test_internal_links_are_relative_and_lead_somewhere(path):
    for element in parse(path).select("[href], [src], form[action]"):
        url = urlsplit(element.get("href") or element.get("src") or element.get("action") or "")
        if url.scheme == "data" or (url.scheme and element.name == "a"):
            continue
        assert not (url.netloc or url.path.startswith("/")), url
        target = (path.parent / unquote(url.path)).resolve() if url.path else path
        if target == SITE / "bivcs.pdf":  # Only `make pdf` writes it.
            continue
        assert target.is_relative_to(SITE) and target.is_file(), url
        assert not url.fragment or unquote(url.fragment) in anchors(target), url


def test_no_two_elements_share_an_id(path):
    counts = Counter(element["id"] for element in parse(path).select("article [id]"))
    assert [name for name, count in counts.items() if count > 1] == []


def test_no_page_adds_more_than_3_mb(path):
    sources = {image["src"] for image in parse(path).select("article img")}
    images = [path.parent / source for source in sources if not source.startswith("data:")]
    assert sum(file.stat().st_size for file in [path, *images]) <= 3_000_000


def test_chapters_have_a_launch_button_if_the_repository_is_known():
    for name in (name for name in PAGES if name.startswith("chapters")):
        links = parse(SITE / f"{name}.html").select("a[href*='mybinder.org']")
        opened = [link["href"].partition("urlpath=")[2] for link in links]
        assert opened == [f"lab/tree/book/{name}.ipynb"] * bool(repository(BOOK))


def test_the_reference_has_every_public_name():
    reference = parse(SITE / "appendix" / "reference.html")
    assert [name for name in PUBLIC if not reference.find(id=name)] == []
    assert "--resamples N" in reference.text


@pytest.fixture(scope="module", params=["file", "sub-path"])
def root(request):
    if request.param == "file":
        yield SITE.as_uri()
        return

    class Handler(SimpleHTTPRequestHandler):
        def translate_path(self, path):
            self.directory = str(SITE)
            return super().translate_path(path.removeprefix(SUB_PATH))

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}{SUB_PATH}"
        server.shutdown()


@pytest.mark.parametrize("width", [390, 1300])
def test_a_reader_searches_for_fenchel_and_finds_the_chapter(browser, root, width):
    with open_page(browser, root, "/intro.html", width=width) as page:
        page.locator("button.search-button__button:visible").last.click()
        page.locator("input[type=search]:visible").fill("Fenchel")
        page.keyboard.press("Enter")
        expect(page.locator("#search-results")).to_contain_text("Search finished")
        page.wait_for_load_state("networkidle")
        first = page.locator("#search-results li").first
        expect(first.locator(".context .highlighted").first).to_contain_text("Fenchel")
        expect(page.locator("#search-results li:not(:has(.context, span))")).to_have_count(0)
        expect(page.locator("#search-results mjx-container").first).to_be_attached()
        assert raw_markup(page.locator("#search-results")) == []
        first.get_by_role("link", name="The Fenchel conditions").click()
        expect(page).to_have_url(re.compile(f"{re.escape(root)}/chapters/03_fenchel_conditions"))
        expect(page.locator("article mjx-container").first).to_be_visible()
        expect(page.locator("article .highlighted").first).to_have_text("Fenchel")
        # "networkidle" sometimes never comes here, so wait for each thing that the page fetches.
        page.wait_for_load_state("load")
        page.evaluate("MathJax.startup.promise.then(() => document.fonts.ready).then(() => null)")
        assert page.faults == []


def test_a_result_leads_to_its_excerpt_with_the_word_marked(browser):
    with open_page(browser, SITE.as_uri(), "/search.html?q=cusums") as page:
        expect(page.locator("#search-results")).to_contain_text("Search finished")
        assert serious_violations(page) == []
        page.locator("#search-results a").first.click()
        expect(page.locator("article :target .highlighted").first).to_have_text("cusum")


@pytest.mark.parametrize("name", ["Theorem 8.2", "exercise 11.1", "Figure 3.3"])
def test_a_search_for_a_number_leads_to_the_thing_itself(browser, name):
    with open_page(browser, SITE.as_uri(), f"/search.html?q={name}") as page:
        expect(page.locator("#search-results")).to_contain_text("Search finished")
        anchor = re.sub("[ .]", "-", name.lower())
        first = page.locator("#search-results a").first
        expect(first).to_have_attribute("href", re.compile(rf"#{anchor}\b"))


def test_the_button_saves_a_notebook_that_knows_the_sites_wheel(browser, root):
    with open_page(browser, root, "/assignments/1_one_event.html", width=1300) as page:
        page.locator(".dropdown-download-buttons button").first.click()
        with page.expect_download() as saving:
            page.locator(".btn-download-source-button").click()
        assert saving.value.suggested_filename == "1_one_event.ipynb"
        cells = json.loads(saving.value.path().read_text("utf-8"))["cells"]
    (wheel,) = SITE.glob("*.whl")
    (install,) = (cell["source"] for cell in cells if cell["id"] == "install")
    assert f'%pip install --quiet "{root}/{wheel.name}"' in install


def test_the_address_of_a_merged_page_leads_to_the_same_section(browser, root):
    with open_page(browser, root, "/search.html") as page:
        page.goto(f"{root}/appendix/averages.html#hazard-ratios", wait_until="commit")
        expect(page).to_have_url(f"{root}/appendix/defaults.html#hazard-ratios")
        expect(page.locator("section#hazard-ratios")).to_be_attached()


def test_cutting_a_figure_into_panels_loses_none_of_its_ink(path):
    for holder in parse(path).select(".stacked"):
        source = holder.find_previous_sibling("img")["src"]
        inline = source.startswith("data:")
        file = io.BytesIO(b64decode(source.split(",")[1])) if inline else path.parent / source
        ink = np.array(Image.open(file).convert("L")) < 200
        for line in json.loads(holder["data-cuts"]):
            for left, top, width, height in line:
                ink[max(top, 0) : top + height, max(left, 0) : left + width] = False
        assert not ink.any(), holder.find_previous_sibling("img")["alt"]


def test_the_front_door_leads_to_the_first_page(browser, root):
    with open_page(browser, root, "/search.html") as page:
        page.goto(f"{root}/index.html", wait_until="commit")
        expect(page).to_have_url(f"{root}/intro.html")
