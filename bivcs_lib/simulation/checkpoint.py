"""A study's finished replications, in an SQLite file that survives an interruption at any moment.

Format 2: the table ``study`` has one row, with the format number and the settings as JSON. The
table ``replications`` has a row for each one finished. Its ``outcome`` is an array of little-endian
doubles, and its ``code`` is the fingerprint of the library that computed it. For ``run_study`` the
array has a row for each estimator: its estimates, 1 or 0 for convergence, and the number of masses.
"""

import hashlib
import json
import os
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
import scipy

from .._support.arrays import Floats
from .._support.stored import code_column, upgrade_checkpoint

FORMAT = 2
# How many seconds to wait for another process that is using the file.
PATIENCE = 30
# The parts of the library on which a study's numbers can depend.
COMPUTING = ("data", "solver", "estimators", "inference", "simulation")

# The position of the model in the study, the sample size, and the number of the replication.
Key = tuple[int, int, int]


class Stored(NamedTuple):
    """A replication's flat array, and whether this very code computed it."""

    outcome: Floats
    by_this_code: bool


@cache
def fingerprint() -> str:
    """Identify the code: the library's source, and the versions of what it computes with."""
    digest = hashlib.sha256()
    for folder in COMPUTING:
        for file in sorted(Path(__file__).parents[1].glob(f"{folder}/**/*.py")):
            digest.update(file.read_text(encoding="utf-8").encode())
    versions = (f"{module.__name__} {module.__version__}" for module in (np, scipy, numba))
    return ", ".join([f"bivcs_lib {digest.hexdigest()[:12]}", *versions])


@contextmanager
def open_checkpoint(
    path: str | os.PathLike[str] | None, settings: dict[str, Any]
) -> Iterator[sqlite3.Connection]:
    """Open or create the checkpoint for these settings. With no path, it is in memory."""
    name = ":memory:" if path is None else os.path.abspath(path)
    if path is not None and not os.path.isdir(os.path.dirname(name)):
        raise ValueError(f"the folder for the checkpoint {path} does not exist")
    try:
        with closing(sqlite3.connect(name, timeout=PATIENCE)) as connection:
            _create_if_empty(connection, settings)
            _check_header(connection, settings, path)
            yield connection
    except sqlite3.DatabaseError as error:
        raise ValueError(_explain(error, path)) from None


def _explain(error: sqlite3.DatabaseError, path: object) -> str:
    kind = error.sqlite_errorcode % 256  # The rest of the code gives details.
    if kind in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        return (
            f"the checkpoint {path} is locked by another process. Nothing is wrong with the file: "
            "keep it, and run the study again when that process has let go of it"
        )
    if kind in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):  # The second is for other tables.
        return f"{path} is not the checkpoint of a study: {error}"
    return f"the checkpoint {path} cannot be used: {error}"


def _create_if_empty(connection: sqlite3.Connection, settings: dict[str, Any]) -> None:
    def is_empty() -> bool:
        return not connection.execute("SELECT name FROM sqlite_master").fetchall()

    if not is_empty():
        return
    with connection:
        connection.execute("BEGIN IMMEDIATE")  # Wait for the sole right to write,
        if is_empty():  # and see whether another process was quicker.
            connection.execute("CREATE TABLE study (format, settings)")
            connection.execute("INSERT INTO study VALUES (?, ?)", (FORMAT, json.dumps(settings)))
            connection.execute(
                "CREATE TABLE replications "
                "(model, n, number, outcome, code, PRIMARY KEY (model, n, number))"
            )


def _check_header(connection: sqlite3.Connection, settings: dict[str, Any], path: object) -> None:
    rows = connection.execute("SELECT format, settings FROM study").fetchall()
    if len(rows) != 1:
        raise ValueError(f"{path} is not the checkpoint of a study: it has no settings")
    found, text = rows[0]
    if found not in range(1, FORMAT + 1):
        raise ValueError(f"the checkpoint {path} has format {found}, from a later bivcs_lib")
    stored, wanted = json.loads(text), json.loads(json.dumps(settings))  # Tuples become lists.
    if differing := [name for name in wanted if stored.get(name) != wanted[name]]:
        raise ValueError(
            f"the checkpoint {path} was made with other settings ({', '.join(differing)}); "
            "use those, or another file"
        )


def save(connection: sqlite3.Connection, outcomes: Mapping[Key, Floats]) -> None:
    """Store some replications, all or none."""
    rows = [(*key, array.astype("<f8").tobytes(), fingerprint()) for key, array in outcomes.items()]
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        upgrade_checkpoint(connection)
        connection.executemany("INSERT OR REPLACE INTO replications VALUES (?, ?, ?, ?, ?)", rows)


def load(connection: sqlite3.Connection) -> dict[Key, Stored]:
    """Return the stored replications."""
    column = code_column(connection)
    rows = connection.execute(f"SELECT model, n, number, outcome, {column} FROM replications")
    return {
        (model, n, number): Stored(np.frombuffer(outcome, "<f8"), code == fingerprint())
        for model, n, number, outcome, code in rows
    }
