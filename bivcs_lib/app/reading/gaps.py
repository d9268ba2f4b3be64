"""Blank cells: which make an end unbounded, which leave an event unobserved, and which lose a row.

The functions here change the columns in place, and return notes on what they did.
"""

import numpy as np

from ..._support.arrays import Bools
from ..._support.phrases import count_of
from ..._support.remark import Remark, caution, note, say
from ..._support.rows import Column, ColumnPair, refuse
from ...data.rules import Rules


def settle_results(
    events: list[ColumnPair], counts: Column, vital: list[Column], rules: Rules
) -> list[Remark]:
    """Deal with missing times and results. No row can do without the ``vital`` columns."""
    in_use = counts.values != 0
    unknown = np.array([np.isnan(time.values) | np.isnan(result.values) for time, result in events])
    lost = _lost(np.asarray(unknown.all(axis=0)), counts, vital, rules)
    half_known = unknown.any(axis=0) & in_use & ~lost
    n_halves = int(half_known.sum())
    keep = say("missing", "keep")

    if rules.missing == "error":
        advice = f"set {keep} to use whichever result a row has" if n_halves else _drop()
        _refuse_gaps([column for event in events for column in event], in_use, advice)
    if rules.missing == "drop":
        notes = _leave_out(lost | half_known, counts)
        if n_halves:
            lost_results = count_of(n_halves, "result")
            text = f"that throws away {lost_results} for the other event, which {keep} would use."
            notes.append(caution("dropped results", text))
        return notes

    for (time, result), is_unknown in zip(events, unknown, strict=True):
        time.values[is_unknown], result.values[is_unknown] = np.inf, 1  # "It happens some time."
    notes = _leave_out(lost, counts)
    if n_halves:
        text = f"Kept {count_of(n_halves, 'row')} in which only one event was observed."
        notes.append(note("missing", text))
    return notes


def settle_ends(
    events: list[ColumnPair], counts: Column, vital: list[Column], rules: Rules
) -> list[Remark]:
    """Put an infinity in place of each blank end, and of each of the user's stand-ins."""
    # A row with no end at all is more likely a footer than a subject.
    all_blank = np.all([np.isnan(end.values) for event in events for end in event], axis=0)
    lost = _lost(all_blank, counts, vital, rules)
    if rules.missing == "error":
        ends = "all four ends" if len(events) == 2 else "both ends"
        refuse(lost, f"{ends} are blank", advice=_drop())
    notes = _leave_out(lost, counts)

    n_blank, n_stand_ins, in_use = 0, 0, counts.values > 0
    for left, right in events:
        for end, infinity in (left, -np.inf), (right, np.inf):
            blank, stands_in = np.isnan(end.values), np.isin(end.values, rules.stand_ins)
            end.values[blank | stands_in] = infinity
            n_blank += int((blank & in_use).sum())
            n_stand_ins += int((stands_in & in_use).sum())
    listed = " or ".join(f"{value:g}" for value in rules.stand_ins)
    read = [count_of(n_blank, "blank or NA end")] if n_blank else []
    read += [f"{count_of(n_stand_ins, 'end')} of {listed}"] if listed else []
    return notes + [note("unbounded", f"Read {ends} as unbounded.") for ends in read]


def _drop() -> str:
    return f"set {say('missing', 'drop')} to leave such rows out"


def _refuse_gaps(columns: list[Column], in_use: Bools, advice: str) -> None:
    for column in columns:
        refuse(np.isnan(column.values) & in_use, "{0.name} is missing", column, advice=advice)


def _lost(says_nothing: Bools, counts: Column, vital: list[Column], rules: Rules) -> Bools:
    """Find the rows of which nothing can be used."""
    in_use, lost = counts.values != 0, says_nothing.copy()
    if rules.missing == "error":
        _refuse_gaps(vital, in_use, f"fill it in, or {_drop()}")
    for column in vital:
        lost |= np.isnan(column.values)
    return np.asarray(lost & in_use)


def _leave_out(rows: Bools, counts: Column) -> list[Remark]:
    if not rows.any():
        return []
    if rows.all():
        raise ValueError("no subjects: every row has a missing value")
    counts.values[rows] = 0
    return [note("missing", f"Left out {count_of(int(rows.sum()), 'row')} with a missing value.")]
