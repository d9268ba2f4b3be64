"""A CSV file, as people really save one, as a table.

The lines are split by Python's csv module and not by pandas, which pads a short line in silence
and loses count of the lines after a cell that spans several.
"""

import csv
import re
from array import array
from collections.abc import Iterator
from itertools import islice

import numpy as np
from charset_normalizer import from_bytes
from numpy.dtypes import StringDType

from ..._support.progress import pulse
from ..._support.remark import say
from ...data.rules import Rules
from .cells import Cells
from .headers import TITLE_LINES, Header, find_header, locate
from .tables import MAX_BYTES, Table

# Of those that make sense of a file, the first is taken. Nearly any bytes make sense in cp1252.
ENCODINGS = ["utf_32", "utf_16", "utf_8", "cp1252", "utf_16_le", "utf_16_be"]
# How unlike prose the text may be. A table of signs and dashes needs more than the usual 0.2.
MESS = 0.6
# A comma may be a decimal mark, and any title has spaces, so those two lose a tie.
DELIMITERS = ";\t|, "
# A line takes about 400 bytes of memory, and a fit may have as many rows.
MAX_LINES = 10_000_000
# So many cells at a time are packed into an array, where they take a quarter of the memory.
PACKED_TOGETHER = 10_000

csv.field_size_limit(max(csv.field_size_limit(), MAX_BYTES))  # A note may be of any length.


def to_text(raw: bytes, rules: Rules) -> str:
    """Return a file's text, with a plain newline at the end of each line."""
    if rules.encoding:
        try:
            text = raw.decode(rules.encoding)
        except (LookupError, UnicodeError) as error:
            raise ValueError(f"{say('encoding', rules.encoding)} fails: {error}") from None
    else:
        found = from_bytes(raw, cp_isolation=ENCODINGS, threshold=MESS)
        text = str(min(found, key=lambda each: ENCODINGS.index(each.encoding), default="\0"))
    if "\0" in text:
        raise ValueError(
            "the file is not text in Unicode or Windows-1252. If it is in another code page, name "
            f"that, as in {say('encoding', 'shift_jis')}. A workbook must be .xlsx, and in "
            "Python needs read_excel. Data from Stata, SPSS or SAS can be saved as CSV, or read "
            "with pandas and passed to Observations.from_frame"
        )
    text = re.sub("\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
    if not text or text.isspace():
        raise ValueError("the file is empty")
    return text


def csv_header(text: str, rules: Rules) -> tuple[Header, str]:
    """Return the header and its delimiter. Each line is split alone, so that none is refused."""

    def header_by(delimiter: str) -> tuple[Header, str]:
        lines = islice(_lines(text), TITLE_LINES)
        rows = (next(csv.reader([x], delimiter=delimiter, skipinitialspace=True)) for x in lines)
        return find_header(rows, rules, delimiter), delimiter

    return max(map(header_by, DELIMITERS), key=lambda found: found[0].merit)


def csv_table(text: str, rules: Rules) -> Table:
    """Find the header, and take the columns that hold the data. An error names a row's line."""
    if (n_lines := text.count("\n")) > MAX_LINES:
        raise ValueError(f"the file has over {MAX_LINES:,} lines; count equal rows instead")
    header, delimiter = csv_header(text, rules)
    try:
        positions = locate(header.names, n_lines, rules)
    except ValueError as error:
        hint = f". If the names look garbled, set {say('encoding', 'NAME')}"
        is_plain = "".join(header.names).isascii()
        raise ValueError(f"line {header.row}: {error}{'' if is_plain else hint}") from None

    # R's write.table starts each row with a name that has no header.
    width, used = len(header.names), set(positions.values())
    if header.below and len(header.below[0]) == width + 1:
        used |= {0} | {k + 1 for k in used}
    cells, (lines, widths, filled), n_empty = _split(text, header, delimiter, sorted(used))
    may_have_names = (widths == width + 1).all() and (filled == width + 1).any() and 0 in cells
    shift = int(may_have_names and _are_row_names(cells[0], text, lines[0], delimiter))

    last_named = max(k for k, name in enumerate(header.names) if name.strip())
    too_long = filled > shift + width
    too_short = widths <= shift + max(last_named, *positions.values())
    for row in np.flatnonzero(too_long | too_short):
        hint = "; do the numbers have decimal commas?" * bool(delimiter == "," and too_long[row])
        where = f"line {lines[row]} has {widths[row]} cells"
        raise ValueError(f"{where}, but the header has {width}{hint}")

    taken = {ours: cells[k + shift] for ours, k in positions.items()}
    table = Table(header.names, positions, taken, lambda row, _: f"line {lines[row]}", n_empty)
    return table._replace(dots_may_group=delimiter in ";\t")


def _lines(text: str) -> Iterator[str]:
    """Yield the lines one at a time, where ``splitlines`` would hold them all."""
    return (match[0] for match in re.finditer(r".*\n|.+", text))


def _split(
    text: str, header: Header, delimiter: str, kept: list[int]
) -> tuple[dict[int, Cells], Cells, int]:
    """Go through the rows below the header, and keep some columns.

    Also return, for each row, its first line, its number of cells, and that without any blank ones
    at its end. Rows with nothing in any cell are only counted.
    """
    below = islice(_lines(text), header.row, None)
    reader = csv.reader(below, delimiter=delimiter, skipinitialspace=True, strict=True)
    shapes, loose, packed, n_empty, line = array("q"), [], [], 0, header.row + 1
    try:
        for row in reader:
            filled = len(row)
            while filled and not row[filled - 1].strip():
                filled -= 1
            if filled:
                shapes.extend((line, len(row), filled))
                row += [""] * (kept[-1] + 1 - len(row))  # A short row is refused later.
                loose += [row[k] for k in kept]
            n_empty += not filled and len(row) > 1 and delimiter != " "
            if len(loose) >= PACKED_TOGETHER:
                packed.append(np.array(loose, dtype=StringDType()))
                loose.clear()
                pulse()
            line = header.row + reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"line {line}: a quotation mark is out of place ({error})") from None
    columns = np.concatenate([*packed, np.array(loose, StringDType())]).reshape(-1, len(kept)).T
    return dict(zip(kept, columns, strict=True)), np.reshape(shapes, (-1, 3)).T, n_empty


def _are_row_names(names: Cells, text: str, first_line: int, delimiter: str) -> bool:
    # Between commas, a bare 1, 2, 3 could be the whole parts of numbers with decimal commas.
    if delimiter != "," and all(name == str(k) for k, name in enumerate(names, start=1)):
        return True
    is_quoted = next(islice(_lines(text), first_line - 1, None)).startswith('"')
    return is_quoted and len(np.unique(names)) == len(names)
