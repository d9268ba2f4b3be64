"""A data frame as a book would print it."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


class _Table:
    def __init__(self, flat: pd.DataFrame) -> None:
        self.flat = flat

    def __repr__(self) -> str:
        return str(self.flat.to_string(index=False, na_rep="–"))

    def _repr_html_(self) -> str:
        return str(self.flat.to_html(index=False, border=0, na_rep="–"))


def table(frame: pd.DataFrame) -> object:
    """Show a data frame under one row of headers, where pandas would give its index a second.

    The index becomes the first columns, unless it has no name and only counts the rows. A missing
    value shows as a dash.

    Examples
    --------
    >>> import pandas as pd
    >>> table(pd.DataFrame({"sd": [0.12, 0.05]}, index=pd.Index([100, 1000], name="n")))
       n   sd
     100 0.12
    1000 0.05
    """
    import pandas as pd

    headers = [", ".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in frame.columns]
    flat = frame.set_axis(headers, axis="columns")
    if isinstance(frame.index, pd.RangeIndex) and frame.index.name is None:
        return _Table(flat)
    names = [name or "" for name in frame.index.names]
    return _Table(flat.reset_index(names=names, allow_duplicates=True))
