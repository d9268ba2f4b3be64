"""What the upload form calls each role and option. Its messages use the same words."""

import re
from collections.abc import Mapping

from ...data.rules import OPTIONS, About
from ..reading.roles import FOLLOWED, FOUR_COUNTS, INTERVALS, SHORT
from ..wording import as_text

# The layouts, each with the fields that not every layout has.
SHAPES = {
    "results at an inspection": ("t", "delta1", "delta2", "u", "count", "subject", "subject 1"),
    "intervals": (*INTERVALS, "closed", "count", "entry"),
    "positives out of totals": ("t", "positives", "total"),
    "four counts": ("t", *FOUR_COUNTS, "u"),
    "time and status": (*FOLLOWED, "count", "subject", "subject 1", "entry"),
}
ENDS = {
    "(L, R]": "right",
    "[L, R]": "both",
    "(L, R] for X, [L, R] for Y": ("right", "both"),
    "[L, R] for X, (L, R] for Y": ("both", "right"),
}
# This declines a role, and with it the caution that a column seems to have that role.
NO_COLUMN = "(none)"


def _options(*names: str) -> dict[str, About]:
    return {name: OPTIONS[name] for name in names}


# By the title under which they are folded. The first are always open.
SECTIONS = {
    "": {
        **_options("sheet"),
        "layout": About("Layout", "What a row holds. X is the first event, and Y the second."),
        "t": About("Time of inspection", "Such as the age at the test."),
        "delta1": About("Result for X", "1, yes or positive if X had happened by then."),
        "delta2": About("Result for Y", "Leave it blank for a single event."),
        "positives": About("Number positive", "How many had had the event by then."),
        "total": About("Number tested", "How many were inspected at that time."),
        "n11": About("Number with both", "How many had had X and Y by then."),
        "n10": About("Number with X only", "How many had had X, and not Y."),
        "n01": About("Number with Y only", "How many had had Y, and not X."),
        "n00": About("Number with neither", "How many had had neither."),
        "u": About("Other time for Y", "Only if Y was inspected at a time of its own."),
        "L1": About("Left end for X", "The last time at which X had not happened."),
        "R1": About("Right end for X", "The first at which it had. An empty cell is unbounded."),
        "L2": About("Left end for Y", "Leave both ends blank for a single event."),
        "R2": About("Right end for Y", "As for X."),
        **_options("closed"),
        "time1": About("Time for X", "When X happened, or the follow-up ended."),
        "status1": About("Status for X", "1 if X happened at that very time, and 0 if not yet."),
        "time2": About("Time for Y", "Leave this and its status blank for a single event."),
        "status2": About("Status for Y", "As for X."),
        **_options("missing", "codes"),
        "by": About("Groups", "A column such as sex, whose groups the report compares."),
        "adjust": About("Adjust for", "Columns such as age,urban, for adjusted hazard ratios."),
        "names": About("Names of the events", "Such as measles,mumps, with X first."),
        "time_name": About("Name of the time axis", "Such as age."),
        "time_unit": About("Unit of the time axis", "Such as years. It converts nothing."),
        "times": About("Times for the tables", "Where the report gives shares, such as 5,10,15."),
    },
    "Counts, weights, clusters and visits": {
        "count": About("Count", "How many subjects a row stands for."),
        "weight": About("Weight", "A survey's sampling weights."),
        "cluster": About("Cluster", "The villages, households or the like that were drawn."),
        "cluster 1": About(
            "Cluster within", "The district, if clusters are numbered anew in each."
        ),
        "stratum": About("Stratum", "The parts of the population within which they were drawn."),
        "subject": About("Subject", "Whose visit it is, if there is a row for each visit."),
        "subject 1": About("Subject within", "The centre, if subjects are numbered anew in each."),
        **_options("reversals"),
        "entry": About("Delayed entry", "It cannot be allowed for. Say here that there is none."),
    },
    "Dates": {
        **_options("origin"),
        "origin date": About("Origin for all", "Or else one date, such as 2020-01-31."),
        **_options("unit", "date_order"),
    },
    "Rarer options": {
        **_options("unbounded", "decimal", "near_ties", "encoding"),
        "coarsen": About("Coarsen exact times", "Even where the MLE needs no grid."),
        "window": About(
            "Window for means", "Two times, such as 0,40, which add means to the report."
        ),
        "categories": About("Categories", "The event that is no time, but a cause or the like."),
        "scale": About("Scale for smoothing", "Of time, for the report's smooth curves."),
    },
}
FIELDS = {name: field for section in SECTIONS.values() for name, field in section.items()}


def in_form(name: str, value: object, picked: Mapping[str, object] | None = None) -> str:
    """Write ``'keep' under "Missing values"``. Columns that are already ``picked`` are left out."""
    if name == "columns" and isinstance(value, Mapping):
        return _as_picks(value, picked or {})
    if name == "coarsen":
        return f'the box "{FIELDS[name].label}"'
    if name == "closed":
        value = next(brackets for brackets, ends in ENDS.items() if ends == value)
    if name == "origin" and re.fullmatch(r"\d{4}-\d\d-\d\d", str(value)):
        name = "origin date"
    text = "a column" if value in ("NAME", "COLUMN") else repr(as_text(value))
    return f'{text} under "{FIELDS[name].label if name in FIELDS else name}"'


def _as_picks(columns: Mapping[str, object], picked: Mapping[str, object]) -> str:
    """Say what to pick for each role, after the layout if they need another."""
    long = {short: ours for ours, short in SHORT.items()}
    roles = {long.get(ours, ours): theirs for ours, theirs in columns.items()}
    picks = {ours: theirs for ours, theirs in roles.items() if (ours, theirs) not in picked.items()}
    for ours, theirs in list(picks.items()):
        if isinstance(theirs, list):
            picks[f"{ours} 1"], picks[ours] = theirs[-2:]
    for layout, own in SHAPES.items():
        if picks.keys() & own & {"total", "n11", "time1"}:
            roles["positives"] = roles.get("delta1")
            picks = {"layout": layout} | {ours: roles[ours] for ours in own if roles.get(ours)}
    return ", ".join(in_form(ours, theirs or NO_COLUMN) for ours, theirs in picks.items())
