"""A pandas or Polars DataFrame as a table."""

import sys
from typing import Any

from .headers import locate
from .rules import Rules
from .tables import Table, make_table


def frame_table(frame: Any, rules: Rules) -> Table:
    """Take the columns that hold the data. An error names a row by the frame's index."""
    if _is_frame_of("pandas", frame):
        index, by_position = frame.index, frame.iloc
    elif _is_frame_of("polars", frame):
        index, by_position = range(len(frame)), frame
    else:
        raise ValueError(f"frame must be a pandas or Polars DataFrame, not {type(frame).__name__}")
    header = list(frame.columns)
    positions = locate(header, rules)
    cells = {ours: by_position[:, k].to_numpy() for ours, k in positions.items()}
    return make_table(header, positions, cells, lambda row, _: f"row {index[row]}", rules)


def _is_frame_of(package: str, frame: object) -> bool:
    """A package that has not been imported cannot have made the frame."""
    return package in sys.modules and isinstance(frame, sys.modules[package].DataFrame)
