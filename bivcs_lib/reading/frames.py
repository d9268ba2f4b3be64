"""A pandas DataFrame as a table."""

from typing import TYPE_CHECKING

from .headers import Columns, locate
from .tables import Table, make_table

if TYPE_CHECKING:
    import pandas as pd


def frame_table(frame: "pd.DataFrame", columns: Columns, missing: str) -> Table:
    """Take the columns that hold the data. An error names a row by the frame's index."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise ValueError(f"frame must be a pandas DataFrame, not {type(frame).__name__}")
    header = list(frame.columns)
    positions = locate(header, columns)
    cells = {ours: frame.iloc[:, k].to_numpy() for ours, k in positions.items()}
    return make_table(header, positions, cells, lambda row: f"row {frame.index[row]}", missing)
