"""A line that shows long work, drawn by tqdm: on standard error, or in a notebook as output.

Only the outermost loop has a line, and the loops within it keep its clock moving. With the
environment variable BIVCS_QUIET=1, nothing is written that depends on the clock.
"""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from types import SimpleNamespace
from typing import Any

from tqdm import tqdm

from .context import setting

# In seconds: the silence before the line appears, and between two versions of it.
PATIENCE, INTERVAL = 2.0, 0.5
QUIET = "BIVCS_QUIET"
WITH_TOTAL = "{l_bar}{bar:10}| {n_fmt}/{total_fmt} {unit} [{elapsed}<{remaining}]"

# True for the usual stream, False for none, or a function that takes the lines.
Destination = bool | Callable[[str], object]
_destination: ContextVar[Destination] = ContextVar("destination", default=True)
_line: ContextVar[Any] = ContextVar("line", default=None)
if hasattr(os, "register_at_fork"):  # A forked worker must not write its parent's line.
    os.register_at_fork(after_in_child=lambda: _line.set(None))


class _Line(tqdm):  # type: ignore[misc]
    """Without tqdm's own thread, and without its lock between processes."""

    monitor_interval = 0


_Line.set_lock(threading.RLock())


def progress_to(destination: Destination) -> AbstractContextManager[None]:
    """Within a ``with`` block, hide the lines or give them to a function. True changes nothing."""
    is_true = destination and not callable(destination)
    return setting(_destination, _destination.get() if is_true else destination)


@contextmanager
def progress_line(
    name: str, total: int | None = None, unit: str = "", done: int = 0, at_once: bool = False
) -> Iterator[Callable[[int], object]]:
    """Show a line if a ``with`` block takes long. It gets a function that counts what is done."""
    if _line.get() is not None:
        yield lambda _: pulse()
        return
    line = _Line(
        desc=name,
        total=total,
        initial=done,
        unit=unit,
        unit_scale=(total or 0) > 9999,
        bar_format=WITH_TOTAL if total else "{desc} [{elapsed}]",
        ascii=True,
        file=_stream(),
        disable=not (_destination.get() and _stream() and (at_once or not is_quiet())),
        delay=0 if at_once else PATIENCE,
        leave=at_once,
        mininterval=INTERVAL,
        miniters=0,
        smoothing=0,
    )
    with line, setting(_line, line):
        yield line.update


def pulse() -> None:
    """Give a sign of life, from however deep within the work."""
    if (line := _line.get()) is not None:
        line.update(0)


def tell(text: str) -> None:
    """Write a line that stays."""
    line = _line.get()
    if line is not None and not line.disable and line.last_print_t > line.start_t:
        line.clear()
    print(text, file=_stream(), flush=True)


def is_quiet() -> bool:
    """Say whether the user has switched off the lines that depend on the clock."""
    return os.environ.get(QUIET, "") not in ("", "0")


def _stream() -> Any:
    if callable(take := _destination.get()):
        return SimpleNamespace(write=lambda x: x.strip() and take(x.strip()), flush=lambda: None)
    # A notebook paints standard error red, and nbgrader fails a cell that writes there.
    return sys.stdout if type(sys.stderr).__module__.startswith("ipykernel") else sys.stderr
