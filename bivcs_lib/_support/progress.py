"""One line that shows long work to be under way: on standard error, or in a notebook as output.

Whatever may take long runs within ``working``. The outermost such block has a *watch*, whose thread
wakes up after two seconds and writes the line, however deep in a computation the work is. Blocks
within it only lend the line their name and their count. So one call never shows two lines, and a
call that was told to be quiet keeps all that it calls quiet.

With the environment variable BIVCS_QUIET=1, nothing is written that depends on the clock.
"""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from typing import ParamSpec, TypeVar

# In seconds: the silence before the first line, and between lines that overwrite each other or not.
PATIENCE, ON_SCREEN, IN_LOG = 2.0, 0.5, 2.0
WIDTH = 79
QUIET = "BIVCS_QUIET"

Writer = Callable[[str], object]
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


@dataclass
class Count:
    """How far some tasks have come. ``before`` were done already when the clock started."""

    total: int
    unit: str
    before: int
    done: int
    started: float


class Watch:
    """The line of one outermost block. It goes to standard error, or else to ``write``."""

    def __init__(self, write: Writer | None, at_once: bool) -> None:
        self.write, self.at_once = write, at_once
        self.names: list[str] = []
        self.count: Count | None = None
        self.started = time.monotonic()
        self.due = self.started + (0 if at_once else PATIENCE)
        # The length of the line that stands on the screen, to be overwritten.
        self.standing = 0
        self.is_over, self.lock = threading.Event(), threading.RLock()

    def line(self) -> str:
        """Say what is going on, and for how long."""
        from tqdm import tqdm

        name, now = next(filter(None, self.names), "working"), time.monotonic()
        if (count := self.count) is None:
            return f"{name} [{tqdm.format_interval(now - self.started)}]"
        form = "{l_bar}{bar:10}| {n_fmt}/{total_fmt} {unit} [{elapsed}<{remaining}]"
        options = {"unit": count.unit, "unit_scale": count.total > 9999, "initial": count.before}
        elapsed = now - count.started
        meter = tqdm.format_meter(
            count.done, count.total, elapsed, prefix=name, ascii=True, bar_format=form, **options
        )
        return str(meter)

    def show(self, even_if_early: bool = False) -> None:
        """Write the line, if it is time."""
        with self.lock:
            if self.is_over.is_set() or not (even_if_early or time.monotonic() >= self.due):
                return
            if self.write is None and _can_overwrite():
                line = self.line()[-WIDTH:]
                _print(f"\r{line:{self.standing}}", end="")
                self.standing, self.due = len(line), time.monotonic() + ON_SCREEN
            else:
                (self.write or _print)(self.line())
                self.due = time.monotonic() + IN_LOG

    def erase(self) -> None:
        """Make room for other text, which counts as a sign of life."""
        if self.standing:
            _print(f"\r{'':{self.standing}}\r", end="")
        self.standing, self.due = 0, time.monotonic() + PATIENCE

    def keep_showing(self) -> None:
        """The work of the thread."""
        while not self.is_over.wait(ON_SCREEN / 2):
            self.show()

    def stop(self) -> None:
        """Leave the last line standing."""
        with self.lock:
            self.is_over.set()
            if self.standing:
                _print("")


# The watch of the outermost block, which is None if that block is quiet. Outside any, it is unset.
_watch: ContextVar[Watch | None] = ContextVar("watch")
if hasattr(os, "register_at_fork"):  # A forked worker must not write its parent's line.
    os.register_at_fork(after_in_child=lambda: _watch.get(None) and _watch.set(None))


@contextmanager
def working(name: str, shown: bool | Writer = True, at_once: bool = False) -> Iterator[None]:
    """Show a line if this ``with`` block takes long, unless it lies within another.

    ``shown`` may be a function that takes the lines. It is called by the caller's own thread only,
    at each ``pulse``. With ``at_once``, a count is shown from its start to its end, however short.
    """
    try:
        watch, token = _watch.get(), None
    except LookupError:
        is_shown = shown and (at_once or not is_quiet())
        watch = Watch(shown if callable(shown) else None, at_once) if is_shown else None
        token = _watch.set(watch)
    try:
        if watch is not None:
            watch.names.append(name)
            if token is not None and watch.write is None:
                with suppress(RuntimeError):  # The system has no thread to spare.
                    threading.Thread(target=watch.keep_showing, daemon=True).start()
        yield
    finally:
        if token is not None:
            _watch.reset(token)
        if watch is not None:
            if token is not None:
                watch.stop()
            watch.names.pop()


def shows_progress(
    name: str, at_once: bool = False
) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """Run a whole function within ``working``, which its ``progress=False`` makes quiet."""

    def decorate(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        @wraps(function)
        def watched(*args: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
            progress = options.get("progress")
            with working(name, progress is None or bool(progress), at_once):
                return function(*args, **options)

        return watched

    return decorate


@contextmanager
def counting(total: int, unit: str, done: int = 0) -> Iterator[Count]:
    """Give the line a bar, unless it has one. Add to the count's ``done``, and then ``pulse``."""
    count, watch = Count(total, unit, done, done, time.monotonic()), _watch.get(None)
    if watch is None or watch.count is not None:
        yield count
        return
    watch.count = count
    try:
        watch.show()
        yield count
        watch.show(even_if_early=watch.at_once or watch.standing > 0)
    finally:
        watch.count = None


def pulse() -> None:
    """Write the line now, if it is due."""
    if (watch := _watch.get(None)) is not None:
        watch.show()


def tell(text: str, write: Writer | None = None) -> None:
    """Write a line that stays: to standard error, or else to ``write``."""
    if (watch := _watch.get(None)) is None:
        (write or _print)(text)
        return
    with watch.lock:
        watch.erase()
        (write or _print)(text)


def explain_wait(cause: str) -> None:
    """Say at once why the work is about to pause, wherever its lines go."""
    watch = _watch.get(None)
    if watch is not None and watch.write is not None:
        tell(f"{next(filter(None, watch.names), 'bivcs')}: {cause}", watch.write)
    elif not is_quiet():
        tell(f"bivcs: {cause}")


def is_quiet() -> bool:
    """Say whether the user has switched off the lines that depend on the clock."""
    return os.environ.get(QUIET, "") not in ("", "0")


def _in_notebook() -> bool:
    return type(sys.stderr).__module__.startswith("ipykernel")


def _can_overwrite() -> bool:
    with suppress(AttributeError, ValueError):
        return _in_notebook() or sys.stderr.isatty()
    return False


def _print(text: str, end: str = "\n") -> None:
    # A notebook paints standard error red, and nbgrader fails a cell that writes there.
    if (stream := sys.stdout if _in_notebook() else sys.stderr) is not None:
        with suppress(OSError, ValueError):  # A closed stream is no reason to stop the work.
            print(text, end=end, file=stream, flush=True)
