"""Times that are meant to be equal, and differ only by the noise of floating-point arithmetic.

An age of 5.3 less an age of 3.1 is not the 2.2 that 4.4 less 2.2 gives. But the MLE depends on the
order of the times alone, so it would take the two for different visits. R's package survival merges
such times too. Our rule is stricter, so that clock times in seconds stay apart.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats


class Precision(NamedTuple):
    """What counts as the noise of one kind of float."""

    #: Two times are close if they differ by less than this share of their size, or of a typical
    #: time's. They must also differ by less than ``widest``, since clocks count from 1970.
    close: float
    widest: float
    #: A run of close times is noise if all others are so many times further off than it is wide.
    isolation: float
    #: Where that can happen by chance, it must happen so often, and to such a share of the runs.
    least_runs: int
    least_share: float


DOUBLE = Precision(close=1e-11, widest=5e-7, isolation=1e7, least_runs=1, least_share=0)
SINGLE = Precision(close=5e-4, widest=5e-4, isolation=100, least_runs=3, least_share=0.2)


def without_noise(
    first: Floats, second: Floats, precision: Precision
) -> tuple[Floats, Floats, int]:
    """Tie the near ties among the times of both events. Also count the times that this unites."""
    by_axis = [np.unique(times[np.isfinite(times)]) for times in (first, second)]
    distinct = np.union1d(*by_axis)
    if len(distinct) < 2:
        return first, second, 0
    with np.errstate(over="ignore", under="ignore"):
        # The two axes may have different units, and the smaller is the safer.
        typical = min(float(np.median(abs(times))) for times in by_axis if len(times))
        reach = np.minimum(precision.close * np.maximum(abs(distinct), typical), precision.widest)
        gaps = np.diff(distinct, prepend=-np.inf, append=np.inf)
        starts = np.flatnonzero(gaps[:-1] >= reach)
        ends = np.append(starts[1:], len(distinct)) - 1
        widths, room = distinct[ends] - distinct[starts], np.minimum(gaps[starts], gaps[ends + 1])
        is_noise = (ends > starts) & (precision.isolation * widths < room)
    if is_noise.sum() < precision.least_runs or is_noise.mean() < precision.least_share:
        return first, second, 0

    merged = distinct.copy()
    for start, end, width in zip(starts[is_noise], ends[is_noise], widths[is_noise], strict=True):
        # The merged time may lie a little outside its run, but must stay far from any other.
        leeway = min(reach[start], width * precision.isolation / 10)
        merged[start : end + 1] = _plainest(distinct[start : end + 1], leeway)
    first, second = first.copy(), second.copy()
    for times in first, second:
        finite = np.isfinite(times)
        times[finite] = merged[distinct.searchsorted(times[finite])]
    return first, second, int((ends - starts + 1)[is_noise].sum())


def _plainest(run: Floats, leeway: float) -> float:
    """Return the time that a user would ask about, such as 2.2 for 2.1999999999999997."""
    middle = float(run[len(run) // 2])
    for candidate in 0.0, *(float(f"{middle:.{digits}g}") for digits in range(1, 8)):
        if abs(candidate - middle) <= leeway:
            return candidate
    return middle


def _cut(n_bytes: int, is_ibm: bool, time: float) -> float:
    """Keep a number's first bytes, as SAS does. Its transport files hold IBM's floats, base 16."""
    exponent = math.frexp(time)[1]
    places = 8 * n_bytes - (8 + 4 * math.ceil(exponent / 4) if is_ibm else 11 + exponent)
    return math.ldexp(math.trunc(math.ldexp(time, places)), -places)


# The ways to store a number in under 64 bits, after the digits that survive them: SAS's LENGTH 3
# to 7, and the 32-bit float.
SHORT_FORMATS: list[tuple[int, Callable[[float], float]]] = [
    (digits, partial(_cut, n_bytes, is_ibm))
    for n_bytes, digits in {3: 3, 4: 5, 5: 8, 6: 10, 7: 12}.items()
    for is_ibm in (False, True)
] + [(6, lambda time: float(np.float32(time)))]
SHORT_FORMATS.sort(key=lambda pair: pair[0])  # The plainest reading is tried first.


def as_typed(columns: Floats) -> Floats | None:
    """Undo the damage to decimals that were once stored in under 64 bits, or return None.

    A 32-bit float has 0.10000000149 for 0.1, and a short numeric of SAS has 0.0999999642. The sign
    is that one format explains every long decimal of a column. ``columns`` has a row for each.
    """
    mended = columns.copy()
    for times in columns:
        long = np.unique(_long_decimals(times))
        readings = (_typed(long, digits, store) for digits, store in SHORT_FORMATS)
        if typed := next(filter(None, readings), None):
            is_damaged = np.isin(columns, long[long != typed])  # In any column, to lose no tie.
            mended[is_damaged] = np.array(typed)[long.searchsorted(columns[is_damaged])]
    return None if np.array_equal(mended, columns, equal_nan=True) else mended


def was_short(times: Floats) -> bool:
    """Say whether a column was stored in under 64 bits, which leaves the last of them all 0."""
    long = _long_decimals(times)
    return len(long) > 0 and not (np.frexp(long)[0] % 2.0**-40).any()


def _long_decimals(times: Floats) -> Floats:
    """Return the times that have more than three decimals."""
    times = times[(times != np.floor(times)) & (abs(times) > 1e-70)]  # SAS's 0 can come as 5e-79.
    return np.asarray(times[times != times.round(3)])


def _typed(times: Floats, digits: int, store: Callable[[float], float]) -> list[float] | None:
    """Return the numbers of so many digits that become these times when stored, if all do."""
    typed = []
    for time in map(float, times):
        typed.append(float(f"{time:.{digits}g}"))
        stored = store(typed[-1])
        if time == stored or any(time == float(f"{stored:.{n}g}") for n in (15, 16)):
            continue  # Some programs write only so many digits.
        # SAS writes 12 characters, which show the damage only to its shorter numbers.
        if digits > 8 or time != round(stored, 11 - f"{stored:f}".index(".")):
            return None
    return typed
