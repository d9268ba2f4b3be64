"""The test of independence and the copulas, against plain computations that share no code."""

import pickle

import numpy as np
import pytest
from numpy import inf
from numpy.testing import assert_allclose
from samples import load, rebuild
from scipy import stats
from scipy.integrate import dblquad
from scipy.optimize import minimize_scalar

import bivcs_lib as bivcs
from bivcs_lib.inference.families import FAMILIES
from bivcs_lib.simulation import draw_copula

TEXTBOOK = {
    "frank": lambda v, w, a: -np.log(1 + np.expm1(-a * v) * np.expm1(-a * w) / np.expm1(-a)) / a,
    "clayton": lambda v, w, a: (v**-a + w**-a - 1) ** (-1 / a),
    "gaussian": lambda v, w, a: stats.multivariate_normal(cov=[[1, a], [a, 1]]).cdf(
        stats.norm.ppf(np.stack((v, w), axis=-1))
    ),
}
SQUARE = np.meshgrid(*[[0, 1e-9, 0.03, 0.3, 0.5, 0.8, 1 - 1e-9, 1]] * 2)


def shares_by_em(data, axis):
    """F(L−) and F(R) of each row, from Turnbull's iteration on every end and every gap."""
    left, right = data.rectangles[:, 2 * axis : 2 * axis + 2].T[:, :, None]
    ends = np.unique(data.rectangles[np.isfinite(data.rectangles)])
    places = np.unique([ends - 0.25, ends, ends + 0.25])
    below = places < left if data.closed[axis] == "both" else places <= left
    H, p = (~below & (places <= right)).astype(float), np.full(len(places), 1 / len(places))
    for _ in range(20_000):
        p = np.maximum(p * (data.counts / (H @ p) @ H) / data.n_subjects, 1e-100)
    return below @ p, (places <= right) @ p


@pytest.mark.parametrize(
    ("name", "z", "tau"), [("coal_miners", 41.899, 0.583), ("betensky_finkelstein", -1.656, -0.213)]
)
def test_z_and_tau_by_another_route(name, z, tau):
    data = getattr(bivcs.datasets, name)()
    (v0, v1), (w0, w1) = shares_by_em(data, 0), shares_by_em(data, 1)
    products = np.repeat((v0 + v1 - 1) * (w0 + w1 - 1), data.counts)
    assert products.sum() / np.sqrt(products @ products) == pytest.approx(z, abs=0.001)
    assert bivcs.independence_test(data).statistic == pytest.approx(z, abs=0.001)

    def loss(a, C=TEXTBOOK["frank"]):
        return -data.counts @ np.log(C(v1, w1, a) - C(v0, w1, a) - C(v1, w0, a) + C(v0, w0, a))

    best, copula = minimize_scalar(loss, bounds=(-15, 16)), bivcs.fit_copula(data)
    assert copula.parameter == pytest.approx(best.x, abs=0.001)
    assert copula.log_likelihood == pytest.approx(-best.fun, abs=0.001)

    def slopes(v, w, step=1e-5, C=TEXTBOOK["frank"]):
        in_v, in_w = (C(v + d, w + e, best.x) - C(v, w, best.x) for d, e in [(step, 0), (0, step)])
        return in_v * in_w / step**2

    assert 1 - 4 * dblquad(slopes, 0, 1, 0, 1, epsabs=1e-5)[0] == pytest.approx(tau, abs=0.001)
    assert copula.kendall_tau == pytest.approx(tau, abs=0.001)


def test_exact_pairs_reduce_to_ranks():
    x, y = draw_copula(150, 0.4, family="gaussian", rng=1).T
    data = bivcs.Observations.from_intervals(x, x, y, y)
    products = (stats.rankdata(x) - 75.5) * (stats.rankdata(y) - 75.5)
    z = products.sum() / np.sqrt(products @ products)
    assert bivcs.independence_test(data).statistic == pytest.approx(z)
    tau = bivcs.fit_copula(data, family="gaussian").kendall_tau
    assert tau == pytest.approx(stats.kendalltau(x, y).statistic, abs=0.03)


def test_alternatives(cmv):
    z, both = bivcs.independence_test(cmv)
    assert both == pytest.approx(2 * stats.norm.sf(abs(z)))
    assert bivcs.independence_test(cmv, alternative="less").pvalue == pytest.approx(both / 2)
    assert bivcs.independence_test(cmv, alternative="greater").pvalue == pytest.approx(1 - both / 2)


@pytest.mark.parametrize("name", ["reference/cs_100.csv", "reference/case2_100.csv"])
def test_counts_order_scale_and_swapping_change_nothing(name):
    data = load(name)
    counts = np.arange(len(data.counts)) % 3 + 1
    rows = np.repeat(data.rectangles, counts, axis=0)[::-1, [2, 3, 0, 1]] ** 3
    pair = rebuild(data, counts=counts), rebuild(data, rows, np.ones(len(rows)))
    assert_allclose(*(bivcs.independence_test(each) for each in pair), atol=1e-6)
    assert_allclose(*(bivcs.fit_copula(each).parameter for each in pair), atol=1e-4)


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize("tau", [0.05, 0.6, -0.4])
def test_families_against_the_textbook_and_their_own_draws(name, tau):
    family, tau = FAMILIES[name], abs(tau) if name == "clayton" else tau
    theta, (v, w) = family.parameter(tau), np.meshgrid([0.03, 0.5, 0.8], [0.2, 0.5, 0.9])
    assert_allclose(family.cdf(v, w, theta), TEXTBOOK[name](v, w, theta), atol=1e-5)
    assert family.tau(theta) == pytest.approx(tau)
    pairs = draw_copula(40_000, tau, family=name, rng=1)
    assert stats.kendalltau(*pairs.T).statistic == pytest.approx(tau, abs=0.012)
    assert np.mean((pairs <= [0.3, 0.6]).all(axis=1)) == pytest.approx(
        family.cdf(np.array([0.3]), np.array([0.6]), theta)[0], abs=0.01
    )


