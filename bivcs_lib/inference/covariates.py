"""From columns of numbers and of categories to the terms of a regression."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.arrays import Bools, Floats
from .._support.errors import NotApplicable
from .._support.phrases import count_of
from .._support.remark import Remark
from .._support.rows import as_column
from ..data.names import names_of
from ..data.observations import Observations, covariate, own_rows
from ..data.traits import grouped

MOST_LEVELS = 50
# A column with more names than this that are numbers was meant to hold numbers.
MOST_NUMERALS = 10
# A term is collinear if the earlier ones leave less than this share of its spread.
COLLINEAR = 1e-7


class Covariate(NamedTuple):
    """A number, which is one term, or a category, with a term for each level but the first."""

    name: str
    levels: tuple[str, ...] = ()

    @property
    def terms(self) -> list[str]:
        """Their names."""
        return [f"{self.name} = {level}" for level in self.levels[1:]] or [self.name]

    def named(self, values: Any) -> Any:
        """Write a user's values as the levels are written, so that 1 is "1"."""
        return names_of(values, self.name)[0] if self.levels else values

    def columns(self, values: Any) -> Floats:
        """Return the terms for some values, with a row for each."""
        if not self.levels:
            return as_column(self.name, values).values[:, None]
        names = np.asarray(values, dtype=object)
        for name in set(names.tolist()).difference(self.levels):
            raise ValueError(f"{self.name} has the levels {list(self.levels)}, and not {name!r}")
        return np.asarray(names[:, None] == np.array(self.levels[1:], dtype=object), dtype=float)


def terms_of(
    data: Observations, covariates: Any, used: Bools
) -> tuple[tuple[Covariate, ...], Floats, list[Remark]]:
    """Return the covariates, their terms in the rows that are ``used``, and remarks on spelling."""
    found, columns, notes = [], [np.empty((used.sum(), 0))], []
    for name, cells, order in _columns(data, covariates):
        levels: tuple[str, ...] = ()
        cells = cells[used]
        if order or any(
            isinstance(cell, str) for cell in cells[: len(cells) * (cells.dtype.kind in "OTU")]
        ):
            cells, remarks = names_of(cells, name)
            levels, is_bad = _levels(name, cells, order), cells == ""
            notes += remarks
        else:
            is_bad = ~np.isfinite(cells := as_column(name, cells).values)
        if is_bad.any():
            raise ValueError(
                f"row {data.rows[used][is_bad][0]} (counting from 0): the covariate {name!r} is "
                f"missing or infinite, as it is in {count_of(is_bad.sum(), 'row')}; fill those in, "
                "or leave them out"
            )
        if (cells == cells[0]).all():
            raise NotApplicable(f"the covariate {name!r} is constant, so it has no hazard ratio")
        found.append(Covariate(name, levels))
        columns.append(found[-1].columns(cells))
    _refuse_collinear(z := np.hstack(columns), [term for each in found for term in each.terms])
    return tuple(found), z, notes


def _columns(data: Observations, covariates: Any) -> list[tuple[str, NDArray[Any], list[str]]]:
    """Return each covariate's name, its cell for each row, and the order of its levels if any."""
    names = [covariates] if isinstance(covariates, str) else covariates
    if names is None or (
        isinstance(names, list | tuple) and all(isinstance(k, str) for k in names)
    ):
        return [(name, covariate(data, name), []) for name in names or ()]
    table = covariates.to_frame() if hasattr(covariates, "to_frame") else covariates
    if not (isinstance(table, Mapping) or hasattr(table, "columns")):
        raise ValueError(
            "covariates must be a data frame, a mapping from names to columns, or the names of "
            f"covariates that were read, and not {covariates!r:.60}"
        )
    found = []
    for name in getattr(table, "columns", table):
        order = getattr(getattr(table[name], "dtype", None), "categories", ())
        dtype = object if isinstance(table[name], list) else None
        cells = own_rows(data, table[name], f"the covariate {name!r}", dtype)
        found.append((str(name), cells, names_of(order, "")[0].tolist()))
    return found


def _levels(name: str, cells: NDArray[Any], order: list[str]) -> tuple[str, ...]:
    """Return the levels in use: in their own order if they have one, and else in that of groups."""
    levels = [key[0] for key in grouped([np.unique(cells)])[0] if key]
    words = [level for level in levels if not level.lstrip("-").replace(".", "", 1).isdigit()]
    if not order and len(levels) - len(words) > MOST_NUMERALS:
        raise ValueError(
            f"the covariate {name!r} has numbers beside text, such as {(words or levels)[0]!r}; "
            "make them all numbers, or else a pandas Categorical"
        )
    if len(levels) > MOST_LEVELS:
        raise ValueError(
            f"the covariate {name!r} has {len(levels):,} levels, and the limit is {MOST_LEVELS}"
        )
    return tuple(
        sorted(levels, key=lambda level: order.index(level) if level in order else len(order))
    )


def _refuse_collinear(z: Floats, names: list[str]) -> None:
    """The diagonal of R in z = QR says how much of each term the earlier ones leave."""
    centred = z - z.mean(axis=0)
    left = np.zeros(len(names))
    left[: min(z.shape)] = abs(
        np.diag(np.linalg.qr(centred / np.linalg.norm(centred, axis=0), "r"))
    )
    for k in np.flatnonzero(left < COLLINEAR):
        raise NotApplicable(
            f"the covariates are collinear: {names[k]!r} follows from {names[:k]}; leave one out"
        )
