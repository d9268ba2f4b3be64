"""How the kernels, the solver's inner loops, are compiled.

They are plain loops, and their callers allocate every array. NumPy calls inside a kernel would
each add a noticeable wait when numba compiles it. Small work does not wait at all: it runs as plain
Python, with the same arithmetic, until compiling pays. To step through a kernel in a debugger, set
the environment variable NUMBA_DISABLE_JIT=1.

In the busiest loops an index is written ``unsigned(i)``. That is just i, but numba then need not
check whether it is negative.

Python can act on Ctrl-C only between kernels, so a job whose work grows as a product, such as
rectangles times points, is done in ``batches``.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import config
from numba.extending import register_jitable
from numpy.typing import NDArray

from .fast.tiers import Tiered

unsigned = np.uint32
Indices = NDArray[np.uint32]
# The simple operations that a kernel may do in one call, which take well under a second.
WORK_PER_CALL = 1 << 27

_Function = TypeVar("_Function", bound=Callable[..., object])
# No checks for division by 0, no entry point for C, and no runtime for allocating arrays: each
# would only lengthen the compilation.
_OPTIONS: dict[str, Any] = {"error_model": "numpy"}


def kernel(function: _Function) -> _Function:
    """Compile once that pays, and cache the result on disk if that can be done."""
    if config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    return cast(_Function, Tiered(function, _OPTIONS))


def helper(function: _Function) -> _Function:
    """Compile a function into the kernels that call it. They must be in the same file.

    numba renews the cache of a kernel only when the kernel's own file changes.
    """
    return register_jitable(**_OPTIONS, forceinline=True)(function)
