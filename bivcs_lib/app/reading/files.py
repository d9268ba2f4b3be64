"""Observations from a file."""

import io
import os
import zipfile
from pathlib import Path
from typing import IO, Any

from ..._support.progress import progress_line
from ..._support.remark import say
from ...data.observations import Observations
from ...data.rules import Rules, takes_options
from .delimited import csv_table, to_text
from .tables import MAX_BYTES, observations_of
from .workbooks import workbook_table

Source = str | os.PathLike[str] | IO[bytes]


@takes_options("sheet")
@progress_line("reading the file")
def read_csv(path: Source, **options: Any) -> Observations:
    """Read observations from a file with the columns ``t,u,delta1,delta2`` or ``L1,R1,L2,R2``.

    The delimiter, the encoding and the decimal mark are detected. A title above the header, empty
    rows, row names and other columns are passed over. A million rows take about five seconds and
    0.4 GB of memory, and a file may have up to 200 MB and ten million lines.

    Parameters
    ----------
    path : path, or a file opened in binary mode
    encoding : str, optional
        Needed if the file is not in UTF-8, UTF-16, UTF-32 or Windows-1252.
    columns, closed, missing, codes, unbounded, origin, unit, date_order, near_ties, decimal
        As for :meth:`Observations.from_frame`, and so is ``reversals``.

    Raises
    ------
    ValueError
        For anything wrong or ambiguous in the file, with the line, the column and the cause.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> read_csv(io.BytesIO(b"L1;R1;L2;R2\\n0;1,5;2;NA\\n"))
    Observations: 1 subject in 1 rectangle, read as (L1, R1] × (L2, R2]
      Read 1 blank or NA end as unbounded.
    """
    rules = Rules(**options)
    return observations_of(csv_table(to_text(load(path), rules), rules), rules)


@takes_options("encoding")
@progress_line("reading the file")
def read_excel(path: Source, **options: Any) -> Observations:
    """Read observations from a sheet of an .xlsx workbook, by the rules of :func:`read_csv`.

    A formula counts by the value that the spreadsheet saved for it. Hidden rows are read like any
    others, and a merged cell holds for all its rows, each with a note. A workbook may unpack to
    200 MB.

    Parameters
    ----------
    path : path, or a file opened in binary mode
    sheet : str or int, optional
        Its name, or its position from 0. By default, the one sheet that has the columns; a hidden
        one only if no other has them, and a "very hidden" one never.
    columns, closed, missing, codes, unbounded, origin, unit, date_order, near_ties, decimal
        As for :meth:`Observations.from_frame`, and so is ``reversals``.

    Raises
    ------
    ValueError
        For anything wrong or ambiguous in the workbook, with the sheet, the cell and the cause.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import pandas as pd
    >>> pd.DataFrame({"t": [2, 5], "delta": ["neg", "pos"]}).to_excel(file := io.BytesIO())
    >>> read_excel(io.BytesIO(file.getvalue()))
    Observations: 2 subjects in 2 rectangles, read as (L1, R1]
      There is a single event, X.
    """
    rules = Rules(**options)
    return observations_of(workbook_table(load(path), rules), rules)


@progress_line("reading the file")
def read_either(source: Source, rules: Rules) -> Observations:
    """Read a CSV file or a workbook, whichever it is."""
    if zipfile.is_zipfile(io.BytesIO(raw := load(source))):
        return observations_of(workbook_table(raw, rules), rules)
    if rules.sheet:
        raise ValueError(f"{say('sheet', rules.sheet)} is for a workbook, not a CSV file")
    return observations_of(csv_table(to_text(raw, rules), rules), rules)


def load(source: Source) -> bytes:
    """Return the bytes of a file, unless they are too many."""
    if isinstance(source, str | os.PathLike):
        with Path(source).open("rb") as file:
            return load(file)
    if not hasattr(source, "read") or not isinstance(source.read(0), bytes | bytearray):
        raise ValueError("the file must be given as a path, or opened in binary mode")
    raw = io.BytesIO()
    while chunk := source.read(1 << 20):  # A pipe does not know its size.
        if raw.write(chunk) and raw.tell() > MAX_BYTES:
            raise ValueError(f"the file is larger than the limit of {MAX_BYTES // 10**6} MB")
    if not raw.tell() and hasattr(source, "seekable") and source.seekable() and source.tell():
        raise ValueError("the file is open at its end; go back to its start with seek(0)")
    return raw.getvalue()
