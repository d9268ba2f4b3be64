"""Which of a table's columns hold the data."""

import re
from collections.abc import Mapping, Sequence

STATUS = ("t", "u", "delta1", "delta2")
INTERVALS = ("L1", "R1", "L2", "R2")
# A column with one of these names is not ignored without being asked about.
LIKE_COUNT = ("counts", "freq", "frequency")

Columns = Mapping[str, object] | None


def simplify(name: object) -> str:
    """Drop letter case, spaces and underscores."""
    return "".join(str(name).split()).replace("_", "").casefold()


def wanted(columns: Columns) -> list[dict[str, object]]:
    """List the layouts that ``columns`` allows, each as a map from our names to the table's."""
    ours = {simplify(name): name for name in (*STATUS, *INTERVALS, "count")}
    if columns is not None and not isinstance(columns, Mapping):
        raise ValueError(f"columns must be a mapping such as {{'t': 'age'}}, not {columns!r}")
    if unknown := [name for name in columns or () if simplify(name) not in ours]:
        raise ValueError(
            f"columns has the keys {unknown}; they must be among {list(ours.values())}"
        )
    given = {ours[simplify(name)]: theirs for name, theirs in (columns or {}).items()}
    layouts = [names for names in (STATUS, INTERVALS) if set(given) <= {*names, "count"}]
    if not layouts:
        raise ValueError(f"columns mixes names from {STATUS} and from {INTERVALS}")
    return [{name: name for name in names} | given for names in layouts]


def matches(header: Sequence[object], columns: Columns) -> int:
    """Count how many of the four columns of the best layout this header has."""
    present = set(map(simplify, header))
    layouts = (list(layout.values())[:4] for layout in wanted(columns))
    return max(sum(simplify(name) in present for name in layout) for layout in layouts)


def locate(header: Sequence[object], columns: Columns) -> dict[str, int]:
    """Return the position of each column that is used, with the count last if there is one."""
    simple = [simplify(name) for name in header]
    layouts = wanted(columns)
    complete = [
        layout
        for layout in layouts
        if all(name is None or simplify(name) in simple for name in layout.values())
    ]
    if not complete:
        needed = " or ".join(", ".join(map(str, layout.values())) for layout in layouts)
        found = ", ".join(repr(str(name)[:40]) for name in header[:30])
        raise ValueError(
            f"expected the columns {needed}, but found {found}; set columns to give your own names"
        )
    if len(complete) > 1:
        raise ValueError(
            "there are columns for current status and for intervals; set columns to choose"
        )
    layout = complete[0]
    if "count" not in layout and "count" in simple:
        layout["count"] = "count"
    for name, plain in zip(header, simple, strict=True):
        if plain in LIKE_COUNT and "count" not in layout:
            raise ValueError(
                f"the column {name!r} looks like counts; in columns, map count to it, or to nothing"
            )
    positions = {}
    for ours, theirs in layout.items():
        if theirs is None and ours == "count":
            continue
        alike = [k for k, plain in enumerate(simple) if plain == simplify(theirs)]
        if len(alike) > 1 and theirs in (columns or {}).values():
            alike = [k for k in alike if header[k] == theirs] or alike
        if len(alike) != 1:
            raise ValueError(
                f"{len(alike)} columns are called {theirs!r}, letter case and spaces aside"
            )
        positions[ours] = alike[0]
    return positions


def own_names(used: Mapping[str, str]) -> tuple[tuple[str, str], tuple[str, str]]:
    """Name the two events and their time axes, given the table's name for each of our columns."""
    own = {ours: name for ours, name in used.items() if name and simplify(name) != simplify(ours)}
    events, times = ["X", "Y"], ["t", "u"]
    for axis in 0, 1:
        left, right = INTERVALS[2 * axis : 2 * axis + 2]
        if left in own and right in own:  # From cmv_left and cmv_right, the event is cmv.
            first, second = (re.findall(r"[^\W_]+", own[end]) for end in (left, right))
            events[axis] = " ".join(word for word in first if word in second) or events[axis]
            times[axis] = ", ".join(dict.fromkeys((own[left], own[right])))
        events[axis] = own.get(STATUS[2 + axis], events[axis])
        times[axis] = own.get(STATUS[axis], times[axis])
    if events[0] == events[1]:
        events = ["X", "Y"]
    return (events[0], events[1]), (times[0], times[1])


def parse_columns(text: str) -> dict[str, str | None]:
    """Read "t=age,u=age" as a mapping. Nothing after the sign, as in "count=", gives None."""
    pairs = [part.partition("=") for part in text.split(",") if part.strip()]
    if not all(sign for _, sign, _ in pairs):
        raise ValueError(f"columns must look like t=age,u=age, not {text!r}")
    return {ours.strip(): theirs.strip() or None for ours, _, theirs in pairs}
