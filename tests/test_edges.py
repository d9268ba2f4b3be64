"""Likelihood intervals at the edges of follow-up."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import chi2

import bivcs_lib as bivcs

INF, PLAIN, CLOSE = np.inf, chi2.ppf(0.95, 1), 2.1e-4


def cured(n, seed, mirrored=False):
    """Each event has come by 0.3 in 60% of the subjects, and never comes in the others."""
    rng = np.random.default_rng(seed)
    x, y = np.where(rng.random((2, n)) < 0.6, 0.3 * rng.random((2, n)), INF)
    t, u = rng.random((2, n))
    if mirrored:
        return bivcs.mle(bivcs.Observations.from_current_status(-t, -u, x > t, y > u))
    return bivcs.mle(bivcs.Observations.from_current_status(t, u, x <= t, y <= u))


def test_the_default_covers_at_the_last_inspection_where_the_plain_interval_fails():
    fits, truth = [cured(400, seed) for seed in range(60)], np.array([0.36, 0.6])

    def coverage(**options):
        lows = [bivcs.likelihood_interval(fit, 1, [1, INF], **options).low for fit in fits]
        return (lows <= truth).mean(axis=0)

    assert (coverage() >= 0.85).all() and (coverage(critical_value=PLAIN) <= 0.6).all()


def test_the_middle_and_the_other_end_are_plain_and_the_edge_is_wider():
    fit, times = cured(1000, 1), np.array([0.02, 0.3, 0.5, 0.7, 1])
    for u in times, INF:
        low, high = bivcs.likelihood_interval(fit, times, u)
        plain = bivcs.likelihood_interval(fit, times, u, critical_value=PLAIN)
        assert low[:-1] == pytest.approx(plain.low[:-1], abs=CLOSE)
        assert high[1:] == pytest.approx(plain.high[1:], abs=CLOSE)
        assert low[-1] < plain.low[-1] - 0.01 and high[0] > plain.high[0] + 0.01


@pytest.mark.parametrize("survival", [False, True])
def test_the_band_is_monotone_and_no_point_depends_on_the_others(survival):
    fit, times = cured(200, 2), np.array([-INF, 0.01, 0.1, 0.5, 0.85, 0.97, 1, INF])
    t, u = np.meshgrid(times, times)
    ends = np.array(bivcs.likelihood_interval(fit, t, u, survival=survival, progress=False))
    for axis in 1, 2:
        assert (np.diff(-ends if survival else ends, axis=axis) >= 0).all()
    for k in np.ndindex(t.shape):
        alone = bivcs.likelihood_interval(fit, t[k], u[k], survival=survival)
        assert alone == pytest.approx(ends[:, *k], abs=CLOSE)


@pytest.mark.parametrize("level", [0.5, 0.95, 0.999])
def test_survival_is_the_distribution_function_when_time_runs_backwards(level):
    t, u = np.array([0.01, 0.1, 0.9, 1, 1, 0.03]), np.array([0.02, 0.95, 0.9, 1, INF, INF])
    forwards = bivcs.likelihood_interval(cured(200, 3), t, u, confidence_level=level)
    backwards = bivcs.likelihood_interval(
        cured(200, 3, mirrored=True), -t, -u, survival=True, confidence_level=level
    )
    assert np.array(forwards) == pytest.approx(np.array(backwards), abs=CLOSE)


def test_quantile_intervals_follow_the_band_at_the_edges():
    fit = cured(150, 4)
    times = np.sort(fit.data.rectangles[:, :2], axis=None)
    times = times[np.isfinite(times)]
    # The upper end jumps just after an inspection.
    low, high = bivcs.likelihood_interval(fit, times + 1e-12, INF, progress=False)
    for q in 0.3, low[-1] - 0.002, low[-1] + 0.002:
        found = bivcs.quantile_interval(fit, q)
        assert found.high == times[low >= q].min(initial=INF)
        assert found.low == (times[high >= q].min() if high[0] < q else -INF)


def test_the_last_of_a_few_times_has_a_binomial_interval_with_the_stated_freedom():
    def lower_end(k):
        """Inspect 100 subjects at each of k times. The share leaps to 0.9 at the last."""
        times, yes = np.arange(1.0, k + 1), np.append(np.full(k - 1, 10), 90)
        t, delta = np.tile(times, 2), np.repeat([1, 0], k)
        data = bivcs.Observations.from_current_status(t, t, delta, delta, counts=[*yes, *100 - yes])
        return bivcs.likelihood_interval(bivcs.mle(data), k, INF).low

    def binomial(freedom):
        def statistic(p):
            return 2 * (90 * np.log(0.9 / p) + 10 * np.log(0.1 / (1 - p)))

        return brentq(lambda p: statistic(p) - chi2.ppf(0.95, freedom), 0.5, 0.9)

    assert lower_end(3) == pytest.approx(binomial(1), abs=CLOSE)
    # Those without the event are 90, 90, 90 and 10 at four times.
    depth = min(1 / 4 + 1 / 3 + 1 / 2 + 1, 90 / 280 + 90 / 190 + 90 / 100 + 1)
    assert lower_end(4) == pytest.approx(binomial(1 + 2 * (depth - np.log(4))), abs=CLOSE)


def test_exact_and_right_censored_times_have_no_raise():
    rng = np.random.default_rng(5)
    x, end = rng.random((2, 100))
    fit = bivcs.mle(
        bivcs.Observations.from_intervals(np.minimum(x, end), np.where(x < end, x, INF))
    )
    times = [0.02, 0.8, 1]
    plain = bivcs.likelihood_interval(fit, times, INF, critical_value=PLAIN)
    default = bivcs.likelihood_interval(fit, times, INF)
    assert np.array(default) == pytest.approx(np.array(plain), abs=CLOSE)
