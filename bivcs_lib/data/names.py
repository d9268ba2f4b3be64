"""Which cells are missing, in any role, and what a column of names holds."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.dtypes import StringDType

from .._support.arrays import Labels
from .._support.phrases import some_of
from .._support.remark import Remark, caution, note
from .._support.rows import is_absent

# As people, R, Python, SQL, SAS and Stata write a gap, and the error values of a spreadsheet.
MISSING = r"|[-–—−‐‑]|\.[a-zA-Z]?|NA|na|N/A|n/a|NaN|nan|NULL|null|<NA>|NaT|#(N/A|[A-Z/0_]+[!?])"
# A word such as None or Nan may be a name. It cannot be a number, so there it is a gap too.
AMONG_NAMES, AMONG_NUMBERS = re.compile(MISSING), re.compile(f"{MISSING}|none", re.IGNORECASE)
# Letter case tells genotypes such as Aa and aa apart, and so it does codes such as x7Qb.
CASE_MATTERS = re.compile(r"^(?i:((\w)\2)+)$|[a-z]\w*[A-Z]")


def is_missing(cell: object, marks: re.Pattern[str] = AMONG_NUMBERS) -> bool:
    """Say whether a cell holds nothing."""
    return bool(marks.fullmatch(cell.strip())) if isinstance(cell, str) else is_absent(cell)


def names_of(cells: Iterable[object], title: str) -> tuple[Labels, list[Remark]]:
    """Return each cell's name, or "" if it is missing, and remarks on the spelling.

    Names that differ only in letter case or spaces get the spelling that is most common.
    """
    texts = [_text(cell) for cell in cells]
    counts = Counter(texts)
    names: dict[str, str] = {}
    usual: dict[str, str] = {}
    for text in sorted(counts, key=lambda text: (-counts[text], text)):
        is_sign = "+" in counts and text in ("-", "−", "–")
        is_gap = is_missing(text, AMONG_NAMES) and not is_sign
        names[text] = "" if is_gap else usual.setdefault(_plain(text), text)

    remarks = _on_alike(list(usual.values()), title)
    if changed := [text for text, name in names.items() if name not in ("", text)]:
        listed = some_of(changed, 5, lambda text: f"{text!r:.40} as {names[text]!r:.40}")
        remarks.append(note("spellings", f"In {title}, read {listed}."))
    return np.array([names[text] for text in texts], dtype=StringDType()), remarks


def joined(columns: Sequence[Labels]) -> Labels:
    """Make one name of a row's several, which is blank if any of them is."""
    if len(columns) == 1:
        return columns[0]
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return np.array([str(names) if all(names) else "" for names in rows], dtype=StringDType())


def _text(cell: object) -> str:
    """Write a cell as a spreadsheet shows it, so that 7 and 7.0 are one."""
    if isinstance(cell, float | np.floating) and cell.is_integer():
        return str(int(cell))
    return "" if is_absent(cell) else unicodedata.normalize("NFC", str(cell).strip())


def _plain(name: str) -> str:
    name = " ".join(unicodedata.normalize("NFKC", name).split())
    return name if CASE_MATTERS.search(name) else name.lower()


def _on_alike(names: Sequence[str], title: str) -> list[Remark]:
    """Point out names such as Leeds and "Leeds.", or 7 and 007, which count as two."""
    firsts: dict[str, str] = {}
    for name in names:
        bare = name.casefold().removesuffix(".0").rstrip(".").lstrip("0")
        if (other := firsts.setdefault(bare, name)) != name:
            text = f"{title} has both {other!r:.60} and {name!r:.60}, which count as two."
            return [caution("alike names", f"{text} If they are one, spell them alike.")]
    return []
