"""Times that a table means to be equal, and that its floats have set apart."""

from itertools import chain

import numpy as np

from ..._support.arrays import Bools
from ..._support.remark import Remark, note, say
from ..._support.rows import Column
from ...data.noise import DOUBLE, SINGLE, as_typed, was_short, without_noise


def remove_noise(times: list[list[Column]], in_use: Bools, is_single: bool) -> list[Remark]:
    """Tie the times that are meant to be equal, in place. ``times`` has each event's columns."""
    notes, keep = [], say("near_ties", "keep")
    if (typed := as_typed(np.array([c.values[in_use] for c in chain(*times)]))) is not None:
        for column, values in zip(chain(*times), typed, strict=True):
            column.values[in_use] = values
        text = f"Rounded times that were once stored in under 64 bits; {keep} does not."
        notes.append(note("near ties", text))
    is_single = is_single or any(was_short(c.values[in_use]) for c in chain(*times))

    # With one event, the last is the first.
    first, second = (np.array([c.values[in_use] for c in times[k]]) for k in (0, -1))
    n_merged = 0
    for precision in [DOUBLE, SINGLE] if is_single else [DOUBLE]:
        first, second, count = without_noise(first, second, precision)
        n_merged += count
    for columns, merged in zip(times, (first, second), strict=False):
        for column, values in zip(columns, merged, strict=True):
            column.values[in_use] = values
    if n_merged:
        text = f"Merged {n_merged:,} times that differ by rounding noise; {keep} does not."
        notes.append(note("near ties", text))
    return notes
