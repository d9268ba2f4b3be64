"""A pandas or Polars DataFrame as a table."""

from typing import Any

import numpy as np

from ...data.rules import Rules
from .cells import Cells
from .headers import locate
from .tables import Table


def frame_table(frame: Any, rules: Rules) -> Table:
    """Take the columns that hold the data. An error names a row by the frame's index."""
    kinds = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(frame).__mro__}
    if not (is_pandas := ("pandas", "DataFrame") in kinds) and ("polars", "DataFrame") not in kinds:
        raise ValueError(f"frame must be a pandas or Polars DataFrame, not {type(frame).__name__}")
    header, index = list(frame.columns), frame.index if is_pandas else range(len(frame))
    positions = locate(header, len(frame), rules)
    columns = frame.iloc if is_pandas else frame
    cells = {ours: _cells(columns[:, k]) for ours, k in positions.items()}
    return Table(header, positions, cells, lambda row, _: f"row {index[row]}")


def _cells(series: Any) -> Cells:
    """NumPy's other types would lose a time zone, or a large whole number beside a gap."""
    is_plain = "float" in str(series.dtype).lower() or series.to_numpy().dtype.kind in "biu"
    return np.asarray(series.to_numpy()) if is_plain else np.fromiter(series.to_list(), object)
