"""When kernels are compiled, how they do without, and a cache that is damaged or read-only."""

import errno
import gc
import importlib.util
import itertools
import math
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numba import config
from numpy.testing import assert_allclose, assert_array_equal
from samples import load

import bivcs_lib as bivcs
from bivcs_lib.solver import jit

TESTS = Path(__file__).parents[1]
# Between them, these go through every kernel, and compare it with something independent.
WITHOUT_JIT = [
    "estimators/test_mle_properties.py",
    "solver/test_canonical.py::test_against_a_dense_quadratic_programme",
    "estimators/test_result.py::test_fenchel_process_against_its_definition",
    "estimators/test_result.py::test_summary",
    "estimators/test_maximal_intersections.py::test_against_brute_force",
    "estimators/test_least_squares.py::test_against_slsqp",
    "estimators/test_sieve.py::test_certificate_over_the_sieve_or_the_missed_row",
    "inference/test_likelihood_properties.py::test_the_range_over_all_mles_is_a_linear_programme",
]
MODULE = """
from bivcs_lib.solver.jit import kernel

@kernel
def double(x):
    return 2 * x
"""


def test_plain_python_gives_the_same_answers():
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *WITHOUT_JIT]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "EXAMPLES": "10"}
    done = subprocess.run(command, cwd=TESTS, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@pytest.fixture
def new_kernel(tmp_path, monkeypatch):
    """Return a function that loads a small kernel as a new process would."""
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path))
    (tmp_path / "small.py").write_text(MODULE)

    def load():
        spec = importlib.util.spec_from_file_location("small", tmp_path / "small.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "small", module)
        spec.loader.exec_module(module)
        return module.double

    return load


@pytest.fixture
def new_process(monkeypatch):
    """Nothing has been compiled or said, and each plain call takes a tenth of the allowance."""
    monkeypatch.delenv("BIVCS_QUIET")
    monkeypatch.setattr(jit, "perf_counter", itertools.count().__next__)
    for name, value in {"spent": 0, "has_told": False, "LOADING": 1, "COMPILING": 10}.items():
        monkeypatch.setattr(jit, name, value)
    monkeypatch.setattr(jit, "parent_process", lambda: None)


def test_many_small_calls_end_up_compiled_and_one_line_says_so(new_kernel, new_process, capsys):
    first, second = new_kernel(), new_kernel()
    assert [first(k) for k in range(10)] == list(range(0, 20, 2))
    assert not first.compiled.signatures and capsys.readouterr().err == ""
    assert first(10) == 20 and first.compiled.signatures
    assert second(0.5) == 1 and second.compiled.signatures
    assert capsys.readouterr().err.count("compiling") == 1


def test_a_large_call_is_compiled_at_once(new_kernel, new_process):
    small, large, double = np.ones(jit.LARGE), np.ones(jit.LARGE + 1), new_kernel()
    assert double(small)[0] == 2 and not double.compiled.signatures
    assert double(large)[0] == 2 and double.compiled.signatures


def test_a_cached_kernel_is_loaded_soon_and_in_silence(new_kernel, new_process, capsys):
    assert new_kernel().compiled(1) == 2
    again = new_kernel()
    assert again(2) == 4 and not again.compiled.signatures
    assert again(3) == 6 and again.compiled.stats.cache_hits and capsys.readouterr().err == ""


def test_what_was_cached_for_an_older_source_is_not_waited_for(new_kernel, new_process, tmp_path):
    assert new_kernel().compiled(1) == 2
    os.utime(next(tmp_path.rglob("*.nbi")), (0, 0))
    again = new_kernel()
    assert [again(2), again(3)] == [4, 6] and not again.compiled.signatures


def test_the_first_command_compiles_nothing(tmp_path):
    script = "import sys; from bivcs_lib.solver import jit; jit.COMPILING = float('inf')\n"
    script += "from bivcs_lib.app.cli import main; main(sys.argv[1:])"
    file = Path(bivcs.__file__).parent / "data" / "betensky_finkelstein.csv"
    command = [sys.executable, "-c", script, "fit", file, "--closed", "both"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "BIVCS_QUIET": "0"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert "-293.738" in done.stdout and done.stderr == "" and not list(tmp_path.rglob("*.nb?"))


def test_threads_agree_while_the_kernels_change_over_under_them(monkeypatch, new_process, cmv):
    samples = [cmv, *(load(f"reference/{kind}_100.csv") for kind in ("cs", "case2", "visits"))] * 2
    expected = [bivcs.mle(data) for data in samples]
    kernels = [each for each in gc.get_objects() if type(each) is jit.Tiered]
    for allowance in math.inf, 300:  # Plain throughout, and then with a change in the middle.
        for name, value in {"spent": 0, "LOADING": allowance, "COMPILING": allowance}.items():
            monkeypatch.setattr(jit, name, value)
        for kernel in kernels:
            monkeypatch.setattr(kernel, "is_ready", False)
        with ThreadPoolExecutor(4) as pool:
            for fit, compiled in zip(pool.map(bivcs.mle, samples), expected, strict=True):
                assert_array_equal(fit.rectangles, compiled.rectangles)
                assert_allclose(fit.masses, compiled.masses, rtol=0, atol=1e-7)
        assert any(kernel.is_ready for kernel in kernels) == (allowance == 300)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"], ids=["index", "code"])
@pytest.mark.parametrize("kept", [0, 0.5], ids=["empty", "cut short"])
def test_a_damaged_cache_is_compiled_again(new_kernel, tmp_path, suffix, kept):
    assert new_kernel()(1) == 2
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])
    assert new_kernel()(2) == 4


def test_a_full_disk_costs_only_the_cache(new_kernel, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    double = new_kernel()
    monkeypatch.setattr(os, "replace", full)
    assert double(1) == 2 and not list(tmp_path.rglob("*.nbi"))


@pytest.mark.skipif(sys.platform != "linux", reason="names Linux's places for a cache")
@pytest.mark.slow
def test_works_with_nowhere_to_write_a_cache(tmp_path):
    # A file where each cache directory should be stops even the superuser.
    package = tmp_path / "bivcs_lib"
    shutil.copytree(Path(bivcs.__file__).parent, package, ignore=shutil.ignore_patterns("__py*"))
    blocker = package / "solver" / "__pycache__"
    blocker.touch()
    (package / "solver" / "fast" / "__pycache__").touch()
    blocked = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocker))
    script = (
        "import bivcs_lib as b, bivcs_lib.solver.jit as jit; jit.always_compile()\n"
        "print(b.__file__, b.mle(b.datasets.coal_miners()).converged)"
    )
    command = [sys.executable, "-c", script]
    out = subprocess.check_output(command, cwd=tmp_path, env=os.environ | blocked, text=True)
    assert out.split() == [str(package / "__init__.py"), "True"]
    assert not list(tmp_path.rglob("*.nbi"))
