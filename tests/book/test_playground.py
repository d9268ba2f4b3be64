"""The playground in Chromium: its mathematics against the library's, and its controls."""

import re
from importlib.resources import files

import numpy as np
import pytest
from browsing import SITE, open_page
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import bivcs_lib as bivcs
from bivcs_lib.display import playground

FIT = """([t, u, delta1, delta2]) => {
    const subjects = t.map((x, i) => ({x, y: u[i], delta1: !!delta1[i], delta2: !!delta2[i]}));
    const masses = mle(subjects, 24), {P, cells, logLikelihood} = assess(subjects, masses, 24);
    const places = masses.map(m => [m.x, m.y, m.p]), heights = cells.map(c => [c.x, c.y, c.D]);
    return {P, logLikelihood, masses: places, cells: heights};
}"""
HANDLES = "all => all.map(handle => handle.getAttribute('aria-label'))"


def test_random_subjects_get_the_librarys_answers(browser):
    page, rng = browser.new_page(), np.random.default_rng(1)
    page.add_script_tag(
        content=files("bivcs_lib.display").joinpath("playground.js").read_text("utf-8")
    )
    for k in range(200):
        n, most = k % 25 + 1, (4, 24)[k % 2]  # Half of the samples are full of ties.
        times = rng.integers(1, most, (2, n))
        answers = rng.random((2, n)) < (times / most if k % 3 else 0.5)
        fit = bivcs.mle(bivcs.Observations.from_current_status(*times, *answers))
        found = page.evaluate(FIT, [*times.tolist(), *answers.tolist()])
        assert found["logLikelihood"] == pytest.approx(fit.log_likelihood, abs=1e-6)
        assert_allclose(found["P"], fit.probabilities, atol=1e-5)
        x, y, D = np.transpose(found["cells"])
        assert_allclose(D, fit.fenchel_process(x, y), atol=1e-4)
        assert len(found["masses"]) == len(bivcs.maximal_intersections(fit.data))
        left, right, bottom, top = fit.rectangles.T
        for x, y, mass in found["masses"]:
            around = (left < x) & (x <= right) & (bottom < y) & (y <= top)
            assert mass == pytest.approx(fit.masses[around].sum(), abs=2e-4)
    page.context.close()


@pytest.fixture(scope="module")
def chapter(browser):
    with open_page(browser, SITE.as_uri(), "/chapters/03_fenchel_conditions.html") as page:
        yield page
        assert page.faults == [] and "03_fenchel" in page.url


@pytest.fixture
def figure(chapter):
    figure = chapter.locator(".playground")
    figure.get_by_role("button", name="Move the subjects").click()
    figure.get_by_role("button", name="Reset").click()
    return figure


def subjects_shown(figure):
    labels = figure.locator(".square").first.locator("button").evaluate_all(HANDLES)
    rows = [re.search(r"at (.*), (.*); X (\w+), Y (\w+)", label).groups() for label in labels]
    return [(float(t), float(u), first == "yes", second == "yes") for t, u, first, second in rows]


def assert_shows_the_mle(figure):
    fit = bivcs.mle(
        bivcs.Observations.from_current_status(*zip(*subjects_shown(figure), strict=True))
    )
    numbers = re.findall(r"-?\d+\.\d+", figure.get_by_role("status").inner_text().replace("−", "-"))
    assert_allclose(list(map(float, numbers)), [fit.log_likelihood, 1], atol=0.0006)


def test_the_keyboard(figure):
    first = figure.get_by_role("button", name="1: at")
    for key in "ArrowRight", "ArrowRight", "ArrowDown", "y":
        first.press(key)
    assert subjects_shown(figure)[0] == (1.5, 4.75, True, True)
    assert_shows_the_mle(figure)
    for key in "Tab", "Delete", "x":  # The second subject goes, and the first has the focus.
        figure.page.keyboard.press(key)
    assert [row[:3] for row in subjects_shown(figure)][:2] == [(1.5, 4.75, False), (3, 3, True)]
    assert_shows_the_mle(figure)


def test_a_finger_drags_and_the_page_stays(figure):
    page, square = figure.page, figure.locator(".square").first
    square.evaluate("square => square.scrollIntoView({block: 'center', behavior: 'instant'})")
    box, scrolled = square.bounding_box(), page.evaluate("scrollY")
    touch = page.context.new_cdp_session(page)
    for kind, x, y in ("touchStart", 3, 3), ("touchMove", 2, 2), ("touchMove", 1, 0.5):
        point = {"x": box["x"] + box["width"] * x / 6, "y": box["y"] + box["height"] * (1 - y / 6)}
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    expect(figure.get_by_role("button", name="3: at 1, 0.5;")).to_be_visible()
    assert page.evaluate("scrollY") == scrolled
    figure.get_by_label("Y has happened").tap()
    assert subjects_shown(figure)[2] == (1, 0.5, True, True)
    assert_shows_the_mle(figure)


def test_subjects_come_and_go_within_limits(figure):
    for name, count in ("Add", 25), ("Remove", 1):
        figure.get_by_role("button", name=name).evaluate("b => { while (!b.disabled) b.click() }")
        assert len(subjects_shown(figure)) == count
        assert_shows_the_mle(figure)


def test_the_reader_can_push_the_process_down(figure):
    figure.get_by_role("button", name="Move the mass").click()
    status, masses = figure.get_by_role("status"), figure.locator(".square").last.locator("button")
    expect(status).to_contain_text("highest D 1.200")  # Chapter 3 works this out by hand.
    figure.get_by_role("button", name="at 2.5, 4.5; mass").press("Delete")
    masses.first.focus()
    figure.get_by_role("slider").fill("0.4")
    expect(status).to_contain_text("−4.751, highest D 1.000. Well done")
    for _ in range(5):
        masses.first.press("ArrowRight")
    expect(status).to_contain_text("Subject 1 has no mass")


def test_bad_starts_are_refused():
    with pytest.raises(ValueError, match="holds 25 subjects, not 26"):
        playground(bivcs.simulation.linear().sample(26, rng=1))
    with pytest.raises(ValueError, match="positive"):
        playground(bivcs.Observations.from_current_status([0], [1], [1], [1]))
