"""A table's own codes, such as 2 for no or -99 for missing, replaced by what they mean."""

import datetime
import math
from collections.abc import Mapping
from functools import lru_cache
from numbers import Real

import numpy as np

from .cells import BLANK, REMEMBERED, Cells, as_objects, is_absent, plain
from .headers import simplify
from .rules import Rules

RESULTS = ("delta1", "delta2")
# A cell as it is looked up among the codes, and what it means. None is missing.
Key = str | float
Meanings = dict[Key, float | None]


def decode(cells: Mapping[str, Cells], used: Mapping[str, str], rules: Rules) -> dict[str, Cells]:
    """Replace the codes in some columns. ``used`` has the table's name for each of ours."""
    meanings = _meanings(used, rules)
    for ours in _with_dash_for_no(cells):
        meanings[ours].setdefault("-", 0)
    return {ours: _replace(column, meanings[ours]) for ours, column in cells.items()}


def _meanings(used: Mapping[str, str], rules: Rules) -> dict[str, Meanings]:
    """Sort the user's codes by column.

    A code that names no column is for the results. Only a word that means missing holds for the
    times too: if 9 is a missing result, a subject may still be 9 years old.
    """
    meanings: dict[str, Meanings] = {ours: {} for ours in used}
    for code, meaning in (rules.codes or {}).items():
        if isinstance(meaning, Mapping):
            columns = [ours for ours in used if simplify(code) in map(simplify, (ours, used[ours]))]
            if not columns:
                raise ValueError(f"there are codes for {code!r}, which is no column in use")
            for ours in columns:
                meanings[ours] |= {_key(k): _checked(k, m, ours) for k, m in meaning.items()}
            continue
        key, value = _key(code), _checked(code, meaning, RESULTS[0])
        is_for_all = value is None and isinstance(key, str)
        columns = [ours for ours in used if is_for_all or ours in RESULTS]
        if not columns:
            example = rules.say("codes", {used["R1"]: {code: meaning}})
            raise ValueError(f"intervals have no results to code; name the column, as in {example}")
        for ours in columns:
            meanings[ours].setdefault(key, value)
    return meanings


def _checked(code: object, meaning: object, ours: str) -> float | None:
    if is_absent(meaning):
        return None
    if isinstance(meaning, Real | np.bool_) and (ours not in RESULTS or meaning in (0, 1)):
        return float(meaning)
    wanted = "1, 0" if ours in RESULTS else "a number"
    raise ValueError(f"the code {code!r} must mean {wanted} or missing, not {meaning!r}")


def _key(cell: object) -> Key:
    """Make "2", 2 and "2.0" one code, and "Pos " and "pos" another."""
    if is_absent(cell):
        return ""
    if isinstance(cell, datetime.date):
        return cell.isoformat().removesuffix("T00:00:00")
    text = plain(str(cell))
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return text
    return text if math.isnan(number) else number


def _with_dash_for_no(cells: Mapping[str, Cells]) -> list[str]:
    """List the results that are written as + and -. Elsewhere a dash is a blank."""
    words = {
        ours: {plain(cell) for cell in set(map(str, column))}
        if column.dtype.kind in "OT"
        else {"0"}
        for ours, column in cells.items()
        if ours in RESULTS
    }
    if not any("+" in found for found in words.values()):
        return []
    # A column in which nobody is positive follows the other.
    return [ours for ours, found in words.items() if "+" in found or found <= BLANK]


def _replace(cells: Cells, meanings: Meanings) -> Cells:
    if not meanings:
        return cells
    key_of_text = lru_cache(REMEMBERED)(_key)
    replaced = as_objects(cells)
    for row, cell in enumerate(replaced):
        key = key_of_text(cell) if isinstance(cell, str) else _key(cell)
        replaced[row] = meanings.get(key, cell)
    return replaced
