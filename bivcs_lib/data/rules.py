"""The options that say how a table is read. Python, the command and the form all take them here."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import date
from functools import wraps
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from .._support.arguments import floats_or_nan
from .._support.arrays import Floats
from .._support.remark import say
from .checks import closed_pair

DAYS_IN = {"hours": 1 / 24, "days": 1, "weeks": 7, "months": 365.25 / 12, "years": 365.25}

_Reader = TypeVar("_Reader", bound=Callable[..., Any])


class About(NamedTuple):
    """What the form calls an option, the line that explains it, and its values if they are few."""

    label: str
    help: str
    choices: Sequence[str | None] = ()


def _option(default: object, label: str, help: str, *others: str) -> Any:
    about = About(label, help, (cast(str | None, default), *others) if others else ())
    return field(default=default, metadata={"about": about})


@dataclass(frozen=True, kw_only=True)
class Rules:
    """The options, which ``Observations.from_frame`` explains at length."""

    sheet: str | int | None = _option(None, "Sheet", "The one that holds the data.")
    encoding: str | None = _option(
        None, "Encoding", "Such as shift_jis, for a CSV file that is not in Unicode or cp1252."
    )
    columns: Mapping[str, object] | None = _option(
        None,
        "Columns",
        "The file's own names, such as t=age,u=age,delta1=measles. Further roles: weight, cluster "
        "and stratum for a survey, covariate, subject for a row per visit, total for positives out "
        "of totals, n11 to n00 for four counts, time and status for right-censored times. Repeat "
        "a role for several columns, as in subject=site,subject=id.",
    )
    closed: str | Sequence[str] = _option(
        "right", "Brackets", "For intervals: right is (L, R], and both is [L, R], or give a pair."
    )
    missing: str = _option(
        "error", "Missing values", "Keep a row for its other result, or drop it.", "keep", "drop"
    )
    codes: Mapping[Any, object] | None = _option(
        None,
        "Codes",
        "2=0,equivocal= reads 2 as no, and equivocal as missing. For one column, "
        "write age:-99=. A backslash makes a comma or a colon plain.",
    )
    unbounded: float | Sequence[float] = _option(
        (), "Unbounded ends", "A number that stands for no end, such as 999."
    )
    origin: str | date | None = _option(  # noqa: RUF009
        None, "Origin", "A column of dates, such as births, or a date, from which time counts."
    )
    unit: str | None = _option(
        None, "Count time in", "The unit to which dates and durations are converted.", *DAYS_IN
    )
    date_order: str | None = _option(
        None, "Order in dates", "04/03/2021 is in March by dmy, in April by mdy.", "dmy", "mdy"
    )
    near_ties: str = _option(
        "merge",
        "Near ties",
        "Merge times that differ only by rounding noise, or keep them.",
        "keep",
    )
    decimal: str | None = _option(
        None, "Decimal mark", "Needed only if the file leaves it in doubt.", ".", ","
    )
    reversals: str = _option(
        "error", "No after a yes", "Keep the first yes, or drop that subject.", "first", "drop"
    )
    #: More covariates, from the command or the form: the groups, and those to adjust for.
    covariates: Sequence[str] = ()

    def __post_init__(self) -> None:
        for name, (_, _, choices) in OPTIONS.items():
            if choices and (value := getattr(self, name)) not in choices:
                listed = " or ".join(f'"{choice}"' for choice in choices if choice)
                raise ValueError(f"{name} must be {listed}, not {value!r}")
        for name, example in ("columns", {"t": "age"}), ("codes", {"2": 0}):
            if not isinstance(value := getattr(self, name), Mapping | None):
                raise ValueError(f"{name} must be a mapping such as {example}, not {value!r}")
        if np.isnan(self.stand_ins).any():
            raise ValueError(f"unbounded must be a number or several, not {self.unbounded!r}")
        closed_pair(self.closed)

    @property
    def stand_ins(self) -> Floats:
        """The numbers that stand for an unbounded end. A positive one brings its negative."""
        given = floats_or_nan(self.unbounded).ravel()
        return np.union1d(given, -given[given > 0])

    def adding(self, name: str, more: Mapping[Any, object]) -> str:
        """Write the columns or the codes with some more, so that advice loses none that are set."""
        merged = dict(getattr(self, name) or {})
        for key, value in more.items():
            old = merged.get(key)
            are_nested = isinstance(old, Mapping) and isinstance(value, Mapping)
            merged[key] = {**old, **value} if are_nested else value  # type: ignore[dict-item]
        return say(name, merged)


OPTIONS: dict[str, About] = {f.name: f.metadata["about"] for f in fields(Rules) if f.metadata}


def takes_options(*but: str) -> Callable[[_Reader], _Reader]:
    """Give a reader with ``**options`` the signature that lists them, all ``but`` some."""

    def decorate(reader: _Reader) -> _Reader:
        signature, every = inspect.signature(reader), inspect.signature(Rules).parameters
        *own, _ = signature.parameters.values()
        listed = signature.replace(parameters=own + [every[k] for k in OPTIONS if k not in but])

        @wraps(reader)
        def checked(*arguments: Any, **options: Any) -> Any:
            listed.bind(*arguments, **options)
            return reader(*arguments, **options)

        checked.__signature__ = listed  # type: ignore[attr-defined]
        return cast(_Reader, checked)

    return decorate
