"""Options as they are written in Python, on the command line, and in the upload form.

A message tells its reader what to set in the way that this reader would set it. The command and the
form take text, so this module reads that too.
"""

import shlex
from collections.abc import Callable, Mapping

# Writes the option with this name, set to this value.
Wording = Callable[[str, object], str]


def in_python(name: str, value: object) -> str:
    """Write ``missing='keep'``."""
    return f"{name}={value!r}"


def in_command(name: str, value: object) -> str:
    """Write ``--missing keep``."""
    text = _as_text(value)
    return f"--{name.replace('_', '-')}{'=' if text.startswith('-') else ' '}{shlex.quote(text)}"


def in_form(name: str, value: object) -> str:
    """Write ``'keep' under "missing"``."""
    return f'{_as_text(value)!r} under "{name.replace("_", " ")}"'


def _as_text(value: object) -> str:
    if not isinstance(value, Mapping):
        return "" if value is None else str(value)
    return ",".join(
        f"{key}{':' if isinstance(entry, Mapping) else '='}{_as_text(entry)}"
        for key, entry in value.items()
    )


def parse_columns(text: str) -> dict[str, str | None]:
    """Read "t=age,u=age" as a mapping. Nothing after the sign, as in "count=", gives None."""
    pairs = [part.partition("=") for part in text.split(",") if part.strip()]
    if not all(sign for _, sign, _ in pairs):
        raise ValueError("must look like t=age,u=age")
    return {ours.strip(): theirs.strip() or None for ours, _, theirs in pairs}


def parse_codes(text: str) -> dict[object, object]:
    """Read "2=0,equivocal=,age:-99=". Nothing after the sign means missing."""
    codes: dict[object, object] = {}
    by_column: dict[object, dict[str, float | None]] = {}
    for part in filter(str.strip, text.split(",")):
        place, sign, meaning = part.rpartition("=")
        column, _, code = place.rpartition(":")
        try:
            value = None if sign and meaning.strip() in ("", "None") else float(meaning)
        except ValueError:
            sign = ""
        if not sign:
            raise ValueError("must look like 2=0,equivocal=,age:-99=")
        if column.strip():
            by_column.setdefault(column.strip(), {})[code.strip()] = value
        else:
            codes[code.strip()] = value
    return codes | by_column


def parse_numbers(text: str) -> list[float]:
    """Read "99,999"."""
    try:
        return [float(part) for part in text.split(",") if part.strip()]
    except ValueError:
        raise ValueError("must look like 999, or 99,999 for two numbers") from None
