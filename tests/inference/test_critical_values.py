"""The default critical value: at the edges, beside plateaus and jumps, and with rare events."""

import numpy as np
import profile_oracles as oracles
import pytest
from numpy.testing import assert_allclose
from scipy.stats import binom, chi2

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


def inspected(times, positives, each):
    delta, counts = np.repeat([1, 0], len(times)), [*positives, *np.subtract(each, positives)]
    return bivcs.Observations.from_current_status(np.tile(times, 2), None, delta, counts=counts)


def test_the_default_covers_at_the_last_inspection_where_the_plain_interval_fails():
    fits, truth = [cured(400, seed) for seed in range(60)], np.array([0.36, 0.6])

    def coverage(**options):
        lows = [bivcs.likelihood_interval(fit, 1, [1, INF], **options).low for fit in fits]
        return (lows <= truth).mean(axis=0)

    assert (coverage() >= 0.85).all() and (coverage(critical_value=PLAIN) <= 0.6).all()


def test_the_default_covers_on_a_plateau_that_ends_in_a_jump():
    rng, lows = np.random.default_rng(0), []
    for _ in range(100):
        t = rng.random(2000)
        had = rng.random(2000) < np.where(t <= 0.6, 0.35, 0.9)
        fit = bivcs.mle(bivcs.Observations.from_current_status(t, delta1=had))
        found = [bivcs.likelihood_interval(fit, 0.6, INF, critical_value=c) for c in (PLAIN, None)]
        lows.append([low for low, _ in found])
    plain, default = np.mean(np.array(lows) <= 0.35, axis=0)
    assert plain < 0.75 and default >= 0.88  # That is three standard errors below 95%.


@pytest.mark.parametrize("n", [10, 60])
def test_a_coin_is_covered_at_its_worst_share(n):
    """The coverage is least just outside some interval, and is a sum of binomial terms."""
    fits = [bivcs.mle(inspected([1], [k], n)) for k in range(n + 1)]
    low, high = np.transpose([bivcs.likelihood_interval(fit, 1, INF) for fit in fits])
    shares = np.append(high[:-1] + 1e-9, low[1:] - 1e-9)[:, None]
    covered = binom.pmf(np.arange(n + 1), n, shares) * ((low <= shares) & (shares <= high))
    assert covered.sum(axis=1).min() > 0.92


@pytest.mark.parametrize("seed", range(3))
def test_one_event_follows_the_formula(seed, exact_rule):
    times, hidden = np.random.default_rng(seed).random((2, 300))
    delta, t = hidden <= times, np.sort(times)[150]
    fit = bivcs.mle(bivcs.Observations.from_current_status(times, delta1=delta))

    def interval(c):  # The subject at t holds the lower end back, and also the upper.
        low, high = (
            oracles.invert(
                lambda value, at=at: oracles.banerjee_wellner_statistic(times, delta, at, value),
                float(fit.cdf(t, INF)),
                c,
            )[side]
            for side, at in enumerate((t + 1e-12, t - 1e-12))
        )
        return low, high

    assert_allclose(
        bivcs.likelihood_interval(fit, t, INF), oracles.by_the_rule(interval), atol=CLOSE
    )


@pytest.mark.parametrize("survival", [False, True])
def test_the_default_holds_the_plain_interval_and_hardly_depends_on_other_points(survival):
    fit, times = cured(200, 2), np.array([-INF, 0.01, 0.1, 0.5, 0.85, 0.97, 1, INF])
    t, u = np.meshgrid(times, times)
    ends = np.array(bivcs.likelihood_interval(fit, t, u, survival=survival))
    low, high = bivcs.likelihood_interval(fit, t, u, survival=survival, critical_value=PLAIN)
    assert (ends[0] <= low + CLOSE).all() and (ends[1] >= high - CLOSE).all()
    for k in np.ndindex(t.shape):
        alone = bivcs.likelihood_interval(fit, t[k], u[k], survival=survival)
        assert alone == pytest.approx(ends[:, *k], abs=0.002)  # Each may be out by 0.001.


