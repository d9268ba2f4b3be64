"""Which of a table's rows is its header, and which of its columns hold the data."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple
from unicodedata import normalize

from ..._support.remark import say
from ...data.rules import Rules
from . import roles
from .roles import EXTRAS, FOLLOWED, INTERVALS, LAYOUTS, SECOND, SHORT, STATUS, role_of, seems

# The header must be among this many lines at the top.
TITLE_LINES = 100
# Of the columns that are not used, so many are looked at, and in a long table only so many cells.
MOST_OTHERS, OTHER_CELLS = 100, 2_000_000

# From our names to the table's.
Layout = dict[str, object]


def simplify(name: object) -> str:
    """Drop letter case, spaces and underscores."""
    return "".join(normalize("NFC", str(name)).split()).replace("_", "").casefold()


class Header(NamedTuple):
    """The row that looks most like a header, counting from 1, and the next few with any text."""

    #: Of two, the one with more is the likelier. The first entry counts the events that it has.
    merit: tuple[int, ...] = (-1,)
    row: int = 1
    names: Sequence[str] = ()
    below: Sequence[list[str]] = ()

    @property
    def is_complete(self) -> bool:
        """Whether it has all the columns of some layout."""
        return self.merit[0] > 0


def find_header(top: Iterable[list[str]], rules: Rules, delimiter: str = "") -> Header:
    """Take a row with the columns of a layout, or else the one with most words above some data."""
    rows, best = [each for each in enumerate(top, start=1) if "".join(each[1]).strip()], Header()
    for k, (number, names) in enumerate(rows):
        below, present = [row for _, row in rows[k + 1 : k + 6]], set(map(simplify, names))
        n_events = 0
        for layout in _layouts(present, rules):
            needed = [name for ours, name in layout.items() if role_of(ours) not in EXTRAS]
            if present >= set(map(simplify, needed)):
                n_events = max(n_events, min(len(needed) // 2, 2))
        n_words = sum(bool(re.match(r"\W*[^\W\d]", name)) for name in names)
        first = below[0] if below else []
        lines_up = not delimiter or len(first) - len(names) in (0, 1)
        has_data = lines_up and n_words > 1 and any(re.match(r"-?\.?\d", cell) for cell in first)
        # A title has spaces too, so those count as a delimiter only if nothing else will do.
        merit = n_events, bool(n_events or has_data), delimiter != " ", n_words
        if merit > best.merit:
            best = Header(merit, number, names, below)
        if n_events == 2:
            break
    return best


def locate(header: Sequence[object], n_rows: int, rules: Rules) -> dict[str, int]:
    """Return the position of each column that is used or looked at, by our name for it."""
    simple = [simplify(name) for name in header]
    layout = _choose_layout(header, rules)
    _settle_counts(layout, header, rules)
    if isinstance(rules.origin, str) and simplify(rules.origin) in simple:
        layout["origin"] = rules.origin
    layout |= {f"covariate {name}": name for name in rules.covariates}

    positions = {}
    for ours, theirs in layout.items():
        if theirs is None:
            continue
        alike = [k for k, plain in enumerate(simple) if plain == simplify(theirs)]
        if len(alike) > 1 and theirs in (*_given(rules).values(), rules.origin, *rules.covariates):
            alike = [k for k in alike if header[k] == theirs] or alike
        if not alike:
            raise ValueError(f"there is no column {theirs!r}, among {roles.listed(header, 30)}")
        if (n := len(alike)) > 1:
            raise ValueError(f"{n} columns are called {theirs!r}, letter case and spaces aside")
        positions[ours] = alike[0]
    others = [k for k in range(len(header)) if k not in positions.values() and simple[k]]
    hint = re.compile("|".join(roles.SEEMS.values()))
    others.sort(key=lambda k: not hint.fullmatch(roles.spelled(header[k])))
    most = min(max(OTHER_CELLS // max(n_rows, 1), 4), MOST_OTHERS)
    return positions | {f"{roles.UNUSED} {k}": k for k in others[:most]}


def _settle_counts(layout: Layout, header: Sequence[object], rules: Rules) -> None:
    """Add a column of counts that is there, and refuse roles that do not go together."""
    given = {role_of(ours) for ours, theirs in layout.items() if theirs is not None}
    if "entry" in given:
        raise ValueError("delayed entry, or left truncation, cannot be allowed for")
    if "total" in given and ("delta1" not in given or "delta2" in given):
        raise ValueError(
            "a total goes with t and delta, for one event at a time; leave a second out with "
            f"{rules.adding('columns', {'u': None})}, or give the four counts n11 to n00"
        )
    if "subject" in given and not given & {"delta1", "status1"}:
        raise ValueError("a subject goes only with the columns t and delta, or time and status")
    if {"total", "subject"} <= given or ("count" in given and given & {"total", "n11"}):
        raise ValueError("a row of totals, or of four counts, can have no count and no subject")
    if "total" in given:
        layout["positives"] = layout.pop("delta1")
    if "count" in layout or given & {"total", "n11"}:
        return
    taken = [simplify(theirs) for ours, theirs in layout.items() if role_of(ours) == "weight"]
    free = {simplify(name): name for name in header if simplify(name) not in taken}
    if "count" in free:
        layout["count"] = "count"
    elif name := next((free[plain] for plain in free if seems("count", plain)), None):
        use, ignore = (say("columns", {"count": each}) for each in (name, None))
        raise ValueError(f"the column {name!r} looks like counts; set {use}, or else {ignore}")


def _given(rules: Rules) -> Layout:
    """Return the user's mapping, with our names spelled as we do, and one for each column."""
    names = list(dict.fromkeys(chain(*LAYOUTS, EXTRAS)))
    ours = {simplify(name): name for name in names}
    ours |= {simplify(short): name for name, short in SHORT.items()}
    if unknown := [name for name in rules.columns or () if simplify(name) not in ours]:
        raise ValueError(f"the columns are given for {unknown}, but must be for {names}")
    given = {ours[simplify(name)]: theirs for name, theirs in (rules.columns or {}).items()}
    for name, theirs in list(given.items()):
        if theirs is None and name not in (*SECOND, *EXTRAS):
            raise ValueError(f"the column for {name} cannot be left out")
        if name in roles.REPEATED:
            listed = theirs if isinstance(theirs, list | tuple) else [theirs]
            given |= {f"{name} {each}": each for each in listed if each is not None}
            del given[name]
    return given


