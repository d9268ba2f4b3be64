"""All maximal intersections, by a sweep from left to right in O(n²) time and O(n) extra memory.

The idea is that of the height map of Maathuis (2005). The rectangles that meet a column cut it
into runs of rows. A maximal intersection ends in this column if a run starts where a rectangle
starts and stops where one stops, one of its rectangles is about to leave, and on each of its rows
the latest event was an entry. (Had a rectangle left since, it would meet the intersection.)
"""

import numpy as np

from .._arrays import Ints
from .jit import kernel

STALE = -1


@kernel
def list_maximal(ranks: Ints, n_rows: int, limit: int, out: Ints) -> int:
    """Count the maximal intersections, giving up beyond ``limit``; write as many as ``out`` holds.

    Every end of a rectangle must be a line of the grid.
    """
    entries, exits = np.argsort(ranks[:, 0]), np.argsort(ranks[:, 1])
    bottoms, tops = np.zeros(n_rows, np.int32), np.zeros(n_rows, np.int32)  # Of those present.
    jumps = np.zeros(n_rows + 1, np.int32)  # Their running sum counts the movers on each row.
    entered = np.full(n_rows, STALE)  # The column of each row's latest event, if it was an entry.
    n, n_in, n_out, count = len(ranks), 0, 0, 0
    while n_out < n and count <= limit:
        entering = n_in < n and ranks[entries[n_in], 0] <= ranks[exits[n_out], 1]
        queue, side, first = (entries, 0, n_in) if entering else (exits, 1, n_out)
        x, last, low, high = ranks[queue[first], side], first, n_rows, 0
        while last < n and ranks[queue[last], side] == x:  # All that move in this column.
            bottom, top = ranks[queue[last], 2], ranks[queue[last], 3]
            jumps[bottom] += 1
            jumps[top + 1] -= 1
            low, high, last = min(low, bottom), max(high, top), last + 1

        movers, run_start = 0, STALE
        for y in range(low, high + 1):
            movers += jumps[y]
            jumps[y] = 0
            if not movers or (not entering and entered[y] == STALE):
                run_start = STALE
            elif entering:
                entered[y] = x
            else:
                if bottoms[y]:
                    run_start = y
                if tops[y] and run_start != STALE:
                    if count < len(out):
                        out[count, 0], out[count, 1] = entered[y], x
                        out[count, 2], out[count, 3] = run_start, y
                    count, run_start = count + 1, STALE
                entered[y] = STALE
        jumps[high + 1] = 0

        for i in queue[first:last]:
            bottoms[ranks[i, 2]] += 1 if entering else -1
            tops[ranks[i, 3]] += 1 if entering else -1
        n_in, n_out = (last, n_out) if entering else (n_in, last)
    return count
