"""The sieved MLE and the paper's random sieve."""

import brute_force
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from samples import load, tied_data

import bivcs_lib as bivcs

coordinates = st.sampled_from(np.arange(-1.5, 5, 0.5).tolist())


@given(tied_data(), st.lists(st.tuples(coordinates, coordinates), min_size=1, max_size=30))
def test_certificate_over_the_sieve_or_the_missed_row(data, points):
    x, y = np.transpose(points)
    member = brute_force.membership(data.rectangles, data.closed, x, y)
    missed = ~member.diagonal(axis1=1, axis2=2).any(axis=1)
    if missed.any():
        with pytest.raises(ValueError, match=f"row {missed.argmax()} .* misses {missed.sum()} of"):
            bivcs.sieved_mle(data, points)
        x, y = np.vstack((points, np.minimum(data.rectangles[missed, 1::2], 9))).T
    fit = bivcs.sieved_mle(data, np.column_stack((x, y)))
    process = brute_force.fenchel_process(data, fit.rectangles, fit.masses, x, y).diagonal()
    assert fit.converged and process.max() <= 1 + 1e-10
    assert set(map(tuple, fit.rectangles)) <= set(zip(x, x, y, y, strict=True))
    assert_allclose(fit.probabilities, brute_force.probabilities(data, fit.rectangles, fit.masses))


def test_a_sieve_of_all_maximal_intersections_gives_the_mle():
    data = load("reference/cs_1000.csv")
    corners = np.minimum(bivcs.maximal_intersections(data)[:, 1::2], 2)
    assert bivcs.sieved_mle(data, corners).log_likelihood == pytest.approx(-895.2979361, abs=1e-6)


def test_the_missed_row_is_named_as_the_user_numbered_it():
    data = bivcs.Observations.from_intervals(
        [0, 0, 2], [1, 1, 3], [0] * 3, [1] * 3, counts=[0, 1, 1]
    )
    with pytest.raises(ValueError, match=r"row 2 .* \(2, 3\] × \(0, 1\] holds no point"):
        bivcs.sieved_mle(data, [(1, 1), (2, 1)])


@pytest.mark.parametrize(
    ("points", "message"),
    [([], "shape"), ([1, 2], "shape"), ([["a", 1]], "numbers"), ([(0, 0), (1, np.nan)], "row 1")],
)
def test_bad_points(cmv, points, message):
    with pytest.raises(ValueError, match=message):
        bivcs.sieved_mle(cmv, points)


@pytest.mark.parametrize(("n", "m"), [(1, 1), (100, 21), (999, 99), (1000, 100), (10**6, 10**4)])
def test_random_sieve_is_a_permutation_with_corners(n, m):
    sieve = bivcs.random_sieve(n, rng=0)
    assert_array_equal(np.sort(sieve[:-4], axis=0).T, [np.arange(1, m + 1) / m] * 2)
    assert set(map(tuple, sieve[-4:])) == {(0, 0), (0, 1), (1, 0), (1, 1)}


def test_random_sieve_follows_its_seed_and_support():
    unit = bivcs.random_sieve(500, rng=1)
    assert not np.array_equal(unit, bivcs.random_sieve(500, rng=2))
    scaled = bivcs.random_sieve(500, support=((2, 4), (-1, 9)), rng=1)
    assert_allclose(scaled, unit * (2, 10) + (2, -1), atol=1e-14)
    with pytest.raises(ValueError, match="support must be"):
        bivcs.random_sieve(500, support=((1, 0), (0, 1)))


@pytest.mark.parametrize("sieve", [None, bivcs.random_sieve(100, rng=0)])
def test_callback_sees_every_iterate(sieve):
    data, history = load("reference/cs_100.csv"), []
    if sieve is None:
        fit = bivcs.mle(data, callback=history.append)
    else:
        fit = bivcs.sieved_mle(data, sieve, callback=history.append)
    assert [step.n_iterations for step in history] == list(range(fit.n_iterations + 1))
    assert not history[0].converged and history[0].log_likelihood < fit.log_likelihood - 1
    assert_array_equal(history[-1].masses, fit.masses)
    for step in history:
        assert fit.log_likelihood - step.log_likelihood <= 100 * step.fenchel_gap + 1e-12
