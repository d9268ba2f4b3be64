"""What a fit offers: its distribution function, bounds, Fenchel process and summary."""

import dataclasses
import pickle
import subprocess
import sys

import brute_force
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from samples import load, tied_data

import bivcs_lib as bivcs

GRID = np.arange(-2, 5.5, 0.5)


@given(tied_data())
def test_cdf_and_bounds_against_every_placement(data):
    fit = bivcs.mle(data)
    fine = np.arange(-3, 7, 0.25)
    places = brute_force.membership(fit.rectangles, data.closed, fine, fine)
    least, greatest = fit.cdf_bounds(GRID[:, None], GRID)
    for a, b in np.ndindex(least.shape):
        below = (fine[:, None] <= GRID[a]) & (fine <= GRID[b])
        always, ever = ~(places & ~below).any(axis=(1, 2)), (places & below).any(axis=(1, 2))
        assert abs(least[a, b] - fit.masses @ always) < 1e-12
        assert abs(greatest[a, b] - fit.masses @ ever) < 1e-12
    assert (fit.cdf(GRID[:, None], GRID) == least).all()
    assert_allclose(fit.cdf_bounds([-np.inf, np.inf], np.inf), [[0, 1], [0, 1]])


@given(tied_data())
def test_fenchel_process_against_its_definition(data):
    fit = bivcs.mle(data)
    expected = brute_force.fenchel_process(data, fit.rectangles, fit.masses, GRID, GRID)
    assert_allclose(fit.fenchel_process(GRID[:, None], GRID), expected, atol=1e-12)
    assert_allclose(fit.fenchel_process(*fit.rectangles[:, 1::2].T), 1, atol=1e-7)


@given(tied_data(), st.sampled_from([0.1, 0.25, 0.5, 0.9]))
def test_survival_and_quantiles_follow_from_the_cdf(data, q):
    fit, grid = bivcs.mle(data), np.r_[-np.inf, GRID, np.inf]
    t, u = grid[:, None], grid
    neither = 1 - fit.cdf(t, np.inf) - fit.cdf(np.inf, u) + fit.cdf(t, u)
    assert_allclose(fit.sf(t, u), neither, atol=1e-12)
    for axis, margin in enumerate((fit.cdf(grid, np.inf), fit.cdf(np.inf, grid))):
        assert fit.quantile(q, axis=axis) == grid[np.argmax(margin.round(8) >= q)]


def test_quantile_arguments_and_the_frame(cmv_fit):
    assert np.isnan(cmv_fit.quantile([np.nan, 0.5])).tolist() == [True, False]
    with pytest.raises(ValueError, match="strictly between 0 and 1"):
        cmv_fit.quantile(1)
    frame = cmv_fit.to_frame()
    assert frame.columns.tolist() == ["L1", "R1", "L2", "R2", "mass"] and len(frame) == 13
    assert frame.iloc[1].tolist() == pytest.approx([0, 0, 21, np.inf, 0.307533525])


@pytest.mark.parametrize("method", ["cdf", "sf", "fenchel_process"])
def test_arguments_broadcast(cmv_fit, method):
    function = getattr(cmv_fit, method)
    assert isinstance(function(3, 3), float)
    assert function(np.zeros((2, 1, 3)), np.zeros((4, 1))).shape == (2, 4, 3)
    assert function([], 1).shape == (0,)
    assert np.isnan(function([np.nan, 1], 1)).tolist() == [True, False]
    with pytest.raises(ValueError, match="broadcast"):
        function([1, 2], [1, 2, 3])


def test_results_are_immutable_even_after_pickling(cmv_fit):
    for fit in cmv_fit, pickle.loads(pickle.dumps(cmv_fit)):
        with pytest.raises(dataclasses.FrozenInstanceError):
            fit.converged = False
        for array in fit.masses, fit.rectangles, fit.probabilities, fit.data.rectangles:
            with pytest.raises(ValueError, match="read-only"):
                array[0] = 0


def test_summary(cmv_fit):
    for summary in repr(cmv_fit), cmv_fit._repr_html_():
        for fact in "204 subjects", "-293.738794", "13 rectangles", "[21, ∞)", "0.307534", "0.914":
            assert fact in summary


def test_long_summary_says_what_it_leaves_out():
    summary = repr(bivcs.mle(load("reference/cs_1000.csv")))
    assert len(summary.splitlines()) < 35 and "the 20 largest masses" in summary


def test_summary_tells_close_ends_apart():
    data = bivcs.Observations.from_intervals([1e9], [1e9 + 0.001], [1e9 + 0.25], [1e9 + 0.25])
    assert "(1000000000, 1000000000.001]  1000000000.25" in repr(bivcs.mle(data))


def test_import_loads_no_plotting_and_compiles_nothing():
    script = """
import gc, sys, numba
from bivcs_lib import *
assert not {"matplotlib.pyplot", "ipywidgets"} & set(sys.modules)
kernels = [k for k in gc.get_objects() if type(k) is numba.core.registry.CPUDispatcher]
kernels = [k for k in kernels if k.__module__.startswith("bivcs_lib")]
assert len(kernels) > 5 and not any(k.signatures for k in kernels)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
