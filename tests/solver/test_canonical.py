"""Among equally good masses the fit has the least Σ p², and so nothing incidental can change it."""

import os
import pickle
import platform
import subprocess
import sys
from pathlib import Path

import brute_force
import numpy as np
import pytest
from calibration import DESIGNS, SEROLOGY, observe
from hypothesis import given
from numpy.testing import assert_allclose
from samples import DATA, load, rebuild, tied_data
from scipy.optimize import linprog, nnls

import bivcs_lib as bivcs
from bivcs_lib.simulation import linear
from bivcs_lib.solver import canonical
from bivcs_lib.solver.plane import WholePlane

RING = bivcs.Observations.from_current_status(
    [2, 1, 3, 4], [4, 2, 1, 3], [1, 0, 0, 1], [1, 1, 0, 0]
)


def masses_on(fit, rectangles):
    found = dict(zip(map(tuple, fit.rectangles), fit.masses, strict=True))
    assert set(found) <= set(map(tuple, rectangles))
    return np.array([found.get(tuple(box), 0) for box in rectangles])


def assert_is_the_least(fit, rectangles):
    """Solve the dense quadratic programme, with Hp = P as a heavy penalty, and two linear ones."""
    pytest.importorskip("scipy", minversion="1.15")  # Before that, nnls fails on this problem.
    m = len(rectangles)
    H = brute_force.probabilities(fit.data, rectangles, np.eye(m))
    H, P = np.vstack((H, np.ones(m))), np.append(fit.probabilities, 1)
    least, _ = nnls(np.vstack((1e6 * H, np.eye(m))), np.append(1e6 * P, np.zeros(m)))
    assert_allclose(masses_on(fit, rectangles), least, atol=1e-7)
    direction = np.random.default_rng(0).normal(size=m)
    low, high = (linprog(s * direction, A_eq=H, b_eq=P).x for s in (1, -1))
    assert fit.unique is bool(abs(high - low).max() < 1e-6)


@given(tied_data())
def test_against_a_dense_quadratic_programme(data):
    assert_is_the_least(bivcs.mle(data), np.array(brute_force.maximal_intersections(data)))


@pytest.mark.parametrize("design", DESIGNS)
def test_ordinary_samples_against_it(design):
    rng, kinds = np.random.default_rng(0), set()
    for _ in range(12):
        fit = bivcs.mle(observe(linear(), design, 40, rng))
        assert_is_the_least(fit, np.array(bivcs.maximal_intersections(fit.data)))
        kinds.add(fit.unique)
    assert kinds == {True, False}


@given(tied_data())
def test_on_a_sieve_against_it(data):
    x, y = np.reshape(np.meshgrid(*[[-2, -1, 0, 1, 2, 3, 3.5, 4, 5]] * 2), (2, -1))
    fit = bivcs.sieved_mle(data, np.column_stack((x, y)))
    assert_is_the_least(fit, np.column_stack((x, x, y, y)))


@pytest.mark.parametrize(
    ("data", "n_ties", "n_masses", "squares"),
    [
        (bivcs.datasets.betensky_finkelstein(), 13, 13, 0.1897924),
        (load("reference/cs_100.csv"), 18, 18, 0.0759796),
        (load("reference/cs_1000.csv"), 55, 52, 0.0324491),
        (load("reference/case2_100.csv"), 19, 18, 0.0888757),
        (bivcs.datasets.coal_miners(), 100, 78, 0.2214587),
    ],
)
def test_figures_from_a_separate_implementation(data, n_ties, n_masses, squares):
    fit, problem = bivcs.mle(data), WholePlane(data.rectangles, data.closed, data.counts * 1.0)
    heights = problem.rectangles.merge(data.counts / fit.probabilities) / data.n_subjects
    assert len(problem.ties(heights, most=1000)) == n_ties
    assert len(fit.masses) == n_masses
    assert fit.masses @ fit.masses == pytest.approx(squares, abs=1e-7)


def test_the_ring_gets_equal_masses_and_the_summary_says_that_there_are_others(cmv_fit):
    fit = bivcs.mle(RING)
    assert_allclose(fit.masses, [0.25] * 4)
    assert "not unique" in repr(fit) and "critical_value=0" in fit._repr_html_()
    assert_allclose(bivcs.likelihood_interval(fit, 2, 2, critical_value=0), [0, 0.5], atol=1e-4)
    assert "Masses:          unique" in repr(cmv_fit) and "critical_value" not in repr(cmv_fit)


