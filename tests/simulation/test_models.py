"""The true models against their formulas, finite differences and their own samples."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import dblquad

from bivcs_lib.simulation import Model, correlated, linear, tilted, uniform

MODELS = [linear(), uniform(), tilted(), correlated(0.8), correlated(-0.5)]
T, U = np.meshgrid([0.1, 0.4, 0.6, 0.9], [0.2, 0.5, 0.85])
# Any check of a share below fails by chance less than once in 100,000 times.
Z = 4.5


def test_formulas():
    assert_allclose(linear().cdf(T, U), T * U * (T + U) / 2)
    assert_allclose(linear().density(T, U), T + U)
    assert_allclose(uniform().cdf(T, U), T * U)
    assert_allclose(correlated(0).cdf(T, U), T * U)
    assert_allclose(tilted().density(T, U), (0.5 + T) * (0.5 + U))


def test_outside_the_square():
    assert_allclose(linear().cdf([-1, 0.5, np.inf], [0.5, np.inf, 7]), [0, 0.375, 1])
    assert_array_equal(linear().density([-1, 0.5], [0.5, 2]), 0)


@pytest.mark.parametrize("rho", [-0.8, -0.3, 0.5, 0.8])
def test_correlated_has_uniform_margins_and_that_correlation(rho):
    model = correlated(rho)
    assert_allclose([model.cdf(T, 1), model.cdf(1, T)], [T, T])
    assert 12 * dblquad(model.cdf, 0, 1, 0, 1)[0] - 3 == pytest.approx(rho)  # Hoeffding's formula


@pytest.mark.parametrize("model", MODELS, ids=repr)
@pytest.mark.parametrize("order", [(0, 0), (1, 0), (0, 1), (1, 1), (3, 0)])
def test_derivatives_against_differences(model, order):
    for dt, du in (1, 0), (0, 1):
        above = model.derivative(T + 1e-5 * dt, U + 1e-5 * du, order=order)
        below = model.derivative(T - 1e-5 * dt, U - 1e-5 * du, order=order)
        exact = model.derivative(T, U, order=(order[0] + dt, order[1] + du))
        assert_allclose((above - below) / 2e-5, exact, atol=1e-4, rtol=1e-5)


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_draws_follow_the_distribution_function(model):
    x, y = model.draw(50_000, rng=0).T
    share = ((x <= T[..., None]) & (y <= U[..., None])).mean(axis=-1)
    truth = model.cdf(T, U)
    assert (abs(share - truth) <= Z * np.sqrt(truth * (1 - truth) / 50_000)).all()


def test_samples_follow_both_models():
    t, u, delta1, delta2 = linear().sample(50_000, inspection=tilted(), rng=0).to_current_status()
    for deviation in [
        t - 7 / 12,
        u - 7 / 12,
        delta1 - t * (t + 1) / 2,
        delta1 * delta2 - t * u * (t + u) / 2,
    ]:
        assert abs(deviation.mean()) <= Z * deviation.std() / np.sqrt(50_000)


def test_larger_samples_extend_smaller_ones():
    small, large = (correlated(0.4).sample(n, rng=3) for n in (10, 100))
    assert_array_equal(small.rectangles, large.rectangles[:10])


def test_bad_arguments():
    with pytest.raises(ValueError, match="rho must lie between"):
        correlated(0.9)
    with pytest.raises(ValueError, match="n must be an integer ≥ 1"):
        linear().sample(0)
    with pytest.raises(ValueError, match="sum 1"):
        Model("half", [(0.5, (1, 1), (1, 1))])
