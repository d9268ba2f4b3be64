"""What a report says, against counts that are made by hand, and that it agrees with itself."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from matplotlib.figure import Figure
from numpy import inf
from numpy.testing import assert_allclose
from profile_oracles import binomial_interval, default_for_a_coin

import bivcs_lib as bivcs
from bivcs_lib.app import cli
from bivcs_lib.app.analysis import analyse
from bivcs_lib.app.report.differences import groups_figure
from bivcs_lib.app.report.page import Picture
from bivcs_lib.app.report.words import Timeline
from bivcs_lib.app.settings import Settings
from bivcs_lib.display import html_report
from bivcs_lib.display.style import use_other_fonts

make, intervals = bivcs.Observations.from_current_status, bivcs.Observations.from_intervals


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    """Setting them takes half the time, and the book's tests look at them."""
    monkeypatch.setattr(Picture, "address", lambda _: "")


def survey(cells, ages=(2, 4, 6)):
    """For each age, the counts of both events, only X, only Y, and neither."""
    t = np.repeat(ages, 4)
    return make(t, t, [1, 1, 0, 0] * len(ages), [1, 0, 1, 0] * len(ages), counts=np.ravel(cells))


EARLY_X = survey([[20, 100, 10, 270], [100, 180, 10, 110], [160, 200, 10, 30]])
UNRELATED = survey([[10, 30, 15, 45], [30, 30, 20, 20], [48, 32, 12, 8]])


class Report:
    def __init__(self, data, **options):
        self.page = BeautifulSoup(html_report(data, progress=False, **options), "html.parser")
        self.brief = [p.text for p in self.page.section.select("p")]
        self.cautions = [p.text for p in self.page.select(".caution")]
        self.titles = " ".join(h.text for h in self.page.select("h2"))

    def table(self, words):
        section = next(s for s in self.page.select("section") if words in s.h2.text)
        return [[cell.text for cell in row.find_all()] for row in section.select("tbody tr")]


def numbers(text):
    found = re.findall(r"−?\d[\d,]*(?:\.\d+)?", text.replace("95% interval", ""))
    return [float(each.replace(",", "").replace("−", "-")) for each in found]


def test_the_opening_and_the_tables_match_the_counts():
    report = Report(EARLY_X, names=["measles", "mumps"], time_name="age", time_unit="years")
    first, second, related, lead = report.brief
    assert_allclose(
        numbers(first),
        [1200, 63.3, *100 * np.array(binomial_interval(760, 1200)), 4, 2, 4],
        atol=0.05,
    )
    assert len(numbers(second)) == 4  # Mumps has no median, and nobody has asked for a mean.
    assert "positively" in related

    # The shares with measles are 30, 70 and 90%, and with mumps 7.5, 27.5 and 42.5%.
    start, stop, amount, low, high = numbers(lead)
    assert amount == pytest.approx(np.trapezoid([0.225, 0.425, 0.475], dx=2), abs=0.051)
    assert (start, stop) == (2, 6) and 0 < low < amount < high
    assert lead.index("“measles only”") < lead.index("“mumps only”")
    age, counts, share = report.table("measles, how many")[1]
    assert (age, counts) == ("4", "280/400")
    assert_allclose(numbers(share), 100 * np.array([0.7, *binomial_interval(280, 400)]), atol=0.05)
    rate = numbers(report.table("measles, how fast")[0][1])[0]
    assert rate == pytest.approx(np.log(0.7 / 0.3) / 2, abs=0.005)
    assert "first" not in report.titles and not report.cautions


def test_a_window_adds_the_mean_and_only_an_age_has_a_force_of_infection():
    report = Report(EARLY_X, window=(2, 6))
    start, stop, mean, *_ = numbers(report.brief[0])[7:]
    assert (start, stop) == (2, 6) and "how fast" not in report.titles
    assert mean == pytest.approx(4 - np.trapezoid([0.3, 0.7, 0.9], dx=2), abs=0.051)


def test_groups_get_the_same_numbers_in_the_opening_and_the_table_and_a_stray_one_a_caution():
    groups = {"town": EARLY_X, "farm": UNRELATED}
    report = Report(groups | {"f": make([2], [2], [1], [0])}, window=(2, 6))
    result = bivcs.compare_groups(groups, axis=1)
    town, (_, n, _, ratio, later) = report.table("Y, do the groups")
    assert len(report.brief) == 6 and "τ" in report.brief[4] and (town[1], n) == ("1,200", "300")
    assert numbers(report.brief[3])[:3] == numbers(ratio)
    assert_allclose(numbers(ratio), result.model.to_frame().iloc[0, :3], atol=0.005)
    assert_allclose(numbers(later)[1:], result.difference_interval((2, 6)), atol=0.051)
    assert sum(text.endswith("(f)") for text in report.cautions) == 1


