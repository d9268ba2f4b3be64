"""From a table with named columns to observations, with errors that point into the table."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._text import count_of
from .cells import decimal_mark, to_numbers
from .checks import RowError, refuse
from .observations import Observations

# What the checks of Observations call the columns.
ALIASES = {"left1": "L1", "right1": "R1", "left2": "L2", "right2": "R2", "the count": "count"}
NAMED = re.compile(r"'[^']*'|\b(the count|count|left[12]|right[12]|[LR][12]|delta[12]|[tu])\b")


def from_table(
    cells: Mapping[str, Sequence[Any]],
    titles: Mapping[str, object],
    place: Callable[[int], str],
    closed: str | Sequence[str],
    missing: str,
    decimal: str | None = None,
    dots_may_group: bool = False,
) -> Observations:
    """Convert columns that have our names. ``titles`` are their own, and ``place`` names a row."""
    if missing not in ("error", "drop"):
        raise ValueError(f'missing must be "error" or "drop", not {missing!r}')
    try:
        return _convert(cells, closed, missing, decimal or decimal_mark(cells, dots_may_group))
    except RowError as error:

        def title(match: re.Match[str]) -> str:
            name = ALIASES.get(match[1], match[1])
            return f"column {titles[name]!r}" if name in titles else match[0]

        raise ValueError(f"{place(error.row)}: {NAMED.sub(title, error.cause)}") from None


def _convert(
    cells: Mapping[str, Sequence[Any]], closed: str | Sequence[str], missing: str, decimal: str
) -> Observations:
    columns = {
        name: to_numbers(name, c, decimal, name.startswith("delta")) for name, c in cells.items()
    }
    needed = list(columns) if "t" in columns else [name for name in columns if name == "count"]
    counts = columns.get("count", np.ones(len(next(iter(columns.values())))))
    incomplete = np.zeros(len(counts), dtype=bool)
    for name in needed:
        blank = np.isnan(columns[name]) & (counts != 0)
        if missing == "error":
            refuse(blank, f"{name} is missing; set missing to 'drop' to leave such rows out")
        incomplete |= blank
    if incomplete.size and incomplete.all():
        raise ValueError("no subjects: every row has a missing value")
    notes = [f"Left out {count_of(int(incomplete.sum()), 'row')} with a missing value."] * bool(
        incomplete.any()
    )
    counts = np.where(incomplete, 0, counts)
    four = list(columns.values())[:4]

    if "t" in columns:
        if closed not in ("right", ("right", "right"), ["right", "right"]):
            raise ValueError("closed applies to intervals; in current status data, 1 means X ≤ t")
        data = Observations.from_current_status(*four, counts=counts)
    else:
        blanks = np.isnan(four) & (counts > 0)
        if blanks.any():
            notes.append(f"Read {count_of(int(blanks.sum()), 'blank or NA end')} as unbounded.")
        if blanks.all(axis=0).any():
            notes.append(
                f"All four ends are blank in {count_of(int(blanks.all(axis=0).sum()), 'row')}."
            )
        ends = np.where(blanks, np.array([[-np.inf], [np.inf]] * 2), four)
        data = Observations.from_intervals(*ends, counts=counts, closed=closed)
    return replace(data, notes=tuple(notes))