def test_masses_that_are_the_least_from_the_start_may_still_not_be_unique():
    # The solutions are (1 − 0.05 s, 0.1 + s, s) for s from 0 to 20, and s = 0 is the least.
    H = np.array([[1.0, 0, 0.05], [0, 1, -1]])
    start = np.array([1, 0.1, 0])
    masses, unique = canonical.least_norm(H.T @ H, start)
    assert_allclose(masses, start, atol=1e-12)
    assert unique is False


@pytest.mark.parametrize("heavy", [False, True], ids=["plain", "uneven counts"])
@pytest.mark.parametrize("design", DESIGNS)
def test_the_order_of_rows_and_axes_and_the_use_of_counts_change_no_mass(design, heavy):
    rng = np.random.default_rng(1)
    for model in linear(), SEROLOGY:
        data = observe(model, design, 1000, rng)
        if heavy:
            data = rebuild(data, counts=np.ceil(10 ** rng.uniform(0, 5, 1000)))
        fit, order = bivcs.mle(data), rng.permutation(np.tile(np.arange(1000), 2))
        other = bivcs.mle(
            rebuild(data, data.rectangles[order][:, [2, 3, 0, 1]], data.counts[order])
        )
        assert_allclose(masses_on(other, fit.rectangles[:, [2, 3, 0, 1]]), fit.masses, atol=1e-7)
        assert other.unique is fit.unique is not None


def test_twenty_thousand_subjects_with_one_inspection_get_the_choice():
    data = observe(linear(), "t = u", 20_000, np.random.default_rng(0))
    fit, swapped = bivcs.mle(data), bivcs.mle(rebuild(data, data.rectangles[:, [2, 3, 0, 1]]))
    assert fit.unique is False
    assert_allclose(masses_on(swapped, fit.rectangles[:, [2, 3, 0, 1]]), fit.masses, atol=1e-7)


def test_exact_pairs_do_not_count_as_ties():
    x, y = np.random.default_rng(0).random((2, 6000))
    assert bivcs.mle(bivcs.Observations.from_intervals(x, x, y, y)).unique is True


def test_rounding_does_not_make_the_choice_give_up():
    """With the events swapped, these equations cannot be solved to the last digit."""
    data = bivcs.read_csv(DATA / "reference" / "swapped_events.csv")
    fit, swapped = bivcs.mle(data), bivcs.mle(rebuild(data, data.rectangles[:, [2, 3, 0, 1]]))
    t = np.linspace(0, 1, 41)
    assert fit.unique is False and swapped.unique is False
    assert_allclose(fit.cdf(t[:, None], t), swapped.cdf(t, t[:, None]), atol=1e-7)


def test_with_too_many_ties_the_result_says_so():
    fit = bivcs.mle(load("reference/right_censored_1000.csv"), coarsen=False)
    assert fit.converged and fit.too_many_ties and fit.unique is None
    assert "perhaps not unique" in repr(fit) and "Too many places tie" in repr(fit)


def test_a_choice_that_fails_leaves_a_certified_fit(monkeypatch):
    monkeypatch.setattr(canonical, "MAX_STEPS", 0)
    fit = bivcs.mle(RING)
    assert fit.converged and fit.unique is None and not fit.too_many_ties


def test_a_fit_that_stops_early_claims_nothing(cmv):
    assert bivcs.mle(cmv, tol=0.01).unique is None


def seeded_results():
    rng, results = np.random.default_rng(0), []
    for design in DESIGNS * 10:
        fit = bivcs.mle(observe(linear(), design, 300, rng))
        results += [fit.rectangles, fit.masses]
    smooth = bivcs.smle(bivcs.mle(linear().sample(300, rng=1)))
    found = bivcs.bootstrap(smooth, 0.5, 0.5, n_resamples=50, rng=1, progress=False)
    return [*results, found.bootstrap_distribution, bivcs.select_bandwidth(smooth.fit, rng=1)]


@pytest.mark.skipif(platform.machine().lower() not in ("x86_64", "amd64"), reason="for x86-64")
@pytest.mark.slow
def test_another_processors_arithmetic_changes_nothing(tmp_path):
    tests, file = Path(__file__).parents[1], tmp_path / "results"
    older = {
        "OPENBLAS_CORETYPE": "Nehalem",
        "NUMBA_CPU_NAME": "generic",
        "PYTHONPATH": os.pathsep.join(
            [str(tests), str(tests / "solver"), str(tests.parent / "tools" / "studies")]
        ),
    }
    code = "import pickle, sys, test_canonical as t; "
    code += "pickle.dump(t.seeded_results(), open(sys.argv[1], 'wb'))"
    subprocess.run([sys.executable, "-c", code, file], env=os.environ | older, check=True)
    for there, here in zip(pickle.loads(file.read_bytes()), seeded_results(), strict=True):
        assert_allclose(there, here, rtol=0, atol=1e-7)
