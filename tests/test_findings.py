"""What a report says, against counts that are made by hand, and that it agrees with itself."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from matplotlib import font_manager
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from profile_oracles import default_for_a_coin
from scipy.optimize import brentq, minimize_scalar

import bivcs_lib as bivcs
from bivcs_lib.app import cli
from bivcs_lib.app.analysis import analyse
from bivcs_lib.app.report.axes import time_axis
from bivcs_lib.app.report.differences import groups_figure
from bivcs_lib.app.report.staircases import Staircase
from bivcs_lib.app.settings import Settings, name_and_unit
from bivcs_lib.display import fonts, html_report
from bivcs_lib.inference.rates import rates

make = bivcs.Observations.from_current_status


def survey(cells, ages=(2, 4, 6)):
    """For each age, the counts of both events, only X, only Y, and neither."""
    t = np.repeat(ages, 4)
    return make(t, t, [1, 1, 0, 0] * len(ages), [1, 0, 1, 0] * len(ages), counts=np.ravel(cells))


EARLY_X = survey([[20, 100, 10, 270], [100, 180, 10, 110], [160, 200, 10, 30]])
UNRELATED = survey([[10, 30, 15, 45], [30, 30, 20, 20], [48, 32, 12, 8]])


def paragraphs(data, **options):
    page = BeautifulSoup(html_report(data, progress=False, **options), "html.parser")
    return {part.h2.text: [p.text for p in part.select("p")] for part in page.select("section")}


def numbers(text):
    return [float(each.replace(",", "").replace("−", "-")) for each in re.findall(NUMBER, text)]


NUMBER = r"−?\d[\d,]*(?:\.\d+)?"


def test_the_opening_is_four_sentences_that_match_the_counts():
    words = {"names": ["measles", "mumps"], "time_name": "age", "time_unit": "years"}
    first, second, lead, related = paragraphs(EARLY_X, **words)["In brief"]
    assert first.startswith("Of 1,200 subjects, 63.3% had measles when inspected")  # 760 of them.
    assert "half had it by age 4 years, the median (95% interval after 2, up to 4)" in first
    assert_allclose(
        numbers(first)[3:5],
        100 * np.array(bivcs.prevalence_interval(bivcs.mle(EARLY_X))),
        atol=0.05,
    )

    # The shares with mumps are 7.5, 27.5 and 42.5%, and with measles 30, 70 and 90%.
    assert "the median is not reached" in second and "from age 2 to 6 years" in second
    area = np.trapezoid([0.075, 0.275, 0.425], dx=2)
    assert numbers(second)[-4] == pytest.approx(4 - area, abs=0.005)
    assert "measles comes on average" in lead and "years before mumps" in lead
    start, stop, amount, _, low, high, n = numbers(lead)
    assert amount == pytest.approx(np.trapezoid([0.3, 0.7, 0.9], dx=2) - area, abs=0.051)
    assert (start, stop, n) == (2, 6, 1200) and 0 < low < amount < high
    assert "n = 1,200" in related and "Kendall's τ is" in related


def test_the_first_event_and_both_have_the_binomial_intervals_of_their_counts(exact_rule):
    whole = analyse(EARLY_X, Settings()).whole
    axis = time_axis(whole, 0)
    first, both = Staircase(whole, axis, "first"), Staircase(whole, axis, "both")
    for staircase, count in (first, 290), (both, 100):
        assert staircase.estimate(np.array([4.0])) == pytest.approx(count / 400)
        found = np.ravel(staircase.intervals(np.array([4.0])))
        assert_allclose(found, default_for_a_coin(count, 400), atol=2e-4)
    assert first.median == (4, 2, 4, False)
    assert both.median[0] == np.inf and "not reached" in both.median_sentence()


def test_groups_get_a_test_and_a_difference_and_a_stray_one_a_caution():
    stray = make([2], [2], [1], [0])
    parts = paragraphs({"town": EARLY_X, "farm": UNRELATED, "f": stray})
    result = bivcs.compare_groups({"town": EARLY_X, "farm": UNRELATED}, axis=1)
    (sentence,) = (text for text in parts["In brief"] if "groups differ in Y" in text)
    assert "The 2 groups differ in Y (p < 0.001; n = 1,500)" in sentence and result.pvalue < 0.001
    assert "25.8% for town and 45.0% for farm" in sentence and "earlier for farm" in sentence
    low, high = result.difference_interval((2, 6))
    assert_allclose(numbers(sentence)[-2:], [-high, -low], atol=0.051)
    assert any(
        "no clear difference between the 2 groups in X" in text for text in parts["In brief"]
    )
    assert any("only 1 subject" in text and text.endswith("(f)") for text in parts["In brief"])
    assert sum(text.startswith(("Half", "The median")) for text in parts["Each event"]) == 4


def test_all_groups_get_one_family_and_clayton_has_no_floor_to_show():
    def sample(tau, seed):
        rng = np.random.default_rng(seed)
        x, y = bivcs.simulation.draw_copula(1500, tau, family="clayton", rng=rng).T
        t, u = rng.integers(1, 10, (2, 1500)) / 10
        return make(t, u, x <= t, y <= u)

    strong = sample(0.6, 1)
    assert analyse(strong, Settings()).family == "clayton"
    texts = paragraphs({"strong": strong, "none": UNRELATED})["Are they related?"]
    verdicts = [text for text in texts if "copula is right" in text]
    assert len({re.search(r"if the (\w+)", text)[1] for text in verdicts} - {"Clayton"}) == 1
    assert "no clear association" in verdicts[1] and "(95% interval −" in verdicts[1]
    assert any("the Clayton copula fits these subjects better" in text for text in texts)


def test_no_part_claims_an_association_that_the_test_does_not_find():
    parts = paragraphs(UNRELATED)
    assert "no clear association" in parts["In brief"][-1]
    assert "finds an association" not in " ".join(parts["Both events"])


def test_events_that_always_come_together():
    times = np.arange(60) % 3 + 1
    parts = paragraphs(bivcs.Observations.from_intervals(times, times, times, times))
    assert "In most subjects X and Y come at the same time." in parts["Which comes first?"]
    assert "only the cap" in parts["In brief"][-2] and "0.98 to 0.98" not in parts["In brief"][-2]
    parts = paragraphs(survey([[10, 0, 0, 40], [30, 0, 0, 20], [45, 0, 0, 5]]))
    assert parts["Which comes first?"][1].startswith("No subject is known")


def test_the_user_says_what_is_a_category():
    x, y = np.arange(60) % 7 + 0.5, np.arange(60) % 3 + 1
    data = bivcs.Observations.from_intervals(x, x, y, y)
    assert "set categories='none'" in " ".join(paragraphs(data)["In brief"])
    assert "half had it by time 2," in paragraphs(data, categories="none")["In brief"][1]
    assert analyse(data, Settings(categories="x")).whole.categories == [0]
    with pytest.raises(ValueError, match="categories='z' must be"):
        html_report(data, categories="z")


@pytest.mark.parametrize(
    ("label", "words"),
    [
        ("t", "time 10"),
        ("age", "age 10"),
        ("Age_years", "Age 10 years"),
        ("age (months)", "age 10 months"),
        ("months", "10 months"),
        ("years since birth", "10 years since birth"),
        ("t_3", "time 10"),
        ("birthday", "birthday 10"),
    ],
)
def test_times_are_spoken_in_the_users_words(label, words):
    data = replace(make([1.0004, 10.0014, 20], None, [0, 1, 1]), time_names=(label, label))
    axis = time_axis(analyse(data, Settings()).whole, 0)
    assert axis.at(axis.text(10.0014)) == words and name_and_unit(axis.label)[1] == axis.unit


def test_rates_between_two_times_are_those_of_two_binomial_shares():
    data = make([2, 2, 7, 7], None, [1, 0, 1, 0], counts=[30, 70, 140, 60])
    ((_, _, value, low, high),) = rates(data, 0, np.array([2.0, 7.0]))
    assert value == pytest.approx(np.log(0.7 / 0.3) / 5, abs=1e-5)

    def profile(rate):
        def loss(s):
            later = s * np.exp(-5 * rate)
            return -np.log([1 - s, s, 1 - later, later]) @ [30, 70, 140, 60]

        return 2 * minimize_scalar(loss, bounds=(0.01, 0.99), options={"xatol": 1e-9}).fun

    ends = [brentq(lambda r: profile(r) - profile(value) - 3.8415, value, far) for far in (0.01, 1)]
    assert_allclose([low, high], ends, atol=1e-4)


def test_rates_with_no_events_with_nobody_at_risk_and_in_clusters():
    cuts = np.array([1.0, 2, 3])
    none, _ = rates(make([1, 2, 3], None, [0, 0, 1], counts=[50] * 3), 0, cuts)
    assert_allclose(none[2:], [0, 0, 3.8415 / 100], atol=1e-4)
    _, unknown = rates(make([1, 2, 3], None, [0, 1, 1], counts=[50] * 3), 0, cuts)
    assert (unknown.low, unknown.high) == (0, np.inf)

    k = np.arange(300)
    columns = k % 3 + 1, None, k % 10 < 2 + 2 * (k % 3)
    copies = make(*columns, counts=np.full(300, 9), clusters=k)
    assert_allclose(rates(copies, 0, cuts), rates(make(*columns), 0, cuts), atol=0.01)


def test_each_group_has_its_own_table_and_curves(tmp_path, exact_rule):
    t, _, first, second = EARLY_X.to_current_status()
    rows = pd.DataFrame({"t": t, "u": t, "delta1": first, "delta2": second})
    both = [rows.assign(count=d.counts, **{"=arm": k}) for k, d in enumerate([EARLY_X, UNRELATED])]
    pd.concat(both).to_csv(file := tmp_path / "in.csv", index=False)
    options = ["--by", "=arm", "-o", str(tmp_path / "page.html"), "--times", "4"]
    options += ["--table", str(tmp_path / "out.csv"), "--plot", str(tmp_path / "out.png")]
    for _ in range(2):  # It may replace its own table.
        assert cli.main(["report", str(file), *options]) == 0
    table = pd.read_csv(tmp_path / "out.csv")
    assert table.group.tolist() == ["'=arm = 0"] * 2 + ["'=arm = 1"] * 2
    assert_allclose(table.estimate, [0.7, 0.275, 0.6, 0.5])

    ax = groups_figure(analyse({"a": EARLY_X, "b": UNRELATED}, Settings())).axes[0]
    assert sorted(text.get_text() for text in ax.texts) == ["a", "b"] and not ax.get_legend()
    low, high = default_for_a_coin(280, 400)
    heights = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert all(np.isclose(heights, end, atol=2e-4).any() for end in (low, high))


@pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")
def test_a_name_gets_a_font_that_has_it_or_else_one_warning(monkeypatch, tmp_path):
    def figure(name):
        made = Figure()
        made.suptitle(name)
        fonts.use_installed_fonts(made)
        made.savefig(tmp_path / "figure.png")  # Matplotlib would warn of each letter.
        return made.get_suptitle()

    other = font_manager.findfont("STIXGeneral")  # It comes with Matplotlib.
    letter = chr(
        max(fonts.letters_of(other) - fonts.letters_of(font_manager.findfont("DejaVu Sans")))
    )
    monkeypatch.setattr(fonts, "findSystemFonts", lambda: [other])
    assert figure(f"a{letter}") == f"a{letter}"
    with pytest.warns(UserWarning, match="no installed font") as caught:
        assert figure("a麻疹") == "a□□"
    assert len(caught) == 1
