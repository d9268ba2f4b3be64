"""Spread masses, the log scale and the derivatives, against quadrature and differences."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import inf
from numpy.testing import assert_allclose
from samples import rebuild, tied_data
from scipy.integrate import quad

import bivcs_lib as bivcs
from bivcs_lib.simulation import linear

# Disjoint rectangles, so that each has its share of the subjects as its mass.
ROWS = np.array([[1, 2, 1, 4], [3, 3, 2, 2], [4, 6, 5, inf], [-inf, 1, 4, 5]])
COUNTS = np.array([4, 1, 2, 3])
FOUR = bivcs.mle(bivcs.Observations.from_intervals(*ROWS.T, counts=COUNTS))


def triweight_below(z):
    return quad(lambda x: 35 / 32 * (1 - x * x) ** 3, -1, np.clip(z, -1, 1))[0]


@pytest.mark.parametrize("scale", ["linear", "log"])
@pytest.mark.parametrize("end", [inf, 7])
def test_against_quadrature(scale, end):
    g, h = (np.log, 0.5) if scale == "log" else (float, 1.5)
    start = -np.log(6) / 2 if scale == "log" else 0  # Half the range before the first time, or 0.

    def share(t, left, right):
        if min(right, end) == inf:
            return 0
        left, right = start if left == -inf else g(left), g(min(right, end))

        def at(fraction):
            x = left + fraction * (right - left)
            return triweight_below((g(t) - x) / h) + triweight_below((g(t) + x - 2 * g(end)) / h)

        return quad(at, 0, 1)[0]

    support = ((-inf, end), (-inf, end))
    smooth = bivcs.smle(FOUR, bandwidth=h, spread=True, scale=scale, support=support)
    for t, u in (0.8, 4.2), (2.5, 2.2), (5, 6.8):
        shares = [share(t, *row[:2]) * share(u, *row[2:]) for row in ROWS]
        assert smooth.cdf(t, u) == pytest.approx(COUNTS @ shares / 10, abs=1e-7)


def test_a_tiny_bandwidth_joins_the_steps_by_straight_lines():
    fit = bivcs.mle(bivcs.datasets.coal_miners())
    ages, between = np.arange(22.5, 63, 5), np.linspace(22.5, 70, 39)
    smooth = bivcs.smle(fit, bandwidth=1e-9, spread=True)
    assert_allclose(smooth.cdf(between, inf), np.interp(between, ages, fit.cdf(ages, inf)))


@given(tied_data(), st.floats(0.1, 7), st.sampled_from(["linear", "log"]))
def test_is_a_distribution_function_between_its_bounds(data, bandwidth, scale):
    fit = bivcs.mle(rebuild(data, data.rectangles + 1))  # The earliest time is 0.
    smooth = bivcs.smle(fit, bandwidth=bandwidth, spread=True, scale=scale)
    grid = np.r_[-inf, np.linspace(-4, 7, 45), inf]
    values, (least, greatest) = (f(grid[:, None], grid) for f in (smooth.cdf, smooth.cdf_bounds))
    assert np.diff(np.diff(values, axis=0), axis=1).min() > -1e-12
    assert not values[0].any() and not values[:, 0].any() and values[-1, -1] == 1
    assert (least - 1e-12 <= values).all() and (values <= greatest + 1e-12).all()
    assert scale == "linear" or not values[grid < 0].any()
    assert np.isnan(smooth.cdf(np.nan, 1)) and "SMLE" in repr(smooth)


def test_the_log_scale_keeps_an_atom_at_0_which_the_linear_one_says_it_loses(cmv_fit):
    on_logs = bivcs.smle(cmv_fit, bandwidth=1, spread=True, scale="log")
    assert_allclose(on_logs.cdf([-1e-9, 0], inf), [0, cmv_fit.cdf(0, inf)])
    assert "Caution" not in repr(on_logs)
    assert "16% of CMV is smoothed to negative times" in repr(bivcs.smle(cmv_fit, bandwidth=2))


@pytest.mark.filterwarnings("ignore::bivcs_lib.EdgeWarning")
@pytest.mark.parametrize("spread", [False, True])
@pytest.mark.parametrize("scale", ["linear", "log"])
@pytest.mark.parametrize("support", [None, ((0, 1), (0, 1))])
def test_densities_and_hazards_are_derivatives(spread, scale, support):
    fit = bivcs.mle(linear().sample(80, rng=0))
    smooth = bivcs.smle(fit, bandwidth=(0.3, 0.4), spread=spread, scale=scale, support=support)
    t, u, d, F = np.array([-1, 0.2, 0.5, 0.9]), np.array([0.5, 0.7, 0.3, 0.95]), 1e-5, smooth.cdf
    joint = (F(t + d, u + d) - F(t + d, u - d) - F(t - d, u + d) + F(t - d, u - d)) / (4 * d * d)
    assert_allclose(smooth.density(t, u), joint, atol=1e-4)
    first = (F(t + d, inf) - F(t - d, inf)) / (2 * d)
    assert_allclose(smooth.marginal_density(t), first, atol=1e-6)
    second = (np.log1p(-F(inf, u - d)) - np.log1p(-F(inf, u + d))) / (2 * d)
    assert_allclose(smooth.hazard(u, axis=1), second, rtol=1e-5)
    assert np.isnan(smooth.hazard(np.nan)) and smooth.marginal_density(inf) == 0


def test_the_density_is_right_inside_and_warns_where_it_is_halved():
    times, counts = np.arange(1, 11), np.r_[np.full(9, 5), 55]  # The density is 0.05 throughout.
    data = bivcs.Observations.from_intervals(times, np.r_[times[1:], inf], counts=counts)
    smooth = bivcs.smle(bivcs.mle(data), bandwidth=2, spread=True)
    with warnings.catch_warnings(action="error"):
        assert_allclose(smooth.marginal_density([3, 8]), 0.05)
        assert smooth.hazard(5) == pytest.approx(0.05 / 0.8)
    with pytest.warns(bivcs.EdgeWarning, match="outside 2 to 9, the density of X"):
        assert smooth.marginal_density(10) == pytest.approx(0.025)
    with pytest.raises(ValueError, match="single event, so axis must be 0"):
        smooth.hazard(5, axis=1)


def test_a_joint_density_that_is_not_identified_is_refused():
    with pytest.raises(ValueError, match="does not identify the joint density"):
        bivcs.smle(bivcs.mle(bivcs.datasets.coal_miners())).density(40, 50)


def test_the_bootstrap_resamples_the_spread_estimate():
    smooth = bivcs.smle(bivcs.mle(bivcs.datasets.coal_miners()), bandwidth=3, spread=True)
    result = bivcs.bootstrap(smooth, 50, inf, n_resamples=40, rng=0, progress=False)
    assert result.bootstrap_distribution.mean() == pytest.approx(smooth.cdf(50, inf), abs=0.005)
    assert_allclose(result.confidence_interval, smooth.cdf_bounds(50, inf), atol=0.025)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scale": "sqrt"}, 'scale must be "linear"'),
        ({"scale": "auto", "bandwidth": 1}, 'needs bandwidth="auto"'),
        ({"spread": "yes"}, "spread must be True or False"),
        ({"bandwidth": "best"}, "bandwidth must be"),
        ({"scale": "log"}, r"no event before time 0, as in row 3"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        bivcs.smle(bivcs.mle(rebuild(FOUR.data, ROWS - 1.5)), **options)