@pytest.mark.parametrize("name", FAMILIES)
def test_families_are_stable_near_independence_and_at_their_ends(name):
    family, (v, w) = FAMILIES[name], SQUARE
    for theta in 0, 1e-13, 1e-11, 1e-8:
        assert_allclose(family.cdf(v, w, theta), v * w, atol=1e-8)
    low, high = family.parameter_range
    assert_allclose(family.cdf(v, w, high), np.minimum(v, w), atol=0.008)
    if low:
        assert_allclose(family.cdf(v, w, low), np.maximum(v + w - 1, 0), atol=0.008)
    for theta in low, high:
        assert np.diff(np.diff(family.cdf(v, w, theta)), axis=0).min() > -1e-15


def one_look(both, only_x, only_y, neither):
    counts = [both, only_x, only_y, neither]
    return bivcs.Observations.from_current_status(
        [1] * 4, [1] * 4, [1, 1, 0, 0], [1, 0, 1, 0], counts=counts
    )


@pytest.mark.parametrize("family", FAMILIES)
def test_one_table_is_fitted_exactly(family):
    copula = bivcs.fit_copula(one_look(30, 20, 10, 40), family=family)
    found = copula.cdf([1, 1, inf, 0, inf, np.nan], [1, inf, 1, 1, inf, 1])
    assert_allclose(found, [0.3, 0.5, 0.4, 0, 1, np.nan], atol=1e-6)
    assert not copula.at_boundary and "rests on the family" in repr(copula)
    assert pickle.loads(pickle.dumps(copula)).cdf(1, 1) == copula.cdf(1, 1)
    assert abs(bivcs.fit_copula(one_look(25, 25, 25, 25), family=family).kendall_tau) < 1e-4


@pytest.mark.parametrize("truth", FAMILIES)
def test_a_wrong_family_names_the_right_one(truth):
    tenths = np.floor(10 * draw_copula(3000, 0.5, family=truth, rng=np.random.default_rng(1))).T
    data = bivcs.Observations.from_intervals(tenths[0], tenths[0] + 1, tenths[1], tenths[1] + 1)
    for family in FAMILIES:
        summary = repr(bivcs.fit_copula(data, family=family))
        assert ("fits better" in summary) == (f'family="{truth}"' in summary) == (family != truth)


@pytest.mark.parametrize(
    ("table", "family", "tau", "reason"),
    [
        ((20, 0, 0, 20), "frank", 0.98, "one time fixes the other"),
        ((0, 20, 20, 0), "gaussian", -0.98, "one time fixes the other"),
        ((5, 20, 20, 5), "clayton", 0, "no positive association"),
    ],
)
def test_an_estimate_at_an_end_says_so_and_keeps_an_interval(table, family, tau, reason):
    copula = bivcs.fit_copula(one_look(*table), family=family)
    assert (
        copula.at_boundary and copula.kendall_tau == pytest.approx(tau) and reason in repr(copula)
    )
    low, high = copula.confidence_interval(n_resamples=20, rng=1, progress=False)
    assert low - 1e-9 <= tau <= high + 1e-9 and high - low > 0.02


def test_the_interval_is_that_of_a_table_and_is_repeatable():
    """With both margins at a half, the Gaussian τ is 2 P(the answers agree) − 1."""
    copula = bivcs.fit_copula(one_look(700, 300, 300, 700), family="gaussian")
    found = copula.confidence_interval(0.9, n_resamples=400, rng=1, progress=False)
    reach = stats.norm.ppf(0.95) * 2 * np.sqrt(0.7 * 0.3 / 2000)
    assert_allclose(found, [0.4 - reach, 0.4 + reach], atol=0.005)
    few = {"n_resamples": 30, "rng": 2, "progress": False}
    assert copula.confidence_interval(**few) == copula.confidence_interval(n_jobs=2, **few)


@pytest.mark.parametrize("function", [bivcs.independence_test, bivcs.fit_copula])
def test_data_that_cannot_tell(function):
    with pytest.raises(ValueError, match="any subject had Y earlier than another"):
        function(one_look(0, 5, 0, 5))
    with pytest.raises(ValueError, match="two events"):
        function(bivcs.Observations.from_intervals([0, 1], [1, 2]))
    apart = [0, 1, -inf, -inf], [1, 2, inf, inf], [-inf, -inf, 0, 1], [inf, inf, 1, 2]
    with pytest.raises(ValueError, match="in both events"):
        function(bivcs.Observations.from_intervals(*apart))
    with pytest.raises(ValueError, match="must be Observations"):
        function(np.ones((3, 4)))


def test_bad_options(cmv):
    with pytest.raises(ValueError, match="alternative must be"):
        bivcs.independence_test(cmv, alternative="up")
    with pytest.raises(ValueError, match="family must be"):
        bivcs.fit_copula(cmv, family="gumbel")
    with pytest.raises(ValueError, match="between 0 and"):
        draw_copula(5, -0.5, family="clayton")


def test_a_seed_gives_one_interval_whatever_the_order_of_the_rows():
    data = bivcs.simulation.correlated(0.5).sample(150, rng=1)
    backwards = bivcs.Observations.from_intervals(*data.rectangles[::-1].T)
    first, second = (
        bivcs.fit_copula(each).confidence_interval(n_resamples=20, rng=1)
        for each in (data, backwards)
    )
    assert first == pytest.approx(second, abs=1e-5)
