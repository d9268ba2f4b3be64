"""The MLE against published figures, other software and cases solved by hand."""

import brute_force
import numpy as np
import pytest
from numpy import inf
from numpy.testing import assert_allclose, assert_array_equal
from samples import EXPECTED, load, rebuild
from scipy.optimize import isotonic_regression

import bivcs_lib as bivcs

# Groeneboom, "The bivariate current status model": the table of rectangles and masses.
PUBLISHED = [
    (0, 0, 0, 0, "0.013676984"),
    (0, 0, 21, inf, "0.307533525"),
    (3, 3, 21, inf, "0.087051863"),
    (6, 6, 6, 6, "0.014940282"),
    (6, 6, 18, inf, "0.062521573"),
    (9, 9, 9, 9, "0.010009349"),
    (9, 9, 27, inf, "0.071073995"),
    (12, 12, 0, 0, "0.004836043"),
    (12, 12, 24, inf, "0.053334241"),
    (15, 15, 0, 0, "0.042456241"),
    (15, 15, 21, inf, "0.021573343"),
    (21, inf, 15, 15, "0.044427509"),
    (21, inf, 18, inf, "0.266565054"),
]


def fit_case(name):
    return bivcs.mle(load(f"cases/{name}.csv"))


def test_published_masses_to_nine_decimals(cmv_fit):
    rows = zip(cmv_fit.rectangles, cmv_fit.masses, strict=True)
    assert [(*box, f"{mass:.9f}") for box, mass in rows] == PUBLISHED


def test_shipped_data_against_mlecens(cmv):
    for data, log_likelihood in [
        (cmv, -293.7387938),
        (rebuild(cmv, closed="right"), -359.0558598),
        (bivcs.datasets.coal_miners(), -12842.8168639),
    ]:
        fit = bivcs.mle(data)
        assert fit.log_likelihood == pytest.approx(log_likelihood, abs=1e-6)
        assert brute_force.fenchel_gap(data, fit.rectangles, fit.masses) <= 1e-10


@pytest.mark.parametrize("name", EXPECTED)
def test_stored_log_likelihoods(name):
    data = load(name)
    fit = bivcs.mle(data, coarsen=False)
    assert data.n_subjects == int(EXPECTED[name]["n"])
    assert fit.log_likelihood == pytest.approx(float(EXPECTED[name]["log_likelihood"]), abs=1e-6)
    assert fit.converged and fit.fenchel_gap <= 1e-10
    if data.n_subjects <= 1000:
        assert brute_force.fenchel_gap(data, fit.rectangles, fit.masses) <= 1e-10


@pytest.mark.parametrize(
    ("name", "rectangles", "masses"),
    [
        ("one_common_point", [(2, 5, 2, 4)], [1]),
        ("exact_value_on_an_end", [(1, 1, 1, 1), (2, 2, 2, 2)], [1 / 3, 2 / 3]),
        ("touching_half_open", [(0, 1, 0, 1), (1, 2, 0, 1)], [1 / 2, 1 / 2]),
        ("touching_closed", [(1, 1, 0, 1)], [1]),
        ("counts_are_subjects", [(0, 1, 0, 1), (1, inf, 1, inf)], [3 / 4, 1 / 4]),
        ("kaplan_meier_margin", [(1, 1, 0, 1), (3, 3, 0, 1), (4, 4, 0, 1)], [1 / 4, 3 / 8, 3 / 8]),
        ("zero_mass_at_equality", [(0, 1, 0, 1), (2, 3, 0, 1)], [1 / 2, 1 / 2]),
    ],
)
def test_cases_with_known_masses(name, rectangles, masses):
    fit = fit_case(name)
    assert_array_equal(fit.rectangles, rectangles)
    assert_allclose(fit.masses, masses, atol=1e-10)


def test_fenchel_process_can_be_one_where_there_is_no_mass():
    assert fit_case("zero_mass_at_equality").fenchel_process(1.5, 0.5) == pytest.approx(1)


def test_cdf_is_undetermined_inside_a_rectangle():
    fit = fit_case("undetermined_inside")
    assert fit.cdf_bounds(2, 2) == (0.5, 0.5)
    assert fit.cdf_bounds(1, 1) == (0, 0.5)


def test_counts_weigh_as_subjects():
    fit = fit_case("counts_are_subjects")
    p = fit.cdf(1, 1)
    assert np.sqrt(p * (1 - p) / fit.data.n_subjects) == pytest.approx(0.068, abs=5e-4)


@pytest.mark.parametrize("shift", [0, 2, -1e6])
def test_negative_times(shift):
    data = load("cases/negative_times.csv")
    fit = bivcs.mle(rebuild(data, data.rectangles + shift))
    assert_allclose(fit.masses, [1 / 4, 1 / 2, 1 / 4])
    assert_array_equal(fit.rectangles, data.rectangles + shift)


def test_mass_beyond_follow_up_stays_there():
    fit = fit_case("mass_beyond_follow_up")
    assert fit.cdf(2, 2) == fit.cdf(1e300, 1e300) == pytest.approx(1 / 3)
    assert fit.masses[np.isinf(fit.rectangles).any(axis=1)].sum() == pytest.approx(2 / 3)


def test_masses_that_are_not_unique():
    fit = fit_case("masses_not_unique")
    assert_allclose(fit.masses, [0.25] * 4)
    assert_allclose(fit.probabilities, 0.5)


def test_one_dimension_is_isotonic_regression():
    rng = np.random.default_rng(0)
    t = np.sort(rng.random(500))
    delta = rng.random(500) <= t
    fit = bivcs.mle(bivcs.Observations.from_current_status(t, np.ones(500), delta, np.ones(500)))
    assert_allclose(fit.cdf(t, inf), isotonic_regression(delta).x, atol=1e-9)


def test_exact_pairs_give_the_empirical_distribution():
    x, y = np.random.default_rng(0).integers(0, 12, (2, 300))
    fit = bivcs.mle(bivcs.Observations.from_intervals(x, x, y, y))
    pairs, counts = np.unique(np.column_stack((x, y)), axis=0, return_counts=True)
    assert_array_equal(fit.rectangles, pairs.repeat(2, axis=1))
    assert_allclose(fit.masses, counts / 300)
