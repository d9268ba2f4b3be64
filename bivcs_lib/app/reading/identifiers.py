"""Signs that the rows of a table are not independent subjects, each at risk from the start."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ..._support.arrays import Floats, Labels
from ..._support.remark import Remark, caution
from .cells import NO, YES
from .others import Reading
from .roles import RESULTS, listed, seems, spelled

# A name that has more rows than this, on average, is no subject's. Clusters are at least so many.
MOST_VISITS, LEAST_CLUSTERS = 100, 5
# Within a subject, results reverse at most this share as often as they do between strangers. The
# cells alone show a subject if strangers would have so many reversals.
HARDLY_EVER, TELLING = 0.2, 10
OLDEST = 125  # In years.


def on_subjects(reading: Reading) -> Iterator[Remark]:
    """Point out a subject who has several rows, or names that several subjects have."""
    subject = _identifier(reading) if reading.is_open("subject") else []
    if (given := reading.given("subject")) and (site := _telling_apart(reading, given)):
        text = f"the names in {listed(given)} seem to start again in each {listed(site)}; set "
        text += reading.cure({"subject": site + given})
        if reading.rules.reversals == "error":
            raise ValueError(text)
        yield caution("repeated names", f"{text}.")
    if reading.is_open("entry") and "t" not in reading.used:
        _refuse_late_entry(reading, subject or reading.given("cluster"))
    if subject:
        names = reading.names(subject)
        text = (
            f"{' with '.join(map(repr, subject))} repeats: it has {_n_names(names):,} values in "
            f"{len(names):,} rows, which are read as independent subjects."
        )
        if (are_visits := _are_visits(reading, subject)) or "delta1" in reading.used:
            text += f" If each row is a visit, set {reading.cure({'subject': subject})}."
        if not are_visits:
            text += f" If each is an eye or the like, set {reading.cure({'cluster': subject})}, "
            text += "or put the two side by side as two events."
        yield caution("repeated subjects", text)


def _identifier(reading: Reading) -> list[str]:
    """Find the columns of a subject who has several rows."""
    for name in sorted(reading.others, key=lambda name: not seems("subject", name)):
        cells = reading.others[name]
        if not len(cells) / MOST_VISITS <= len(set(map(str, cells.tolist()))) < len(cells):
            continue
        if _are_visits(reading, [name], TELLING):
            return [name]
        if seems("subject", name) and _n_names(reading.names([name])) > 1:
            # It may only number the people within each household.
            full = reading.names([name, *reading.called("cluster"), *reading.given("cluster")])
            if _n_names(full) < (full != "").sum():
                return [*_telling_apart(reading, [name]), name]
    return []


def _telling_apart(reading: Reading, columns: list[str]) -> list[str]:
    """If the results under one name reverse, find a column with which they are visits."""
    others = [] if _are_visits(reading, columns, may_tie=True) else reading.others
    return [name for name in others if _are_visits(reading, [name, *columns], telling=2)][:1]


def _are_visits(reading: Reading, by: list[str], telling: int = 0, may_tie: bool = False) -> bool:
    """A subject's name repeats, has each time once, and its results hardly ever reverse."""
    if not reading.used.keys() & RESULTS:
        return False
    names, (times, results) = reading.names(by), reading.event()
    who = np.where(names == "", np.nan, np.unique_inverse(names)[1])
    gaps, steps = _successions(who, times, results)
    _, by_chance = _successions(np.random.default_rng(0).permutation(who), times, results)
    return bool(
        (len(gaps) > 0 if may_tie else np.sum(gaps == 0) < 0.05 * len(gaps))
        and np.sum(steps < 0) <= HARDLY_EVER * np.sum(by_chance < 0)
        and np.sum(by_chance < 0) >= telling
        # A titre never reverses either, but nor does its result ever change.
        and (np.sum(steps > 0) >= HARDLY_EVER * np.sum(by_chance > 0) or not telling)
    )


def _successions(who: Floats, times: Floats, results: Floats) -> tuple[Floats, Floats]:
    """Return the changes in time and in result, from each row to the next of the same subject."""
    order = np.lexsort((-results, times, who))
    is_same = np.diff(who[order]) == 0
    return np.diff(times[order])[is_same], np.diff(results[order])[is_same]


def _refuse_late_entry(reading: Reading, identifier: list[str]) -> None:
    """Refuse a column of times at which subjects came to be at risk, after others had left."""
    exits = np.fmax(*reading.event()) if "L1" in reading.used else reading.event()[0]

    def is_late(entries: Floats, subject: list[str]) -> bool:  # Each one's first row counts.
        order = entries.argsort()
        if subject:
            order = order[np.unique(reading.names(subject)[order], return_index=True)[1]]
        return bool((entries[order] > exits.min(initial=np.inf)).any())

    for name in reading.called("entry"):
        entries = np.full(len(exits), np.nan)
        with suppress(ValueError):
            entries = reading.as_times(reading.others[name])[reading.in_use]
        # An age in years is on another clock than times that go beyond any age.
        is_age = "age" in spelled(name) and (exits > OLDEST).any() and not (entries > OLDEST).any()
        fits = np.sum(entries > exits) <= 1 + len(exits) / 10 and not is_age
        if fits and is_late(entries, reading.given("subject")):
            advice = f"If it means something else, set {reading.cure({'entry': None})}"
            if "time1" in reading.used and not is_late(entries, identifier):
                cure = reading.cure({"subject": identifier})
                advice = f"If the rows are periods of each subject's follow-up, set {cure}"
            raise ValueError(
                f"the column {name!r} seems to say when each row came to be at risk. Such delayed "
                f"entry cannot be allowed for, and makes the events look too late. {advice}"
            )


def on_design(reading: Reading) -> Iterator[Remark]:
    """Point out a survey's clusters, strata and weights."""
    strata = reading.called("stratum")[:1] if reading.is_open("stratum") else []
    roles = {"stratum": strata[0]} if strata else {}
    for name in reading.called("cluster") if reading.is_open("cluster") else ():
        names = reading.names([*strata, *reading.given("stratum"), name])
        is_shared = reading.used.keys() & {"total", "n11"} or _n_names(names) < np.sum(names != "")
        if _n_names(names) >= LEAST_CLUSTERS and is_shared:
            roles = {"cluster": name} | roles
            break
    if "cluster" in roles or (roles and (reading.given("cluster") or reading.given("weight"))):
        drawn = (f"{'by' if k == 'cluster' else 'within'} {name!r}" for k, name in roles.items())
        text = f"if the subjects were drawn {' '.join(drawn)}, the intervals are "
        text += "too narrow" if "cluster" in roles else "wrong"
        yield caution("clusters", f"{text}; set {reading.cure(roles)}.")
    weights = [name for name in reading.called("weight") if not (reading.numbers(name) < 0).any()]
    if weights and reading.is_open("weight"):
        yield caution(
            "weights",
            f"sampling weights, as {listed(weights)} may hold, are not used. If that is what "
            f"they are, and not body weights, set {reading.cure({'weight': weights[0]})}.",
        )


def _n_names(labels: Labels) -> int:
    """Count the distinct names. Mere answers, as in "patient: yes", are none."""
    distinct = set(labels.tolist()) - {""}
    return 0 if {name.lower() for name in distinct} <= {"0", "1", *YES, *NO} else len(distinct)
