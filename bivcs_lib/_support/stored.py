"""What opens the pickles and checkpoints of earlier releases. Nothing else knows their formats.

A pickle names the module of each class, and holds a dictionary of its fields.
"""

import sqlite3
import sys
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple

from .remark import Remark, caution, note

# Each module that is gone, and where its classes are now.
MOVED = {
    "estimators.bootstrap": "inference.bootstrap",
    "estimators.smle": "estimators.smooth_result",
    "inference.alone": "data.events",
    "inference.score_tests": "_support.stored",
}


class ScoreTest(NamedTuple):
    """The test that gave the p of some comparisons in format 3."""

    name: str
    statistic: float


class _Moved(ModuleType):
    """Stands in for a module that is gone, and loads the new one only when a pickle asks."""

    def __getattr__(self, name: str) -> Any:
        if not name[0].isupper():
            raise AttributeError(name)
        return getattr(import_module(f"bivcs_lib.{MOVED[self.__name__]}"), name)


def admit_old_pickles() -> None:
    """Let the modules that old pickles name be found."""
    sys.modules.update({f"bivcs_lib.{old}": _Moved(old) for old in MOVED})


def upgraded(kind: str, state: dict[str, Any]) -> dict[str, Any]:
    """Return the fields of a pickled object of some class as they are today."""
    if kind == "Observations":
        # Up to format 2 a note was a text. Up to 3, weights and clusters were fields of their own.
        state.setdefault("_noted", tuple(map(_as_remark, state.pop("notes", ()))))
        design = {role: state.pop(f"{role}s", None) for role in ("weight", "cluster")}
        state.setdefault("_traits", {k: v for k, v in design.items() if v is not None})
        state.setdefault("_drawn", {})
    if kind == "MLEResult":  # In format 1, only the label tells of a sieve.
        state.setdefault("sieved", state["label"] == "sieved MLE")
    return state


def _as_remark(text: str) -> Remark:
    rest = text.removeprefix("Caution: ")
    return note("other", text) if rest == text else caution("other", rest)


def code_column(checkpoint: sqlite3.Connection) -> str:
    """Name the column that says which code computed a replication. Format 1 has none."""
    return "NULL" if checkpoint.execute("SELECT format FROM study").fetchone() == (1,) else "code"


def upgrade_checkpoint(checkpoint: sqlite3.Connection) -> None:
    """Turn format 1 into format 2, within a transaction that is about to add to it."""
    if code_column(checkpoint) == "NULL":
        checkpoint.execute("ALTER TABLE replications ADD COLUMN code")
        checkpoint.execute("UPDATE study SET format = 2")
