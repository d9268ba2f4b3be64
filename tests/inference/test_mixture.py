"""The MLE for any matrix, and for delays, against the MLE of rectangles and general optimisers."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from numpy import inf
from numpy.testing import assert_allclose
from profile_oracles import binomial_interval, default_for_a_coin
from samples import fewer, tied_data
from scipy.optimize import isotonic_regression, minimize

import bivcs_lib as bivcs

intervals = bivcs.Observations.from_intervals


@fewer
@given(tied_data())
def test_zeros_and_ones_give_the_mle_of_rectangles(data):
    lines, inside = np.arange(-1.5, 5, 0.5), []
    for event in data.events:
        left, right = event.intervals.T[:, :, None]
        has_left = (event.closed == "both") | (left == right)
        inside.append(((left < lines) | (has_left & (left == lines))) & (lines <= right))
    H = (inside[0][:, :, None] & inside[1][:, None]).reshape(len(data.counts), -1)
    result, fit = bivcs.mixture_mle(H, data.counts), bivcs.mle(data, coarsen=False)
    assert result.converged and result.log_likelihood == pytest.approx(fit.log_likelihood, abs=1e-7)


@pytest.mark.parametrize("seed", range(4))
def test_the_fit_and_an_interval_against_a_general_optimiser(seed):
    rng = np.random.default_rng(seed)
    H, f, values = rng.random((30, 8)) ** 3, rng.integers(1, 9, 30), rng.normal(size=8)
    result = bivcs.mixture_mle(H, f)

    def least(function, *others):
        constraints = [{"type": "eq", "fun": lambda p: p.sum() - 1}, *others]
        return minimize(
            function, np.ones(8) / 8, bounds=[(0, 1)] * 8, constraints=constraints, tol=1e-11
        ).fun

    top = -least(lambda p: -f @ np.log(H @ p))
    near = {"type": "ineq", "fun": lambda p: 3.841459 - 2 * (top - f @ np.log(H @ p))}
    assert result.log_likelihood == pytest.approx(top, abs=1e-6)
    assert (f / (H @ result.masses) @ H).max() / f.sum() - 1 == pytest.approx(
        result.fenchel_gap, abs=1e-12
    )
    ends = least(lambda p: values @ p, near), -least(lambda p: -values @ p, near)
    assert_allclose(result.interval(values), ends, atol=2e-4)


def test_a_coin_has_the_default_interval_of_a_share(exact_rule):
    result = bivcs.mixture_mle(np.eye(2), [3, 97])
    assert_allclose(result.interval([1, 0]), default_for_a_coin(3, 100), atol=2e-4)
    assert_allclose(
        result.interval([1, 0], critical_value=3.841459), binomial_interval(3, 100), atol=1e-4
    )
    assert tuple(result.interval([7, 7])) == (7, 7)


def test_a_test_that_errs_gives_the_clipped_correction_of_the_plain_mle():
    rng, t = np.random.default_rng(0), np.arange(1, 301)
    positive = rng.random(300) < 0.1 + 0.7 * t / 300
    chance = np.where(np.arange(1, 302) <= t[:, None], 0.8, 0.1)
    result = bivcs.mixture_mle(np.where(positive[:, None], chance, 1 - chance))
    expected = ((isotonic_regression(positive).x - 0.1) / 0.7).clip(0, 1)
    assert_allclose(result.masses.cumsum()[:-1], expected, atol=1e-7)


def test_rows_of_any_scale_and_rows_that_do_not_count():
    H = np.array([[1, 0.2], [0.1, 1], [np.nan, 0]])
    plain, scaled = (
        bivcs.mixture_mle(each, [2, 3, 0]) for each in (H, H * [[1e-300], [1e300], [1]])
    )
    assert_allclose(scaled.masses, plain.masses, atol=1e-9)
    assert H[0, 1] == 0.2 and repr(pickle.loads(pickle.dumps(plain))) == repr(plain)


@pytest.mark.parametrize(
    "H, counts, message",
    [
        ([[1, 0], [1, -1]], None, "row 1 .* negative"),
        ([[1, inf]], None, "row 0 .* not finite"),
        ([[1, 1], [0, 0]], None, "row 1 .* only zeros"),
        ([1, 2], None, "full matrix"),
        ([[1, 2], [1]], None, "full matrix"),
        ([[1]], [1, 2], "counts has 2"),
        ([[1]], [-1], "the count is -1"),
        ([[1]], [0], "no subjects"),
        (np.broadcast_to(1.0, (10**6, 10**6)), None, "limit is 50,000,000"),
    ],
    ids=range(9),
)
def test_errors(H, counts, message):
    with pytest.raises(ValueError, match=message):
        bivcs.mixture_mle(H, counts)


def travellers(n=150):
    rng = np.random.default_rng(0)
    stay = rng.integers(1, 12, n)
    day = np.floor(stay * rng.random(n) + rng.gamma(5, 1, n))
    return np.array([0 * stay, stay, day, day + 1])


def test_the_matrix_of_delays_against_a_sum_over_many_times():
    ends = travellers(60)
    ends[3, ::7] = inf
    result = bivcs.delay_mle(intervals(*ends), step=0.5)
    L1, R1, L2, R2 = ends[:, :, None, None]
    y = L1 + (R1 - L1) * (np.arange(2000) + 0.5) / 2000 + result.points[:, None]
    expected = bivcs.mixture_mle(((L2 < y) & (y <= R2)).mean(axis=2))
    assert result.log_likelihood == pytest.approx(expected.log_likelihood, abs=0.01)


def test_exact_starts_and_censored_ends_give_kaplan_and_meier():
    start, time, had = np.array([3, 1, 4, 1, 5]), np.array([2, 3, 5, 7, 8]), [1, 0, 1, 1, 0]
    result = bivcs.delay_mle(
        intervals(start, start, start + time, np.where(had, start + time, inf))
    )
    assert_allclose(1 - result.cdf([1.9, 2, 5, 7, 100]), [1, 0.8, 0.8 * 2 / 3, 0.8 / 3, 0.8 / 3])
    assert result.quantile([0.5, 0.9]).tolist() == [7, inf] and "Mean, up to" in repr(result)
    assert result.quantile_interval(0.5).high == inf


def test_an_exact_end_after_a_window_has_its_density():
    result = bivcs.delay_mle(intervals([0, 0], [2, 4], [5, 9], [5, 9]))
    assert result.log_likelihood == pytest.approx(np.log(0.5 / 2 * 0.5 / 4), abs=1e-9)


def test_the_unit_and_the_origin_of_time_do_not_matter():
    days, hours = (
        bivcs.delay_mle(intervals(*each)) for each in (travellers(), 24 * travellers() - 7)
    )
    assert days.step == 0.25 and hours.step == 6 and days.mean.low < 5 < days.mean.high
    assert_allclose(np.divide(hours.mean, 24), days.mean, atol=1e-3)
    assert_allclose(np.divide(hours.quantile_interval(0.5), 24), days.quantile_interval(0.5))


def test_subjects_without_the_first_event_are_counted_and_clusters_are_honoured():
    ends = travellers()
    plain, more = (
        bivcs.delay_mle(intervals(*each)) for each in (ends, np.c_[ends, [9, inf, 9, inf]])
    )
    assert more.log_likelihood == plain.log_likelihood and "Left out 1 subject" in repr(more)
    assert "uniform" in repr(plain) and "independent" in repr(plain)
    copies = bivcs.delay_mle(intervals(*ends, counts=[10] * 150, clusters=range(150)))
    assert_allclose(copies.mean, plain.mean, atol=0.05)


@pytest.mark.parametrize(
    "row, message",
    [([5, 6, 1, 5], "Y must precede X in row 1"), ([-inf, 2, 3, 4], "X has no lower end in row 1")],
)
def test_a_subject_that_fits_no_delay_is_named(row, message):
    with pytest.raises(bivcs.NotApplicable, match=message):
        bivcs.delay_mle(intervals(*np.transpose([[0, 1, 2, 3], row])))


def test_a_step_that_is_too_fine_is_refused():
    with pytest.raises(ValueError, match="the limit is"):
        bivcs.delay_mle(intervals(*travellers()), step=1e-9)


def test_a_median_beyond_follow_up_is_not_reached():
    result = bivcs.delay_mle(intervals([0, 0], [1, 1], [3, 12], [4, inf], counts=[20, 80]))
    assert result.quantile(0.5) == inf and result.cdf(1000) == pytest.approx(0.2)
