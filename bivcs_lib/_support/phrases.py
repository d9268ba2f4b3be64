"""Counts, intervals and summaries as a reader would write them."""

import math
from collections.abc import Callable, Sequence
from html import escape
from typing import Any, NamedTuple

import numpy as np

from .arrays import Floats


def count_of(number: int, noun: str) -> str:
    """Write '1 subject' or '1,204 subjects'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def certificate(gap: float, converged: bool, n_iterations: int) -> str:
    """Write a Fenchel gap, and whether it met the tolerance."""
    status = "converged" if converged else "NOT CONVERGED"
    return f"{gap:.1e} ({status} after {count_of(n_iterations, 'iteration')})"


def digits_for(shown: Floats, among: Floats) -> int:
    """Return the digits, six or more, that tell some times from all others, which are sorted."""
    shown = np.unique(shown[np.isfinite(shown)])
    places = among.searchsorted(shown)
    pairs = [
        (time, other)
        for time, k in zip(shown.tolist(), places.tolist(), strict=True)
        for other in among[max(k - 1, 0) : k + 2].tolist()
        if other != time
    ]
    for digits in range(6, 17):
        if all(f"{time:.{digits}g}" != f"{other:.{digits}g}" for time, other in pairs):
            return digits
    return 17


def time_text(time: float, digits: int) -> str:
    """Write a time. A whole part of up to 15 digits is written out, and needs no exponent."""
    if 1 <= abs(time) < 1e15:
        digits = max(digits, len(f"{abs(time):.0f}"))
    return f"{time:.{digits}g}".replace("inf", "∞")


def decimals_for(low: float, high: float) -> int:
    """Return the decimals that show two digits of a range's width, or three of a single value."""
    size = max(abs(low), abs(high))
    width = high - low if high - low > 1e-4 * size else size / 10 or 1
    return max(1 - math.floor(math.log10(width)), 0)


def interval(left: float, right: float, closed: str, digits: int | None = None) -> str:
    """Write an interval with its brackets, or an exact value on its own."""
    ends = np.array([left, right])
    digits = digits or digits_for(ends, ends)
    if left == right:
        return time_text(left, max(digits, 15))
    low, high = time_text(left, digits), time_text(right, digits)
    opening = "[" if closed == "both" and math.isfinite(left) else "("
    return f"{opening}{low}, {high}{']' if math.isfinite(right) else ')'}"


class Summary(NamedTuple):
    """A title, named facts, a table whose first row is its header, and closing notes."""

    title: str
    facts: dict[str, str]
    table: Sequence[Sequence[str]]
    notes: Sequence[str]

    def text(self) -> str:
        """Lay the summary out for a terminal."""
        facts = _align([(f"{name}:", value) for name, value in self.facts.items()])
        return "\n".join([self.title, *facts, "", *_align(self.table), *self.notes])

    def html(self) -> str:
        """Lay the summary out for a notebook."""
        facts = "".join(f"<br>{escape(f'{name}: {value}')}" for name, value in self.facts.items())
        head = "".join(f'<th scope="col">{escape(cell)}</th>' for cell in self.table[0])
        body = "".join(
            f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>\n"
            for row in self.table[1:]
        )
        return (
            f"<div><p><strong>{escape(self.title)}</strong>{facts}</p>\n"
            f'<table class="dataframe"><thead><tr>{head}</tr></thead>\n'
            f"<tbody>{body}</tbody></table>"
            f"{''.join(f'<p>{escape(note)}</p>' for note in self.notes)}</div>"
        )


def _align(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def some_of(items: Sequence[Any], most: int, write: Callable[[Any], str], mark: str = ", ") -> str:
    """Write the first few items of a list, and say how many more there are."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return mark.join(map(write, items[:most])) + more
