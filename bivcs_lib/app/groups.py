"""Observations split by the cells of a column, such as sex or treatment."""

from dataclasses import replace

import numpy as np

from ..data.observations import Observations
from .reading.cells import Cells, is_absent

# More groups than this cannot be told apart on one page.
MOST_GROUPS = 8


def split(data: Observations, cells: Cells | None, column: str | None) -> dict[str, Observations]:
    """Return the groups by their titles, given a cell for each row of the table that was read.

    Cells that differ in anything but the spaces around them make different groups. Blank cells make
    one of their own. With no cells, there is one group, whose title is empty.
    """
    if cells is None:
        return {"": data}
    labels = np.array([_label(cell) for cell in cells[data.rows]], dtype=object)
    distinct = sorted(set(labels), key=_place_in_order)
    if len(distinct) > MOST_GROUPS:
        raise ValueError(
            f"the column {column!r} has {len(distinct):,} different values, and a report can set "
            f"{MOST_GROUPS} groups side by side; make a column with fewer"
        )
    groups = {}
    for label in distinct:
        rows = labels == label
        groups[f"{column} = {label}" if label else f"{column} is blank"] = replace(
            data, rectangles=data.rectangles[rows], counts=data.counts[rows], rows=data.rows[rows]
        )
    return groups


def _label(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():  # As a spreadsheet shows it.
        return str(int(cell))
    return "" if is_absent(cell) else str(cell).strip()


def _place_in_order(label: str) -> tuple[bool, bool, int, str]:
    """Put whole numbers first, by size, and the blank last."""
    return not label, not label.isdecimal(), len(label) if label.isdecimal() else 0, label
