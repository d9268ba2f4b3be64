"""Large jobs stay within bounds, or are refused before they start."""

import io
import tracemalloc
from contextlib import contextmanager

import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import load

import bivcs_lib as bivcs
from bivcs_lib.app.reading import delimited, headers
from bivcs_lib.simulation import Estimator, linear, run_study


@contextmanager
def at_most(n_bytes):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] <= n_bytes
    finally:
        tracemalloc.stop()


@pytest.fixture(scope="module")
def smooth():
    estimate = bivcs.smle(bivcs.mle(load("reference/cs_1000.csv")), bandwidth="paper")
    bivcs.bootstrap(estimate, 0.5, 0.5, n_resamples=2, progress=False)  # Loads all that it needs.
    return estimate


@pytest.mark.parametrize("shape", ["first margin", "second margin", "scattered"])
def test_a_smooth_estimate_at_many_points(smooth, shape):
    times = np.linspace(0, 1, 60_000)
    t, u = {
        "first margin": (times, np.full_like(times, np.inf)),
        "second margin": (np.full_like(times, np.inf), times),
        "scattered": (times, times[::-1]),
    }[shape]
    # One array with an entry for each point and mass would be too much.
    with at_most(8 * len(times) * len(smooth.fit.masses)):
        values = smooth.cdf(t, u)
    some = np.arange(0, len(times), 1009)
    assert_allclose(values[some], [smooth.cdf(t[k], u[k]) for k in some], atol=1e-12)


def test_a_bootstrap_takes_what_it_says(smooth):
    lines = np.linspace(0, 1, 200)
    with at_most(1.4 * 2 * 8 * 200**2 * 50):
        result = bivcs.bootstrap(
            smooth, lines[:, None], lines, n_resamples=50, rng=0, progress=False
        )
    alone = bivcs.bootstrap(smooth, lines[170], lines[90], n_resamples=50, rng=0, progress=False)
    assert_allclose(result.bootstrap_distribution[170, 90], alone.bootstrap_distribution)
    assert_allclose(np.array(result.confidence_interval)[:, 170, 90], alone.confidence_interval)


def test_what_would_not_fit_is_refused_before_any_work(smooth, monkeypatch):
    monkeypatch.delattr("bivcs_lib.solver.problem.Problem.solve")
    lines = np.linspace(0, 1, 300)
    with pytest.raises(ValueError, match="999 resamples at 90,000 points are over the limit"):
        bivcs.bootstrap(smooth, lines[:, None], lines)
    with pytest.raises(ValueError, match=r"a study of 90,000,000 estimates is over .* one model"):
        run_study([linear()], [100], {"MLE": Estimator("mle")}, lines[:, None], lines)
    with pytest.raises(ValueError, match=r"at most 10,000,000 points"):
        bivcs.plug_in(smooth.data).on_grid(spacing=0.0002)


def test_too_many_lines_are_refused_before_they_are_split(monkeypatch):
    monkeypatch.delattr(delimited, "csv_header")
    with pytest.raises(ValueError, match="over 10,000,000 lines"):
        bivcs.read_csv(io.BytesIO(b"L,R\n" + b"1,2\n" * 10_000_000))


def test_the_reader_keeps_few_other_columns_of_a_long_file(monkeypatch):
    monkeypatch.setattr(headers, "OTHER_CELLS", 10_000)
    monkeypatch.setattr(delimited, "PACKED_TOGETHER", 300)
    n, others = 5000, ",ab" * 50
    rows = "".join(f"{k}.25,{k}.75,0,1{others}\n" for k in range(n))
    raw = f"t,u,delta1,delta2{others}\n{rows}".encode()
    with at_most(400 * n + 2 * len(raw)):
        data = bivcs.read_csv(io.BytesIO(raw))
    assert_allclose(data.to_current_status()[1], np.arange(n) + 0.75)
