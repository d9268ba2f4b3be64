"""Options as text, as they are typed on the command line and into the form.

There, a backslash makes a comma or a colon plain.
"""

import re
import shlex
from collections.abc import Mapping
from typing import Any

from .._support.remark import say
from ..data.rules import OPTIONS, Rules
from .reading.roles import REPEATED


def rules_from_text(typed: Mapping[str, Any], **others: Any) -> Rules:
    """Make the rules from what was typed, by name. An option that is blank has its default."""
    parsers: dict[str, Any] = {"columns": parse_columns, "codes": parse_codes}
    parsers |= {"unbounded": parse_numbers, "closed": parse_closed}
    options = {}
    for name in filter(typed.get, OPTIONS):
        try:
            options[name] = parsers.get(name, str)(typed[name])
        except ValueError as error:
            raise ValueError(f"{say(name, typed[name])} {error}") from None
    covariates = [*groups_from_text(typed), *covariates_from_text(typed)]
    return Rules(**(options | others), covariates=covariates)


def groups_from_text(typed: Mapping[str, Any]) -> list[str]:
    """Return the columns of the groups. The form has one, and the command several."""
    return [
        *dict.fromkeys(
            [typed["by"]] if isinstance(typed["by"], str) and typed["by"] else typed["by"] or ()
        )
    ]


def covariates_from_text(typed: Mapping[str, Any]) -> list[str]:
    """Return the columns to adjust for, but for those of the groups, which a model has anyway."""
    return [
        name
        for name in dict.fromkeys(parse_names(typed["adjust"] or ""))
        if name and name not in groups_from_text(typed)
    ]


def in_command(name: str, value: object) -> str:
    """Write ``--missing keep``."""
    text = as_text(value)
    return f"--{name.replace('_', '-')}{'=' if text.startswith('-') else ' '}{shlex.quote(text)}"


def as_text(value: object) -> str:
    """Write an option's value as it would be typed."""
    if isinstance(value, tuple | list):
        return ",".join(f"{each:g}" if isinstance(each, float) else str(each) for each in value)
    if not isinstance(value, Mapping):
        return "" if value is None else str(value)
    return ",".join(_as_text_of_entry(key, entry) for key, entry in value.items())


def _as_text_of_entry(key: object, entry: object) -> str:
    if isinstance(entry, Mapping):
        return ",".join(f"{_escaped(key)}:{_as_text_of_entry(*inner)}" for inner in entry.items())
    if isinstance(entry, list | tuple):
        return ",".join(_as_text_of_entry(key, each) for each in entry)
    return f"{_escaped(key)}={_escaped('' if entry is None else entry)}"


def _escaped(name: object) -> str:
    return re.sub("([,:])", r"\\\1", str(name))


def _unescaped(text: str) -> str:
    return re.sub(r"\\([,:])", r"\1", text.strip())


def _split(text: str, mark: str) -> list[str]:
    """Split at each mark that has no backslash before it."""
    return re.split(rf"(?<!\\){mark}", text)


def parse_columns(text: str) -> dict[str, object]:
    """Read "t=age,u=age" as a mapping. Nothing after the sign, as in "count=", gives None.

    Some roles may be given several times, for their several columns.
    """
    columns: dict[str, Any] = {}
    for ours, sign, theirs in (part.partition("=") for part in _split(text, ",") if part.strip()):
        if not sign:
            raise ValueError("must look like t=age,u=age")
        ours, name = ours.strip(), _unescaped(theirs) or None
        if name and ours.lower() in REPEATED:
            columns[ours] = list(dict.fromkeys([*(columns.get(ours) or []), name]))
        elif columns.setdefault(ours, name) != name:
            raise ValueError(f"gives {ours} twice")
    return columns


def parse_codes(text: str) -> dict[object, object]:
    """Read "2=0,equivocal=,age:-99=". Nothing after the sign means missing."""
    codes: dict[object, object] = {}
    by_column: dict[object, dict[str, float | None]] = {}
    for part in filter(str.strip, _split(text, ",")):
        place, sign, meaning = part.rpartition("=")
        *column, code = map(_unescaped, _split(place, ":"))
        try:
            value = None if sign and meaning.strip() in ("", "None") else float(meaning)
        except ValueError:
            sign = ""
        if not sign or len(column) > 1:
            raise ValueError("must look like 2=0,equivocal=,age:-99=")
        if column:
            by_column.setdefault(column[0], {})[code] = value
        else:
            codes[code] = value
    return codes | by_column


def parse_closed(text: str) -> str | list[str]:
    """Read "both" or "right,both"."""
    if not re.fullmatch("(right|both)(,(right|both))?", text):
        raise ValueError("must be right, both or a pair of them")
    return text.split(",") if "," in text else text


def parse_names(text: str) -> list[str]:
    """Read "measles,mumps"."""
    return [_unescaped(part) for part in _split(text, ",")]


def parse_numbers(text: str) -> list[float]:
    """Read "99,999"."""
    try:
        return [float(part) for part in text.split(",") if part.strip()]
    except ValueError:
        raise ValueError("must look like 999, or 99,999 for two numbers") from None
