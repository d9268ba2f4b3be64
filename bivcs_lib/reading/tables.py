"""The columns of a file or a frame as numbers, with what is needed to point back into it."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .._arrays import Bools
from .._rows import Column, refuse, rows_called
from .._text import count_of
from .cells import Cells, decimal_mark, to_numbers
from .headers import INTERVALS, STATUS, own_names

# A note lists at most this many of the columns that are not used.
LISTED = 8


class Table(NamedTuple):
    """Four columns and their counts. A row that is left out has the count 0."""

    #: Whether the columns are t, u, delta1, delta2, and not L1, R1, L2, R2.
    is_status: bool
    columns: list[Column]
    counts: Column
    #: Gives the user's name for a row, such as "line 12".
    place: Callable[[int], str]
    notes: tuple[str, ...]
    event_names: tuple[str, str]
    time_names: tuple[str, str]


def make_table(
    header: Sequence[object],
    positions: Mapping[str, int],
    cells: Mapping[str, Cells],
    place: Callable[[int], str],
    missing: str,
    decimal: str | None = None,
    dots_may_group: bool = False,
) -> Table:
    """Convert the cells. Like their ``positions`` in the header, they go by our names."""
    if missing not in ("error", "drop"):
        raise ValueError(f'missing must be "error" or "drop", not {missing!r}')
    names = [str(name).strip() for name in header]
    used = {ours: names[k] for ours, k in positions.items()}
    titles = {ours: f"column {theirs!r}" for ours, theirs in used.items()}
    is_status, notes = "t" in used, []

    with rows_called(place):
        mark = decimal or decimal_mark(cells, titles, dots_may_group)
        numbers = {
            ours: to_numbers(titles[ours], cells[ours], mark, answers=ours in STATUS[2:])
            for ours in used
        }
        columns = [numbers[ours] for ours in (STATUS if is_status else INTERVALS)]
        counts = numbers.get("count", Column("the count", np.ones(len(columns[0].values))))
        incomplete = _incomplete_rows(columns, counts, is_status, missing)
    if incomplete.any():
        notes.append(f"Left out {count_of(int(incomplete.sum()), 'row')} with a missing value.")
        counts.values[incomplete] = 0
    if not is_status and (n_blank := _unbound_blank_ends(columns, counts)):
        notes.append(f"Read {count_of(n_blank, 'blank or NA end')} as unbounded.")

    unused = [repr(name) for k, name in enumerate(names) if name and k not in positions.values()]
    if unused and "count" not in used:  # One of them might have been meant as the count.
        listed = unused if len(unused) <= LISTED else [*unused[:LISTED], "..."]
        notes.append(f"Each row is one subject. Not used: {', '.join(listed)}.")
    return Table(is_status, columns, counts, place, tuple(notes), *own_names(used))


def _incomplete_rows(columns: list[Column], counts: Column, is_status: bool, missing: str) -> Bools:
    """Find the rows that lack a value that they need, and refuse them unless they may go."""
    needed = [*columns, counts] if is_status else [counts]
    gaps = [(np.isnan(column.values), "{0.name} is missing", column) for column in needed]
    if not is_status:  # Such a row is more likely a footer than a subject.
        all_blank = np.all([np.isnan(column.values) for column in columns], axis=0)
        gaps.append((all_blank, "all four ends are blank", counts))

    incomplete = np.zeros(len(counts.values), dtype=bool)
    for gap, cause, column in gaps:
        incomplete |= gap & (counts.values != 0)
        if missing == "error":
            refuse(incomplete, cause + "; set missing to 'drop' to leave such rows out", column)
    if incomplete.size and incomplete.all():
        raise ValueError("no subjects: every row has a missing value")
    return incomplete


def _unbound_blank_ends(columns: list[Column], counts: Column) -> int:
    """Put an infinity in place of each blank end, and return how many there were."""
    n_blank = 0
    for column, infinity in zip(columns, (-np.inf, np.inf, -np.inf, np.inf), strict=True):
        blank = np.isnan(column.values) & (counts.values > 0)
        column.values[blank] = infinity
        n_blank += int(blank.sum())
    return n_blank