def _layouts(present: set[str], rules: Rules) -> list[Layout]:
    """List the layouts that a header with these simplified names may have."""
    given = _given(rules)
    own = {ours for ours in given if role_of(ours) not in EXTRAS}
    kinds = [names for names in LAYOUTS[:2] if own <= set(names)]
    kinds = kinds or [names for names in LAYOUTS[2:] if own <= set(names)]
    if not kinds:
        raise ValueError(f"the columns mix names from two of {' and '.join(map(str, LAYOUTS))}")
    if "n11" in kinds[0]:  # One inspection serves for both events, unless there are two.
        u = given.get("u") or ("u" if "u" in present else given.get("t", "t"))
        return [{name: name for name in kinds[0]} | given | {"u": u}]
    second = [name for name in SECOND if (name in FOLLOWED) == (kinds[0] == FOLLOWED)]
    declined = any(name in given and given[name] is None for name in second)
    has_second = any(name in given or simplify(name) in present for name in second)
    layouts: list[Layout] = []
    for names in kinds:
        if not declined:
            layouts.append({name: name for name in names} | given)
        if declined or not has_second:
            first: Layout = {name: name for name in names if name not in SECOND}
            for name in first.keys() & SHORT.keys():
                if simplify(name) not in present:
                    first[name] = SHORT[name]
            layouts.append(first | {k: theirs for k, theirs in given.items() if k not in SECOND})
    return layouts


