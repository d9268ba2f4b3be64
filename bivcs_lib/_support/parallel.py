"""Run tasks on joblib's workers, with a count of them and the same rounding everywhere."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from .progress import progress_line, progress_to
from .threads import one_thread

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


def run_tasks(
    work: Callable[[_Task], _Result],
    tasks: Sequence[_Task],
    sizes: Sequence[int],
    *,
    n_jobs: int | None,
    name: str,
    unit: str,
    done: int = 0,
    at_once: bool = False,
) -> Iterator[tuple[int, _Result]]:
    """Yield each task's position and result as it finishes.

    The line of progress counts the ``sizes`` of the tasks, and the last options are its own.
    """
    from joblib import Parallel, delayed

    try:
        parallel = Parallel(n_jobs, return_as="generator_unordered", batch_size=1)
    except ValueError:  # The backend "multiprocessing" hands over all results at the end.
        parallel = Parallel(n_jobs, batch_size=1)
    line = progress_line(name, done + sum(sizes), unit, done, at_once)
    with line as count, one_thread(), parallel:  # Workers that are threads share that limit.
        for k, result in parallel(delayed(_run)(work, *each) for each in enumerate(tasks)):
            yield k, result
            count(sizes[k])


def _run(work: Callable[[_Task], _Result], k: int, task: _Task) -> tuple[int, _Result]:
    # A worker has no line of its own. And the number of threads would change the rounding.
    with progress_to(False), one_thread():
        return k, work(task)
