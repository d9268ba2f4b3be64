"""The comparison of groups, against contingency tables, a general optimiser and simulation."""

import pickle

import numpy as np
import profile_oracles as oracles
import pytest
from hypothesis import assume, given, settings
from numpy import inf
from numpy.testing import assert_allclose
from samples import rebuild, tied_data
from scipy.stats import chi2, chi2_contingency, rankdata
from threadpoolctl import threadpool_limits

import bivcs_lib as bivcs
from bivcs_lib.inference.score_tests import score_test


def status(t, had, counts=None):
    return bivcs.Observations.from_current_status(t, delta1=had, counts=counts)


def coins(times, heads, tosses):
    counts = np.append(heads, np.subtract(tosses, heads))
    return status(np.tile(times, 2), np.repeat([1, 0], len(times)), counts)


def kinds(result):
    return {remark.kind for remark in result.remarks}


@pytest.mark.parametrize("table", [[(12, 28), (25, 20)], [(5, 45), (20, 30), (9, 12), (0, 8)]])
def test_one_inspection_time_gives_the_g_test(table):
    result = bivcs.compare_groups({k: coins([3], [a], [a + b]) for k, (a, b) in enumerate(table)})
    expected = chi2_contingency(table, correction=False, lambda_="log-likelihood")
    assert result.statistic == pytest.approx(expected.statistic, rel=1e-3)
    assert result.df == expected.dof and result.pvalue == pytest.approx(expected.pvalue, rel=0.02)
    for row, (a, b) in zip(result.to_frame().itertuples(), table, strict=True):
        assert (row.subjects, row.prevalence) == (a + b, pytest.approx(a / (a + b)))
        assert_allclose((row.low, row.high), oracles.binomial_interval(a, a + b), atol=1e-4)


@settings(max_examples=25)
@given(tied_data(), tied_data())
def test_against_a_general_optimiser(first, second):
    samples = [rebuild(data, data.rectangles + 2) for data in (first, second)]  # No end is 0.
    assume(all(np.isfinite(data.rectangles[:, :2]).any() for data in samples))
    fits, weights = list(map(bivcs.mle, samples)), []
    for data in samples:
        for ends, count in zip(data.rectangles[:, :2], data.counts, strict=True):
            weights += [(time, count / np.isfinite(ends).sum()) for time in ends[np.isfinite(ends)]]
    result = bivcs.compare_groups(dict(enumerate(fits)))

    def widest(g, sign, critical):
        """The greatest difference of the two means of g."""
        parts = []
        for fit, factor in zip(fits, (-sign, sign), strict=True):
            H, values = oracles.mean_cells(fit.data, g, range(8))
            parts.append((H, factor * values, fit.data.counts, fit.log_likelihood))
        with threadpool_limits(1):
            return oracles.greatest_sum(parts, critical)

    low, high = result.difference_interval((2, 5), critical_value=3)
    for end, sign in (low, -1), (high, 1):
        assert -1e-6 <= sign * end - widest(lambda x, y: x.clip(2, 5), sign, 3) <= 1.3e-4

    # The statistic is the least critical value at which the two prevalences can be equal.
    def can_be_equal(critical):
        def prevalence(x, y):
            return sum(w * (x <= time) for time, w in weights) / sum(w for _, w in weights)

        return min(widest(prevalence, sign, critical) for sign in (-1, 1)) >= -1e-8

    assume(result.statistic < 30)  # Beyond that the optimiser's masses come too near 0.
    assert can_be_equal(1.002 * result.statistic + 0.002)
    assert result.statistic < 0.01 or not can_be_equal(0.998 * result.statistic - 0.002)


def test_the_prevalence_is_standardised_to_all_the_inspections():
    young, old = coins([1, 2], [16, 14], [80, 20]), coins([1, 2], [4, 56], [20, 80])
    result = bivcs.compare_groups({"young": young, "old": old})
    assert_allclose(result.to_frame().prevalence, (0.2 + 0.7) / 2)
    assert result.statistic == pytest.approx(0, abs=1e-6) and result.pvalue > 0.99


def test_the_order_of_the_groups_and_the_unit_do_not_matter():
    models = {"a": bivcs.simulation.linear(), "b": bivcs.simulation.uniform()}
    groups = {name: model.sample(300, rng=k) for k, (name, model) in enumerate(models.items())}
    result = bivcs.compare_groups(groups, axis=1)
    other = {name: rebuild(groups[name], 12 * groups[name].rectangles) for name in "ba"}
    turned = bivcs.compare_groups(other, axis=1)
    assert turned.statistic == pytest.approx(result.statistic, rel=2e-3)
    forwards = result.difference_interval((0, 1))
    assert forwards.low < 1 / 2 - 7 / 12 < forwards.high
    assert "later in group a than in group b" in str(forwards)
    backwards = turned.difference_interval((0, 12))
    assert_allclose(np.divide(backwards, -12)[::-1], forwards, atol=1e-4)
    assert_allclose(turned.difference_interval((0, 12), groups=("a", "b")), -np.flip(backwards))


