"""What holds for tests and doctests alike."""

import gc
import importlib
import os
import pkgutil

import matplotlib.pyplot as plt
import pytest

from bivcs_lib import solver
from bivcs_lib._support.progress import QUIET
from bivcs_lib.solver.jit import Tiered, always_compile

collect_ignore_glob = ["*/conftest.py"]  # They have no doctests, and one name between them.
plt.switch_backend("agg")  # Figures need no screen.
# What a test prints or runs must not depend on the clock. Notebooks inherit the variable.
os.environ[QUIET] = "1"
always_compile()
for module in pkgutil.walk_packages(solver.__path__, f"{solver.__name__}."):
    importlib.import_module(module.name)
KERNELS = [thing.compiled for thing in gc.get_objects() if type(thing) is Tiered]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(autouse=True)
def compile_each_kernel_once():
    """A read-only array, say, would make a reader on Binder wait for a second compilation."""
    yield
    assert [kernel for kernel in KERNELS if len(kernel.signatures) > 1] == []
