"""How much memory is free, so that a large job can be refused before it starts."""

from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

# A smaller request is granted without asking the system.
SMALL = 50e6
# Where Linux lists the control groups of this process, and where it keeps their files.
MEMBERSHIPS, GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


class GroupFiles(NamedTuple):
    """What one version of control groups calls things."""

    folder: str
    limit: str
    usage: str
    #: The entries of memory.stat for cached files, which count as used but are given up on demand.
    cached: tuple[str, str]


VERSION_1 = GroupFiles(
    "memory",
    "memory.limit_in_bytes",
    "memory.usage_in_bytes",
    ("total_active_file", "total_inactive_file"),
)
VERSION_2 = GroupFiles("", "memory.max", "memory.current", ("active_file", "inactive_file"))


def has_memory(needed: float) -> bool:
    """Say whether so many bytes are free."""
    return needed <= SMALL or needed <= free_memory()


def require_memory(needed: float, task: str, advice: str) -> None:
    """Refuse a task that needs more bytes than are free."""
    if not has_memory(needed):
        free = free_memory()
        raise ValueError(
            f"{task} needs about {needed / 1e6:,.0f} MB of memory, and only {free / 1e6:,.0f} MB "
            f"are free; {advice}"
        )


def free_memory() -> float:
    """Return the bytes left by the machine, the process's own cap and its container's."""
    import psutil

    process = psutil.Process()
    free = [psutil.virtual_memory().available, *_left_in_groups()]
    if hasattr(process, "rlimit") and (cap := process.rlimit(psutil.RLIMIT_AS)[0]) >= 0:
        free.append(cap - process.memory_info().vms)
    return max(float(min(free)), 0.0)


def _left_in_groups() -> Iterator[int]:
    """Yield what is left in this process's control group, and in each group that contains it."""
    for line in _read(MEMBERSHIPS).splitlines():
        _, controllers, path = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        files = VERSION_1 if controllers else VERSION_2
        own = PurePosixPath(path.lstrip("/"))
        for group in own, *own.parents:
            folder = GROUPS / files.folder / group
            limit = _read(folder / files.limit)
            if limit.isdigit():  # Otherwise it says "max", or the container hides this group.
                yield int(limit) - _used(folder, files)


def _used(folder: Path, files: GroupFiles) -> int:
    """Return the bytes that all the processes of a group hold."""
    words = _read(folder / "memory.stat").split()
    statistics = dict(zip(words[::2], words[1::2], strict=False))
    cached = sum(int(statistics.get(name, 0)) for name in files.cached)
    return max(int(_read(folder / files.usage) or 0) - cached, 0)


def _read(path: Path) -> str:
    try:
        return path.read_text().strip()
    except OSError:
        return ""
