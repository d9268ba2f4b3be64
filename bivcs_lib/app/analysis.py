"""The one analysis behind the command, the form and the report: split, coarsen and fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import (
    HazardsResult,
    MLEResult,
    NotApplicable,
    Observations,
    Remark,
    SMLEResult,
    fit_hazards,
    likelihood_interval,
    mle,
    quantile_interval,
    smle,
)
from .._support.phrases import count_of
from .._support.remark import caution, note
from ..data.events import on_margin
from ..data.observations import (
    coarsened_together,
    covariate,
    group_names,
    pooled,
    require_observations,
    with_counts,
    with_covariate,
    with_remarks,
)
from .categories import looks_like_category, on_category
from .settings import Settings

# More groups than the first cannot be told apart in one figure. Under the second, one is too small.
MOST_GROUPS, ENOUGH_TO_COMPARE = 8, 5
BLANK = note("no group", "Subjects with no group take no part in the comparison.", part="groups")
# The name of the group in a model, which no column can have.
GROUP = " group"


@dataclass(frozen=True)
class Sample:
    """All the subjects, or one group. Each result is computed when it is first asked for."""

    data: Observations
    settings: Settings
    _shares: dict[tuple[int, float], tuple[float, float, float]] = field(default_factory=dict)

    @cached_property
    def fit(self) -> MLEResult:
        """The MLE, with its certificate."""
        fit = mle(self.data, coarsen=False)
        if not fit.converged:
            raise ValueError(f"the MLE did not converge: the Fenchel gap is {fit.fenchel_gap:.1e}")
        return fit

    @cached_property
    def smooth(self) -> SMLEResult:
        """The SMLE with spread masses. An automatic bandwidth also chooses the scale."""
        return smle(
            self.fit, bandwidth=self.settings.bandwidth, spread=True, scale=self.settings.scale
        )

    def share(self, axis: int, time: float) -> tuple[float, float, float]:
        """Return the share with an event by a time, and its 95% interval."""
        if (axis, time) not in self._shares:
            low, high = likelihood_interval(self.fit, *(point := on_margin(time, axis)))
            self._shares[axis, time] = float(self.fit.cdf(*point)), float(low), float(high)
        return self._shares[axis, time]

    def median(self, axis: int) -> tuple[float, float]:
        """Return the 95% interval for the median time to an event."""
        low, high = quantile_interval(self.fit, 0.5, axis=axis, n_jobs=self.settings.n_jobs)
        return float(low), float(high)

    def medians(self) -> list[tuple[float, float]]:
        """Return those of X and of Y."""
        return [self.median(axis) for axis in range(self.data.n_events)]

    @cached_property
    def too_small(self) -> Remark | None:
        """The caution on a group that has too few subjects or clusters for any finding."""
        if self.data.clusters is not None and len(set(self.data.clusters.tolist())) == 1:
            text = (
                "this group lies in a single cluster, so it has no interval, and is not compared."
            )
            return caution("one cluster", text, part="groups")
        if (n := self.data.n_subjects) >= ENOUGH_TO_COMPARE:
            return None
        text = f"this group has only {count_of(n, 'subject')}, too few for a finding or a test."
        return caution("tiny group", f"{text} Is its name mistyped?", part="groups")


@dataclass(frozen=True)
class Analysis:
    """All the subjects, and each group by its title if there are several."""

    whole: Sample
    groups: dict[str, Sample]

    @cached_property
    def category(self) -> int | None:
        """The axis that holds no times, but something like a cause."""
        data, chosen = self.whole.data, self.whole.settings.categories
        found = [
            k
            for k in (0, 1)
            if chosen == "xy"[k] or (chosen == "auto" and looks_like_category(data, k))
        ]
        return found[0] if len(found) == 1 and data.n_events == 2 else None

    @cached_property
    def remarks(self) -> list[Remark]:
        """What there is to say of all the data."""
        remarks = [
            r for r in self.whole.fit.remarks if r.part == "data" or r.kind == "design effect"
        ]
        if self.category is not None and self.whole.settings.categories == "auto":
            remarks.append(on_category(self.whole.data, self.category))
        return remarks

    def compared(self, axis: int) -> dict[str, Sample]:
        """Return the groups that can be compared in an event, which tiny ones and blanks cannot."""
        return {
            title: group
            for title, group in self.groups.items()
            if (event := group.data.events[axis]).n_seen >= ENOUGH_TO_COMPARE
            and (event.happened.any() or event.ends.any())  # From 0 to ∞ says nothing.
            and not (group.too_small or BLANK in group.data.remarks)
        }

    def model(self, axis: int) -> HazardsResult:
        """Fit proportional hazards to the groups, by their numbers, and to any covariates."""
        data, times = self.whole.data, self.whole.data.events[axis].inspections
        # The baseline allows for the inspection time, so it needs no term.
        adjust = [k for k in self.whole.settings.adjust if not _is_same(covariate(data, k), times)]
        names = adjust or list(self.whole.settings.adjust)
        if len(groups := self.compared(axis).values()) > 1:
            data, names = pooled([group.data for group in groups]), [GROUP, *adjust]
            numbers = np.arange(len(groups)).repeat([len(group.data.counts) for group in groups])
            data = with_covariate(data, GROUP, numbers.astype(str))
        elif not names:
            raise NotApplicable("fewer than two groups have enough subjects")
        for name in adjust:
            values = covariate(data, name)
            known = data.counts * (~np.isnan(values) if values.dtype == float else values != "")
            if not known.any():
                raise ValueError(f"no subject has a value of {name!r} and the other covariates")
            if lost := data.n_subjects - known.sum():
                text = f"The hazard ratios leave out {count_of(lost, 'subject')} with no {name}."
                data = with_remarks(with_counts(data, known), [note("no covariate", text)])
        return fit_hazards(data, names, axis=axis)


def _is_same(values: NDArray[Any], times: NDArray[Any] | None) -> bool:
    if times is None or values.dtype != float:
        return False
    return bool(((values == times) | np.isnan(times)).all())


def analyse(data: Observations | Mapping[str, Observations], settings: Settings) -> Analysis:
    """Prepare the analysis of some data, or of groups by their titles."""
    groups = dict(data) if isinstance(data, Mapping) else {"": data}
    for group in groups.values():
        require_observations(group)
    named = [settings.named(group) for group in groups.values()]
    if len({group.n_events for group in named}) != 1:
        raise ValueError("a report needs one group or more, all with the same number of events")
    everyone, parts = coarsened_together(named, settings.coarsen)
    if len(parts) == 1:
        return Analysis(Sample(parts[0], settings), {})
    samples = {
        str(title): Sample(part, settings) for title, part in zip(groups, parts, strict=True)
    }
    return Analysis(Sample(everyone, settings), samples)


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
            f"report can compare {MOST_GROUPS} groups; make a column with fewer"
        )
    groups = {}
    for k, names in enumerate(keys):
        group = with_counts(data, data.counts * (which == k))
        if names:
            groups[", ".join(map(" = ".join, zip(by, names, strict=True)))] = group
        else:
            groups[f"{' or '.join(by)} is blank"] = with_remarks(group, [BLANK])
    return groups
