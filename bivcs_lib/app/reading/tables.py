"""The cells of a file or a frame as checked observations, with notes on how they were read."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..._support.arrays import Floats, Labels, is_narrow, widen_in_place
from ..._support.phrases import count_of
from ..._support.remark import Remark, note, say
from ..._support.rows import Column, Place, rows_called
from ...data.checks import closed_pair, refuse_infinite_times
from ...data.names import joined, names_of
from ...data.observations import Observations, with_remarks
from ...data.rules import Rules
from ...data.traits import COVARIATE, DESIGN, check_traits, leave_out_weightless
from . import doubts
from .cells import Cells, decimal_mark, read_each, title_of, to_numbers
from .codes import decode
from .dates import require_duration, since_origin, to_moments
from .gaps import settle_ends, settle_results
from .headers import own_names
from .hints import on_layout, refuse_codes
from .identifiers import on_design, on_subjects
from .layouts import events_and_counts, make_exact, to_subjects
from .near_ties import remove_noise
from .others import Reading
from .roles import COUNTED, INTERVALS, NAMED, REPEATED, RESULTS, SOURCES, TIMES, UNUSED, role_of
from .visits import Visits

MAX_BYTES = 200_000_000
# No row can do without these.
VITAL = ("origin", "weight", *(ours for ours in COUNTED if ours != "positives"))


class Table(NamedTuple):
    """The cells of a file or a frame. Like their places in the header, they go by our names."""

    header: Sequence[object]
    positions: Mapping[str, int]
    cells: Mapping[str, Cells]
    place: Place
    #: How many rows had nothing in any cell. Each may be a spacer, or a subject never seen.
    n_empty: int = 0
    notes: Sequence[Remark] = ()
    dots_may_group: bool = False


def observations_of(table: Table, rules: Rules) -> Observations:
    """Make the observations, whose ``rows`` are those of the table."""
    with rows_called(table.place):
        return _observations(table, rules)


def _observations(table: Table, rules: Rules) -> Observations:
    names = [str(name).strip() for name in table.header]
    taken = {ours: k for ours, k in table.positions.items() if role_of(ours) != UNUSED}
    used = {ours: names[k] for ours, k in taken.items()}
    has_ends, closed = "L1" in used, closed_pair(rules.closed)
    if not has_ends and closed != ("right", "right"):
        raise ValueError("closed ends apply to intervals; in current status data, 1 means X ≤ t")
    if rules.stand_ins.size and (not has_ends or rules.origin is not None):
        raise ValueError(
            f"{say('unbounded', 999)} is for intervals whose ends are numbers; for a code "
            f"that means missing, set {rules.adding('codes', {'COLUMN': {999: None}})}"
        )

    cells, notes = decode({ours: table.cells[ours] for ours in used}, used, rules)
    numbers, labels, on_cells = _convert(cells, used, table, rules)
    events, counts = events_and_counts(numbers)

    def as_times(other: Cells) -> Floats:
        both = {"t": other} | {k: cells[k] for k in cells if k == "origin"}
        return _convert(both, dict.fromkeys(both, ""), table, rules)[0]["t"].values

    unused = [name for k, name in enumerate(names) if name and k not in taken.values()]
    others = {names[k]: table.cells[x] for x, k in table.positions.items() if x not in taken}
    reading = Reading(used, labels, events, counts, unused, others, as_times, rules)
    hints, visits = list(on_subjects(reading)), None
    columns = {ours: column.values for ours, column in numbers.items()} | labels
    if subject := [ours for ours in used if role_of(ours) == "subject"]:
        visits = Visits(joined([labels[k] for k in subject]), "/".join(used[k] for k in subject))
        own = [k for k in used if role_of(k) in ("count", "covariate", *DESIGN)]
        visits.share({title_of(used[k]): columns[k] for k in own})
    traits = {k: v for k, v in columns.items() if k == "weight" or k.startswith(COVARIATE)}
    for role in "cluster", "stratum":  # Several columns may name one.
        if parts := [labels[ours] for ours in labels if role_of(ours) == role]:
            traits[role] = joined(parts)

    notes += leave_out_weightless(traits.get("weight"), counts)
    if not has_ends:
        advice = f"leave the cell blank, and set {say('missing', 'keep')}"
        refuse_infinite_times(events, counts, advice)
    vital = [numbers[ours] for ours in VITAL if ours in numbers]
    needed = [ours for ours in labels if role_of(ours) in NAMED]
    vital += [Column(title_of(used[k]), np.where(labels[k] == "", np.nan, 0)) for k in needed]
    notes += (settle_ends if has_ends else settle_results)(events, counts, vital, rules)
    in_use = counts.values > 0
    times = [list(event) if has_ends else [event[0]] for event in events]
    is_single = any(is_narrow(table.cells[k]) for k in used if k in TIMES)
    for column in chain(*times) if is_single else ():
        widen_in_place(column.values)
    if rules.near_ties == "merge":
        notes += remove_noise(times, in_use, is_single)
    refuse_codes(reading)
    hints = [*on_layout(reading), *hints, *on_design(reading)]
    on_cells += doubts.on_last_row(counts, in_use, table.place)

    subjects = to_subjects(numbers, events, counts)
    notes += visits.join(subjects, events, "time1" in used, rules) if visits else []
    if "time1" in used:
        make_exact(subjects)
    check_traits(traits, counts, title_of(used.get("weight")))
    data = Observations._from_checked(subjects.ends, subjects.counts, closed, traits, subjects.rows)

    event_names, time_names = own_names(used)
    if rules.origin is not None:
        scale = f"{rules.unit or 'days'} since {used.get('origin', rules.origin)}"
        time_names = scale, scale
        notes.append(note("dates", f"Times are {scale}."))
    if roles := [k for k in used if role_of(k) in ("subject", "covariate", *DESIGN)]:
        listed = ", ".join(f"{used[ours]!r} as {role_of(ours)}" for ours in roles)
        notes.append(note("roles", f"Read {listed}."))
    notes = [*table.notes, *notes, *on_cells, *hints]
    if table.n_empty:
        text = f"Passed over {count_of(table.n_empty, 'row')} with nothing in any cell."
        notes.append(note("empty rows", text))
    sources = tuple(tuple(used[ours] for ours in each if ours in used) for each in SOURCES)
    named = replace(data, event_names=event_names, time_names=time_names, _sources=sources)
    return with_remarks(named, dict.fromkeys(notes))  # One column may be both t and u.


def _convert(
    cells: Mapping[str, Cells], used: Mapping[str, str], table: Table, rules: Rules
) -> tuple[dict[str, Column], dict[str, Labels], list[Remark]]:
    """Return the columns of numbers, those of names, and remarks on their cells."""
    times = {ours: cells[ours] for ours in cells if ours in TIMES}
    numbers: dict[str, Column] = {}
    notes: list[Remark] = []
    if rules.origin is not None:
        elapsed, notes = since_origin(moments := to_moments(times, used, rules), rules)
        numbers = {ours: Column(title_of(used[ours]), elapsed[ours]) for ours in times}
        odd = list(doubts.among_dates({ours: moments[ours] for ours in times}, elapsed))
    elif rules.unit:
        for ours, column in times.items():
            read_each(used[ours], column, require_duration)

    def mark_of(columns: Mapping[str, Cells]) -> str:
        return rules.decimal or decimal_mark(columns, used, table.dots_may_group)

    def as_measure(ours: str, names: Labels) -> Column | None:
        """Return a covariate's numbers, if each of its names is one, and no two are the same."""
        with suppress(ValueError):
            found = to_numbers("", cells[ours], mark_of(rest | {ours: cells[ours]}), False, rules)
            if len(set(found.values[~np.isnan(found.values)])) == len(set(names) - {""}):
                return found
        return None

    rest = {ours: cells[ours] for ours in cells if role_of(ours) not in (*numbers, *REPEATED)}
    mark, labels = mark_of(rest), {}
    numbers |= {k: to_numbers(used[k], rest[k], mark, k in RESULTS, rules) for k in rest}
    for ours in [ours for ours in cells if ours not in numbers]:
        names, remarks = names_of(cells[ours], title_of(used[ours]))
        if ours.startswith(COVARIATE) and (found := as_measure(ours, names)):
            numbers[ours] = found
        else:
            labels[ours], notes = names, notes + remarks

    if rules.origin is None:
        odd = list(doubts.among_numbers({ours: numbers[ours].values for ours in times}, rules))
    # An end that is missing is unbounded, which a broken formula does not mean.
    ends = [ours for ours in times if ours in INTERVALS]
    odd += [("errors", k, doubts.broken(times[k], numbers[k].values)) for k in ends]
    for kind, ours, rows in odd:
        shown = numbers[ours].values if kind == "stand-in" else times[ours]
        notes += doubts.on_odd_cells(kind, used[ours], shown, rows, table.place, rules)
    return numbers, labels, notes
