"""Inputs that strain the solver, each against the brute-force certificate."""

import brute_force
import numpy as np
import pytest
from samples import rebuild

import bivcs_lib as bivcs
from bivcs_lib import Observations

N = 400


def status(x, y, t, u):
    return Observations.from_current_status(t, u, x <= t, y <= u)


def between_visits(times, visits):
    edges = np.pad(np.sort(visits), ((0, 0), (1, 1)), constant_values=(-np.inf, np.inf))
    k, rows = (edges < times[:, None]).sum(axis=1), np.arange(len(times))
    return edges[rows, k - 1], edges[rows, k]


def right_censored(times, limits):
    return np.minimum(times, limits), np.where(times <= limits, times, np.inf)


KINDS = {
    "current status": lambda x, y, v: status(x, y, v[0], v[1]),
    "one inspection time": lambda x, y, v: status(x, y, v[0], v[0]),
    "perfect positive dependence": lambda x, y, v: status(x, x, v[0], v[1]),
    "perfect negative dependence": lambda x, y, v: status(x, 1 - x, v[0], v[1]),
    "one event twice": lambda x, y, v: status(x, x, v[0], v[0]),
    "all rows equal": lambda x, y, v: status(0 * x, 1 + 0 * y, 0 * x, 0 * y),
    "constant second coordinate": lambda x, y, v: status(x, 0 * y, v[0], 0 * y),
    "times near 1e9": lambda x, y, v: status(
        *1e9 + np.floor(200 * np.array([x, y, *v[:2]])) / 1000
    ),
    "case 2": lambda x, y, v: Observations.from_intervals(
        *between_visits(x, v[:2].T), *between_visits(y, v[2:].T)
    ),
    "mostly exact": lambda x, y, v: Observations.from_intervals(
        *right_censored(x, 2 * v[0]), *right_censored(y, 2 * v[1])
    ),
    "mostly censored": lambda x, y, v: Observations.from_intervals(
        *right_censored(x, 0.7 * v[0]), *right_censored(y, 0.7 * v[1])
    ),
    "one exact time": lambda x, y, v: Observations.from_intervals(
        x, x, *between_visits(y, v[:1].T)
    ),
}


COUNTS = {
    "equal": lambda z: np.ones(N),
    "1 to 1e9": lambda z: np.round(1e9**z),
    "1 or 1e9": lambda z: np.where(z < 0.5, 1, 1e9),
}


@pytest.mark.parametrize("counts", COUNTS)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_certified(kind, counts, seed):
    rng = np.random.default_rng(seed)
    data = KINDS[kind](rng.random(N), rng.random(N), rng.random((4, N)))
    data = rebuild(data, counts=COUNTS[counts](rng.random(N)))
    fit = bivcs.mle(data, coarsen=False)
    assert fit.converged
    assert brute_force.fenchel_gap(data, fit.rectangles, fit.masses) <= 1e-10
    expected = brute_force.probabilities(data, fit.rectangles, fit.masses)
    np.testing.assert_allclose(fit.probabilities, expected, rtol=1e-12)


def test_a_few_giant_counts_among_ones():
    # About one such sample in some hundreds needs a second try at a Newton step.
    rng = np.random.default_rng(0)
    for _ in range(600):
        data = status(*rng.random((4, 150)))
        fit = bivcs.mle(rebuild(data, counts=np.where(rng.random(150) < 0.05, 1e9, 1)))
        assert brute_force.fenchel_gap(fit.data, fit.rectangles, fit.masses) <= 1e-10


def test_five_thousand_exact_pairs():
    x, y = np.random.default_rng(0).random((2, 5000))
    fit = bivcs.mle(Observations.from_intervals(x, x, y, y))
    np.testing.assert_array_equal(fit.rectangles, np.column_stack((x, x, y, y))[x.argsort()])
    np.testing.assert_allclose(fit.masses, 1 / 5000)
