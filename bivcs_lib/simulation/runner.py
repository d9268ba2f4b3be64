"""Run numbered replications of any study: on workers, with a progress bar and a checkpoint."""

import os
from collections.abc import Callable
from functools import partial
from typing import Any

from .._support.arrays import Floats
from .._support.errors import CheckpointWarning, warn
from .._support.parallel import run_tasks
from .._support.progress import progress_to
from .checkpoint import Key, load, open_checkpoint, save

# A worker takes about this many subjects at a time, which is a fraction of a second's fitting.
SUBJECTS_PER_TASK = 20_000


def run_replications(
    replicate: Callable[[Key], Floats],
    keys: list[Key],
    settings: dict[str, Any],
    *,
    checkpoint: str | os.PathLike[str] | None,
    n_jobs: int | None,
    progress: bool,
) -> dict[Key, Floats]:
    """Return the flat array that ``replicate`` gives for each key, unless the checkpoint has it.

    ``settings`` must hold everything on which those arrays depend.
    """
    with open_checkpoint(checkpoint, settings) as store:
        stored = load(store)
        outcomes = {key: stored[key].outcome for key in keys if key in stored}
        if n_foreign := sum(not stored[key].by_this_code for key in outcomes):
            warn(
                f"{n_foreign:,} of the {len(keys):,} replications are taken from the checkpoint "
                f"{checkpoint}, but were computed with another version of bivcs_lib, NumPy, SciPy "
                "or numba; for results from this code alone, name a new checkpoint",
                CheckpointWarning,
            )
        tasks = _tasks([key for key in keys if key not in outcomes])
        # The bar counts subjects, which is a fair measure of the work.
        done = _subjects(list(outcomes))
        sizes = [_subjects(task) for task in tasks]
        work = partial(_run, replicate)
        finishing = run_tasks(
            work,
            tasks,
            sizes,
            n_jobs=n_jobs,
            name="study",
            unit="subjects",
            done=done,
            at_once=True,
        )
        with progress_to(progress):
            for _, finished in finishing:
                save(store, finished)
                outcomes.update(finished)
    return outcomes


def _run(replicate: Callable[[Key], Floats], keys: list[Key]) -> dict[Key, Floats]:
    return {key: replicate(key) for key in keys}


def _subjects(keys: list[Key]) -> int:
    return sum(n for _, n, _ in keys)


def _tasks(keys: list[Key]) -> list[list[Key]]:
    tasks: list[list[Key]] = []
    room = 0
    for key in keys:
        if key[1] > room:
            tasks.append([])
            room = SUBJECTS_PER_TASK
        tasks[-1].append(key)
        room -= max(key[1], SUBJECTS_PER_TASK // 50)
    return tasks
