"""A merged cell of a sheet, which is stored in its first row and column and holds for them all."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from typing import Any

from ..._support.phrases import count_of
from ..._support.remark import Remark, note
from ..._support.rows import RowError
from .cells import Cells
from .roles import COUNTED, INTERVALS, RESULTS, UNUSED, role_of

# Across columns, a cell holds only for those of its own kind: a time is no result.
ALIKE = (("t", "u"), RESULTS, INTERVALS)
EMPTY = (None, "")


def fill_merged(
    cells: Mapping[str, Cells],
    positions: Mapping[str, int],
    titles: Mapping[str, str],
    numbers: list[int],
    merges: list[Any],
) -> list[Remark]:
    """Copy each of openpyxl's merged cells into the blanks that it covers, in place.

    The rows have these ``numbers`` in the sheet. No empty row is among them, so a subject who is
    two rows tall stays one subject.
    """
    n_filled, under_counts = 0, []
    for left, top, right, bottom in (merge.bounds for merge in merges):
        first, stop = bisect_left(numbers, top), bisect_right(numbers, bottom)
        if first == stop or numbers[first] != top:
            continue  # It is a title, a name in the header, or empty.
        own = [ours for ours, k in positions.items() if k + 1 == left]
        if not own or (value := cells[own[0]][first]) in EMPTY:
            continue
        alike = {*own, *(ours for kind in ALIKE if own[0] in kind for ours in kind)}
        covered = [ours for ours in alike if left <= positions.get(ours, -1) + 1 <= right]
        blanks = [(k, row) for k in covered for row in range(first, stop) if cells[k][row] in EMPTY]
        for ours, row in blanks:
            if ours in COUNTED:
                under_counts.append((ours, first, row))
            cells[ours][row] = 0 if ours in COUNTED else value  # Subjects count only once.
        n_filled += any(role_of(ours) != UNUSED for ours, _ in blanks)

    compared = [column for ours, column in cells.items() if role_of(ours) not in (*COUNTED, UNUSED)]
    for ours, first, row in under_counts:
        if any(column[row] not in (*EMPTY, column[first]) for column in compared):
            cause = "is merged over rows that differ; unmerge it, and give each row its own count"
            raise RowError(first, f"{titles[ours]} {cause}", titles[ours])
    once = ", and a merged count just once" if under_counts else ""
    text = f"Read {count_of(n_filled, 'merged cell')} in each row and column covered{once}."
    return [note("merged cells", text)] if n_filled else []