def test_age_bands_are_not_compared_at_ages_which_they_never_had():
    bands = {
        k: make([age] * 2 + [age + 1] * 2, None, [1, 0] * 2, counts=[k, 100 - k] * 2)
        for k, age in [(27, 1), (41, 3), (54, 5)]
    }
    report = Report(bands)
    assert [numbers(row[3])[0] for row in report.table("How many") if row[1] == "all"] == [
        27,
        41,
        54,
    ]
    assert len(report.brief) == 1 and "not compared" in report.cautions[0]


def test_repeated_visits_give_the_share_by_the_end_of_follow_up():
    def tray(start, k):
        return intervals(
            [start, start + 2, 30],
            [start + 2, start + 4, inf],
            counts=[k // 2, k - k // 2, 100 - k],
        )

    report = Report({"late": tray(20, 32), "middle": tray(8, 84), "early": tray(2, 97)})
    assert [numbers(row[1] + " " + row[2])[:2] for row in report.table("How many")] == [
        [30, 32],
        [30, 84],
        [30, 97],
    ]
    assert numbers(report.brief[0])[:3] == [300, 71, 30]


def test_adjusted_ratios_alone_and_beside_groups(tmp_path, capsys):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"t": rng.integers(1, 6, 400), "age": rng.normal(size=400).round(2)})
    table["urban"], table["arm"] = rng.choice(["no", "yes"], 400), rng.integers(1, 3, 400)
    table["delta"] = 1 * (rng.exponential(4 / table.arm * np.exp(table.age / 3)) <= table.t)
    table.loc[:2, "age"] = None
    table.to_csv(file := tmp_path / "in.csv", index=False)
    whole, page = table.dropna(), str(tmp_path / "out.html")
    for flags, names in ([], ["age", "urban"]), (["--by", "arm"], ["arm", "age", "urban"]):
        assert cli.main(["report", str(file), "--adjust", "age,urban", "-o", page, *flags]) == 0
        sentence, *_ = (line for line in capsys.readouterr().out.splitlines() if "hazard" in line)
        expected = bivcs.fit_hazards(make(whole.t, delta1=whole.delta), whole[names]).to_frame()
        assert all(f"{value:#.3g}" in sentence for value in expected.iloc[0, :3])
        assert sentence.endswith(f"adjusted for {' and '.join(names[1:])}.")
        assert "leave out 3 subjects with no age" in (tmp_path / "out.html").read_text("utf-8")
    assert cli.main(["fit", str(file), "--adjust", "urban"]) == 0
    assert "urban = yes" in capsys.readouterr().out


def test_a_delay_replaces_the_lead_where_one_event_always_comes_first():
    rng = np.random.default_rng(0)
    start = rng.integers(0, 30, 80)
    onset = start + rng.integers(6, 10, 80)
    report = Report(data := intervals(start, start + 2, onset, onset + 1))
    assert_allclose(numbers(report.brief[0])[1:], bivcs.delay_mle(data).mean, atol=0.051)
    assert "only”" not in " ".join(report.brief) and "delay_mle" in report.page.text


def test_clayton_is_used_only_for_a_plainly_positive_association():
    rng = np.random.default_rng(1)
    x, y = bivcs.simulation.draw_copula(1500, 0.6, family="clayton", rng=rng).T
    t, u = rng.integers(1, 10, (2, 1500)) / 10
    assert "Clayton" in Report(make(t, u, x <= t, y <= u)).page.text
    unrelated = Report(UNRELATED)
    assert "not clearly associated" in unrelated.brief[2] and "Clayton" not in unrelated.page.text


def test_events_that_always_come_together():
    report = Report(survey([[10, 0, 0, 40], [30, 0, 0, 20], [45, 0, 0, 5]]))
    assert "τ" not in report.brief[-1] and any("read twice" in text for text in report.cautions)


def test_the_order_goes_by_the_events_and_not_by_the_columns():
    swapped = intervals([1, 0], [2, 1], [0, 1], [1, 2], counts=[18, 2])
    ((order, shares),) = Report(swapped).table("Which comes first?")
    assert order == "Y before X"
    assert_allclose(numbers(shares), 100 * np.array(binomial_interval(18, 20)), atol=0.5)


def test_a_cause_is_not_taken_for_a_time_unless_the_user_says_so():
    rows = [0, 0, 5], [5, 5, inf], [1, 2, 1], [1, 2, 2]
    assert "closed=('right', 'both')" in Report(intervals(*rows, counts=[2, 3, 5])).cautions[0]
    data = intervals(*rows, counts=[2, 3, 5], closed=("right", "both"))
    ((time, first, second),) = Report(data).table("each kind")
    assert (time, numbers(first)[0], numbers(second)[0]) == ("5", 20, 30)
    assert "each kind" not in Report(data, categories="none").titles
    with pytest.raises(ValueError, match="categories='z' must be"):
        html_report(data, categories="z")


