"""The choices that an analysis leaves to its user, and their checks."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from .._support.arguments import floats_or_nan
from .._support.arrays import Floats
from .._support.remark import say
from ..data.observations import Observations
from .wording import covariates_from_text, parse_names, parse_numbers

Categories = Literal["auto", "none", "x", "y"]
UNITS = r"(second|minute|hour|day|week|month|year)s?"
MOST_TIMES = 20


@dataclass(frozen=True)
class Settings:
    """The options of ``html_report``."""

    #: The width of the cells, as for ``Observations.coarsen``. With "if needed" it is automatic,
    #: and only data for which the MLE is inconsistent are coarsened.
    coarsen: Sequence[float | str] | Literal["auto", "if needed"] | None = "if needed"
    bandwidth: ArrayLike | Literal["auto"] = "auto"
    scale: Literal["auto", "linear", "log"] | None = None
    names: Sequence[str] | None = None
    time_name: str | None = None
    time_unit: str | None = None
    times: ArrayLike | None = None
    window: ArrayLike | None = None
    adjust: Sequence[str] = ()
    categories: Categories = "auto"
    n_jobs: int | None = None

    def __post_init__(self) -> None:
        if self.times is not None:
            times = floats_or_nan(self.times)
            if not (0 < times.size <= MOST_TIMES and np.isfinite(times).all()):
                raise self._error("times", f"be 1 to {MOST_TIMES} finite numbers")
        if self.window is not None:
            ends = floats_or_nan(self.window)
            if ends.shape != (2,) or not -np.inf < ends[0] < ends[1] < np.inf:
                raise self._error("window", "be two finite times, the earlier first")
        if self.categories not in get_args(Categories):
            raise self._error("categories", "be auto, none, x or y")

    @property
    def table_times(self) -> Floats | None:
        """The user's times, in order."""
        return None if self.times is None else np.unique(floats_or_nan(self.times))

    def named(self, data: Observations) -> Observations:
        """Give the events and their time axes the user's names."""
        if self.names is not None:
            given = [self.names] if isinstance(self.names, str) else self.names
            names = [str(name).strip() for name in given]
            if not len(names) == len(set(names) - {""}) == data.n_events:
                wanted = "one name, for the single event"
                raise self._error(
                    "names", f"be {'two different names' if data.n_events > 1 else wanted}"
                )
            data = replace(data, event_names=(names[0], [*names, "Y"][1]))
        if self.time_name or self.time_unit:
            first, second = (self._label(*name_and_unit(each)) for each in data.time_names)
            counted, label = name_and_unit(data.time_names[0])[1], name_and_unit(first)[1].lower()
            match, has_dates = re.fullmatch(UNITS, label), "dates" in (r.kind for r in data.remarks)
            if has_dates and match and f"{match[1]}s" != counted:
                raise ValueError(
                    f"the dates were counted in {counted}, and {say('time_unit', label)} only "
                    f"labels the times; to convert them, set {say('unit', match[1] + 's')}"
                )
            data = replace(data, time_names=(first, second))
        return data

    def _label(self, name: str, unit: str) -> str:
        name, unit = self.time_name or name or "time", self.time_unit or unit
        return f"{name} ({unit})" if unit else name

    def _error(self, name: str, rule: str) -> ValueError:
        return ValueError(f"{say(name, getattr(self, name))} must {rule}")


def name_and_unit(label: str) -> tuple[str, str]:
    """Split the name of a time axis, such as "age (years)" or "age_years". Either may be ""."""
    if match := re.fullmatch(r"(.*?) ?\((.+)\)", label):
        return match[1], match[2]
    if match := re.fullmatch(rf"{UNITS} (since .*)", label):
        return f"time {match[2]}", f"{match[1]}s"
    if match := re.fullmatch(rf"(?:(.*?)[ _.]+(?:in[ _])?)?{UNITS}", label, re.IGNORECASE):
        return match[1] or "", f"{match[2].lower()}s"
    return "" if label in ("t", "u") else label, ""


def settings_from_text(typed: Mapping[str, Any], **others: Any) -> Settings:
    """Make the settings from what was typed on the command line or into the form, by name."""
    options: dict[str, Any] = {name: typed[name] or None for name in ("time_name", "time_unit")}
    parsers = {"names": parse_names, "times": parse_numbers, "window": parse_numbers}
    for name, parse in parsers.items():
        try:
            options[name] = parse(typed[name]) if typed[name] else None
        except ValueError:
            raise ValueError(f"{say(name, typed[name])} must be numbers between commas") from None
    return Settings(
        **options, adjust=covariates_from_text(typed), categories=typed["categories"], **others
    )
