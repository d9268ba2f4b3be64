"""Kernels by quadrature, and the SMLE against the integral of the reflected kernel density."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import inf
from numpy.polynomial import Polynomial
from numpy.testing import assert_allclose
from samples import tied_data
from scipy.integrate import quad

import bivcs_lib as bivcs
from bivcs_lib.estimators.kernels import Kernel
from bivcs_lib.simulation import linear

UNIT = ((0, 1), (0, 1))
FORMULAS = {
    "triweight": lambda x: 35 / 32 * (1 - x * x) ** 3 * (abs(x) <= 1),
    "fourth-order": lambda x: 315 / 512 * (1 - x * x) ** 3 * (3 - 11 * x * x) * (abs(x) <= 1),
    "uniform": lambda x: 0.5 * (abs(x) <= 1),
}


@pytest.fixture(scope="module")
def fit():
    return bivcs.mle(linear().sample(60, rng=0))


@pytest.mark.parametrize(
    ("name", "order", "moment", "roughness"),
    [
        ("triweight", 2, 1 / 9, 350 / 429),
        ("fourth-order", 4, -3 / 143, 3780 / 2431),
        ("uniform", 2, 1 / 3, 1 / 2),
    ],
)
def test_kernel_constants(name, order, moment, roughness):
    kernel, K = Kernel(name), FORMULAS[name]
    moments = [quad(lambda x, k=k: x**k * K(x), -1, 1)[0] for k in range(order + 1)]
    assert_allclose(moments, [1] + [0] * (order - 1) + [moment], atol=1e-12)
    assert (kernel.order, kernel.moment(order)) == (order, pytest.approx(moment))
    assert_allclose([kernel.roughness, quad(lambda x: K(x) ** 2, -1, 1)[0]], roughness)
    points = np.array([-1, -0.7, 0, 0.2, 1])
    assert_allclose(kernel.integrated(points), [quad(K, -1, x)[0] for x in points], atol=1e-12)


@pytest.mark.parametrize("kernel", ["triweight", "fourth-order"])
@pytest.mark.parametrize("support", [None, ((-0.5, 1), (0, 1.1))])
def test_against_quadrature(fit, kernel, support):
    K, bandwidths = FORMULAS[kernel], (0.3, 0.45)

    def share(time, centre, axis):
        centres, h = [centre], bandwidths[axis]
        if support:
            end = support[axis][1]
            centres = [min(centre, end), 2 * end - min(centre, end)]
        return sum(quad(K, -1, np.clip((time - c) / h, -1, 1))[0] for c in centres)

    smooth = bivcs.smle(fit, bandwidth=bandwidths, support=support, kernel=kernel)
    for t, u in [(0.1, 0.5), (0.5, 0.5), (0.95, 0.8), (1, 0.05)]:
        shares = [share(t, x, 0) * share(u, y, 1) for x, y in fit.rectangles[:, 1::2]]
        assert smooth.cdf(t, u) == pytest.approx(fit.masses @ shares, abs=1e-10)


@given(tied_data(), st.floats(0.1, 7), st.booleans())
def test_is_a_distribution_function(data, bandwidth, declared):
    support = ((-2, 5), (-2, 5)) if declared else None
    smooth = bivcs.smle(bivcs.mle(data), bandwidth=bandwidth, support=support)
    grid = np.r_[-inf, np.linspace(-4, 7, 45), inf]
    values = smooth.cdf(grid[:, None], grid)
    assert np.diff(np.diff(values, axis=0), axis=1).min() > -1e-13
    assert not values[0].any() and not values[:, 0].any() and values[-1, -1] == 1
    if declared:
        assert smooth.cdf(5, 5) == 1 and smooth.cdf(-2.001, 5) == 0


paper = partial(bivcs.smle, bandwidth="paper")


def test_grid_and_scattered_points_agree(fit):
    smooth, (t, u) = paper(fit, support=UNIT), np.random.default_rng(0).random((2, 2100))
    assert_allclose(smooth.cdf(t, u)[-50:], smooth.cdf(t[-50:, None], u[-50:]).diagonal())
    assert isinstance(smooth.cdf(0.5, 0.5), float) and smooth.cdf([], 1).shape == (0,)
    assert np.isnan(smooth.cdf(np.nan, 0.5))


def test_a_tiny_bandwidth_gives_the_mle_back(fit):
    t, u = np.mgrid[0:1:20j, 0:1:20j]
    assert_allclose(bivcs.smle(fit, bandwidth=1e-12).cdf(t, u), fit.cdf(t, u), atol=1e-12)


def test_an_atom_is_halved_and_mass_at_infinity_stays(cmv_fit):
    smooth = bivcs.smle(cmv_fit, bandwidth=2)
    assert smooth.cdf(0, inf) == pytest.approx((0.013676984 + 0.307533525) / 2)
    assert smooth.cdf(1e6, 1e6) == pytest.approx(0.0859189, abs=1e-7)


def test_a_support_with_no_upper_end_only_forbids_negative_times(cmv_fit):
    free, bounded = paper(cmv_fit), paper(cmv_fit, support=((0, inf), (0, inf)))
    times = np.array([0, 5, 40, inf])
    assert_allclose(bounded.cdf(times[:, None], times), free.cdf(times[:, None], times))
    assert bounded.cdf(-1, inf) == 0 < free.cdf(-1, inf)


def test_the_papers_bandwidths(cmv_fit):
    assert_allclose(paper(cmv_fit).bandwidth, np.array([21, 27]) * 204 ** (-1 / 6))
    smooth = paper(cmv_fit, support=((0, 30), (0, 40)), kernel="fourth-order")
    assert_allclose(smooth.bandwidth, np.array([30, 40]) * 204 ** (-1 / 10))


def test_smooths_a_sieved_mle(fit):
    sieved = bivcs.sieved_mle(fit.data, bivcs.random_sieve(60, rng=0))
    assert paper(sieved, support=UNIT).cdf(1, 1) == 1
    sieved = bivcs.sieved_mle(fit.data, [(0, 0), (0, 2), (2, 0), (2, 2)])
    with pytest.raises(ValueError, match=r"the sieve has mass at \(0, 2\), outside the support"):
        paper(sieved, support=UNIT)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bandwidth": 0}, "bandwidth must be a positive"),
        ({"bandwidth": (0.1, -1)}, "bandwidth must be a positive"),
        ({"bandwidth": np.nan}, "bandwidth must be a positive"),
        ({"bandwidth": (1, 2, 3)}, "or a pair"),
        ({"bandwidth": (0.5, 1.5), "support": UNIT}, "1.5 for Y is too wide for the reflection"),
        ({"support": ((0, 0.5), (0, 1))}, r"row \d+ .* lies outside the support"),
        ({"support": (0, 1)}, "support must be"),
        ({"support": ((0, np.nan), (0, 1))}, "support must be"),
        ({"kernel": "gaussian"}, "kernel must be 'triweight'"),
        ({"kernel": Polynomial([1])}, "integral 1"),
        ({"kernel": Polynomial([0.5, 0.1])}, "symmetric"),
    ],
)
def test_bad_options(fit, options, message):
    with pytest.raises(ValueError, match=message):
        paper(fit, **options)


def test_data_in_place_of_a_fit_is_explained(cmv):
    with pytest.raises(ValueError, match=r"result of mle\(data\)"):
        bivcs.smle(cmv)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"support": ((0, 1), (0, 1))},
        {"spread": True, "scale": "log", "bandwidth": 0.5},
        {"kernel": "fourth-order"},
    ],
)
def test_survival_and_quantiles_follow_from_the_cdf(options):
    smooth = paper(bivcs.mle(bivcs.simulation.linear().sample(200, rng=3)), **options)
    t, u, F, inf = np.array([-np.inf, 0.2, 0.7, 3]), 0.4, smooth.cdf, np.inf
    assert smooth.sf(t, u) == pytest.approx(1 - F(t, inf) - F(inf, u) + F(t, u), abs=1e-12)

    times, levels = np.linspace(-1, 3, 40_001), [0.001, 0.3, 0.5, 0.8, 0.9999]
    for axis, margin in enumerate([F(times, inf), F(inf, times)]):
        first = [times[margin >= level].min(initial=inf) for level in levels]
        assert smooth.quantile(levels, axis=axis) == pytest.approx(first, abs=1.01e-4)
    assert np.isnan(smooth.quantile(np.nan))
