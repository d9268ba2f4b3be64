"""Observations split for a report, by covariates such as sex or treatment."""

from collections.abc import Sequence

from .._support.remark import note
from ..data.observations import Observations, group_names, with_counts, with_remarks

# More groups than this cannot be told apart on one page.
MOST_GROUPS = 8
BLANK = note("no group", "Subjects with no group take no part in the comparison.", part="groups")


def split(data: Observations, by: Sequence[str]) -> dict[str, Observations]:
    """Return the groups by their titles. With no covariates there is one, whose title is empty.

    Subjects who lack a value make a group of their own, so that the report still counts them.
    """
    if not by:
        return {"": data}
    keys, which, _ = group_names(data, by)
    if len(keys) > MOST_GROUPS:
        raise ValueError(
            f"the column {' with '.join(map(repr, by))} has {len(keys):,} different values, and a "
            f"report can set {MOST_GROUPS} groups side by side; make a column with fewer"
        )
    groups = {}
    for k, names in enumerate(keys):
        group = with_counts(data, data.counts * (which == k))
        if names:
            groups[", ".join(map(" = ".join, zip(by, names, strict=True)))] = group
        else:
            groups[f"{' or '.join(by)} is blank"] = with_remarks(group, [BLANK])
    return groups
