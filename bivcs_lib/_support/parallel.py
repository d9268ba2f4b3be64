"""Run tasks on joblib's workers, with a progress bar and the same rounding everywhere."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from .threads import one_thread

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


def run_tasks(
    work: Callable[[_Task], _Result],
    tasks: Sequence[_Task],
    sizes: Sequence[int],
    *,
    n_jobs: int | None,
    progress: bool,
    unit: str,
    done: int = 0,
    delay: float = 0,
) -> Iterator[tuple[int, _Result]]:
    """Yield each task's position and result as it finishes.

    ``sizes`` and ``done`` feed the bar, which appears after ``delay`` seconds.
    """
    from joblib import Parallel, delayed
    from tqdm import tqdm

    total = done + sum(sizes)
    bar = tqdm(
        total=total,
        initial=done,
        unit=f" {unit}",
        unit_scale=total > 9999,
        delay=delay,
        disable=not progress,
    )
    try:
        parallel = Parallel(n_jobs, return_as="generator_unordered", batch_size=1)
    except ValueError:  # The backend "multiprocessing" hands over all results at the end.
        parallel = Parallel(n_jobs, batch_size=1)
    with bar, one_thread(), parallel:  # Workers that are threads share this process's limit.
        for k, result in parallel(delayed(_run)(work, *each) for each in enumerate(tasks)):
            yield k, result
            bar.update(sizes[k])


def _run(work: Callable[[_Task], _Result], k: int, task: _Task) -> tuple[int, _Result]:
    with one_thread():  # The number of threads would change the rounding.
        return k, work(task)
