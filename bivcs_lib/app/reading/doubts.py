"""Cautions on times and rows that can be read, but perhaps not as their author meant them."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta

import numpy as np

from ..._support.arrays import Bools, Floats
from ..._support.phrases import count_of, some_of
from ..._support.remark import Remark, caution, say
from ..._support.rows import Column, Place
from ...data.rules import Rules
from .cells import Cells, as_missing, as_objects, spelling, title_of
from .roles import EVENTS

# Codes such as 99, 998, 999.9, 8888 or −1. An end may also be 100 or 1000000.
CODE = re.compile(r"-?(9{2,}[78]?(\.9+)?|8{3,}|7{3,})|-(1|7+|8+|9)")
ROUND = re.compile(r"-?(100+|1e\+\d+)")
# The calendars of programs start or end at the turn of a year, or else before the first of these.
TURNS, LONG_AGO, NOBODY_ALIVE = ((1, 1), (12, 29), (12, 30), (12, 31)), 1870, 1905
DECADE = timedelta(days=3653)


# The kind of a doubt, our name for the column, and the rows.
Odd = Iterator[tuple[str, str, Bools]]


def among_numbers(times: Mapping[str, Floats], rules: Rules) -> Odd:
    """Find the odd cells in columns of numbers, but for those that the user has explained."""
    times = {k: np.where(np.isin(v, rules.stand_ins), np.nan, v) for k, v in times.items()}
    for left, right in (pair for pair in EVENTS if pair[0] in times):
        if right in times:
            yield "stand-in", right, _odd_ends(times[right], times[left])
            yield "stand-in", left, _odd_ends(-times[left], -times[right])  # In a mirror.
            yield "coded times", right, _odd_times(times[right]) & (times[right] < 0)
        else:
            yield "coded times", left, _odd_times(times[left])


def among_dates(moments: Mapping[str, Sequence[object]], times: Mapping[str, Floats]) -> Odd:
    """Find the odd cells in columns of dates, given the times from the origin too."""
    for ours, column in moments.items():
        yield "stand-in dates", ours, _odd_dates(column)
        yield "early dates", ours, np.isfinite(times[ours]) & (times[ours] < 0)


def broken(cells: Cells, values: Floats) -> Bools:
    """Find a spreadsheet's error values, but for the #N/A of a search that finds nothing."""
    found = np.isnan(values)
    found[found] = [str(cell).strip().endswith(("!", "?")) for cell in cells[found]]
    return found


def _odd_times(values: Floats) -> Bools:
    """Find the negative times, if they are codes or few, and codes far beyond all other times."""
    times = np.unique(values[np.isfinite(values)])
    codes = [t for t in (*times[:3], *times[-3:]) if CODE.fullmatch(f"{t:.12g}")]
    usual, negative = np.setdiff1d(times[times >= 0], codes), times[times < 0]
    if len(usual) < 2:
        return np.zeros(len(values), bool)
    are_odd = len(np.setdiff1d(negative, codes)) <= (len(times) + 7) // 10
    is_far = np.isin(values, codes) & (values > usual[-1] + np.ptp(usual))
    return np.asarray(is_far | (are_odd & (values < 0)))


def _odd_ends(rights: Floats, lefts: Floats) -> Bools:
    """Find the last of the right ends, if it seems to stand for ∞.

    The less a number looks made up, the further it must lie beyond the other times.
    """
    times = np.union1d(lefts[np.isfinite(lefts)], rights[np.isfinite(rights)])
    if len(times) < 3 or times[-1] <= 0:
        return np.zeros(len(rights), bool)
    (*others, last), is_last = times.tolist(), rights == times[-1]
    leeway = others[-1] - others[0]
    if not any(form.fullmatch(f"{last:.12g}") for form in (CODE, ROUND)):
        leeway *= 10 if is_last.sum() > 2 else np.inf
    elif np.isfinite(rights).all():  # This table has no other way to write ∞.
        leeway = 2 * np.median(np.diff(others))
    return np.asarray(is_last & (last - others[-1] > leeway))


def _odd_dates(moments: Sequence[object]) -> Bools:
    """Find dates such as 1900-01-01, if they are far more common than any other, or far outside."""
    days = [moment.date() if isinstance(moment, datetime) else None for moment in moments]
    counts = Counter(filter(None, days))
    usual = [day for day in counts if (day.month, day.day) not in TURNS and day.year > LONG_AGO]
    odd = {day for day in counts if day.year < NOBODY_ALIVE and not usual}
    if usual:
        first, last, most = min(usual), max(usual), max(counts[day] for day in usual)
        for day in counts.keys() - usual:
            # Many who are alive were born in 1960 or 1970, so those must lie further out.
            leeway = DECADE if day.year < NOBODY_ALIVE else max(DECADE, last - first)
            is_heaped = counts[day] > 2 * most and day.year % 10 in (0, 9)
            if is_heaped or max(first - day, day - last) > leeway:
                odd.add(day)
    return np.array([day in odd for day in days], dtype=bool)


def on_odd_cells(
    kind: str, name: str, cells: Cells, odd: Bools, place: Place, rules: Rules
) -> list[Remark]:
    """Name the rows of a column whose times look wrong, and the option that says what they mean."""
    if not (rows := np.flatnonzero(odd).tolist()):
        return []
    title, values = title_of(name), list(dict.fromkeys(map(spelling, as_objects(cells[rows]))))
    where = some_of(rows, 5, lambda row: place(row, title), "; ")
    text = f"{title} has {some_of(values, 5, str)} in {count_of(len(rows), 'row')} ({where})"
    if kind == "early dates":
        return [caution(kind, f"{text}, before the origin.")]
    if kind == "stand-in":
        return [caution(kind, f"{text}; {as_unbounded(cells[rows[0]], rules)}.")]
    keep = f" and {say('missing', 'keep')}" if rules.missing == "error" else ""
    cure = as_missing(name, values[:20], rules) + keep
    return [caution(kind, f"{text}. If that is a slip, mend it. If it means missing, set {cure}.")]


def as_unbounded(end: float, rules: Rules) -> str:
    """Advise on an end that may stand for infinity."""
    ends = [int(x) if x.is_integer() else x for x in np.append(rules.unbounded, end).tolist()]
    option = say("unbounded", ends if len(ends) > 1 else ends[0])
    return f"if {end:g} stands for an unbounded end, set {option}"


def on_last_row(counts: Column, in_use: Bools, place: Place) -> list[Remark]:
    """Point out a row at the foot whose count is the sum of all the others."""
    rows = np.flatnonzero(in_use)
    if len(rows) < 4 or counts.values[rows[-1]] != counts.values[rows[:-1]].sum():
        return []
    text = f"{place(int(rows[-1]), None)} has as many subjects as all the rows above it."
    return [caution("row of totals", f"{text} If it is their total, delete it.")]