def test_what_does_not_apply_is_left_out():
    unseen = Report(intervals([0, 1], [1, 2], [-inf] * 2, [inf] * 2))
    assert len(unseen.brief) == 1 and "Y was not observed" in unseen.cautions[0]
    clocks = Report(replace(UNRELATED, rectangles=UNRELATED.rectangles * [1, 1, 365, 365]))
    assert len(clocks.brief) == 3 and "two clocks" in clocks.page.text


@pytest.mark.parametrize(
    ("label", "words"),
    [
        ("t", "time 1"),
        ("age", "age 1"),
        ("Age_years", "age 1 year"),
        ("RNADate (days)", "1 day"),
        ("years since birth", "age 1 year"),
        ("stage", "time 1"),
    ],
)
def test_times_read_as_english_whatever_their_name(label, words):
    data = replace(make([1.0004, 10.0014, 20], None, [0, 1, 1]), time_names=(label, label))
    assert Timeline.of(data, 0).at(1.0004) == words


def test_each_group_has_its_own_table_and_curves(tmp_path, exact_rule):
    t, _, first, second = EARLY_X.to_current_status()
    rows = pd.DataFrame({"t": t, "u": t, "delta1": first, "delta2": second})
    both = [rows.assign(count=d.counts, **{"=arm": k}) for k, d in enumerate([EARLY_X, UNRELATED])]
    pd.concat(both).to_csv(file := tmp_path / "in.csv", index=False)
    (tmp_path / "out.csv").write_text("group,event,time,estimate,low,high,caution\n")
    options = ["--by", "=arm", "-o", str(tmp_path / "page.html"), "--times", "4"]
    options += ["--table", str(tmp_path / "out.csv"), "--plot", str(tmp_path / "out.png")]
    assert cli.main(["report", str(file), *options]) == 0
    table = pd.read_csv(tmp_path / "out.csv")
    assert table.group.tolist() == ["'=arm = 0"] * 2 + ["'=arm = 1"] * 2
    assert_allclose(table.estimate, [0.7, 0.275, 0.6, 0.5])

    ax = groups_figure(analyse({"a": EARLY_X, "b": UNRELATED}, Settings())).axes[0]
    assert {"a", "b"} <= {text.get_text() for text in ax.texts} and not ax.get_legend()
    heights = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert all(np.isclose(heights, end, atol=2e-4).any() for end in default_for_a_coin(280, 400))


def test_the_bands_of_groups_are_hatched_at_their_edges():
    t = np.arange(1, 41)
    groups = {k: make(t, None, t % 7 < t / k, counts=[3] * 40) for k in (5, 9)}
    ax = groups_figure(analyse(groups, Settings())).axes[0]
    assert sum(area.get_hatch() is not None for area in ax.collections) == 4


@pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")
def test_a_letter_that_the_usual_font_lacks_comes_from_another(tmp_path):
    figure = Figure()
    figure.suptitle("a\N{MATHEMATICAL BOLD SCRIPT CAPITAL A}")
    use_other_fonts(figure)
    figure.savefig(tmp_path / "figure.png")  # Matplotlib would warn of the letter.
    assert (tmp_path / "figure.png").stat().st_size


def test_the_opening_quotes_the_users_time_and_guesses_no_mean_beyond_follow_up():
    data = intervals([0, 2, 4], [2, 4, inf], counts=[20, 20, 60])
    (sentence,) = Report(data, times=[1, 2], window=(0, 100)).brief
    assert numbers(sentence)[:3] == [100, 20, 2] and "follow-up ended at time 4" in sentence


def test_groups_get_their_own_delays():
    groups = {
        k: intervals([0, 4], [2, 6], [k, k + 4], [k + 1, k + 5], counts=[9, 9]) for k in (6, 12)
    }
    means = [numbers(row[1])[0] for row in Report(groups).table("delay")]
    assert_allclose(means, [8.5, 5.5, 11.5], atol=0.6)


def test_adjusting_for_the_time_axis_changes_nothing():
    table = pd.DataFrame({"t": [1, 1, 2, 2], "delta": [0, 1, 0, 1]})
    groups = {
        k: bivcs.Observations.from_frame(
            table.assign(count=[50, k, 30, 2 * k]), columns={"covariate": "t"}
        )
        for k in (10, 30)
    }
    plain, adjusted = (Report(groups, adjust=each).brief[1] for each in ([], ["t"]))
    assert adjusted == f"{plain[:-1]}, adjusted for t."
