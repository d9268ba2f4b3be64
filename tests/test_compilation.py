"""The kernels without the compiler, and with a cache that is damaged or cannot be written."""

import errno
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from numba import config

import bivcs_lib as bivcs

TESTS = Path(__file__).parent
# Between them, these go through every kernel, and compare it with something independent.
WITHOUT_JIT = [
    "test_mle_properties.py",
    "test_canonical.py::test_against_a_dense_quadratic_programme",
    "test_result.py::test_fenchel_process_against_its_definition",
    "test_result.py::test_summary",
    "test_maximal_intersections.py::test_against_brute_force",
    "test_least_squares.py::test_against_slsqp",
    "test_sieve.py::test_certificate_over_the_sieve_or_the_missed_row",
    "test_likelihood_properties.py::test_the_range_over_all_mles_is_a_linear_programme",
]
MODULE = """
from bivcs_lib.solver.jit import kernel

@kernel
def double(x):
    return 2 * x
"""


def test_plain_python_gives_the_same_answers():
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *WITHOUT_JIT]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "EXAMPLES": "25"}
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


@pytest.mark.parametrize("suffix", ["nbi", "nbc"], ids=["index", "code"])
@pytest.mark.parametrize("kept", [0, 0.5], ids=["empty", "cut short"])
def test_a_damaged_cache_is_compiled_again_and_mended(new_kernel, tmp_path, suffix, kept):
    assert new_kernel()(1) == 2
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])
    second, third = new_kernel(), new_kernel()
    assert second(2) == 4 and not second.stats.cache_hits
    assert third(3) == 6 and third.stats.cache_hits


def test_a_full_disk_costs_only_the_cache(new_kernel, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    double = new_kernel()
    monkeypatch.setattr(os, "replace", full)
    assert double(1) == 2 and not list(tmp_path.rglob("*.nbi"))


@pytest.mark.skipif(sys.platform != "linux", reason="names Linux's places for a cache")
def test_works_with_nowhere_to_write_a_cache(tmp_path):
    # A file where each cache directory should be stops even the superuser.
    package = tmp_path / "bivcs_lib"
    shutil.copytree(Path(bivcs.__file__).parent, package, ignore=shutil.ignore_patterns("__py*"))
    blocker = package / "solver" / "__pycache__"
    blocker.touch()
    (package / "solver" / "fast" / "__pycache__").touch()
    blocked = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocker))
    script = "import bivcs_lib as b; print(b.__file__, b.mle(b.datasets.coal_miners()).converged)"
    command = [sys.executable, "-c", script]
    out = subprocess.check_output(command, cwd=tmp_path, env=os.environ | blocked, text=True)
    assert out.split() == [str(package / "__init__.py"), "True"]
    assert not list(tmp_path.rglob("*.nbi"))


def test_works_if_numba_moves_its_private_cache():
    script = (
        "import numba.core.caching as caching\n"
        "moved = vars(caching).pop('FunctionCache')\n"
        "import bivcs_lib as b\n"
        "caching.FunctionCache = moved  # numba itself would know the new place.\n"
        "print(b.mle(b.datasets.coal_miners()).converged)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "True"
