"""The limit laws against the paper's table, simulation and quadrature, and the SMLE's algebra."""

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar

import bivcs_lib as bivcs
from bivcs_lib.simulation import correlated, linear, plug_in_limit, smle_limit, tilted, uniform

T = np.array([0.2, 0.4, 0.6, 0.8])
# Midpoints of a grid on [0, 1], for integrals over the inspection times.
STEP = 1 / 500
V = np.arange(STEP / 2, 1, STEP)


def test_limit_rows_of_the_papers_first_table():
    smooth, plug = smle_limit(linear(), T, 0.6), plug_in_limit(linear(), T, 0.6)
    ours = np.round(1000 * np.array([smooth.sd, plug.sd, smooth.bias, plug.bias]))
    published = [[130, 182, 203, 183], [107, 162, 206, 236], [44, 56, 67, 78], [133, 166, 200, 233]]
    assert abs(ours - published).max() <= 1


def test_plug_in_bias_under_uneven_inspection_by_simulation():
    # For F = tu the limit bias is the ∂g term alone.
    n, c, rng = 4000, 2, np.random.default_rng(0)
    h = np.sqrt(c) * n ** (-1 / 6)
    samples = (uniform().sample(n, inspection=tilted(), rng=rng) for _ in range(400))
    errors = np.cbrt(n) * (
        np.array([bivcs.plug_in(s, bandwidth=h).cdf(0.5, 0.6) for s in samples]) - 0.3
    )
    limit = plug_in_limit(uniform(), 0.5, 0.6, inspection=tilted(), c=c)
    product_term = np.cbrt(n) * h**4 / (9 * 1.0 * 1.1)  # The shifts in t and in u, multiplied.
    standard_error = errors.std() / 20
    assert abs(errors.mean() - product_term - limit.bias) < 4 * standard_error
    assert limit.bias > 50 * standard_error


@pytest.mark.parametrize(("kernel", "order"), [("triweight", 2), ("fourth-order", 4)])
def test_smle_bias_against_the_smoothed_truth(kernel, order):
    model, h = correlated(0.6), 0.02
    x, weights = np.polynomial.legendre.leggauss(20)
    K = (1 - x**2) ** 3 * (1 if order == 2 else 3 - 11 * x**2) * weights
    smoothed = K @ model.cdf(0.3 + h * x[:, None], 0.45 + h * x) @ K / K.sum() ** 2
    limit = smle_limit(model, 0.3, 0.45, kernel=kernel, c=h**2)
    assert smoothed - model.cdf(0.3, 0.45) == pytest.approx(limit.bias, rel=0.01)
    assert limit.rate == {2: 1 / 3, 4: 2 / 5}[order]


@pytest.mark.parametrize(
    ("limit", "options"),
    [(plug_in_limit, {}), (smle_limit, {}), (smle_limit, {"kernel": "fourth-order"})],
)
def test_best_c_minimises_the_mean_squared_error(limit, options):
    def at(c):
        return limit(correlated(0.5), 0.3, 0.4, inspection=tilted(), c=c, **options)

    found = minimize_scalar(lambda log_c: at(np.exp(log_c)).mean_squared_error, (-1, 1))
    assert at(7).best_c == pytest.approx(np.exp(found.x), rel=1e-5)


def test_no_bias_means_no_best_bandwidth():
    assert smle_limit(uniform(), 0.5, 0.5).best_c == np.inf


def test_smle_has_the_smaller_variance_at_equal_kernel():
    for model in linear(), correlated(-0.8), correlated(0.8):
        smooth = smle_limit(model, T[:, None], T, kernel=Polynomial([0.5]))
        assert (smooth.variance < plug_in_limit(model, T[:, None], T).variance).all()


@pytest.mark.parametrize("t", [0, 1, 1.5, np.nan])
def test_points_that_are_not_interior(t):
    with pytest.raises(ValueError, match="not an interior point"):
        plug_in_limit(linear(), t, 0.5)


def scores(t, u, h):
    """The book's θ for the four outcomes, their probabilities, and g, on the grid V × V."""

    def k(centre):
        K = np.maximum(1 - (np.array([centre - V, 2 - centre - V]) / h) ** 2, 0) ** 3
        return 35 / 32 * (K[0] - K[1]) / h

    v, w = V[:, None], V
    F, F1, F2 = v * w * (v + w) / 2, v * (v + 1) / 2, w * (w + 1) / 2
    cells, g = np.array([F, F1 - F, F2 - F, 1 - F1 - F2 + F]), (0.5 + v) * (0.5 + w)
    phi = np.outer(k(t), k(u)) / g / (1 / cells).sum(axis=0)
    return np.array([1, -1, -1, 1])[:, None, None] * phi / cells, cells, g


@pytest.mark.parametrize("point", [(0.5, 0.6), (0.9, 0.8)])
def test_theta_solves_the_score_equation_up_to_functions_of_one_variable(point):
    theta, _, g = scores(*point, h=0.3)
    hidden = np.arange(1, 10) / 10
    after = (V >= hidden[:, None]) * STEP
    sides = [(after, after), (after, STEP - after), (STEP - after, after), (STEP - after,) * 2]
    mean = sum(a @ (score * g) @ b.T for score, (a, b) in zip(theta, sides, strict=True))

    def kappa(x, y):
        atom = bivcs.mle(bivcs.Observations.from_intervals([x], [x], [y], [y]))
        return bivcs.smle(atom, bandwidth=0.3, support=((0, 1), (0, 1))).cdf(*point)

    leftover = mean - [[kappa(x, y) for y in hidden] for x in hidden]
    assert abs(np.diff(np.diff(leftover, axis=0), axis=1)).max() < 1e-4
    assert np.ptp(leftover) > 0.1  # The equation itself is not solved.


def test_variance_of_theta_is_the_limit():
    theta, cells, g = scores(0.4, 0.6, h=0.03)
    assert_allclose((theta * cells).sum(axis=0), 0, atol=1e-9)
    variance = (theta**2 * cells * g).sum() * STEP**2
    limit = smle_limit(linear(), 0.4, 0.6, inspection=tilted(), c=0.03**2)
    assert variance == pytest.approx(limit.variance, rel=2e-3)
