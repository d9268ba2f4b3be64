"""From the rows of each layout to the ends of rectangles, with the subjects in each."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..._support.arrays import Floats, Ints
from ..._support.rows import Column, ColumnPair, refuse
from ...data.checks import check_counts, interval_ends, status_ends
from .roles import EVENTS, FOUR_COUNTS

NO_SHARES = "give the number of subjects, and not a share or a weighted sum"


class Subjects(NamedTuple):
    """Rectangles, by their left and right ends for each event. One that is left out counts 0."""

    ends: list[Floats]
    counts: Column
    #: For each, the row of the table from which it comes.
    rows: Ints


def events_and_counts(numbers: Mapping[str, Column]) -> tuple[list[ColumnPair], Column]:
    """Return the two columns of each event, and the subjects in each row."""
    n_rows = len(next(iter(numbers.values())).values)
    if "total" in numbers:
        return [(numbers["t"], numbers["positives"])], numbers["total"]
    if "n11" in numbers:  # Each row has all the results, so these stand in for them.
        cells = [numbers[ours].values for ours in FOUR_COUNTS]
        events = [(numbers[ours], Column("the result", np.zeros(n_rows))) for ours in "tu"]
        return events, Column("the sum of the four counts", np.abs(cells).sum(axis=0))
    events = [(numbers[first], numbers[second]) for first, second in EVENTS if first in numbers]
    return events, numbers.get("count", Column("the count", np.ones(n_rows)))


def to_subjects(
    numbers: Mapping[str, Column], events: list[ColumnPair], counts: Column
) -> Subjects:
    """Check the rows, in which an event that was not observed has the time ∞ and the result 1."""
    rows = np.arange(len(counts.values))
    if "total" in numbers:
        (_, positives), in_use = events[0], counts.values != 0
        check_counts(counts, NO_SHARES)
        cause = "{0.name} = {0.value} is greater than {1.name} = {1.value}"
        refuse(in_use & (positives.values > counts.values), cause, positives, counts)
        negatives = Column(counts.name, counts.values - positives.values)
        return _by_results(events, counts, {(1,): positives, (0,): negatives})
    if "n11" in numbers:
        cells = {tuple(map(int, ours[1:])): numbers[ours] for ours in FOUR_COUNTS}
        return _by_results(events, counts, cells)
    if "L1" in numbers:
        return Subjects(interval_ends(events, counts), counts, rows)
    return Subjects(status_ends(events, counts), counts, rows)


def make_exact(subjects: Subjects) -> None:
    """Put each event that has happened at its very time, in place."""
    for left, right in zip(subjects.ends[::2], subjects.ends[1::2], strict=True):
        np.copyto(left, right, where=np.isfinite(right))


def _by_results(
    events: list[ColumnPair], counts: Column, cells: Mapping[tuple[int, ...], Column]
) -> Subjects:
    """Make a rectangle for each row and each pattern of results, given the subjects with each."""
    parts = [Column(name, np.where(counts.values != 0, f, 0)) for name, f in cells.values()]
    for part in parts:
        if part.values.any():
            check_counts(part, NO_SHARES)
    subjects = Column(counts.name, np.column_stack([part.values for part in parts]).ravel())
    rows, repeated = np.arange(len(counts.values)).repeat(len(cells)), []
    for (time, result), pattern in zip(events, np.transpose(list(cells)), strict=True):
        times = time.values[rows]
        results = np.where(times == np.inf, 1, np.resize(pattern, len(rows)))
        repeated.append((Column(time.name, times), Column(result.name, results)))
    return Subjects(status_ends(repeated, subjects), subjects, rows)
