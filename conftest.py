"""What holds for tests and doctests alike."""

import sys

import matplotlib.pyplot as plt
import pytest
from numba.extending import is_jitted

import bivcs_lib

collect_ignore_glob = ["*/conftest.py"]  # They have no doctests, and one name between them.
plt.switch_backend("agg")  # Figures need no screen.
KERNELS = [
    thing
    for name, module in list(sys.modules.items())
    if name.startswith(bivcs_lib.solver.__name__)
    for thing in vars(module).values()
    if is_jitted(thing) and not thing.targetoptions.get("no_cpython_wrapper")  # Not the helpers.
]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(autouse=True)
def compile_each_kernel_once():
    """A read-only array, say, would make a reader on Binder wait for a second compilation."""
    yield
    assert [kernel for kernel in KERNELS if len(kernel.signatures) > 1] == []
