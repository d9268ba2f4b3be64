"""The largest problems that the solver takes on, and the memory that is left for them."""

from contextlib import suppress
from pathlib import Path

MAX_ROWS = 10_000_000
MAX_POINTS = 20_000
# Measured peaks, rounded up: for each row of the data, and for each entry of the Hessian.
BYTES_PER_ROW = 500
BYTES_PER_ENTRY = 32
# A smaller request is granted without asking the system.
SMALL = 50e6


def check_rows(n_rows: int) -> None:
    """Refuse data with too many rows."""
    if n_rows > MAX_ROWS:
        raise ValueError(
            f"the data have {n_rows:,} rows, and the limit is {MAX_ROWS:,}; round the times, and "
            "give equal rows once, with a count"
        )
    _check_memory(BYTES_PER_ROW * n_rows, f"a fit of {n_rows:,} rows")


def check_points(n_points: int) -> None:
    """Refuse a support with too many points."""
    if n_points > MAX_POINTS:
        raise ValueError(
            f"the estimate needs more than {MAX_POINTS:,} mass points, which is the limit. Each "
            "distinct exact time needs one, so rounding the times will help"
        )


def check_hessian(n_points: int, n_rows: int) -> None:
    """Refuse a Newton step whose matrices, of so many rows, would not fit in memory."""
    _check_memory(BYTES_PER_ENTRY * n_points * n_rows, f"a Newton step on {n_points:,} points")


def _check_memory(needed: float, task: str) -> None:
    if needed > SMALL and needed > (free := free_memory()):
        raise ValueError(
            f"{task} needs about {needed / 1e6:,.0f} MB of memory, and only {free / 1e6:,.0f} MB "
            "are free; rounding the times makes the problem smaller"
        )


def free_memory() -> float:
    """Return the bytes left by the machine, the process's own cap and its container's."""
    import psutil

    process = psutil.Process()
    used, free = process.memory_info(), [psutil.virtual_memory().available]
    if hasattr(process, "rlimit") and (cap := process.rlimit(psutil.RLIMIT_AS)[0]) >= 0:
        free.append(cap - used.vms)
    for name in "memory.max", "memory/memory.limit_in_bytes":
        with suppress(OSError, ValueError):  # No such file, or it says "max".
            free.append(int(Path("/sys/fs/cgroup", name).read_text()) - used.rss)
    return max(float(min(free)), 0.0)
