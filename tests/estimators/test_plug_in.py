"""The plug-in estimator against a subject-by-subject version of its definition."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import bivcs_lib as bivcs
from bivcs_lib.simulation import linear

UNIT = ((0, 1), (0, 1))
rows = st.tuples(
    st.integers(0, 8), st.integers(-2, 4), st.booleans(), st.booleans(), st.integers(1, 3)
)


def by_definition(table, point, bandwidths, support):
    total = both = 0
    for *times, delta1, delta2, count in table:
        if all(abs(times[k] - point[k]) <= bandwidths[k] for k in (0, 1)):
            deltas = [delta1, delta2]
            for k, (low, high) in enumerate(support or ()):
                if times[k] >= 2 * high - point[k] - bandwidths[k]:
                    deltas[k] = True
                if times[k] - low <= bandwidths[k] - (point[k] - low):
                    deltas[k] = False
            total, both = total + count, both + count * all(deltas)
    return both / total if total else np.nan


@given(
    st.lists(rows, min_size=1, max_size=25),
    st.tuples(st.sampled_from([0.5, 2, 3.5, 7]), st.sampled_from([1, 2.5, 5])),
    st.sampled_from([None, ((0, 8), (-2, 4))]),
)
def test_against_the_definition(table, bandwidths, support):
    *columns, counts = np.transpose(table)
    data = bivcs.Observations.from_current_status(*columns, counts=counts)
    ts, us = np.arange(0, 8.5, 0.5), np.arange(-2, 5)
    expected = [[by_definition(table, (t, u), bandwidths, support) for u in us] for t in ts]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = bivcs.plug_in(data, bandwidth=bandwidths, support=support).cdf(ts[:, None], us)
    assert_array_equal(found, expected)
    assert bool(caught) == np.isnan(expected).any()


def test_an_empty_window_is_nan_with_a_warning():
    estimate = bivcs.plug_in(linear().sample(50, rng=0), bandwidth=0.2)
    with pytest.warns(bivcs.EmptyWindowWarning, match=r"empty at 1 of 1 point, such as \(5, 0.5\)"):
        assert np.isnan(estimate.cdf(5, 0.5))


def test_a_window_holds_both_its_edges_despite_rounding():
    data = bivcs.Observations.from_current_status([0.7, 0.9], [0.8, 0.8], [0, 1], [1, 1])
    assert bivcs.plug_in(data, bandwidth=0.1).cdf(0.8, 0.8) == 0.5


def test_outside_a_support():
    estimate = bivcs.plug_in(linear().sample(500, rng=0), support=UNIT)
    values = estimate.cdf([-1, 0, 1, np.inf, np.nan], [0.5, 0.5, 1, np.inf, 0.5])
    assert_array_equal(values, [0, 0, 1, 1, np.nan])
    assert estimate.cdf(0.5, np.inf) == estimate.cdf(0.5, 1)


@pytest.mark.parametrize(("n", "side"), [(1000, 11), (5000, 19), (64, 5)])
def test_masses_sum_back_to_the_estimate(n, side):
    estimate = bivcs.plug_in(linear().sample(n, rng=0), support=UNIT)
    grid = estimate.on_grid()
    assert_allclose([grid.t, grid.u], [np.minimum(np.arange(side) * n ** (-1 / 3), 1)] * 2)
    assert grid.masses.sum() == pytest.approx(1)
    t, u = (axis.ravel() for axis in np.meshgrid(grid.t, grid.u, indexing="ij"))
    equations = (t <= t[:, None]) & (u <= u[:, None])
    assert_allclose(equations @ grid.masses.ravel(), estimate.cdf(t, u), atol=1e-13)
    assert_array_equal(grid.cdf(t + 0.001, u), estimate.cdf(t, u))
    assert grid.cdf(-0.01, 1) == 0


def test_grid_lines_are_round_and_masses_can_be_negative():
    estimate = bivcs.plug_in(linear().sample(1000, rng=0), support=UNIT)
    assert estimate.on_grid().t.tolist() == [k / 10 for k in range(11)]
    assert estimate.on_grid().masses.min() < 0
    assert estimate.on_grid(spacing=(0.5, 0.25)).values.shape == (3, 5)
    with pytest.raises(ValueError, match="too fine"):
        estimate.on_grid(spacing=1e-9)


def test_default_bandwidth_follows_the_units():
    data = bivcs.Observations.from_current_status([2, 6], [0, 1], [0, 1], [0, 1], counts=[32, 32])
    assert_allclose(bivcs.plug_in(data).bandwidth, (2, 0.5))
    assert_allclose(bivcs.plug_in(data, support=((0, 10), (0, 3))).bandwidth, (5, 1.5))


def test_bad_input(cmv):
    with pytest.raises(ValueError, match="not current status data: row 0"):
        bivcs.plug_in(cmv)
    data = bivcs.Observations.from_current_status([0.5, 2], [1, 1], [0, 1], [0, 1])
    with pytest.raises(ValueError, match=r"row 1 .* \(2, 1\) lies outside the support"):
        bivcs.plug_in(data, support=UNIT)
    with pytest.raises(ValueError, match="fewer than two distinct times for Y"):
        bivcs.plug_in(data)
    with pytest.raises(ValueError, match="bandwidth must be a positive"):
        bivcs.plug_in(data, bandwidth=0)
