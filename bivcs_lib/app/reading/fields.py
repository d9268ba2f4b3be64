"""What the upload form calls each role and option. Its messages use the same words."""

from typing import NamedTuple

from .roles import FOLLOWED, FOUR_COUNTS, INTERVALS

# The layouts, each with the fields that not every layout has.
SHAPES = {
    "results at an inspection": ("t", "delta1", "delta2", "u", "count", "subject", "subject 1"),
    "intervals": (*INTERVALS, "closed", "count"),
    "positives out of totals": ("t", "positives", "total"),
    "four counts": ("t", *FOUR_COUNTS, "u"),
    "time and status": (*FOLLOWED, "count"),
}
ENDS = {
    "(L, R]": "right",
    "[L, R]": "both",
    "(L, R] for X, [L, R] for Y": ("right", "both"),
    "[L, R] for X, (L, R] for Y": ("both", "right"),
}
# This declines a role, and with it the caution that a column seems to have that role.
NO_COLUMN = "(none)"


class Field(NamedTuple):
    """The words before a control, and the line that explains it."""

    label: str
    help: str


# By the title under which they are folded. The first are always open.
SECTIONS = {
    "": {
        "sheet": Field("Sheet", "The one that holds the data."),
        "layout": Field("Layout", "What a row holds. X is the first event, and Y the second."),
        "t": Field("Time of inspection", "Such as the age at the test."),
        "delta1": Field("Result for X", "1, yes or positive if X had happened by then."),
        "delta2": Field("Result for Y", "Leave it blank for a single event."),
        "positives": Field("Number positive", "How many had had the event by then."),
        "total": Field("Number tested", "How many were inspected at that time."),
        "n11": Field("Number with both", "How many had had X and Y by then."),
        "n10": Field("Number with X only", "How many had had X, and not Y."),
        "n01": Field("Number with Y only", "How many had had Y, and not X."),
        "n00": Field("Number with neither", "How many had had neither."),
        "u": Field("Other time for Y", "Only if Y was inspected at a time of its own."),
        "L1": Field("Left end for X", "The last time at which X had not happened."),
        "R1": Field("Right end for X", "The first at which it had. An empty cell is unbounded."),
        "L2": Field("Left end for Y", "Leave both ends blank for a single event."),
        "R2": Field("Right end for Y", "As for X."),
        "closed": Field("Brackets", "[L, R] if the event may have come at the left end itself."),
        "time1": Field("Time for X", "When X happened, or the follow-up ended."),
        "status1": Field("Status for X", "1 if X happened at that very time, and 0 if not yet."),
        "time2": Field("Time for Y", "Leave this and its status blank for a single event."),
        "status2": Field("Status for Y", "As for X."),
        "missing": Field("Missing values", "Keep a row for its other result, or drop the row."),
        "codes": Field("Codes", "2=0,equivocal= reads 2 as no, and equivocal as missing."),
        "by": Field("Groups", "A column such as sex, whose groups the report compares."),
        "names": Field("Names of the events", "Such as measles,mumps, with X first."),
        "time_name": Field("Name of the time axis", "Such as age."),
        "time_unit": Field("Unit of the time axis", "Such as years. It converts nothing."),
        "times": Field("Times for the tables", "Where the report gives shares, such as 5,10,15."),
    },
    "Counts, weights, clusters and visits": {
        "count": Field("Count", "How many subjects a row stands for."),
        "weight": Field("Weight", "A survey's sampling weights."),
        "cluster": Field("Cluster", "The villages, households or the like that were drawn."),
        "cluster 1": Field("Cluster within", "The stratum, if clusters are numbered anew in each."),
        "subject": Field("Subject", "Whose visit it is, if there is a row for each visit."),
        "subject 1": Field("Subject within", "The centre, if subjects are numbered anew in each."),
        "reversals": Field("No after a yes", "Keep the first yes, or drop that subject."),
    },
    "Dates": {
        "origin": Field("Origin", "A column of dates, such as births, from which time counts."),
        "origin date": Field("Origin for all", "Or else one date, such as 2020-01-31."),
        "unit": Field("Count time in", "The unit to which dates and durations are converted."),
        "date_order": Field("Order in dates", "04/03/2021 is in March by dmy, in April by mdy."),
    },
    "Rarer options": {
        "unbounded": Field("Unbounded ends", "A number that stands for no end, such as 999."),
        "decimal": Field("Decimal mark", "Needed only if the file leaves it in doubt."),
        "near_ties": Field("Near ties", "Times that differ only by rounding noise."),
        "coarsen": Field("Coarsen exact times", "Even where the MLE needs no grid."),
        "window": Field("Window for means", "Two times, such as 0,40, for the report's means."),
        "categories": Field("Categories", "The event that is no time, but a cause or the like."),
        "scale": Field("Scale for smoothing", "Of time, for the report's smooth curves."),
    },
}
FIELDS = {name: field for section in SECTIONS.values() for name, field in section.items()}
