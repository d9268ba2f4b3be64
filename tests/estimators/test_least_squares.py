"""Isotonic least squares against a general solver for quadratic programs, and special cases."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from samples import load
from scipy.optimize import LinearConstraint, isotonic_regression, minimize

import bivcs_lib as bivcs

time, indicator = st.integers(0, 3), st.sampled_from([0, 1, 1])
tables = st.lists(
    st.tuples(time, time, indicator, indicator, st.integers(1, 3)), min_size=1, max_size=14
)


@given(tables)
def test_against_slsqp(rows):
    t, u, delta1, delta2, counts = np.transpose(rows)
    delta, weights = delta1 * delta2, counts / counts.sum()
    x, y = np.mgrid[:4, :4].reshape(2, -1)
    H = ((x <= t[:, None]) & (y <= u[:, None])).astype(float)
    general = minimize(
        lambda p: weights @ (delta - H @ p) ** 2 / 2,
        np.full(16, 1 / 32),
        jac=lambda p: H.T @ (weights * (H @ p - delta)),
        method="SLSQP",
        bounds=[(0, None)] * 16,
        constraints=LinearConstraint(np.ones((1, 16)), ub=1),
        options={"ftol": 1e-15, "maxiter": 1000},
    )
    data = bivcs.Observations.from_current_status(t, u, delta1, delta2, counts=counts)
    fit = bivcs.isotonic_least_squares(data)
    assert fit.converged and (fit.masses > 1e-9).all() and fit.masses.sum() <= 1 + 1e-12
    assert_allclose(fit.cdf(t, u), H @ general.x, atol=1e-6)
    assert fit.sum_of_squares == pytest.approx(2 * counts.sum() * general.fun, abs=1e-8)
    process = H.T @ (weights * (delta - H @ general.x))
    assert_allclose(fit.fenchel_process(x, y), process, atol=1e-6)
    assert fit.multiplier == pytest.approx(max(process.max(), 0), abs=1e-6)


def test_fenchel_conditions_for_a_thousand_subjects():
    data = load("reference/cs_1000.csv")
    fit = bivcs.isotonic_least_squares(data)
    t, u, delta1, delta2 = data.to_current_status()
    fitted = ((fit.points[:, 0] <= t[:, None]) & (fit.points[:, 1] <= u[:, None])) @ fit.masses
    process = ((t >= t[:, None]) * (delta1 * delta2 - fitted) / 1000) @ (u[:, None] >= u)
    assert process.max() <= fit.multiplier + 1e-10
    assert_allclose(fit.fenchel_process(*fit.points.T), fit.multiplier, atol=1e-10)
    assert fit.multiplier * (1 - fit.masses.sum()) == pytest.approx(0, abs=1e-12)


def test_one_dimension_is_isotonic_regression():
    rng = np.random.default_rng(0)
    t, ones = np.sort(rng.random(300)), np.ones(300)
    delta = rng.random(300) <= t
    fit = bivcs.isotonic_least_squares(bivcs.Observations.from_current_status(t, ones, delta, ones))
    assert_allclose(fit.cdf(t, 1), isotonic_regression(delta).x, atol=1e-8)


def test_other_censoring_is_refused(cmv):
    with pytest.raises(ValueError, match=r"not current status data: row 0 .* \[0, 3\] for X"):
        bivcs.isotonic_least_squares(cmv)
    closed = bivcs.Observations.from_intervals([-np.inf], [1], [2], [np.inf], closed="both")
    with pytest.raises(ValueError, match=r"\[2, ∞\) for Y"):
        bivcs.isotonic_least_squares(closed)


def test_failure_to_converge_is_announced(monkeypatch):
    monkeypatch.setattr("bivcs_lib.estimators.least_squares.MAX_ITERATIONS", 1)
    with pytest.warns(RuntimeWarning, match="did not converge"):
        fit = bivcs.isotonic_least_squares(load("reference/cs_1000.csv"))
    assert "NOT CONVERGED" in repr(fit)