def test_the_level_holds_where_the_likelihood_ratio_alone_fails():
    """F is flat, and one group is followed half as long as the other."""
    rng, rejected = np.random.default_rng(1), []
    for _ in range(150):
        groups = {stop: status(stop * rng.random(300), rng.random(300) < 0.5) for stop in (1, 2)}
        result = bivcs.compare_groups(groups)
        rejected.append((chi2.sf(result.statistic, 1) < 0.05, result.pvalue < 0.05))
    plain, default = np.mean(rejected, axis=0)
    assert plain > 0.2 and default < 0.1
    assert "score test" in kinds(result) and "Mantel–Haenszel test" in str(result)


def test_mantel_haenszel_on_a_published_table():
    """Berkeley's admissions in six departments. R's mantelhaen.test(correct=FALSE) gives 1.5246."""
    men = coins(range(6), [512, 353, 120, 138, 53, 22], [825, 560, 325, 417, 191, 373])
    women = coins(range(6), [89, 17, 202, 131, 94, 24], [108, 25, 593, 375, 393, 341])
    assert score_test([men, women], 0) == ("Mantel–Haenszel", pytest.approx(1.5246, abs=1e-4))


def test_wilcoxon_scores_of_exact_times_are_the_ranks():
    times = np.random.default_rng(1).integers(0, 30, 150) + np.repeat([0, 3], [100, 50])
    groups = [bivcs.Observations.from_intervals(part, part) for part in np.split(times, [100])]
    terms = (np.repeat([0, 1], [100, 50]) - 1 / 3) * (rankdata(times) - 75.5)
    assert score_test(groups, 0) == ("Wilcoxon", pytest.approx(terms.sum() ** 2 / (terms @ terms)))


def test_rare_events_at_repeated_visits_with_unequal_dropout():
    def expected(dropout):
        """Each of ten yearly visits finds 0.5% with a new event."""
        years = np.arange(10)
        at_risk = 5000 * (0.995 * (1 - dropout)) ** years
        counts = np.append(0.005 * at_risk, 0.995 * at_risk * np.where(years < 9, dropout, 1))
        ends = np.append(years, years + 1), np.append(years + 1, np.full(10, inf))
        return bivcs.Observations.from_intervals(*ends, counts=counts.round())

    result = bivcs.compare_groups({"stay": expected(0.1), "leave": expected(0.3)})
    assert result.pvalue > 0.5 and result.score_test.name == "Wilcoxon"


def test_rare_prevalences_keep_their_digits():
    groups = {"a": coins([1], [80], [2_000_000]), "b": coins([1], [200], [2_000_000])}
    assert "0.0040%" in str(bivcs.compare_groups(groups))


def test_follow_up_that_does_not_overlap():
    early = coins([1, 2, 3, 4], [10, 12, 14, 16], [40] * 4)
    for heads, differ in ([20, 24, 28, 32], False), ([0, 0, 1, 1], True):
        result = bivcs.compare_groups(
            {"early": early, "late": coins([6, 7, 8, 9], heads, [40] * 4)}
        )
        assert (result.pvalue < 0.05) == differ and "open prevalence" in kinds(result)
    assert result.df > 1 and "more freedom" in kinds(result)


def test_tiny_groups_and_groups_without_events():
    usual = coins([1, 2], [10, 20], [30, 30])
    assert not kinds(bivcs.compare_groups({"a": usual, "b": usual}))
    one = bivcs.compare_groups({"usual": usual, "f": status([2], [1])})
    assert one.pvalue > 0.05 and "group f has fewer than 20 subjects" in str(one)
    none = bivcs.compare_groups({"usual": usual, "none": coins([1, 2], [0, 0], [30, 30])})
    assert none.pvalue < 0.001 and "group none has fewer than 5 events" in str(none)
    neither = bivcs.compare_groups(dict.fromkeys("ab", coins([1, 2], [0, 0], [30, 30])))
    assert (neither.statistic, neither.pvalue) == (0, 1)


def test_the_table_keeps_names_as_text_and_survives_pickling():
    groups = {"<b>": coins([1], [10], [40]), "b": coins([1], [30], [40])}
    result = pickle.loads(pickle.dumps(bivcs.compare_groups(groups, confidence_level=0.9)))
    assert "&lt;b&gt;" in result._repr_html_() and "<b>" not in result._repr_html_()
    assert "group &lt;b&gt;" in result.difference_interval((0, 2))._repr_html_()
    assert "90% interval" in str(result) and "p < 0.001" in str(result)
    assert "the groups differ" in str(result) and "25.0%" in str(result)


def test_errors():
    data = coins([1, 2], [10, 20], [30, 30])
    unseen = bivcs.Observations.from_intervals([-inf], [inf], [0], [1])
    for groups, options, message in [
        ([data, data], {}, "must map names"),
        ({"a": data}, {}, "two groups or more"),
        ({"a": data, "b": [1, 2]}, {}, "group 'b' must be"),
        ({"a": data, "b": unseen}, {}, "group 'b': no subject was inspected"),
        ({"a": data, "b": data}, {"axis": 1}, "two events"),
        ({"a": data, "b": data}, {"axis": 2}, "axis must be"),
    ]:
        with pytest.raises(ValueError, match=message):
            bivcs.compare_groups(groups, **options)
    result = bivcs.compare_groups({"a": data, "b": data})
    for pair in ("a", "c"), ("a", "a"), "ab", ("a",):
        with pytest.raises(ValueError, match="two different names"):
            result.difference_interval(groups=pair)
    with pytest.raises(ValueError, match="reversed"):
        result.difference_interval(window=(2, 1))
