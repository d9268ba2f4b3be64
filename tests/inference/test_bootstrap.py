"""Intervals and bandwidths by the bootstrap, in cases whose answer is known."""

import numpy as np
import pytest
from calibration import PEAKED
from numpy import inf
from numpy.testing import assert_allclose, assert_array_equal
from samples import load, rebuild
from scipy.stats import binom, chi2

import bivcs_lib as bivcs
from bivcs_lib.simulation import Model, linear, uniform

UNIT = ((0, 1), (0, 1))
QUIET = {"rng": 0, "progress": False}


def shifted(end, n, level):
    """Wilson's centre, for a third of n^(5/6) tosses."""
    c, tosses = chi2.ppf(level, 1), n ** (5 / 6) / 3
    return (tosses * end + c / 2) / (tosses + c)


@pytest.fixture(scope="module")
def smooth():
    return bivcs.smle(bivcs.mle(linear().sample(80, rng=0)), bandwidth="paper", support=UNIT)


@pytest.mark.filterwarnings("ignore::bivcs_lib.BiasWarning")  # The bias is elsewhere.
def test_counts_are_resampled_as_subjects():
    # The mass on (0, 1]² is a binomial share of 40 subjects, whether they come as 2 rows or 40.
    data = load("cases/counts_are_subjects.csv")
    for each in data, rebuild(data, data.rectangles.repeat(data.counts, axis=0), np.ones(40)):
        sharp = bivcs.smle(bivcs.mle(each), bandwidth=0.01)
        result = bivcs.bootstrap(sharp, 1.5, 1.5, confidence_level=0.9, **QUIET)
        assert result.standard_error == pytest.approx(0.068, abs=4 * 0.068 / np.sqrt(2 * 999))
        low, high = result.confidence_interval
        assert low == pytest.approx(shifted(binom.ppf(0.05, 40, 0.75) / 40, 40, 0.9), abs=1.01 / 40)
        assert high == 1  # The other mass may lie anywhere beyond (1, 1).


@pytest.mark.filterwarnings("ignore::bivcs_lib.BiasWarning")  # The bias is elsewhere.
def test_interval_has_binomial_ends_where_the_placement_is_clear():
    data = bivcs.Observations.from_intervals([0, 5], [1, 6], [0, 5], [1, 6], counts=[300, 100])
    sharp = bivcs.smle(bivcs.mle(data), bandwidth=0.5)
    interval = bivcs.bootstrap(sharp, 3, 3, confidence_level=0.8, **QUIET).confidence_interval
    low, high = binom.ppf([0.1, 0.9], 400, 0.75) / 400
    assert_allclose(interval, [shifted(low, 400, 0.8), high], atol=2 / 400)


def test_the_interval_is_for_the_smoothed_distribution_even_where_no_resample_has_mass():
    fit = bivcs.mle(PEAKED.sample(500, rng=0))
    t = np.array([0.02, 0.35, 0.98])
    smooth = bivcs.smle(fit, bandwidth=0.3)
    result = bivcs.bootstrap(smooth, t, inf, n_resamples=99, **QUIET)
    # The triweight kernel is a Beta(4, 4) law, stretched to the bandwidth.
    rng = np.random.default_rng(0)
    blurred = rng.beta(9, 9, 10**6) + 0.3 * (2 * rng.beta(4, 4, 10**6) - 1)
    (low, high), target = result.confidence_interval, np.mean(blurred <= t[:, None], axis=1)
    assert ((low < target) & (target < high)).all() and np.ptp(
        result.bootstrap_distribution[0]
    ) < 1e-3
    assert "smoothed distribution" in repr(result)


def test_what_cannot_vary_has_no_width(smooth):
    result = bivcs.bootstrap(smooth, [-1, 1, inf], [0.5, 1, inf], n_resamples=5, **QUIET)
    assert_allclose(result.confidence_interval, [[0, 1, 1]] * 2)


def test_bounds_of_the_smle_follow_those_of_the_mle(cmv_fit):
    t, u = np.meshgrid([-inf, -1, 1, 10, 22, 50, inf], [1, 19, 25, inf])
    assert_allclose(bivcs.smle(cmv_fit, bandwidth=0.1).cdf_bounds(t, u), cmv_fit.cdf_bounds(t, u))


def test_shapes_seeds_and_workers(smooth):
    t, seed = np.array([[0.3], [0.6]]), np.random.SeedSequence(0)
    one, two = (
        bivcs.bootstrap(
            smooth, t, [0.5, 0.7, inf], n_resamples=60, rng=seed, n_jobs=k, progress=False
        )
        for k in (1, 2)
    )
    assert one.bootstrap_distribution.shape == (2, 3, 60)
    assert one.standard_error.shape == one.confidence_interval.high.shape == (2, 3)
    assert_array_equal(one.bootstrap_distribution, two.bootstrap_distribution)
    assert len(set(one.bootstrap_distribution[1, 1])) == 60
    assert "95% intervals from 60 resamples" in repr(one)


def test_progress_and_failures_are_shown(smooth, capsys, one_iteration):
    with pytest.warns(bivcs.ConvergenceWarning, match="5 of the 5 resampled fits did not converge"):
        bivcs.bootstrap(smooth, 0.5, 0.5, n_resamples=5)
    assert "5/5" in capsys.readouterr().err


def test_bad_requests(smooth):
    with pytest.raises(ValueError, match="not give valid intervals for the unsmoothed MLE"):
        bivcs.bootstrap(smooth.fit, 0.5, 0.5)
    with pytest.raises(ValueError, match="not of a sieved one"):
        bivcs.bootstrap(
            bivcs.smle(bivcs.sieved_mle(smooth.data, bivcs.random_sieve(80, rng=0))), 0.5, 0.5
        )
    for option in {"confidence_level": 95}, {"confidence_level": 0}, {"n_resamples": 1}:
        with pytest.raises(ValueError, match=f"{next(iter(option))} must be"):
            bivcs.bootstrap(smooth, 0.5, 0.5, **option)


def test_selected_bandwidth_adapts_to_the_truth():
    def selected(model):
        return bivcs.select_bandwidth(bivcs.mle(model.sample(1000, rng=0)), support=UNIT, rng=0)[0]

    assert selected(Model("peaked", [(1, (9, 9), (9, 9))])) < 1000 ** (-1 / 6) < selected(uniform())


def test_selected_bandwidth_follows_the_units(smooth, cmv_fit):
    scaled = bivcs.mle(rebuild(smooth.data, smooth.data.rectangles * [8, 8, 2, 2]))
    expected = np.multiply(bivcs.select_bandwidth(smooth.fit, rng=0), [8, 2])
    assert_allclose(bivcs.select_bandwidth(scaled, rng=0), expected)
    with pytest.raises(ValueError, match="not current status data"):
        bivcs.select_bandwidth(cmv_fit)
