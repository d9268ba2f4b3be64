"""What the output says where few subjects stand behind it, or the data break the model."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

import bivcs_lib as bivcs
from bivcs_lib.app.cli import main
from bivcs_lib.display import html_report, plot_margin

INF = np.inf


def counted(times, yes, tested):
    """One event, from the numbers who had had it among those tested at each time."""
    times, yes = np.array(times, float), np.array(yes)
    counts, never = np.append(yes, tested - yes), np.full(len(times), INF)
    left, right = np.append(-never, times), np.append(times, never)
    some = counts > 0
    return bivcs.Observations.from_intervals(left[some], right[some], counts=counts[some])


def inspected(t, happened):
    return bivcs.Observations.from_intervals(
        np.where(happened, -INF, t), np.where(happened, t, INF)
    )


def outputs(data):
    return str(data), str(bivcs.mle(data)), html_report(data, progress=False)


# The share is 0.3 until the last three subjects, who have all had the event.
LUCKY = counted([1, 2, 3, 4], [10, 20, 30, 3], np.array([100, 100, 100, 3]))


def test_a_fall_in_the_first_year_is_named():
    data = counted([0.25, 0.5, 1, 2, 3, 5, 8, 12], [17, 9, 2, 6, 11, 15, 18, 19], 20)
    for text in outputs(data):
        assert "falls between 0.25 and 1," in text and "reversed" not in text


def test_waning_is_found_in_continuous_times():
    rng = np.random.default_rng(1)
    t = rng.random(3000)
    text = str(inspected(t, rng.random(3000) < np.interp(t, [0, 0.3, 0.6, 1], [0, 0.9, 0.9, 0.6])))
    start, stop = map(float, text.split("falls between ")[1].split(",")[0].split(" and "))
    assert 0.25 < start < 0.8 < stop


@pytest.mark.parametrize("share", [0.03, 0.5])
@pytest.mark.parametrize("n_times", [3, 12, 10**6])
def test_a_constant_share_seldom_raises_an_alarm(share, n_times):
    rng = np.random.default_rng(2)
    times = np.ceil(rng.random((200, 400)) ** 2 * n_times)
    assert sum("falls" in str(inspected(t, rng.random(400) < share)) for t in times) <= 4


@pytest.mark.parametrize("more", [[], [(24, INF, 1)], [(24, 24, 1)], [(20, 24, 1)]])
def test_closed_ends_that_join_the_censored_to_the_last_events(more):
    rows = [(5, 5, 25), (23, 23, 3), (23, INF, 147), *more]
    left, right, counts = zip(*rows, strict=True)
    data = bivcs.Observations.from_intervals(left, right, counts=counts, closed="both")
    for text in outputs(data):
        assert "147 subjects have X in [23, ∞)" in text and "Half have had" not in text
    advised = bivcs.Observations.from_intervals(left, right, counts=counts, closed="right")
    assert "Caution" not in str(advised) and bivcs.mle(advised).cdf(23, INF) < 0.17


def test_under_five_events_or_non_events():
    for text in outputs(counted([1, 2], [1, 3], 50)):
        assert "show 4 subjects with X" in text
    assert "show 1 subject without X" in str(counted([1, 2], [49, 50], 50))
    assert "Caution" not in str(counted([1, 2], [2, 3], 50))


def test_the_table_gives_the_reason_for_each_doubt():
    data = counted([1, 2, 3, 4, 5, 6], [0, 4, 1, 45, 46, 19], np.array([19, 50, 5, 50, 50, 19]))
    table = bivcs.margin_table(bivcs.mle(data), cautions=True)
    assert table.caution.tolist() == ["edge", "few events", "", "", "few non-events", "edge"]


def test_no_headline_rests_on_the_last_three_subjects():
    _, summary, page = outputs(LUCKY)
    assert "reached by 4, but at the edge of the data" in summary
    assert "From 4 on, the share with X gains 0.70 from few subjects" in summary
    assert "half had" not in page and "The prevalence among" in page


def test_the_plot_hatches_the_edge_and_nothing_else():
    ax = plot_margin(bivcs.mle(LUCKY), ax=plt.subplots()[1])
    (hatched,) = ax.patches
    assert hatched.get_hatch() and hatched.get_x() == 3
    assert not plot_margin(bivcs.mle(bivcs.datasets.coal_miners()), ax=plt.subplots()[1]).patches
    plt.close("all")


def test_the_command_marks_its_table(tmp_path, capsys):
    source, table = tmp_path / "data.csv", tmp_path / "table.csv"
    source.write_text("t,delta,count\n1,1,30\n1,0,70\n2,1,3\n")
    assert main(["fit", str(source), "--table", str(table)]) == 0
    assert [line.split(",")[-1] for line in table.read_text().split()] == ["caution", "", "edge"]


@pytest.mark.parametrize("seed", range(5))
def test_the_hazard_warns_at_its_false_peak_in_serology(seed):
    rng = np.random.default_rng(seed)
    age = rng.uniform(0, 70, 2000)
    fit = bivcs.mle(inspected(age, rng.exponential(10, 2000) <= age))
    smooth = bivcs.smle(fit, bandwidth=8, spread=True)
    # The truth is 0.1. About 64 subjects are seen without the event after 15, and 9 after 35.
    assert smooth.hazard(np.arange(5, 16)) == pytest.approx(0.1, abs=0.1)
    for age in 35, 50, 65:
        with pytest.warns(bivcs.EdgeWarning, match="the hazard of X"):
            smooth.hazard(age)
