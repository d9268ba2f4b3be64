"""Keep the linear algebra on one thread.

NumPy and SciPy each bring a pool of threads. The solver alternates between the two on small
matrices, where the pools get in each other's way: with two cores a fit takes twice as long as with
one. One thread also makes the rounding the same whatever the number of cores.
"""

from contextlib import AbstractContextManager
from functools import cache

from threadpoolctl import ThreadpoolController

_pools = cache(ThreadpoolController)


def one_thread() -> AbstractContextManager[object]:
    """Limit the pools for the length of a ``with`` block."""
    limit: AbstractContextManager[object] = _pools().limit(limits=1)
    return limit
