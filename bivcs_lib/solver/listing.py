"""All maximal intersections, by a sweep from left to right in O(n²) time and O(n) extra memory.

The idea is that of the height map of Maathuis (2005). In each column some rectangles enter, and
then some leave. Before they do, a run of rows is the right side of a maximal intersection if:

- a rectangle that is present has its bottom on the first row, and one its top on the last, with
  no bottom or top in between. So the same rectangles hold every row of the run;
- one of those is about to leave, so that the intersection goes no further right;
- on every row the latest event was an entry. The column of that entry is the left side. Had a
  rectangle left since, it would overlap the intersection, which would then not be maximal.
"""

from typing import NamedTuple

import numpy as np

from .._support.arrays import Ints, batches
from .._support.progress import progress_line
from .jit import WORK_PER_CALL, helper, kernel

NONE = -1


class Queue(NamedTuple):
    """Rectangles in order of one end: column x has from ``starts[x]`` to ``starts[x + 1]``."""

    bottom: Ints
    top: Ints
    starts: Ints


class Rows(NamedTuple):
    """What the sweep knows of each row."""

    #: How many of the rectangles present have their bottom here, and how many their top.
    bottoms: Ints
    tops: Ints
    #: The column of the row's latest event if that was an entry, and otherwise NONE.
    entered: Ints
    #: The running sum of these counts the rectangles that enter, or leave, on each row just now.
    jumps: Ints


def count_maximal(ranks: Ints, n_columns: int, n_rows: int, limit: int) -> int:
    """Count the maximal intersections, but give up soon after passing ``limit``."""
    return _sweep(ranks, n_columns, n_rows, limit, np.empty((0, 4), np.int64))


def list_maximal(ranks: Ints, n_columns: int, n_rows: int, count: int) -> Ints:
    """Return the ranks of the maximal intersections, whose number is known."""
    found = np.empty((count, 4), np.int64)
    _sweep(ranks, n_columns, n_rows, count, found)
    return found


def _sweep(ranks: Ints, n_columns: int, n_rows: int, limit: int, found: Ints) -> int:
    entries, exits = _queue(ranks, ranks[:, 0], n_columns), _queue(ranks, ranks[:, 1], n_columns)
    bottoms, tops, jumps = np.zeros((3, n_rows + 1), np.int64)
    rows = Rows(bottoms, tops, np.full(n_rows, NONE), jumps)
    count = 0
    with progress_line("maximal intersections", n_columns, "columns") as advance:
        for batch in batches(n_columns, n_rows, WORK_PER_CALL // 8):
            count = _cross_columns(entries, exits, rows, found, count, batch.start, batch.stop)
            advance(batch.stop - batch.start)
            if count > limit:
                break
    return count


def _queue(ranks: Ints, columns: Ints, n_columns: int) -> Queue:
    order = columns.argsort()
    starts = columns[order].searchsorted(np.arange(n_columns + 1))
    return Queue(ranks[order, 2], ranks[order, 3], starts)


@kernel
def _cross_columns(
    entries: Queue, exits: Queue, rows: Rows, found: Ints, count: int, start: int, stop: int
) -> int:
    """Return the new count. The intersections are written to ``found`` while it has room."""
    for x in range(start, stop):
        low, high = _mark(entries, x, rows)
        _update_ends(entries, x, rows, 1)
        entering = 0
        for y in range(low, high + 1):
            entering += rows.jumps[y]
            rows.jumps[y] = 0
            if entering:
                rows.entered[y] = x

        low, high = _mark(exits, x, rows)
        leaving, run_start = 0, NONE
        for y in range(low, high + 1):
            leaving += rows.jumps[y]
            rows.jumps[y] = 0
            if not leaving or rows.entered[y] == NONE:
                run_start = NONE
                continue
            if rows.bottoms[y]:
                run_start = y
            if rows.tops[y] and run_start != NONE:
                if count < len(found):
                    found[count, 0], found[count, 1] = rows.entered[y], x
                    found[count, 2], found[count, 3] = run_start, y
                count, run_start = count + 1, NONE
            rows.entered[y] = NONE
        _update_ends(exits, x, rows, -1)
    return count


@helper
def _mark(queue: Queue, x: int, rows: Rows) -> tuple[int, int]:
    """Make the jumps of the rectangles that move in column x, and return the first and the last."""
    low, high = len(rows.jumps), 0
    for i in range(queue.starts[x], queue.starts[x + 1]):
        rows.jumps[queue.bottom[i]] += 1
        rows.jumps[queue.top[i] + 1] -= 1
        low, high = min(low, queue.bottom[i]), max(high, queue.top[i] + 1)
    return low, high


@helper
def _update_ends(queue: Queue, x: int, rows: Rows, change: int) -> None:
    for i in range(queue.starts[x], queue.starts[x + 1]):
        rows.bottoms[queue.bottom[i]] += change
        rows.tops[queue.top[i]] += change
