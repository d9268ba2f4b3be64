"""The top of a table as text, from which a user can pick the columns for the roles."""

import io
import zipfile

from ...data.rules import Rules
from ..reading.delimited import csv_header, to_text
from ..reading.headers import Header
from ..reading.workbooks import headers_of, open_book


def previews(raw: bytes, rules: Rules) -> dict[str, Header]:
    """Preview each sheet, the likeliest first and hidden ones last. A CSV file's is called ""."""
    if not zipfile.is_zipfile(io.BytesIO(raw)):
        header, _ = csv_header(to_text(raw, rules), rules)
        # R's write.table starts each row with a name that has no header.
        shift = any(len(row) == len(header.names) + 1 and row[-1] for row in header.below[:1])
        return {"": header._replace(below=[row[shift:] for row in header.below])}
    sheets = [
        (state == "visible", header, name)
        for name, (state, header) in headers_of(open_book(raw), rules).items()
        if header.names and state != "veryHidden"
    ]
    if not sheets:
        raise ValueError("the workbook is empty")
    sheets.sort(key=lambda sheet: (sheet[0], sheet[1].merit), reverse=True)
    return {name: header for _, header, name in sheets}
