"""How the kernels are compiled.

The MLE's kernels are plain loops, and their callers allocate every array. NumPy calls inside a
kernel would each add a noticeable wait to the first fit, when numba compiles it.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

_Function = TypeVar("_Function", bound=Callable[..., object])
# No checks for division by 0, and no entry point for C: both would only lengthen the compilation.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile on first use, and cache the result on disk if there is anywhere to write it."""
    try:
        return cast(_Function, njit(function, cache=True, **_OPTIONS))
    except RuntimeError:  # A read-only install, and no writable home directory either.
        return cast(_Function, njit(function, **_OPTIONS))
