"""Large jobs stay within bounds, or are refused before they start, by the memory really free."""

import io
import re
import subprocess
import sys
import tracemalloc
from contextlib import contextmanager
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import load

import bivcs_lib as bivcs
from bivcs_lib._support import memory
from bivcs_lib.app.reading import delimited, headers
from bivcs_lib.inference.bootstrap import BYTES_PER_VALUE
from bivcs_lib.simulation import Estimator, linear, run_study

MB = 10**6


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


@pytest.fixture
def only_100_mb(monkeypatch):
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=100 * MB))


@pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's limits")
def test_a_memory_cap_gives_a_clear_refusal():
    script = """
import resource, numpy as np, psutil, bivcs_lib as bivcs
x, y = np.random.default_rng(0).random((2, 8000))
x = (4000 * x).round()
bivcs.mle(bivcs.datasets.betensky_finkelstein())
samples = [
    bivcs.simulation.linear().sample(10**6, rng=0),
    bivcs.Observations.from_intervals(x, x, y, y + 0.5),
]
cap = psutil.Process().memory_info().vms + 200_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for data in samples:
    try:
        bivcs.mle(data, coarsen=False)
    except ValueError as error:
        print(error)
"""
    lines = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    pattern = r"(.*) needs about ([\d,]+) MB of memory, and only ([\d,]+) MB are free; .*"
    rows, step = (re.fullmatch(pattern, line.replace(",000", "000")).groups() for line in lines)
    assert rows[:2] == ("a fit of 1000000 rows", "500") and step[0].startswith("a Newton step on")
    for _, needed, free in rows, step:
        assert 150 <= int(free) <= 200 < int(needed.replace(",", ""))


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
    with at_most(1.4 * 2 * BYTES_PER_VALUE * 200**2 * 50):
        result = bivcs.bootstrap(
            smooth, lines[:, None], lines, n_resamples=50, rng=0, progress=False
        )
    alone = bivcs.bootstrap(smooth, lines[170], lines[90], n_resamples=50, rng=0, progress=False)
    assert_allclose(result.bootstrap_distribution[170, 90], alone.bootstrap_distribution)
    assert_allclose(np.array(result.confidence_interval)[:, 170, 90], alone.confidence_interval)


def test_what_would_not_fit_is_refused_before_any_work(smooth, only_100_mb, monkeypatch):
    monkeypatch.delattr("bivcs_lib.estimators.problem.Problem.solve")
    lines = np.linspace(0, 1, 300)
    with pytest.raises(ValueError, match="999 resamples at 90,000 points needs about 1,439 MB"):
        bivcs.bootstrap(smooth, lines[:, None], lines)
    with pytest.raises(ValueError, match=r"a study of 90,000,000 estimates needs .* one model"):
        run_study([linear()], [100], {"MLE": Estimator("mle")}, lines[:, None], lines)
    with pytest.raises(ValueError, match=r"a grid of [\d,]+ points needs"):
        bivcs.plug_in(smooth.data).on_grid(spacing=0.0005)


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


@pytest.fixture
def groups(tmp_path, monkeypatch):
    """Return a function that lays out Linux's files on control groups."""
    monkeypatch.setattr(memory, "MEMBERSHIPS", tmp_path / "memberships")
    monkeypatch.setattr(memory, "GROUPS", tmp_path)
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=5000))

    def lay_out(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return lay_out


def test_other_processes_of_a_container_count_and_cached_files_do_not(groups):
    statistics = "anon 600\nfile 320\nactive_file 100\ninactive_file 200\nshmem 20"
    groups({"memberships": "0::/", "memory.max": 1000, "memory.current": 950})
    groups({"memory.stat": statistics})
    assert memory.free_memory() == 350


def test_the_tightest_of_nested_groups_decides(groups):
    groups({"memberships": "0::/users/ann/job"})
    for group, limit, used in ("users", 4000, 3900), ("users/ann", 900, 500):
        groups({f"{group}/memory.max": limit, f"{group}/memory.current": used})
    groups({"users/ann/job/memory.max": "max", "users/ann/job/memory.current": 10})
    groups({"users/bo/memory.max": 1, "users/bo/memory.current": 1})
    assert memory.free_memory() == 100
    groups({"users/memory.current": 600})
    assert memory.free_memory() == 400


def test_the_first_version_of_groups_with_its_path_hidden(groups):
    groups({"memberships": "5:cpu,cpuacct:/other\n4:memory:/docker/a:b\n0::/"})
    groups({"memory/memory.limit_in_bytes": 1000, "memory/memory.usage_in_bytes": 900})
    groups({"memory/memory.stat": "inactive_file 1\ntotal_inactive_file 200"})
    groups({"memory/other/memory.limit_in_bytes": 1})
    assert memory.free_memory() == 300


def test_without_groups_the_machine_decides(groups):
    assert memory.free_memory() == 5000
