"""The files that the command writes: what the CSV files hold, and how none is left half done."""

import os
import re
import shutil
from codecs import BOM_UTF8
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ... import MLEResult

if TYPE_CHECKING:
    import pandas as pd

# A spreadsheet takes text that starts with one of these for a formula.
FORMULA_SIGNS = ("=", "+", "-", "@")
# The first lines of the CSV files that the command writes.
OUR_HEADERS = re.compile(
    rb"L1,R1,L2,R2,mass|(group,)?event,time,estimate,low,high(,smooth)?(,caution)?"
)


def masses_csv(fit: MLEResult) -> bytes:
    """Write the rectangles and their masses with all their digits, and infinity as R spells it."""
    lines = ["L1,R1,L2,R2,mass\n"]
    for row in np.column_stack((fit.rectangles, fit.masses)).tolist():
        cells = [repr(number).replace("inf", "Inf") for number in row]
        lines.append(",".join(cells) + "\n")
    return "".join(lines).encode()


def margins_csv(table: "pd.DataFrame") -> bytes:
    """Write a table of the margins, in which the names of the groups and events stay text."""
    names = {
        column: [f"'{name}" if name.startswith(FORMULA_SIGNS) else name for name in table[column]]
        for column in table.columns.intersection(["group", "event"])
    }
    rounded = table.assign(**names).round(dict.fromkeys(table.columns[len(names) + 1 :], 8))
    return str(rounded.to_csv(index=False, lineterminator="\n")).encode()


def check_targets(source: Path, targets: dict[str, Path]) -> None:
    """Refuse, before any work, the files that cannot or must not be written. Keys are flags."""
    flag_of: dict[Path, str] = {}
    for flag, target in targets.items():
        real = target.resolve()
        if target.exists() and target.samefile(source):
            raise ValueError(f"{target} is the input file, which is never overwritten")
        if not real.parent.is_dir() or (target.exists() and not target.is_file()):
            raise ValueError(f"{target} must be an ordinary file in a folder that exists")
        if real in flag_of:
            raise ValueError(f"{flag_of[real]} and {flag} name the same file")
        flag_of[real] = flag


def check_csv_target(target: Path) -> None:
    """Refuse a name that promises another format, and to replace any file but one of ours."""
    if target.suffix.lower() not in ("", ".csv", ".txt"):
        raise ValueError(f"{target} would be a CSV file, so its name must end in .csv or .txt")
    if target.exists():
        with target.open("rb") as file:
            start = file.read(1 << 10).removeprefix(BOM_UTF8)
        if start and not OUR_HEADERS.fullmatch(start.splitlines()[0]):
            raise ValueError(
                f"{target} was not written by bivcs, and may hold data; choose another name, or "
                "move it"
            )


def write_all(contents: dict[Path, bytes]) -> None:
    """Write every file under a temporary name, and only then give each its own."""
    temporaries = {}
    for target in contents:
        real = target.resolve()
        temporaries[target] = real.with_name(f".{real.name}.{os.getpid()}.part")
    try:
        for target, temporary in temporaries.items():
            try:
                if target.exists():  # Before the contents, which may be for few eyes.
                    temporary.touch()
                    shutil.copymode(target, temporary)
                temporary.write_bytes(contents[target])
            except OSError as error:  # The user knows the file by its own name.
                raise OSError(error.errno, error.strerror, str(target)) from None
        for target, temporary in temporaries.items():
            temporary.replace(target.resolve())
    finally:
        for temporary in temporaries.values():
            if temporary.exists():
                temporary.unlink()
