"""Likelihood intervals against a conic solver's, and where they reduce to known intervals."""

import numpy as np
import pandas as pd
import profile_oracles as oracles
import pytest
from numpy import inf
from numpy.testing import assert_allclose
from samples import DATA, load

import bivcs_lib as bivcs

ROWS = list(pd.read_csv(DATA / "intervals.csv").itertuples(index=False))


def one_event(times, delta, counts=None):
    left, right = np.where(delta, -inf, times), np.where(delta, times, inf)
    unseen = np.full(len(left), inf)
    return bivcs.mle(bivcs.Observations.from_intervals(left, right, -unseen, unseen, counts=counts))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row.file}-{row.t}-{row.u}")
def test_a_general_conic_solver(row):
    shipped = getattr(bivcs.datasets, row.file.removesuffix(".csv"), None)
    fit, survival = bivcs.mle(shipped() if shipped else load(row.file)), row.event == "survival"
    found = bivcs.likelihood_interval(fit, row.t, row.u, survival=survival, critical_value=3.841459)
    assert_allclose(found, [row.low, row.high], atol=2e-4, rtol=0)
    found = bivcs.likelihood_interval(fit, row.t, row.u, survival=survival, critical_value=0)
    assert_allclose(found, [row.least_mle, row.greatest_mle], atol=2e-4, rtol=0)


@pytest.mark.parametrize(
    ("heads", "tosses"), [(0, 1), (0, 20), (20, 20), (1, 3), (7, 20), (4, 10**6), (10**8, 10**9)]
)
@pytest.mark.parametrize("level", [0.5, 0.95, 0.999])
def test_one_inspection_time_gives_the_binomial_interval(heads, tosses, level):
    fit = one_event(np.array([1.0, 1.0]), [True, False], counts=[heads, tosses - heads])
    exact = oracles.binomial_interval(heads, tosses, c := oracles.chi2.ppf(level, 1))
    low, high = bivcs.likelihood_interval(fit, 1, inf, critical_value=c)
    slack = min(1e-4, (exact[1] - exact[0]) / 50)  # A narrow interval must have more decimals.
    assert exact[0] - slack <= low <= exact[0] + 1e-10
    assert exact[1] - 1e-10 <= high <= exact[1] + slack
    found = bivcs.likelihood_interval(fit, 1, inf, confidence_level=level)
    assert_allclose(found, oracles.default_for_a_coin(heads, tosses, level=level), atol=10 * slack)


def test_the_binomial_statistic_to_its_edges():
    values = np.array([0, 1e-9, 0.01, 0.3, 0.35, 0.9, 1 - 1e-6, 1])
    for heads in 0, 7, 20:
        fit = one_event(np.array([1.0, 1.0]), [True, False], counts=[heads, 20 - heads])
        exact = [oracles.binomial_statistic(heads, 20, p) for p in values]
        assert_allclose(bivcs.likelihood_ratio(fit, 1, inf, values), exact, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_one_event_gives_the_interval_of_banerjee_and_wellner(seed):
    times, hidden = np.random.default_rng(seed).random((2, 300))
    delta = hidden <= times
    fit = one_event(times, delta)
    for t in 0.1, 0.5, 0.7:

        def statistic(value, t=t):
            return oracles.banerjee_wellner_statistic(times, delta, t, value)

        exact = oracles.invert(statistic, np.clip(fit.cdf(t, inf), 1e-9, 1), critical=2.27)
        found = bivcs.likelihood_interval(fit, t, inf, critical_value=2.27)
        assert_allclose(found, exact, atol=1e-4, rtol=0)
        found = bivcs.likelihood_ratio(fit, t, inf, 0.4)
        assert found == pytest.approx(statistic(0.4), rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("survival", [False, True])
def test_exact_pairs_give_empirical_likelihood(survival):
    """For the mean of an indicator, Owen's weights are equal on each side, as for a coin."""
    x, y = bivcs.simulation.correlated(0.5).draw(200, rng=0).T
    fit = bivcs.mle(bivcs.Observations.from_intervals(x, x, y, y))
    for t, u in (0.5, 0.5), (x[0], y[0]), (0.001, 0.001):
        inside = (x > t) & (y > u) if survival else (x <= t) & (y <= u)
        found = bivcs.likelihood_interval(
            fit, t, u, survival=survival, critical_value=oracles.CRITICAL
        )
        assert_allclose(found, oracles.binomial_interval(inside.sum(), 200), atol=1e-4, rtol=0)


@pytest.mark.parametrize("q", [0.01, 0.25, 0.5, 0.99])
def test_quantiles_of_exact_times_are_order_statistics(q):
    x = np.arange(1.0, 81)
    fit = bivcs.mle(bivcs.Observations.from_intervals(x, x, -x, -x))
    low, high = np.transpose([oracles.default_for_a_coin(k, 80) for k in range(81)])
    for axis, times in enumerate((x, -x[::-1])):
        times = np.r_[-inf, times, inf]  # From times[k] on, k events have happened.
        exact = times[np.searchsorted(high, q)], times[np.searchsorted(low, q)]
        assert bivcs.quantile_interval(fit, q, axis=axis) == exact


def test_the_table_of_the_miners_has_binomial_intervals(exact_rule):
    data = bivcs.datasets.coal_miners()
    age, _, *answers = data.to_current_status()
    table = bivcs.margin_table(bivcs.mle(data)).set_index(["event", "time"])
    assert len(table) == 18
    for event, delta in zip(["breathlessness", "wheeze"], answers, strict=True):
        for time in 37.5, 42.5, 47.5:
            heads, tosses = (
                data.counts[age == time] @ delta[age == time],
                data.counts @ (age == time),
            )
            exact = heads / tosses, *oracles.default_for_a_coin(heads, tosses)
            assert_allclose(table.loc[event, time], exact, atol=3e-4, rtol=0)  # Three ends count.
