"""Do groups differ? A test by proportional hazards, and prevalences on common inspections."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._support.arguments import proper_level, which_axis
from .._support.arrays import Floats, Immutable
from .._support.errors import NotApplicable
from .._support.phrases import Printed, Summary, decimals_for, p_text, ratio_text
from .._support.progress import progress_line
from .._support.remark import Remark, caution, note
from .._support.threads import one_thread
from ..data.design import require_clusters
from ..data.events import FEW, MARGINS
from ..data.exact_times import INCONSISTENT
from ..data.observations import Observations, alone, may_be_inconsistent, pooled
from ..data.on_design import too_few_clusters
from ..estimators.mle import mle
from ..estimators.result import MLEResult, margin_of
from ..solver.ranks import close_ends
from .covariates import Covariate
from .freedom import freedom_of_mean, raised_quantile
from .hazards import HazardsResult, hazards_of
from .interval import warn_if_inconsistent, warn_unless
from .likelihood import choose_critical_value
from .means import (
    MEAN_TOLERANCE,
    MeanInterval,
    central,
    choose_window,
    in_words,
    mean_with_ends,
    negated,
    require_seen,
    restricted_mean,
    share_without,
)
from .priced import likelihood_of
from .profile import Profile
from .splits import side_by_side, widest_split

if TYPE_CHECKING:
    import pandas as pd

# The test's level was measured down to groups of this size.
SMALL_GROUP = 20
# A prevalence is open if the placement of the masses alone moves it this far.
OPEN = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class GroupComparison(Immutable, Printed):
    """What :func:`compare_groups` returns. It prints as a table.

    Attributes
    ----------
    fits : dict
        Each group's MLE, by its name.
    axis : int
    statistic, df, pvalue : float
        The likelihood ratio test that all the hazard ratios are 1. With weights or clusters the
        statistic is the χ² value that has the same p.
    confidence_level : float
    model : HazardsResult
        The proportional hazards behind the test. Its ``to_frame`` has each group's hazard ratio
        against the first.
    score_test : None
        A comparison that was pickled before version 0.4 has no model, and may have here the name
        and the statistic of the test that gave its p.
    """

    fits: dict[Hashable, MLEResult]
    axis: int
    statistic: float
    df: float
    pvalue: float
    confidence_level: float
    #: For each group, its prevalence with the masses as late and as early as they can be.
    _placed: Floats
    #: For each group, the two ends of its interval.
    _ends: Floats
    model: HazardsResult | None = None
    score_test: tuple[str, float] | None = None

    @property
    def remarks(self) -> tuple[Remark, ...]:
        """What the summary says about how far the comparison can be trusted."""
        return tuple(_remarks_on(self))

    def to_frame(self) -> pd.DataFrame:
        """Return the columns ``group``, ``subjects``, ``prevalence``, ``low`` and ``high``.

        The subjects are those who were inspected for the event. The prevalence is halfway between
        its values with each mass as early and as late as its rectangle allows.
        """
        import pandas as pd

        columns = {"group": list(self.fits), "subjects": self._subjects()}
        numbers = self._placed.mean(axis=1), *self._ends.T
        return pd.DataFrame(
            columns | dict(zip(("prevalence", "low", "high"), numbers, strict=True))
        )

    def difference_interval(
        self,
        window: ArrayLike | None = None,
        *,
        groups: Sequence[Hashable] | None = None,
        confidence_level: float | None = None,
        critical_value: float | None = None,
    ) -> MeanInterval:
        """Compute a confidence interval for one group's restricted mean time less another's.

        Parameters
        ----------
        window : (start, stop), optional
            By default from the first to the last finite end point in the two groups.
        groups : pair of names, optional
            The result is the second one's mean less the first's. By default, the first two.
        confidence_level : float, optional
            By default that of the table.
        critical_value : float, optional
            As for :func:`mean_interval`, whose result and warnings this shares.

        Returns
        -------
        low, high : float
            With the ``estimate`` and the ``window``, as for :func:`mean_interval`.
        """
        level = self.confidence_level if confidence_level is None else confidence_level
        plain, names = choose_critical_value(level, critical_value), self._pair(groups)
        # The search takes the groups in one order, so that swapping them only changes the sign.
        in_order = sorted(names, key=list(self.fits).index)
        fits = [self.fits[name] for name in in_order]
        start, stop = window = choose_window(window, [fit.data for fit in fits], [self.axis])
        for fit in fits:
            warn_if_inconsistent(fit.data)
        mean, ends = restricted_mean("xy"[self.axis], window), []
        (first, second), design = map(likelihood_of, fits), side_by_side([fit.data for fit in fits])
        for up in False, True:  # As the second mean goes up, the first goes down.
            freedom = freedom_of_mean(fits[0].data, mean, not up)
            freedom += freedom_of_mean(fits[1].data, mean, up)
            c = raised_quantile(level, freedom) if critical_value is None else plain
            with one_thread(), progress_line("comparing the groups"):
                profiles = Profile(first, mean, not up), Profile(second, mean, up)
                ends.append(widest_split(*profiles, design, c, 2 * MEAN_TOLERANCE))
        warn_unless([end.outer - end.inner <= 2 * MEAN_TOLERANCE for end in ends], "end")
        shares = np.array([1 - ends[0].outer, ends[1].outer - 1])
        estimate = central(fits[1], mean) - central(fits[0], mean)
        delay = (stop - start) * np.append(np.clip(estimate, *shares), shares)
        delay = delay if names == in_order else negated(delay)
        side, shown = ("later", negated(delay)) if delay[0] < 0 else ("earlier", delay)
        value, interval = in_words(shown, level, critical_value)
        words = f"{self._event()} comes on average {value} {side} in group {names[0]}"
        return MeanInterval.saying(f"{words} than in group {names[1]} {interval}.", delay, window)

    def _pair(self, groups: Sequence[Hashable] | None) -> list[Hashable]:
        known = list(self.fits)
        if groups is None:
            return known[:2]
        pair = list(groups) if isinstance(groups, tuple | list) else []
        if len(pair) != 2 or pair[0] == pair[1] or any(name not in known for name in pair):
            raise ValueError(f"groups must be two different names from {known}, not {groups!r}")
        return pair

    def _event(self) -> str:
        return next(iter(self.fits.values())).data.event_names[self.axis]

    def _subjects(self) -> list[int]:
        return [fit.data.events[self.axis].n_seen for fit in self.fits.values()]

    def _summary(self) -> Summary:
        interval = f"{100 * self.confidence_level:g}% interval"
        table = [["Group", "Subjects", f"Prevalence ({interval})"]]
        rows = zip(self.fits, self._subjects(), self._placed, self._ends, strict=True)
        for name, n, (least, most), (low, high) in rows:
            form = f".{max(decimals_for(100 * low, 100 * high), 1)}%"
            share = f"{(least + most) / 2:{form}}" if most - least < OPEN else "open"
            table.append([str(name), f"{n:,}", f"{share} ({low:{form}} to {high:{form}})"])
        if self.model is not None:
            ratios = ["{} ({})".format(*ratio_text(*row[:3])) for row in self.model._ratios]
            table = [
                [*row, cell]
                for row, cell in zip(table, ["Hazard ratio", "1", *ratios], strict=True)
            ]
        is_clear = self.pvalue < 1 - self.confidence_level
        test, value = self.score_test or ("Likelihood ratio", self.statistic)
        facts = {
            f"{test} test": f"χ² = {value:.2f}, df = {self.df:.3g}, {p_text(self.pvalue)}",
            "Result": "the groups differ" if is_clear else "no clear difference between the groups",
            "Prevalence": "at the inspection times of all groups",
        }
        return Summary(
            f"Comparison of {len(self.fits)} groups for {self._event()}",
            facts,
            table,
            list(map(str, self.remarks)),
        )


def compare_groups(
    groups: Mapping[Hashable, MLEResult | Observations],
    *,
    axis: int = 0,
    confidence_level: float = 0.95,
) -> GroupComparison:
    """Test whether an event comes earlier in some groups of subjects than in others.

    The test is that of :func:`fit_hazards` with the group as its covariate, which is the logrank
    test's counterpart. It holds even if the groups were inspected at different times, but it can
    miss curves that cross. Chapter 14 explains it.

    The table also has each group's standardised prevalence, ∫ F dG, for its own F and the
    inspection times G of all groups together. That needs no model.

    Weights and clusters are allowed for. If all groups have weights, each counts in G by its total
    weight, so those must be on one scale. Clusters with one name are one, also in different groups.

    Parameters
    ----------
    groups : mapping
        From two or more names to each group's MLE, or to its data. Times must be in one unit.
    axis : {0, 1}
        The event to compare: 0 for X, and 1 for Y.
    confidence_level : float
        For the table's intervals.

    Returns
    -------
    GroupComparison

    Warns
    -----
    ConvergenceWarning, InconsistencyWarning
        As for :func:`likelihood_interval`.

    Examples
    --------
    >>> ages = [2, 2, 6, 6]
    >>> town = Observations.from_current_status(ages, delta1=[1, 0, 1, 0], counts=[30, 30, 18, 2])
    >>> farm = Observations.from_current_status(ages, delta1=[1, 0, 1, 0], counts=[5, 15, 40, 20])
    >>> compare_groups({"town": town, "farm": farm})
    Comparison of 2 groups for X
      Likelihood ratio test:  χ² = 8.59, df = 1, p = 0.0034
      Result:                 the groups differ
      Prevalence:             at the inspection times of all groups
    <BLANKLINE>
      Group  Subjects  Prevalence (95% interval)  Hazard ratio
      town   80        70.0% (59.4% to 78.1%)     1
      farm   80        45.8% (35.7% to 57.9%)     0.456 (0.264 to 0.773)
    """
    level, axis = proper_level(confidence_level), which_axis(axis)
    fits = _fits_of(groups, axis)
    for fit in fits.values():
        warn_if_inconsistent(fit.data)
    samples = [fit.data for fit in fits.values()]
    mean = share_without(everyone := pooled(samples), axis)
    placed, ends = [], []
    with one_thread(), progress_line("comparing the groups"):
        for fit in fits.values():
            ends.append(1 + negated(mean_with_ends(fit, mean, level, None))[1:])
            corners = close_ends(fit.rectangles, fit.data.closed)
            placed.append([1 - fit.masses @ mean.values(corners[:, k::2]) for k in (1, 0)])
    z = np.eye(len(fits))[:, 1:].repeat([len(data.counts) for data in samples], axis=0)
    z = z[everyone.events[axis].seen > 0]
    if not (z.any(axis=0).all() and (z == 0).all(axis=1).any()):
        raise NotApplicable("in some group, every interval runs from 0 to ∞, and says nothing")
    group = Covariate("group", tuple(map(str, fits)))
    model = hazards_of(alone(everyone, MARGINS[axis]), (group,), z, None, level)
    statistic, df, pvalue, _ = model._tests[0].tolist()
    shares = np.clip(placed, 0, 1), np.array(ends)
    return GroupComparison(fits, axis, statistic, int(df), pvalue, level, *shares, model)


def _fits_of(groups: object, axis: int) -> dict[Hashable, MLEResult]:
    """Check the groups, and fit those that are given as data."""
    if not isinstance(groups, Mapping):
        raise ValueError(
            f'groups must map names to fits, as in {{"girls": fit_a, "boys": fit_b}}, '
            f"not be a {type(groups).__name__}"
        )
    if len(groups) < 2:
        raise NotApplicable(f"a comparison needs two groups or more, not {len(groups)}")
    fits = {}
    for name, group in groups.items():
        if not isinstance(group, MLEResult | Observations):
            kind = type(group).__name__
            raise ValueError(f"group {name!r} must be a result of mle or Observations, not {kind}")
        fits[name] = group if isinstance(group, MLEResult) else mle(group)
        try:
            require_seen(fits[name].data, axis)
            if fits[name].data._design.is_survey:
                require_clusters(fits[name].data._design.n_clusters)
        except NotApplicable as error:
            raise NotApplicable(f"group {name!r}: {error}") from None
    return fits


def _remarks_on(result: GroupComparison) -> Iterator[Remark]:
    """Yield any doubt of the model, and then the groups about which little can be said."""
    if result.model is not None:
        yield from result.model._on_model()
    for (name, fit), (least, most) in zip(result.fits.items(), result._placed, strict=True):
        event = fit.data.events[result.axis]
        left, right, counts = event.left, event.right, event.seen
        known = {"events": counts[right < math.inf], "non-events": counts[left > -math.inf]}
        scarce = [f"{FEW} {kind}" for kind, rows in known.items() if rows.sum() < FEW]
        if counts.sum() < SMALL_GROUP or scarce:
            what = f"{SMALL_GROUP} subjects" if counts.sum() < SMALL_GROUP else scarce[0]
            text = f"group {name} has fewer than {what}, so its interval and p are only rough."
            yield caution("small group", text, part="groups")
        if fit.data._design.is_survey:
            effect = fit.data._design.effect(event.scores(margin_of(fit, result.axis)).round(9))
            text = f"In group {name} the design effect is {effect:.1f}, which is allowed for."
            yield note("design effect", text, part="groups")
            if doubt := too_few_clusters(fit.data._design):
                text = f"group {name} has {doubt}, so its interval and p are only rough."
                yield caution("few clusters", text, part="groups")
        if most - least >= OPEN:
            yield caution(
                "open prevalence",
                f"any prevalence from {least:.0%} to {most:.0%} fits group {name} equally well, as "
                "it was not seen at all the times of the others. Quote its interval alone.",
                part="groups",
            )
    if any(may_be_inconsistent(fit.data) for fit in result.fits.values()):
        yield INCONSISTENT
