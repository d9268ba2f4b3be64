"""The playground in Chromium: its mathematics against the library's, and its controls."""

import re
from importlib.resources import files
from itertools import combinations, product

import numpy as np
import pytest
from browsing import SITE, open_page, serious_violations
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import bivcs_lib as bivcs
from bivcs_lib.display import playground
from bivcs_lib.display.playground import playground_html

FIT = """([t, u, delta1, delta2]) => {
    const subjects = t.map((x, i) => ({x, y: u[i], delta1: !!delta1[i], delta2: !!delta2[i]}));
    const masses = mle(subjects, 24), {P, cells, logLikelihood} = assess(subjects, masses, 24);
    const places = masses.map(m => [m.x, m.y, m.p]), heights = cells.map(c => [c.x, c.y, c.D]);
    return {P, logLikelihood, masses: places, cells: heights};
}"""
HANDLES = "all => all.map(handle => handle.getAttribute('aria-label'))"
BOXES = "all => all.map(each => each.getBoundingClientRect().toJSON())"
UNTIL_DISABLED = "button => { while (!button.disabled) button.click() }"


def test_random_subjects_get_the_librarys_answers(browser):
    page, rng = browser.new_page(), np.random.default_rng(1)
    page.add_script_tag(
        content=files("bivcs_lib.display").joinpath("playground.solver.js").read_text("utf-8")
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


def fit_of(figure):
    columns = zip(*subjects_shown(figure), strict=True)
    return bivcs.mle(bivcs.Observations.from_current_status(*columns))


def numbers_said(figure):
    status = figure.get_by_role("status").inner_text().replace("−", "-")
    return [float(number) for number in re.findall(r"-?\d+\.\d+", status)]


def assert_shows_the_mle(figure):
    assert_allclose(numbers_said(figure), [fit_of(figure).log_likelihood, 1], atol=0.0006)


def overlap(a, b):
    across = a["left"] < b["right"] and b["left"] < a["right"]
    return across and a["top"] < b["bottom"] and b["top"] < a["bottom"]


@pytest.mark.parametrize("delete", ["Delete", "Backspace"])
def test_the_keyboard(figure, delete):
    first = figure.get_by_role("button", name="1: at")
    for key in "ArrowRight", "ArrowRight", "ArrowDown", "y":
        first.press(key)
    assert subjects_shown(figure)[0] == (1.5, 4.75, True, True)
    assert_shows_the_mle(figure)
    for key in "Tab", delete, "x":  # The second subject goes, and the first has the focus.
        figure.page.keyboard.press(key)
    assert [row[:3] for row in subjects_shown(figure)][:2] == [(1.5, 4.75, False), (3, 3, True)]
    assert_shows_the_mle(figure)


def test_tab_reaches_the_controls_of_the_subject_that_was_chosen(figure):
    before = subjects_shown(figure)
    figure.get_by_role("button", name="2: at").press("Enter")
    for key in ["Tab"] * 4 + ["Space"]:  # Past the three later subjects, to "X happened".
        figure.page.keyboard.press(key)
    changed = [a != b for a, b in zip(before, subjects_shown(figure), strict=True)]
    assert changed == [False, True, False, False, False]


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
    figure.get_by_label("Y happened").tap()
    assert subjects_shown(figure)[2] == (1, 0.5, True, True)
    assert_shows_the_mle(figure)


def test_subjects_come_and_go_within_limits(figure):
    for name, count in ("Add", 25), ("Remove", 1):
        figure.get_by_role("button", name=name).evaluate(UNTIL_DISABLED)
        assert len(subjects_shown(figure)) == count
        assert_shows_the_mle(figure)


def test_the_reader_can_push_the_process_down(figure):
    figure.get_by_role("button", name="Move the mass").click()
    status, masses = figure.get_by_role("status"), figure.locator(".square").last.locator("button")
    expect(status).to_contain_text("highest D 1.200")  # Chapter 3 works this out by hand.
    figure.get_by_role("button", name="2: at 2.5, 4.5; mass").press("Delete")  # Its M₂.
    masses.first.press("Enter")
    figure.get_by_role("slider").fill("0.39")
    expect(status).to_contain_text("highest D 1.026. Orange places want more mass")
    masses.first.press("+")
    expect(status).to_contain_text("−4.751, highest D 1.000. Well done")
    for _ in range(5):
        masses.first.press("ArrowRight")
    expect(status).to_contain_text("Subject 1 has no mass")


def test_added_subjects_hide_nobody(figure):
    figure.get_by_role("button", name="Add").evaluate(UNTIL_DISABLED)
    discs = figure.locator(".square button").evaluate_all(BOXES)
    nearest = min(np.hypot(a["x"] - b["x"], a["y"] - b["y"]) for a, b in combinations(discs, 2))
    assert len(discs) == 25 and nearest > discs[0]["width"]


def test_on_a_phone_the_controls_touch_both_pictures(figure):
    first, second = figure.locator(".square").evaluate_all(BOXES)
    [controls] = figure.locator(".controls").evaluate_all(BOXES)
    assert 0 < controls["top"] - first["bottom"] < 60
    assert 0 < second["top"] - controls["bottom"] < 130


@pytest.fixture
def alone(browser):
    """Return a function that shows the full form in an empty page."""
    page = browser.new_page(viewport={"width": 390, "height": 800})

    def show(*columns):
        data = bivcs.Observations.from_current_status(*columns)
        page.set_content(playground_html(data, guided=False))
        return page.locator(".playground")

    yield show
    page.context.close()


def test_every_mass_has_a_label_in_the_open(alone):
    samples = [bivcs.simulation.linear().sample(25, rng=seed) for seed in range(30)]
    fit = max(map(bivcs.mle, samples), key=lambda fit: len(fit.masses))
    figure = alone(*fit.data.to_current_status())
    for mode, n_masses in [
        ("Move the subjects", len(fit.masses)),
        ("Move the mass", len(bivcs.maximal_intersections(fit.data))),
    ]:
        figure.get_by_role("button", name=mode).click()
        for square in figure.locator(".square").all():
            labels = square.locator(".labels rect").evaluate_all(BOXES)
            discs = square.locator("button").evaluate_all(BOXES)
            assert len(labels) == n_masses > 8
            pairs = [*combinations(labels, 2), *product(labels, discs)]
            assert not any(overlap(*pair) for pair in pairs)


def test_a_share_between_two_hundredths_can_be_reached(alone):
    figure = alone([1, 1, 2], [1, 1, 2], [1, 1, 0], [1, 1, 0])  # The MLE has 2/3 and 1/3.
    figure.get_by_role("button", name="Move the mass").click()
    figure.get_by_role("slider").fill("0.67")
    expect(figure.get_by_role("status")).to_contain_text("highest D 1.000. Well done")


@pytest.fixture(scope="module")
def front_page(browser):
    with open_page(browser, SITE.as_uri(), "/intro.html") as page:
        yield page
        assert page.faults == [] and "intro" in page.url


@pytest.fixture
def guide(front_page):
    guide = front_page.locator(".playground")
    guide.get_by_role("button", name="Ask").click()
    return guide


def test_the_guide_brings_one_thing_at_a_time_within_a_phones_screen(guide):
    steps = [
        ("leave a quadrant", 1, 0),
        ("Quadrants overlap", 5, 0),
        ("are probabilities", 5, 3),
        ("Your turn", 5, 3),
    ]
    for title, n_discs, n_numbers in steps:
        assert title in guide.locator("[aria-live]").inner_text()
        expect(guide.locator(".story > :visible")).to_have_count(1)
        expect(guide.locator(".square button:visible")).to_have_count(n_discs)
        expect(guide.locator(".labels text:visible")).to_have_count(n_numbers)
        assert not re.search(r"\b(D|MLE|Fenchel|mass)\b", guide.inner_text())
        top, bottom = guide.locator(".story, [role=status]").evaluate_all(BOXES)
        assert bottom["bottom"] - top["top"] < 660
        guide.get_by_role("button", name=re.compile("Next|Start again")).tap()
    expect(guide.locator(".square button:visible")).to_have_count(1)


def test_the_first_step_puts_the_answers_into_words(guide):
    disc, status = guide.get_by_role("button", name="1: at"), guide.get_by_role("status")
    expect(status).to_contain_text("so X ≤ 4. At time 2, Y had not happened, so Y > 2.")
    disc.hover(position={"x": 3, "y": 12})  # The disc keeps its distance from the pointer.
    box, unit = disc.bounding_box(), guide.locator(".square").bounding_box()["width"] / 6
    guide.page.mouse.down()
    guide.page.mouse.move(box["x"] + 3 - unit, box["y"] + 12 - unit)
    guide.page.mouse.up()
    for key in "Backspace", "y":  # The only subject in sight cannot be removed.
        guide.page.keyboard.press(key)
    expect(status).to_contain_text("so X ≤ 3. At time 3, Y had happened, so Y ≤ 3.")


def test_the_third_step_works_out_the_likelihood(guide):
    guide.get_by_role("button", name="Estimate").click()
    fit, (first, second, total, *factors, likelihood) = fit_of(guide), numbers_said(guide)
    assert_allclose([first + second, total], fit.probabilities[0], atol=0.005)
    assert_allclose(factors, fit.probabilities, atol=0.005)
    assert likelihood == pytest.approx(np.exp(fit.log_likelihood), abs=0.0005)


def test_a_sum_of_rounded_numbers_is_called_equal_only_if_it_is(guide):
    guide.get_by_role("button", name="Estimate").click()
    signs, rng = set(), np.random.default_rng(0)
    for subject, key in zip(rng.integers(1, 6, 150), rng.choice(["x", "y"], 150), strict=True):
        guide.get_by_role("button", name=f"{subject}: at").press(key)
        said = guide.get_by_role("status").inner_text()
        if found := re.search(r"chance ([\d. +]+) ([=≈]) (\d\.\d\d)", said):
            total = sum(map(float, found[1].split("+")))
            assert (found[2] == "=") == (f"{total:.2f}" == found[3]), said
            signs.add(found[2])
    assert signs == {"=", "≈"}


def test_the_last_steps_challenge_can_be_met(guide):
    guide.get_by_role("button", name="Play").click()
    for subject, key in (2, "x"), (2, "y"), (5, "x"), (5, "y"):
        expect(guide.get_by_role("status")).not_to_contain_text("Well done")
        guide.get_by_role("button", name=f"{subject}: at").press(key)
    expect(guide.get_by_role("status")).to_contain_text("Well done")
    assert len(fit_of(guide).masses) == 1
    assert serious_violations(guide.page) == []


def test_paper_gets_the_whole_story(guide):
    guide.page.emulate_media(media="print")
    shown = [guide.locator(f"{each}:visible").count() for each in (".story b", ".labels text")]
    buttons = guide.locator("button:visible").all_inner_texts()
    guide.page.emulate_media(media="screen")
    assert shown == [3, 3] and buttons == list("12345")


def test_bad_starts_are_refused():
    with pytest.raises(ValueError, match="holds 25 subjects, not 26"):
        playground(bivcs.simulation.linear().sample(26, rng=1))
    with pytest.raises(ValueError, match="positive"):
        playground(bivcs.Observations.from_current_status([0], [1], [1], [1]))