def _choose_layout(header: Sequence[object], rules: Rules) -> Layout:
    """Return the one layout whose columns are all there, or say which are not."""
    present = set(map(simplify, header))

    def absent(layout: Layout) -> list[str]:
        named = {ours: theirs for ours, theirs in layout.items() if theirs is not None}
        return [ours for ours, theirs in named.items() if simplify(theirs) not in present]

    layouts = _layouts(present, rules)
    complete = [layout for layout in layouts if not absent(layout)]
    if len(complete) == 1:
        return complete[0]
    if complete:
        raise ValueError(
            "there are columns for current status and for intervals; choose by naming one, as in "
            + say("columns", {"t": "t"})
        )

    nearest = max(layouts, key=lambda each: (len(each) - len(absent(each)), -len(absent(each))))
    lacking, given = absent(nearest), _given(rules)
    fault = f"expected the columns {', '.join(STATUS)} or {', '.join(INTERVALS)}, but found"
    if given or len(lacking) < len(nearest):
        listed = [f"{nearest[k]!r} for {role_of(k)}" if k in given else k for k in lacking]
        fault = f"there is no column {' or '.join(listed)}, among"
    example = say("columns", {role_of(lacking[0]): "NAME"})
    hint = on_header(header, rules) if given.keys() <= {*STATUS, "count"} else ""
    raise ValueError(
        f"{fault} {roles.listed(header, 30)}; give your own names, as in {example}{hint}"
    )


def on_header(header: Sequence[object], rules: Rules) -> str:
    """End an error on missing columns with the layout that the names suggest, if any."""
    # A column of events is safer than one of censoring, whose 1 may mean either.
    in_order = sorted(header, key=lambda name: seems("censored", name))
    total, positives, time, status = (
        next((name for name in in_order if seems(kind, name)), None)
        for kind in ("total", "positives", "time", "status")
    )
    if {str(name).strip().lower() for name in header} >= set(roles.FOUR_COUNTS):
        given: Layout = {"t": "NAME"} | {ours: ours for ours in roles.FOUR_COUNTS}
        return f". For the four counts of two events, set {say('columns', given)}"
    if total and positives:
        given = {"t": "NAME", "delta": positives, "total": total}
        return f". For positives out of totals, set {say('columns', given)}"
    if time and status:
        cure = say("columns", {"time": time, "status": status})
        if seems("censored", status):
            cure += f" and, if 1 means censored, {rules.adding('codes', {status: {1: 0, 0: 1}})}"
        return f". For right-censored times, as in R's Surv, set {cure}"
    return ""


def own_names(used: Mapping[str, str]) -> tuple[tuple[str, str], tuple[str, str]]:
    """Name the two events and their time axes, given the table's name for each of our columns."""
    own = {
        ours: name
        for ours, name in used.items()
        if name and simplify(name) not in (simplify(ours), simplify(SHORT.get(ours, ours)))
    }
    events, times = ["X", "Y"], ["t", "u"]
    for axis in 0, 1:
        left, right = roles.EVENTS[2:4][axis]
        if left in own and right in own:  # From cmv_left and cmv_right, the event is cmv.
            first, second = (re.findall(r"[^\W_]+", own[end]) for end in (left, right))
            shared = " ".join(word for word in first if word in second)
            events[axis] = shared if re.search(r"[^\W\d]", shared) else events[axis]
        for time, result in roles.EVENTS[axis], roles.EVENTS[4:][axis]:
            events[axis], times[axis] = own.get(result, events[axis]), own.get(time, times[axis])
    if "positives" in own and simplify(own["positives"]) not in ("delta", "delta1"):
        events[0] = own["positives"]
    if events[0] == events[1]:
        events = ["X", "Y"]
    return (events[0], events[1]), (times[0], times[1])
