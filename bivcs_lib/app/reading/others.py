"""A table as it was read, with its other columns, of which ``hints`` and ``identifiers`` judge.

No column takes a role unasked. Where the cells can show a role they decide, whatever the name.
Elsewhere a name raises the doubt, and the cells must bear it out.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..._support.arrays import Bools, Floats, Labels
from ..._support.remark import say
from ..._support.rows import Column, ColumnPair
from ...data.names import joined, names_of
from ...data.rules import Rules
from .cells import Cells, to_numbers
from .roles import role_of, seems, spelled


class Reading(NamedTuple):
    """``used`` has the table's name for each of our columns."""

    used: Mapping[str, str]
    labels: Mapping[str, Labels]
    events: list[ColumnPair]
    counts: Column
    #: The names of the other columns, the cells of the likeliest, and how to read those as times.
    unused: list[str]
    others: Mapping[str, Cells]
    as_times: Callable[[Cells], Floats]
    rules: Rules

    @property
    def in_use(self) -> Bools:
        """The rows that count, and tell of the first event. The methods give only those."""
        first, second = (np.isfinite(column.values) for column in self.events[0])
        return (self.counts.values > 0) & (first | second if "L1" in self.used else first & second)

    def event(self, axis: int = 0) -> list[Floats]:
        """Return the two columns of an event."""
        return [column.values[self.in_use] for column in self.events[axis]]

    def names(self, columns: Sequence[str]) -> Labels:
        """Return each row's name by some columns, used or not."""
        known = {self.used[ours]: labels for ours, labels in self.labels.items()}
        each = [known[k] if k in known else names_of(self.others[k], k)[0] for k in columns]
        return joined(each)[self.in_use]

    def numbers(self, name: str) -> Floats:
        """Return another column as numbers, which are all NaN if it holds anything else."""
        with suppress(ValueError):
            return to_numbers(name, self.others[name][self.in_use], ".", True, self.rules).values
        return np.full(self.in_use.sum(), np.nan)

    def given(self, role: str) -> list[str]:
        """Return the columns that have a role."""
        return [name for ours, name in self.used.items() if role_of(ours) == role]

    def called(self, kind: str) -> list[str]:
        """Return the other columns whose names suggest a kind."""
        return [name for name in self.others if seems(kind, name)]

    def is_open(self, role: str) -> bool:
        """Say whether the user has neither given a role nor declined it."""
        return role not in map(spelled, self.rules.columns or ())

    def cure(self, roles: Mapping[str, object], without: Sequence[str] = ()) -> str:
        """Write the user's columns with some more roles, and without some others."""
        given = (self.rules.columns or {}).items()
        kept = {ours: theirs for ours, theirs in given if spelled(ours) not in (*without, *roles)}
        one = {k: v[0] if isinstance(v, list) and len(v) == 1 else v for k, v in roles.items()}
        return say("columns", kept | one)
