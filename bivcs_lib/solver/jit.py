"""How the kernels, the solver's inner loops, are compiled.

They are plain loops, and their callers allocate every array. NumPy calls inside a kernel would
each add a noticeable wait when numba compiles it. Small work does not wait at all: it runs as plain
Python, with the same arithmetic, until that has taken as long as the wait would. To step through a
kernel in a debugger, set the environment variable NUMBA_DISABLE_JIT=1.

In the busiest loops an index is written ``unsigned(i)``. That is just i, but numba then need not
check whether it is negative.

Python can act on Ctrl-C only between kernels, so a job whose work grows as a product, such as
rectangles times points, is done in ``batches``.
"""

import inspect
import math
from collections.abc import Callable
from functools import cached_property, update_wrapper
from multiprocessing import parent_process
from pathlib import Path
from pickle import UnpicklingError
from time import perf_counter
from typing import Any, TypeVar, cast

import numpy as np
from numba import config, njit
from numba.extending import register_jitable
from numpy.typing import NDArray

from .._support.progress import is_quiet, tell

unsigned = np.uint32
Indices = NDArray[np.uint32]
# The simple operations that a kernel may do in one call, which take well under a second.
WORK_PER_CALL = 1 << 27
# The seconds of plain Python after which it pays to load the kernels from disk, or to compile them.
LOADING, COMPILING = 0.1, 2.0
# With more array entries than this, a single plain call could take longer than compiling.
LARGE = 30_000

_Function = TypeVar("_Function", bound=Callable[..., object])
# The seconds that all plain calls have taken, and whether the wait has been explained.
spent, has_told = 0.0, False


def always_compile() -> None:
    """Run no more kernels as plain Python."""
    global spent
    spent = math.inf


class Tiered:
    """A function, both ``plain`` and ``compiled``. Either will do, so threads need no lock."""

    def __init__(self, plain: Callable[..., object]) -> None:
        update_wrapper(self, plain)
        self.plain, self.is_ready = plain, False
        try:
            self.compiled: Any = njit(plain, error_model="numpy", cache=True)
        except RuntimeError:  # A read-only install, and no writable home directory either.
            self.compiled = njit(plain, error_model="numpy")

    @cached_property
    def is_cached(self) -> bool:
        """Whether numba's cache has an index for it that is newer than its source."""
        source, folder = Path(inspect.getfile(self.plain)), self.compiled.stats.cache_path
        found = Path(folder).glob(f"{source.stem}.{self.plain.__name__}-*.nbi") if folder else ()
        return any(index.stat().st_mtime >= source.stat().st_mtime for index in found)

    def __call__(self, *arguments: object) -> object:
        global spent, has_told
        if self.is_ready:
            return self.compiled(*arguments)
        if spent < (LOADING if self.is_cached else COMPILING) and _entries(arguments) <= LARGE:
            start = perf_counter()
            with np.errstate(all="ignore"):  # As in compiled code.
                result = self.plain(*arguments)
            spent += perf_counter() - start
            return result
        if not self.is_cached:
            always_compile()
            if not (has_told or is_quiet() or parent_process()):
                tell("bivcs: compiling the solver, which takes some seconds and is then kept")
            has_told = True
        try:
            result = self.compiled(*arguments)
        except (OSError, EOFError, UnpicklingError):  # The disk is full, or the cache is damaged.
            self.compiled = njit(self.plain, error_model="numpy")
            result = self.compiled(*arguments)
        self.is_ready = True
        return result


def _entries(value: object) -> int:
    if isinstance(value, tuple):
        return sum(map(_entries, value))
    return value.size if isinstance(value, np.ndarray) else 0


def kernel(function: _Function) -> _Function:
    """Compile once that pays, and cache the result on disk if that can be done."""
    if config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    return cast(_Function, Tiered(function))


def helper(function: _Function) -> _Function:
    """Compile a function into the kernels that call it. They must be in the same file.

    numba renews the cache of a kernel only when the kernel's own file changes.
    """
    return register_jitable(error_model="numpy", forceinline=True)(function)
