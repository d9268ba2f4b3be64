"""What is known about each row beside its events: weight, cluster, stratum and covariates.

It is one table, with a column for each of those roles that the data have. Whatever takes, joins or
repeats rows treats all its columns alike.
"""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.arrays import Floats, Ints, Labels
from .._support.phrases import count_of
from .._support.remark import Remark, note
from .._support.rows import Column, as_column, refuse
from .names import joined, names_of

# The columns, by role. A covariate's key is this word and then its name.
Traits = dict[str, NDArray[Any]]
DESIGN, COVARIATE = ("weight", "cluster", "stratum"), "covariate "
# Beside the greatest weight, a lesser share than this would be lost in rounding.
LEAST_WEIGHT = 1e-12


def as_traits(
    weights: ArrayLike | None, clusters: ArrayLike | None, strata: ArrayLike | None, counts: Column
) -> tuple[Traits, list[Remark]]:
    """Take the arguments of a constructor. Rows with the weight 0 get the count 0, in place."""
    traits, notes = {}, []
    if weights is not None:
        traits["weight"] = _as_long_as(counts, "weights", as_column("weights", weights).values)
    for role, argument, given in ("cluster", "clusters", clusters), ("stratum", "strata", strata):
        if given is None:
            continue
        cells = np.asarray(given, dtype=object)
        if cells.ndim not in (1, 2) or 0 in cells.shape[1:]:
            raise ValueError(
                f"{argument} must hold a name or a row of names for each row, not {given!r:.60}"
            )
        columns = [names_of(column, f"the {argument}") for column in np.atleast_2d(cells.T)]
        traits[role] = _as_long_as(counts, argument, joined([names for names, _ in columns]))
        notes += [remark for _, remarks in columns for remark in remarks]
    return traits, notes + leave_out_weightless(traits.get("weight"), counts)


def _as_long_as(counts: Column, name: str, values: NDArray[Any]) -> NDArray[Any]:
    if len(values) != (n_rows := len(counts.values)):
        raise ValueError(f"{name} has {len(values)} rows, but the other columns have {n_rows}")
    return values


def leave_out_weightless(weights: Floats | None, counts: Column) -> list[Remark]:
    """Set the count to 0 where the weight is 0, so that the row is ignored whatever it holds."""
    if weights is None or not (weightless := (weights == 0) & (counts.values > 0)).any():
        return []
    left_out = count_of(int(np.nan_to_num(counts.values[weightless].sum())), "subject")
    counts.values[weightless] = 0
    if not counts.values.any():
        raise ValueError("no subjects: every weight is 0")
    return [note("no weight", f"Left out {left_out} with the weight 0.")]


def check_traits(traits: Traits, counts: Column, weight: str = "the weight") -> None:
    """Refuse what is no weight, a row with no cluster or stratum, and a single cluster."""
    used = counts.values > 0
    if "weight" in traits:
        weights = Column(weight, w := traits["weight"])
        refuse(used & np.isnan(w), "{0.name} is missing (NaN)", weights)
        refuse(used & (w < 0), "{0.name} is {0.value}, which is negative", weights)
        refuse(used & np.isinf(w), "{0.name} is infinite", weights)
        cause = f"{{0.name}} is {{0.value}}, under {LEAST_WEIGHT:g} of the greatest"
        refuse(used & (w < LEAST_WEIGHT * w[used].max()), cause, weights)
    for role in filter(traits.__contains__, DESIGN[1:]):
        refuse(used & (traits[role] == ""), f"the {role} is missing")
    if "cluster" in traits and len(distinct := set(traits["cluster"][used].tolist())) == 1:
        raise ValueError(
            f"all subjects are in a single cluster, {distinct.pop()!r}, which cannot show how much "
            "clusters differ; to describe that one alone, leave the clusters out"
        )


def nested(traits: Traits) -> Traits:
    """Name each cluster by its stratum too, since their numbers often start again in each."""
    if "cluster" in traits and "stratum" in traits:
        return traits | {"cluster": joined([traits["stratum"], traits["cluster"]])}
    return traits


def count_drawn(traits: Traits, rows: Ints, counts: Ints) -> dict[str, int]:
    """Count the clusters, or else the subjects, in each stratum. A sample with none has "".

    Only some ``rows`` are in use, with these ``counts``. But a cluster was drawn all the same if
    its rows were left out.
    """
    if "stratum" not in traits:
        return {"": len(set(traits["cluster"].tolist()) - {""})} if "cluster" in traits else {}
    strata, in_use = traits["stratum"].tolist(), traits["stratum"][rows].tolist()
    drawn: Counter[str] = Counter()
    if "cluster" in traits:
        units = dict(zip(traits["cluster"].tolist(), strata, strict=True))
        drawn.update(stratum for cluster, stratum in units.items() if cluster)
    else:
        for stratum, count in zip(in_use, counts.tolist(), strict=True):
            drawn[stratum] += count
    if lonely := [stratum for stratum in dict.fromkeys(in_use) if drawn[stratum] == 1]:
        unit = "cluster" if "cluster" in traits else "subject"
        others = f" ({len(lonely)} strata have this fault)" if len(lonely) > 1 else ""
        raise ValueError(
            f"the stratum {lonely[0]!r} has a single {unit}, which cannot show how much its "
            f"{unit}s differ{others}; give it the name of a similar stratum, and keep the names of "
            f"the {unit}s apart. If this is part of a survey, read all of it, and then form groups"
        )
    return dict(drawn)


def grouped(columns: Sequence[Labels]) -> tuple[list[tuple[str, ...]], Ints]:
    """Return the distinct rows of some columns of names, in order, and which one each row is.

    Numbers come first, by size. A row that lacks any name is (), and comes last.
    """
    rows = zip(*(column.tolist() for column in columns), strict=True)
    keys = [names if all(names) else () for names in rows]
    distinct = sorted(set(keys), key=lambda key: (not key, *map(_place_in_order, key)))
    places = {key: k for k, key in enumerate(distinct)}
    return distinct, np.array([places[key] for key in keys])


def _place_in_order(name: str) -> tuple[list[str | float], str]:
    """Put 2 before 10, also within a name such as (4, 9]."""
    parts = re.split(r"((?:^-)?\d+(?:\.\d+)?)", name)
    return [float(part) if k % 2 else part for k, part in enumerate(parts)], name
