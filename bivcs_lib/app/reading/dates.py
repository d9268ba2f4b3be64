"""From dates to the time that has passed since an origin. dateutil reads a date."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone
from functools import partial
from numbers import Real
from statistics import median_low
from typing import cast

import numpy as np
from dateutil import parser

from ..._support.arrays import Floats
from ..._support.phrases import some_of
from ..._support.remark import Remark, note, say
from ...data.names import is_missing
from ...data.rules import DAYS_IN, Rules
from .cells import CellError, Cells, advice_for_word, as_missing, as_objects, plain, read_each

# 04/03/2021, which is in April or in March.
NUMERIC = re.compile(r"(?<![-/.\d])(\d\d?)[-/. ]+(\d\d?)[-/., ]+\d{4}")
INFINITE = {"inf": np.inf, "+inf": np.inf, "infinity": np.inf, "-inf": -np.inf}
# A text that lacks a part gets it from these, and so has two readings.
FILLERS = datetime(2000, 1, 1), datetime(2004, 3, 3)
# From the first of these years on a date is far, and from the second no calendar has come so far.
FAR, NEVER = 2099, 2900

# A date, or a number for a cell that has none: NaN if it is missing, or an infinity.
Moment = datetime | float


def to_moments(
    cells: Mapping[str, Cells], used: Mapping[str, str], rules: Rules
) -> dict[str, list[Moment]]:
    """Read columns of dates, and add the origin's if it is one date for all."""
    order = rules.date_order or _evident_order(cells, used)
    read = {ours: partial(_moment, order=order, name=used[ours], rules=rules) for ours in cells}
    moments = {ours: read_each(used[ours], cells[ours], read[ours]) for ours in cells}
    if "origin" not in moments:
        moments["origin"] = [_fixed_origin(rules)] * max(map(len, cells.values()))

    # Far years are ordinary where all are shifted for privacy, or are of the Buddhist era.
    years = {m.year for column in moments.values() for m in column if isinstance(m, datetime)}
    usual = median_low([year for year in years if 1905 < year < NEVER] or [0])
    too_late = min(max(FAR, usual + (50 if usual < 2050 else 120)), NEVER)
    for ours, column in cells.items():
        for row, moment in enumerate(moments[ours]):
            if isinstance(moment, datetime) and moment.year >= too_late:
                cell = as_objects(column)[row]
                fault = "too late for a table with these dates; if it stands for no date, set"
                cure = as_missing(used[ours], [cell], rules)
                raise CellError(used[ours], row, cell, f"{fault} {cure}")
    return moments


def since_origin(
    moments: Mapping[str, list[Moment]], rules: Rules
) -> tuple[dict[str, Floats], list[Remark]]:
    """Count the time to each date. The origin's own column becomes 0, or NaN where it is blank."""
    unit, zones = timedelta(days=DAYS_IN[rules.unit or "days"]), set()

    def between(origin: Moment, moment: Moment) -> float:
        if not isinstance(origin, datetime):
            return np.nan
        if not isinstance(moment, datetime):
            return moment
        if (moment.tzinfo is None) != (origin.tzinfo is None):
            zones.add(str(moment.tzname() or origin.tzname()))
            moment, origin = moment.replace(tzinfo=None), origin.replace(tzinfo=None)
        return (moment - origin) / unit

    columns = {k: np.array(list(map(between, moments["origin"], v))) for k, v in moments.items()}
    text = "Where just one of a date and its origin has a time zone, both are read in it"
    return columns, [note("time zone", f"{text}: {some_of(sorted(zones), 5, str)}.")] * bool(zones)


def require_duration(cell: object) -> None:
    """Refuse a time that a unit alone cannot convert."""
    if not (is_missing(cell) or isinstance(cell, timedelta | time)):
        origin = say("origin", "COLUMN")
        raise ValueError(f"which is no duration; dates need {origin}, and numbers need no unit")


def _fixed_origin(rules: Rules) -> datetime:
    (cell,), readings = as_objects(np.array([rules.origin])), set()
    for order in [rules.date_order] if rules.date_order else ["dmy", "mdy"]:
        with suppress(ValueError):
            readings.add(_moment(cell, order, "", rules))
    if len(readings) == 1 and isinstance(moment := readings.pop(), datetime):
        return moment
    raise ValueError(
        f"the origin {rules.origin!r} is neither a column of the table nor a date like 2021-03-04"
    )


def _evident_order(cells: Mapping[str, Cells], used: Mapping[str, str]) -> str:
    """Tell from a number above 12 whether the day comes first, or refuse to guess."""
    orders, doubt = [], None
    for ours, column in cells.items():
        days = [cell.day for cell in column if isinstance(cell, date) and not is_missing(cell)]
        is_half_converted = days and max(days) <= 12
        for row, cell in enumerate(column):
            if not (isinstance(cell, str) and (match := NUMERIC.search(plain(cell)))):
                continue
            a, b = map(int, match.groups())
            if is_half_converted:  # In the other order, a spreadsheet swaps what dates it can.
                cure = say("date_order", "dmy" if a > 12 else "mdy")
                fault = "text among true dates, in which a spreadsheet may have swapped day and "
                fault += f"month; check those, and if they are right set {cure}"
                raise CellError(used[ours], row, cell, fault)
            if max(a, b) > 12:  # Any date in the other order is later refused as impossible.
                orders.append("dmy" if a > 12 else "mdy")
            elif a != b:
                doubt = doubt or (used[ours], row, cell)
    if doubt and not orders:
        day, month = (say("date_order", order) for order in ("dmy", "mdy"))
        raise CellError(*doubt, f"where day and month could be swapped; set {day} or {month}")
    return orders[0] if orders else "dmy"


def _moment(cell: object, order: str, name: str, rules: Rules) -> Moment:
    if is_missing(cell):
        return np.nan
    if not isinstance(cell, date):
        text = plain(str(cell).removesuffix(".0") if isinstance(cell, Real) else str(cell))
        if text in INFINITE:
            return INFINITE[text]
        if (parsed := _parsed(text.upper(), order)) is None:
            fault = "which is not a date like 2021-03-04, with all four digits of the year"
            if NUMERIC.search(text):
                fault = f"which is an impossible date in the order {order}"
            raise ValueError(fault + advice_for_word(name, cell, rules))
        cell = parsed
    if not isinstance(cell, datetime):
        return datetime.combine(cell, time())
    # Within one named zone, Python would subtract the clocks and overlook summer time.
    offset = cell.utcoffset()
    return datetime.combine(cell.date(), cell.time(), None if offset is None else timezone(offset))


def _parsed(text: str, order: str) -> datetime | None:
    """Take dateutil's reading only if it has guessed no part, no century, no order and no zone."""
    with suppress(ValueError):  # This is the usual case, and far quicker.
        return datetime.fromisoformat(text)
    numeric, day_first = NUMERIC.search(text), order == "dmy"
    with suppress(ValueError, OverflowError):
        first, second = (
            parser.parse(text, default=filler, dayfirst=bool(numeric and day_first), tzinfos=_zone)
            for filler in FILLERS
        )
        in_order = not numeric or first.day == int(numeric[1 if day_first else 2])
        if first == second and f"{first.year:04}" in text and in_order:
            return cast(datetime, first)
    return None


def _zone(name: str | None, offset: int | None) -> int | None:
    if name and offset is None:  # Such as IST, which is in India, Ireland or Israel.
        raise ValueError(name)
    return offset
