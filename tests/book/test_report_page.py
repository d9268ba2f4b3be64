"""A report in Chromium, made from a file whose every name is markup."""

import base64
from xml.etree import ElementTree

import pandas as pd
import pytest
from browsing import open_page, serious_violations

import bivcs_lib as bivcs
from bivcs_lib.app import cli
from bivcs_lib.display import html_report

NAMES = ["<img src=x onerror=alert(1)>", '"><script>alert(2)</script>', "$\\年齢\x01$"]
GROUPS = ["</h3><b>a", "_b & c"]


@pytest.fixture(scope="module")
def page(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    t, _, delta1, delta2 = (miners := bivcs.datasets.coal_miners()).to_current_status()
    table = pd.DataFrame(dict(zip(NAMES, (delta1, delta2, t), strict=True)))
    halves = [table.assign(count=miners.counts, arm=group) for group in GROUPS]
    pd.concat(halves).to_csv(file := folder / "a&amp;b.csv", index=False)
    first, second, time = NAMES
    columns = f"t={time},u={time},delta1={first},delta2={second}"
    options = ["--columns", columns, "--by", "arm", "-o", str(folder / "report.html")]
    assert cli.main(["report", str(file), *options]) == 0
    # Without its own policy, so that the page would really ask for whatever it names.
    with open_page(browser, folder.as_uri(), "/report.html", bypass_csp=True) as page:
        yield page


def test_text_stays_text_and_nothing_is_fetched(page):
    assert page.locator("script, b, a, [src]:not([src^='data:'])").count() == 0
    assert page.title() == "Report on a&amp;b.csv"
    assert all(text in page.inner_text("main") for text in NAMES[:2] + GROUPS)
    assert page.evaluate("performance.getEntriesByType('resource').length") == 0
    assert page.faults == []


def test_every_picture_is_drawn_with_the_users_words(page):
    images = page.locator("img").all()
    assert len(images) == 3
    for image in images:
        assert image.evaluate("image => image.decode().then(() => image.naturalWidth)")
        drawing = ElementTree.fromstring(base64.b64decode(image.get_attribute("src").split(",")[1]))
        assert "$\\年齢 $" in "".join(drawing.itertext())


def test_a_table_stands_beside_its_figure_and_a_phone_needs_no_sideways_scrolling(page):
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert serious_violations(page) == []
    page.set_viewport_size({"width": 1300, "height": 800})
    page.emulate_media(color_scheme="dark")
    first, second = (page.locator(each).first.bounding_box() for each in ("img", ".whole"))
    assert first["x"] + first["width"] < second["x"] and abs(first["y"] - second["y"]) < 40
    assert serious_violations(page) == []


def test_six_groups_take_few_words_and_figures_and_cut_off_no_column(browser, tmp_path):
    t, _, delta1, delta2 = (miners := bivcs.datasets.coal_miners()).to_current_status()
    data = bivcs.Observations.from_current_status(t, t, delta1, delta2, counts=miners.counts)
    groups = {f"colliery = the pit in valley number {k}": data for k in range(6)}
    words = {"names": ["breathlessness", "wheeze"], "time_name": "age", "time_unit": "years"}
    text = html_report(groups, bandwidth=4, progress=False, **words)
    (tmp_path / "six.html").write_text(text, encoding="utf-8")
    overflowing = """() => [...document.querySelectorAll("table")].filter(
        table => table.offsetWidth > table.parentElement.clientWidth + 1).map(t => t.ariaLabel)"""
    with open_page(browser, tmp_path.as_uri(), "/six.html") as page:
        for width, media in (390, "screen"), (760, "screen"), (1300, "screen"), (680, "print"):
            page.set_viewport_size({"width": width, "height": 800})
            page.emulate_media(media=media)
            assert page.evaluate(overflowing) == []
        assert len(page.inner_text("main").split()) <= 1500 and page.locator("img").count() <= 6
