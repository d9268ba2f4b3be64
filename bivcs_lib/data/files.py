"""Observations from a file."""

from collections.abc import Sequence

from ..reading.delimited import csv_table
from ..reading.headers import Columns
from ..reading.text import Source
from .observations import Observations, from_table


def read_csv(
    path: Source,
    *,
    columns: Columns = None,
    closed: str | Sequence[str] = "right",
    missing: str = "error",
    decimal: str | None = None,
    encoding: str | None = None,
) -> Observations:
    """Read observations from a file with the columns ``t,u,delta1,delta2`` or ``L1,R1,L2,R2``.

    The delimiter, the encoding and the decimal mark are detected. A title above the header, empty
    rows, row names and other columns are passed over. A million rows take about five seconds and
    0.3 GB of memory, and a file may have up to 200 MB.

    Parameters
    ----------
    path : path, or a file opened in binary mode
    columns, closed, missing
        As for :meth:`Observations.from_frame`, which also says what the cells may hold.
    decimal : {".", ","}, optional
        Needed only if the file leaves it in doubt, as with 1,250.
    encoding : str, optional
        Needed only if the names of the columns are in a code page other than Windows-1252.

    Raises
    ------
    ValueError
        For anything wrong or ambiguous in the file, with the line, the column and the cause. Also
        if the free memory would not do, which is known before any row is read.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import io
    >>> read_csv(io.BytesIO(b"L1;R1;L2;R2\\n0;1,5;2;NA\\n"))
    Observations: 1 subject in 1 rectangle, read as (L1, R1] × (L2, R2]
      Read 1 blank or NA end as unbounded.
    """
    return from_table(csv_table(path, columns, missing, decimal, encoding), closed)
