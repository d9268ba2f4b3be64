"""The comparison of groups, against contingency tables, a general optimiser and simulation."""

import pickle

import numpy as np
import profile_oracles as oracles
import pytest
from hypothesis import assume, given
from numpy import inf
from numpy.testing import assert_allclose
from samples import fewer, rebuild, tied_data
from scipy.stats import chi2_contingency
from threadpoolctl import threadpool_limits

import bivcs_lib as bivcs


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


@fewer
@given(tied_data(), tied_data())
def test_against_a_general_optimiser(first, second):
    samples = [rebuild(data, data.rectangles + 2) for data in (first, second)]  # No end is 0.
    assume(all(np.isfinite(data.rectangles[:, :2]).any() for data in samples))
    fits = list(map(bivcs.mle, samples))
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


def test_the_level_holds_if_one_group_is_followed_half_as_long():
    """F is flat, so that the standardised prevalences are far apart by luck."""
    rng, rejected = np.random.default_rng(1), []
    for _ in range(60):
        groups = {stop: status(stop * rng.random(300), rng.random(300) < 0.5) for stop in (1, 2)}
        rejected.append(bivcs.compare_groups(groups).pvalue < 0.05)
    assert np.mean(rejected) < 0.12


def test_the_test_and_the_ratios_are_those_of_the_model():
    mice = bivcs.datasets.mice()
    result, model = (
        bivcs.compare_groups(mice.groupby("environment")),
        bivcs.fit_hazards(mice, "environment"),
    )
    assert_allclose(result.model.to_frame(), model.to_frame(), rtol=1e-4)
    assert result.pvalue == pytest.approx(model.tests().pvalue.iloc[0], rel=1e-4)


def test_rare_events_at_repeated_visits_with_unequal_dropout():
    def expected(dropout):
        """Each of ten yearly visits finds 0.5% with a new event."""
        years = np.arange(10)
        at_risk = 5000 * (0.995 * (1 - dropout)) ** years
        counts = np.append(0.005 * at_risk, 0.995 * at_risk * np.where(years < 9, dropout, 1))
        ends = np.append(years, years + 1), np.append(years + 1, np.full(10, inf))
        return bivcs.Observations.from_intervals(*ends, counts=counts.round())

    result = bivcs.compare_groups({"stay": expected(0.1), "leave": expected(0.3)})
    assert result.pvalue > 0.5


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
        assert "open (" in str(result)


def test_tiny_groups_and_groups_without_events():
    usual = coins([1, 2], [10, 20], [30, 30])
    assert not kinds(bivcs.compare_groups({"a": usual, "b": usual}))
    one = bivcs.compare_groups({"usual": usual, "f": status([2], [1])})
    assert one.pvalue > 0.05 and "group f has fewer than 20 subjects" in str(one)
    none = bivcs.compare_groups({"usual": usual, "none": coins([1, 2], [0, 0], [30, 30])})
    assert none.pvalue < 0.001 and "group none has fewer than 5 events" in str(none)
    neither = bivcs.compare_groups(dict.fromkeys("ab", coins([1, 2], [0, 0], [30, 30])))
    assert neither.pvalue == pytest.approx(1, abs=1e-4)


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
