"""A table's own codes, such as 2 for no or -99 for missing, replaced by what they mean."""

import math
from collections.abc import Mapping
from numbers import Real

import numpy as np

from ..._support.remark import Remark, note, say
from ..._support.rows import is_absent
from ...data.names import is_missing
from ...data.rules import Rules
from .cells import NO, YES, CellError, Cells, as_objects, explain_code, plain, read_each
from .headers import simplify
from .roles import RESULTS, role_of, seems

# A cell as it is looked up among the codes, and what it means. None is missing.
Code = str | float
Meanings = dict[Code, float | None]


def decode(
    cells: Mapping[str, Cells], used: Mapping[str, str], rules: Rules
) -> tuple[dict[str, Cells], list[Remark]]:
    """Replace the codes in some columns, and note which were applied and which were not found.

    ``used`` has the table's name for each of our columns.
    """
    meanings = _meanings(used, rules)
    given = {code for column in meanings.values() for code in column}
    _settle_dashes(cells, used, meanings, rules)
    decoded, unseen, notes = {}, set(given), []
    for ours, column in cells.items():
        if ours in RESULTS and seems("censored", used[ours]):
            _require_codes(used[ours], column, meanings[ours], rules)
        decoded[ours], seen = _replace(column, meanings[ours])
        unseen -= seen
        if applied := sorted(f"{_shown(k)} as {_shown(meanings[ours][k])}" for k in seen & given):
            notes.append(note("codes", f"In {used[ours]!r}, read {', '.join(applied)}."))
    if listed := " or ".join(sorted(map(_shown, unseen))):
        notes.append(note("unused codes", f"No cell has the code {listed}."))
    return decoded, notes


def _shown(code: Code | None) -> str:
    return "missing" if code is None else repr(code).removesuffix(".0")


def _meanings(used: Mapping[str, str], rules: Rules) -> dict[str, Meanings]:
    """Sort the user's codes by column.

    A code that names no column is for the results. Only a word that means missing holds for the
    times too: if 9 is a missing result, a subject may still be 9 years old.
    """
    meanings: dict[str, Meanings] = {ours: {} for ours in used}
    for code, meaning in (rules.codes or {}).items():
        if isinstance(meaning, Mapping):
            columns = [k for k in used if simplify(code) in map(simplify, (role_of(k), used[k]))]
            if not columns:
                raise ValueError(f"there are codes for {code!r}, which is no column in use")
            for ours in columns:
                meanings[ours] |= {_key(k): _checked(k, m, ours) for k, m in meaning.items()}
            continue
        key, value = _key(code), _checked(code, meaning, RESULTS[0])
        is_for_all = value is None and isinstance(key, str)
        columns = [ours for ours in used if is_for_all or ours in RESULTS]
        if not columns:
            example = say("codes", {used.get("R1", "COLUMN"): {code: meaning}})
            what = "intervals" if "R1" in used else "counts"
            raise ValueError(f"{what} have no results to code; name the column, as in {example}")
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


def _key(cell: object) -> Code:
    """Make "2", 2 and "2.0" one code, and "Pos " and "pos" another."""
    if is_absent(cell):
        return ""
    text = plain(str(cell)).removesuffix(" 00:00:00")
    if text in ("true", "false"):
        return float(text == "true")
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return text
    return text if math.isnan(number) else number


def _settle_dashes(
    cells: Mapping[str, Cells], used: Mapping[str, str], meanings: dict[str, Meanings], rules: Rules
) -> None:
    """Make a dash a no where results are signs, and leave it a blank where no has another word."""
    worded = [ours for ours in cells if ours in RESULTS and cells[ours].dtype.kind in "OT"]
    keys = {ours: set(map(_key, set(map(str, cells[ours])))) for ours in worded}
    has_signs = any("+" in found for found in keys.values())
    for ours, found in keys.items():
        if "-" not in found or "-" in meanings[ours]:
            continue
        has_no = any(meanings[ours].get(key, key) in {0, *NO} for key in found)
        if has_signs and not has_no:
            meanings[ours]["-"] = 0
        elif ("+" in found or not has_no) and rules.missing != "drop":
            for row, cell in enumerate(cells[ours]):
                if _key(cell) == "-" and ("count" not in cells or _key(cells["count"][row]) != 0):
                    fault = f"which may be a no or a blank; {explain_code('-', rules)}"
                    raise CellError(used[ours], row, cell, fault)


def _require_codes(name: str, cells: Cells, meanings: Meanings, rules: Rules) -> None:
    """In a column named like censoring, 1 is an event for some people and none for others."""
    keys = {_key(cell) for cell in set(as_objects(cells)) if not is_missing(cell)}
    yes = sorted(keys & {1, *YES}, key=str) or [1]
    no = sorted(keys & {0, *NO} or keys.difference(yes), key=str) or [0]
    if 1 in meanings.values() and meanings.keys() >= keys.intersection(yes):
        return

    def codes(censored: list[Code], events: list[Code]) -> str:
        pairs = [(key, 0) for key in censored] + [(key, 1) for key in events]
        return rules.adding("codes", {name: {_shown(k).strip("'"): v for k, v in pairs}})

    raise ValueError(
        f"the column {name!r} is named like censoring, so its {_shown(yes[0])} may mean either. If "
        f"it means censored, with no event, set {codes(yes, no)}. If it means an event, set "
        f"{codes(no, yes)}"
    )


def _replace(cells: Cells, meanings: Meanings) -> tuple[Cells, set[Code]]:
    """Return the cells with their meanings put in, and the codes that occurred."""
    if not meanings:
        return cells, set()
    replaced = as_objects(cells)
    keys = read_each("", replaced, _key)
    for row, key in enumerate(keys):
        replaced[row] = meanings.get(key, replaced[row])
    return replaced, meanings.keys() & keys