def test_between_two_inspections_each_end_is_that_of_its_neighbour():
    fit = bivcs.mle(bivcs.datasets.coal_miners())
    for u in INF, 37.5:
        low, high = bivcs.likelihood_interval(fit, [47.5, 50, 52.5], u)
        assert (low[1], high[1]) == (low[0], high[2])


@pytest.mark.parametrize("survival", [False, True])
def test_with_one_inspection_each_event_has_the_interval_of_its_own_data(survival):
    x, y, t = np.random.default_rng(1).random((3, 300))
    fit = bivcs.mle(bivcs.Observations.from_current_status(t, t, x <= t, y <= t))
    whole, joint = (-INF, np.minimum(x, y)) if survival else (INF, np.maximum(x, y))
    for hidden, point in (x, (0.5, whole)), (y, (whole, 0.5)), (joint, (0.5, 0.5)):
        alone = bivcs.mle(bivcs.Observations.from_current_status(t, delta1=hidden <= t))
        expected = bivcs.likelihood_interval(alone, 0.5, whole, survival=survival)
        assert_allclose(bivcs.likelihood_interval(fit, *point, survival=survival), expected)
    own = bivcs.mle(bivcs.Observations.from_current_status(t, delta1=y <= t))
    assert bivcs.quantile_interval(fit, 0.5, axis=1) == bivcs.quantile_interval(own, 0.5)
    # A critical value of one's own is for the likelihood of both events.
    ends = bivcs.likelihood_interval(fit, 0.5, 0.5, survival=survival, critical_value=5)
    assert_allclose(bivcs.likelihood_ratio(fit, 0.5, 0.5, ends, survival=survival), 5, rtol=0.01)


@pytest.mark.parametrize("level", [0.5, 0.95, 0.999])
def test_survival_is_the_distribution_function_when_time_runs_backwards(level, exact_rule):
    t, u = np.array([0.01, 0.1, 0.9, 1, 1, 0.03]), np.array([0.02, 0.95, 0.9, 1, INF, INF])
    forwards = bivcs.likelihood_interval(cured(200, 3), t, u, confidence_level=level)
    backwards = bivcs.likelihood_interval(
        cured(200, 3, mirrored=True), -t, -u, survival=True, confidence_level=level
    )
    assert np.array(forwards) == pytest.approx(np.array(backwards), abs=CLOSE)


def test_the_last_of_a_few_times_has_a_binomial_interval_with_the_stated_freedom(exact_rule):
    def lower_end(k):
        """Inspect 100 subjects at each of k times. The share leaps to 0.6 at the last."""
        data = inspected(np.arange(1.0, k + 1), np.append(np.full(k - 1, 10), 60), 100)
        return bivcs.likelihood_interval(bivcs.mle(data), k, INF).low

    assert lower_end(3) == pytest.approx(oracles.default_for_a_coin(60, 100)[0], abs=CLOSE)
    # Those without the event are 90, 90, 90 and 40 at four times.
    depth = min(1 / 4 + 1 / 3 + 1 / 2 + 1, 90 / 310 + 90 / 220 + 90 / 130 + 1)
    expected = oracles.default_for_a_coin(60, 100, edges=(2 * (depth - np.log(4)), 0))
    assert lower_end(4) == pytest.approx(expected[0], abs=CLOSE)


def test_exact_and_right_censored_times_have_no_edge(exact_rule):
    rng = np.random.default_rng(5)
    x, end = rng.random((2, 100))
    left, right = np.minimum(x, end), np.where(x < end, x, INF)
    fit = bivcs.mle(bivcs.Observations.from_intervals(left, right))
    for t in np.sort(left)[[2, -3]]:
        expected = oracles.by_the_rule(
            lambda c, t=t: bivcs.likelihood_interval(fit, t, INF, critical_value=c)
        )
        assert_allclose(bivcs.likelihood_interval(fit, t, INF), expected, atol=CLOSE)
