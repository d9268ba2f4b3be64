"""Several rows for a subject: an event lies between the last without it and the first with it."""

from collections.abc import Mapping

import numpy as np

from ..._support.arrays import Labels
from ..._support.phrases import count_of, some_of, time_text
from ..._support.remark import Remark, caution, note, say
from ..._support.rows import ColumnPair, RowError
from ...data.rules import Rules
from .cells import Cells
from .layouts import Subjects


class Visits:
    """The rows of a table, by the ``names`` of their subjects, which have this ``title``."""

    def __init__(self, names: Labels, title: str) -> None:
        self.names, self.title = names, title
        self.distinct, self.which = np.unique(names, return_inverse=True)

    def share(self, columns: Mapping[str, Cells]) -> None:
        """Give all the rows of a subject its one weight, cluster or covariate, in place."""
        for title, values in columns.items():
            is_blank = np.isnan(values) if values.dtype.kind == "f" else values == ""
            known = np.flatnonzero(~is_blank & (self.names != ""))
            first = np.full(len(self.distinct), len(values))
            np.minimum.at(first, self.which[known], known)
            rows = np.flatnonzero(first[self.which] < len(values))
            shared = values[first[self.which[rows]]]
            for row in rows[~is_blank[rows] & (values[rows] != shared)]:
                advice = "if these are two subjects, name the subject by several columns"
                cause = f"{title} differs between the visits of {self._name(row)}"
                raise RowError(int(row), f"{cause}; {advice}", title)
            values[rows] = shared

    def join(
        self, visits: Subjects, events: list[ColumnPair], may_recur: bool, rules: Rules
    ) -> list[Remark]:
        """Put each subject's intervals into its first row, and leave the others out, in place."""
        counts = visits.counts.values
        rows = np.flatnonzero(counts)
        _, firsts, which = np.unique(self.which[rows], return_index=True, return_inverse=True)
        is_reversed = np.zeros(len(firsts), bool)
        lefts, rights = visits.ends[::2], visits.ends[1::2]
        for (_, result), left, right in zip(events, lefts, rights, strict=True):
            last_no, first_yes = np.full(len(firsts), -np.inf), np.full(len(firsts), np.inf)
            np.minimum.at(first_yes, which, right[rows])
            is_late = left[rows] >= first_yes[which]
            if rules.reversals == "error" and is_late.any() and not may_recur:
                row, yes = rows[is_late][0], first_yes[which[is_late][0]]
                raise self._reversal(int(row), result.name, left[row], yes, rules)
            is_reversed[which[is_late]] = not may_recur
            np.maximum.at(last_no, which[~is_late], left[rows[~is_late]])
            left[rows[firsts]], right[rows[firsts]] = last_no, first_yes

        kept = rows[firsts[~is_reversed] if rules.reversals == "drop" else firsts]
        if not kept.size:
            raise ValueError("no subjects: every one has a no after a yes")
        counts[np.setdiff1d(rows, kept)] = 0
        text = f"Joined {count_of(len(rows), 'visit')} of {count_of(len(firsts), 'subject')}"
        notes = [
            note("visits", f"{text}, each up to its first event." if may_recur else f"{text}.")
        ]
        if names := self.names[np.sort(rows[firsts[is_reversed]])].tolist():
            done = "left out" if rules.reversals == "drop" else "kept the first yes of"
            listed = f"{count_of(len(names), 'subject')} with a no after a yes"
            text = "If results can be wrong or can wane, the estimate is biased either way."
            named = some_of(names, 5, str)
            notes.append(caution("reversals", f"{done} {listed} ({named}). {text}"))
        return notes

    def _name(self, row: int) -> str:
        return f"{self.title} {self.names[row][:60]}"

    def _reversal(self, row: int, title: str, no: float, yes: float, rules: Rules) -> RowError:
        first, drop = (say("reversals", choice) for choice in ("first", "drop"))
        return RowError(
            row,
            f"for {self._name(row)}, {title} is no at the time {time_text(no, 6)} but yes at "
            f"{time_text(yes, 6)}, and an event must stay happened; set {first} to keep the first "
            f"yes, or {drop} to leave such subjects out",
            title,
        )
