"""Notes on a table that can be read, but perhaps not as its author meant it."""

import re
from collections.abc import Sequence

import numpy as np

from .._arrays import Bools, Floats
from .._rows import Column
from .._text import count_of
from .gaps import Event
from .rules import Rules

# A note lists at most this many columns.
LISTED = 8
# These are matched with each word of a column's name.
CENSORING = re.compile(r"status|event|[lri]?cens(or(ed|ing)?)?|cnsr|delta|ind(icator)?|observed")
WEIGHTS = re.compile(r"(svy|survey|sampl(e|ing)|p)?(weights?|wts?|wgts?|wght)|i?pw|iptw|ipcw|w")
# 99, 999.9 or 8888, and 100 or 1000000.
NINES, ROUND = re.compile(r"9{2,}(\.9+)?|8{3,}|7{3,}"), re.compile(r"100+|1e\+\d+")


def on_unused_columns(names: Sequence[str], is_status: bool, has_count: bool) -> list[str]:
    """List the columns that were not read, and point out those that may change the meaning."""
    if not names:
        return []
    notes = [f"{'' if has_count else 'Each row is one subject. '}Not used: {_listed(names)}."]
    codes, weights = _called(CENSORING, names), _called(WEIGHTS, names)
    if codes and not is_status:
        notes.append(
            f"Caution: censoring codes, as {_listed(codes)} may hold, are not read, and equal ends "
            "are an exact time. For a right-censored time (0 in R), leave the right end blank. For "
            "a left-censored one (2 in R), make it the right end and leave the left end blank."
        )
    if weights:
        notes.append(
            f"Caution: sampling weights, as {_listed(weights)} may hold, are not used. The "
            "estimate is for the sample as it is, and not for a weighted population."
        )
    return notes


def _listed(names: Sequence[str]) -> str:
    return ", ".join(
        [*(repr(name[:40]) for name in names[:LISTED]), *["..."][: len(names) > LISTED]]
    )


def _called(pattern: re.Pattern[str], names: Sequence[str]) -> list[str]:
    """Return the names with a word that matches, as "status" in Status1 and in cmvStatus."""
    words = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
    return [n for n in names if any(pattern.fullmatch(word.lower()) for word in words.findall(n))]


def on_stand_ins(events: list[Event], in_use: Bools, rules: Rules) -> list[str]:
    """Point out ends such as 999 or −100, which may have been typed for infinity."""
    found: dict[float, list[str]] = {}
    for left, right in events:
        lefts, rights = left.values[in_use], right.values[in_use]
        # In a mirror, the left ends are the right ones.
        for column, ends, others in (right, rights, lefts), (left, -lefts, -rights):
            if (value := _stand_in(ends, others)) is not None:
                found.setdefault(value, []).append(column.name)
    return [
        f"Caution: ±{value:g} in {' and '.join(names)} is read as a time. If it stands for an "
        f"unbounded end, set {rules.say('unbounded', shortest(value))}."
        for value, names in found.items()
    ]


def _stand_in(rights: Floats, lefts: Floats) -> float | None:
    """Return the last right end, if it lies apart from the other times and looks made up."""
    ends = np.append(lefts, rights)
    times = np.unique(ends[np.isfinite(ends)])
    if len(times) < 3 or times[-1] <= 0 or (lefts == times[-1]).any():
        return None  # A last visit at which some were free of the event is a real one.
    last, others = float(times[-1]), times[:-1]
    looks_made_up = NINES.fullmatch(f"{last:.12g}") or ROUND.fullmatch(f"{last:.12g}")
    gap = last - float(others[-1])
    if looks_made_up and not np.isinf(rights).any():
        return last if gap / 2 > np.median(np.diff(others)) else None
    spread = float(others[-1]) - float(others[0])
    if looks_made_up:
        return last if gap > spread else None
    return last if gap > 10 * spread and (rights == last).sum() > 2 else None


def on_coded_times(columns: dict[str, Column], in_use: Bools, rules: Rules) -> list[str]:
    """Point out inspection times such as 999 or −99, which may have been typed for "missing"."""
    notes = []
    for name, column in columns.items():
        times = np.unique(column.values[in_use & np.isfinite(column.values)]).tolist()
        if len(times) < 3:
            continue
        is_far = times[-1] - times[-2] > times[-2] - max(times[0], 0)
        suspects = [times[-1]] if is_far and NINES.fullmatch(f"{times[-1]:.12g}") else []
        if times[0] < 0 <= times[1] and set(f"{times[0]:.12g}") <= set("-9."):
            suspects.append(times[0])
        for time in suspects:
            code = rules.say("codes", {name: {shortest(time): None}})
            notes.append(
                f"Caution: {time:g} in {column.name} is read as a time. If it means missing, set "
                f"{code}."
            )
    return notes


def on_early_dates(columns: list[Column], in_use: Bools) -> list[str]:
    """Point out dates before the origin, which are usually mistyped."""
    early = np.any([np.isfinite(c.values) & (c.values < 0) for c in columns], axis=0) & in_use
    if not early.any():
        return []
    return [f"Caution: there is a date before the origin in {count_of(int(early.sum()), 'row')}."]


def shortest(value: float) -> float:
    return int(value) if value.is_integer() and abs(value) < 1e15 else value
