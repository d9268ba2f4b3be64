"""Counts, intervals and summaries as a reader would write them."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .arrays import Floats
from .markup import render

SUMMARY = """<div><p><strong>{{ title }}</strong>
{%- for name, value in facts.items() %}<br>{{ name }}: {{ value }}{% endfor %}</p>
{% if table %}
<table class="dataframe"><thead><tr>
{%- for cell in table[0] %}<th scope="col">{{ cell }}</th>{% endfor %}</tr></thead>
<tbody>{% for row in table[1:] %}<tr>{% for cell in row %}<td>{{ cell }}</td>{% endfor %}</tr>
{% endfor %}</tbody></table>{% endif %}{% for note in notes %}<p>{{ note }}</p>{% endfor %}</div>"""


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


def p_text(pvalue: float) -> str:
    """Write a p-value, which is never rounded up or down to 0.05."""
    digits = 4 if math.isclose(pvalue, 0.05, abs_tol=0.001) else 2
    return "p < 0.001" if pvalue < 0.001 else f"p = {pvalue:.{digits}g}"


def ratio_text(ratio: float, low: float, high: float) -> tuple[str, str]:
    """Write a ratio and its interval, with three digits or, if that is narrow, more."""
    width = math.log(high / low) if 0 < low < high < math.inf else 1
    digits = max(3, 2 - math.floor(math.log10(width)))
    value, least, most = (
        f"{x:#.{digits}g}".rstrip(".") if 0 < x < math.inf else time_text(x, 1)
        for x in (ratio, low, high)
    )
    return value, f"{least} to {most}"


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
        table = ["", *_align(self.table)] if self.table else []
        return "\n".join([self.title, *facts, *table, *self.notes])

    def html(self) -> str:
        """Lay the summary out for a notebook."""
        return render(SUMMARY, **self._asdict())

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        return self.html()


class Printed:
    """A result that shows its summary, in a terminal and in a notebook."""

    def _summary(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()


def _align(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def some_of(items: Sequence[Any], most: int, write: Callable[[Any], str], mark: str = ", ") -> str:
    """Write the first few items of a list, and say how many more there are."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return mark.join(map(write, items[:most])) + more
