"""Keep the linear algebra on one thread.

NumPy and SciPy each bring a pool of threads. The solver alternates between the two on small
matrices, where the pools get in each other's way: with two cores a fit takes twice as long as with
one. One thread also makes the rounding the same whatever the number of cores.

The setting belongs to the whole process. If two fits on different threads both changed it, the
second would take the first's 1 for the setting to put back. So one thread at a time is in charge,
and the others leave the setting as they find it.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_pools = cache(ThreadpoolController)
_in_charge = threading.RLock()


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit the pools for the length of a ``with`` block, unless another thread has done so."""
    if not _in_charge.acquire(blocking=False):
        yield
        return
    try:
        with _pools().limit(limits=1):
            yield
    finally:
        _in_charge.release()
