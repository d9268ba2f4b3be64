"""The MLE of small, heavily tied inputs, against brute force and under changes that keep it."""

import warnings

import brute_force
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from samples import load, rebuild, tied_data

import bivcs_lib as bivcs


def assert_same_fit(fit, other, rows=slice(None)):
    assert other.log_likelihood == pytest.approx(fit.log_likelihood, abs=1e-7)
    assert_allclose(other.probabilities, fit.probabilities[rows], atol=1e-7)
    assert_allclose(np.sort(other.masses), np.sort(fit.masses), atol=1e-7)
    assert other.unique is fit.unique is not None


def assert_describes_itself(fit):
    data = fit.data
    boxes = list(map(tuple, fit.rectangles))
    assert boxes == sorted(set(boxes))
    assert set(boxes) <= set(brute_force.maximal_intersections(data))
    assert (fit.masses > 0).all() and fit.masses.sum() == pytest.approx(1, abs=1e-12)
    assert_allclose(fit.probabilities, brute_force.probabilities(data, fit.rectangles, fit.masses))
    gap = brute_force.fenchel_gap(data, fit.rectangles, fit.masses)
    assert fit.fenchel_gap == pytest.approx(gap, abs=1e-12)


@given(tied_data() | tied_data(counts=(1, 1, 1000, 10**6, 10**9)))
def test_certificate_holds(data):
    fit = bivcs.mle(data)
    assert fit.converged
    assert brute_force.fenchel_gap(data, fit.rectangles, fit.masses) <= 1e-10
    assert_describes_itself(fit)


@given(tied_data(), st.integers(0, 2))
def test_a_fit_cut_short_is_still_described_truly(data, steps):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit = bivcs.mle(data, max_iterations=steps)
    assert_describes_itself(fit)
    assert fit.n_iterations <= steps
    assert fit.converged == (fit.fenchel_gap <= 1e-10) == (not caught)
    shortfall = bivcs.mle(data).log_likelihood - fit.log_likelihood
    assert shortfall <= data.n_subjects * fit.fenchel_gap + 1e-12


@given(tied_data(), st.randoms())
def test_row_order_does_not_matter(data, random):
    order = random.sample(range(len(data.counts)), len(data.counts))
    shuffled = rebuild(data, data.rectangles[order], data.counts[order])
    assert_same_fit(bivcs.mle(data), bivcs.mle(shuffled), order)


@given(tied_data())
def test_monotone_changes_of_time_do_not_matter(data):
    changed = np.hstack((np.sinh(data.rectangles[:, :2]), 1e9 + data.rectangles[:, 2:] / 1000))
    assert_same_fit(bivcs.mle(data), bivcs.mle(rebuild(data, changed)))


@given(tied_data())
def test_reversing_time_does_not_matter_for_closed_rectangles(data):
    data = rebuild(data, closed="both")
    assert_same_fit(bivcs.mle(data), bivcs.mle(rebuild(data, -data.rectangles[:, [1, 0, 3, 2]])))


@given(tied_data())
def test_swapping_the_axes_does_not_matter(data):
    swapped = rebuild(data, data.rectangles[:, [2, 3, 0, 1]], closed=data.closed[::-1])
    assert_same_fit(bivcs.mle(data), bivcs.mle(swapped))


@given(tied_data())
def test_counts_equal_repeated_rows(data):
    rows = np.repeat(np.arange(len(data.counts)), data.counts)
    repeated = rebuild(data, data.rectangles[rows], np.ones(len(rows)))
    assert_same_fit(bivcs.mle(data), bivcs.mle(repeated), rows)


def test_brute_force_rejects_a_wrong_answer(cmv, cmv_fit):
    masses = cmv_fit.masses + 1e-6 * np.r_[1, -1, np.zeros(11)]
    assert brute_force.fenchel_gap(cmv, cmv_fit.rectangles, masses) > 1e-7


def test_failure_to_converge_is_announced():
    with pytest.warns(RuntimeWarning, match="did not converge: after 2 iterations.*max_iterations"):
        fit = bivcs.mle(load("reference/cs_1000.csv"), max_iterations=2)
    assert not fit.converged
    assert "NOT CONVERGED" in repr(fit) and "NOT CONVERGED" in fit._repr_html_()


def test_a_tolerance_below_rounding_error_ends_promptly():
    with warnings.catch_warnings(action="ignore"):
        fit = bivcs.mle(load("reference/cs_1000.csv"), tol=1e-30)
    assert fit.n_iterations < 50 and fit.fenchel_gap < 1e-13
    assert fit.converged == (fit.fenchel_gap == 0)


def test_a_loose_tolerance_stops_sooner(cmv, cmv_fit):
    fit = bivcs.mle(cmv, tol=0.01)
    assert fit.converged and 1e-10 < fit.fenchel_gap <= 0.01
    assert fit.n_iterations < cmv_fit.n_iterations


@pytest.mark.parametrize(
    "option",
    [{"tol": 0}, {"tol": np.nan}, {"tol": "1"}, {"max_iterations": -1}, {"max_iterations": 1.5}],
)
def test_bad_options(cmv, option):
    with pytest.raises(ValueError, match=f"{next(iter(option))} must be"):
        bivcs.mle(cmv, **option)


def test_bare_arrays_are_refused(cmv):
    with pytest.raises(ValueError, match="must be Observations, not ndarray"):
        bivcs.mle(cmv.rectangles)
