"""The roles that a column can take, by our names for them."""

import re
from collections.abc import Sequence

from ..._support.phrases import some_of

# The layouts. The last two are taken only if the user names one of their own columns.
STATUS = ("t", "u", "delta1", "delta2")
INTERVALS = ("L1", "R1", "L2", "R2")
FOLLOWED = ("time1", "status1", "time2", "status2")
# X's result comes first: n10 counts those who have X and not Y.
FOUR_COUNTS = ("n11", "n10", "n01", "n00")
LAYOUTS: tuple[tuple[str, ...], ...] = (STATUS, INTERVALS, FOLLOWED, ("t", "u", *FOUR_COUNTS))
# These go with a layout. All but the first must be named by the user.
EXTRAS = ("count", "weight", "cluster", "stratum", "covariate", "subject", "total", "entry")

# The two columns of each event. A table of one event has none of the second's.
EVENTS = (
    ("t", "delta1"),
    ("u", "delta2"),
    INTERVALS[:2],
    INTERVALS[2:],
    FOLLOWED[:2],
    FOLLOWED[2:],
)
SECOND = ("u", "delta2", "L2", "R2", "time2", "status2")
# All the columns that may tell of each.
SOURCES = (
    ("t", "delta1", "positives", "total", "n11", "n10", "L1", "R1", "time1", "status1"),
    ("u", "delta2", "n11", "n01", "L2", "R2", "time2", "status2"),
)
# The first event's columns may then do without their number.
SHORT = {"delta1": "delta", "L1": "L", "R1": "R", "time1": "time", "status1": "status"}

TIMES = ("t", "u", *INTERVALS, "time1", "time2", "origin")
RESULTS = ("delta1", "delta2", "status1", "status2")
# Beside a total, delta is no result but a number of positives.
COUNTED = ("count", "total", "positives", *FOUR_COUNTS)
# These hold names. Like covariates they may be several, each known by its role and then its name.
NAMED = ("cluster", "stratum", "subject")
REPEATED = (*NAMED, "covariate")
# A column that is not used, but looked at, goes by this word and its position.
UNUSED = "unused"


def role_of(ours: str) -> str:
    """Drop the name of one column among several."""
    return ours.partition(" ")[0]


# What a column seems to hold, by its name in lower case with spaces between the words.
_NUMBER = "( ?(id|no|nr|num|number|code|name))?"
_CENSORED = "[lri]?cens(or(ed|ing)?)?|cnsr"
_CODE = f"(status|event|{_CENSORED}|delta|ind(icator)?|observed|dead|died)"
SEEMS = {
    "subject": r"id|(p|pt|pat|u?subj?|study|record) ?id|seqn|mrn"
    rf"|(patient|subject|participant|person|individual|child|animal){_NUMBER}",
    "cluster": rf"(cluster|village|household|hh|community|school|herd|flock|litter){_NUMBER}"
    r"|(family|farm) ?(id|no|nr|number|code)|\w*psu",
    "stratum": r".*(stra|strat(um|a)?)( id)?",
    "weight": r"(?!.*\b(birth|body|kgs?|lbs?|g|grams)\b).*\b"
    r"((svy|survey|sampl(e|ing)|p)?(weights?|wts?|wgts?|wght)|i?pw|iptw|ipcw|w|wt(mec|int))\b.*",
    "entry": r".*(entry|\benter|enrol|trunc|start|begin).*",
    "count": "counts|freq(uency)?",
    "total": r"((n|no|num|number|total) ?)?(tot(als?)?|tested|examined|sampled|trials|sera)"
    r"|n|denom(inator)?|sample size",
    "positives": r".*\b(n? ?(sero)?pos(itives?)?|cases|infected|events|successes)\b.*",
    "time": r"((fu|follow ?up|surv(ival)?|event|obs|os|pfs) ?)?time( .)?|os|pfs|tte|follow ?up",
    "status": rf"(fu ?stat|(vital |os )?status|event|{_CENSORED}|dead|death|died)( .)?",
    "censored": rf".*\b({_CENSORED})\b.*",
    "code": rf"{_CODE}( .)?",
    "any code": rf".*\b{_CODE}\b.*",
}


def spelled(name: object) -> str:
    """Spell Status1 as "status", and cmvStatus as "cmv status"."""
    return " ".join(re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", str(name))).lower()


def seems(kind: str, name: object) -> bool:
    """Say whether a column's name suggests that it holds this."""
    return bool(re.fullmatch(SEEMS[kind], spelled(name)))


def listed(names: Sequence[object], most: int = 8) -> str:
    """Write the names of some columns."""
    return some_of(names, most, lambda name: repr(str(name)[:40]))
