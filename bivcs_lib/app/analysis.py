"""The one analysis behind the command, the form and the report: coarsen, split, fit and test."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from .._support.arguments import floats_or_nan
from .._support.errors import NotApplicable
from .._support.phrases import certificate, count_of
from .._support.remark import Remark, caution, note
from ..data.events import MARGINS, Which
from ..data.exact_times import WHY_COARSENED
from ..data.observations import (
    Observations,
    may_be_inconsistent,
    pooled,
    require_observations,
    with_remarks,
)
from ..estimators.mle import quiet_mle
from ..estimators.result import MLEResult, Quantile
from ..estimators.smooth_result import SMLEResult
from ..estimators.smoothed_mle import smle
from ..inference.bands import Bands
from ..inference.comparison import GroupComparison, compare_groups
from ..inference.copula import PLAINLY_BETTER, CopulaResult, effect_on_association, fit_copula
from ..inference.families import FamilyName
from ..inference.independence import IndependenceResult, independence_test
from ..inference.interval import ConfidenceInterval
from ..inference.means import Window, choose_window, mean_interval
from ..inference.order import order_interval
from ..inference.prevalence import prevalence_interval
from ..inference.rates import Rate, rates
from ..inference.targets import AXES
from .categories import looks_like_category, on_category
from .groups import BLANK
from .results import Estimated, age_bands, firm_window, n_seen
from .settings import Settings, name_and_unit

# The level of the test of independence has been measured from this many subjects on.
ENOUGH_TO_TEST = 200
# A group with fewer subjects than the first gets no finding, and a rate needs the second.
ENOUGH_TO_COMPARE, ENOUGH_FOR_RATES = 5, 50
# An association is plainly positive from this z on.
PLAINLY_POSITIVE = 3


class Association(NamedTuple):
    """The test of independence, and one copula with an interval for τ. ``n`` had both results."""

    test: IndependenceResult
    best: CopulaResult
    interval: ConfidenceInterval
    n: int
    remarks: list[Remark]


@dataclass(frozen=True)
class Analysis:
    """The results for one set of subjects. Each is computed when it is first asked for.

    One that does not apply to these data raises ``NotApplicable``.
    """

    data: Observations
    settings: Settings
    #: All the subjects, if these are a group. They decide which events are categories.
    everyone: Observations
    _associations: dict[str, Association] = field(default_factory=dict)

    @cached_property
    def categories(self) -> list[int]:
        """The axes that hold no times, but something like a cause. At most one does."""
        if self.settings.categories != "auto":
            return [axis for axis in (0, 1) if self.settings.categories == "xy"[axis]]
        found = [axis for axis in (0, 1) if looks_like_category(self.everyone, axis)]
        return found if len(found) == 1 and self.data.n_events == 2 else []

    @cached_property
    def remarks(self) -> list[Remark]:
        """What there is to say of the data."""
        remarks = [r for r in self.fit.remarks if r.part == "data" or r.kind == "design effect"]
        if self.settings.categories == "auto":
            remarks += [on_category(self.everyone, axis) for axis in self.categories]
        if self.too_small:
            remarks = [each for each in remarks if each.kind != "few clusters"] + [self.too_small]
        return remarks

    @cached_property
    def too_small(self) -> Remark | None:
        """The caution on a group that has too few subjects or clusters for any finding."""
        n = self.data.n_subjects
        if self.data.clusters is not None and self.data._design.n_clusters == 1:
            text = (
                "this group lies in a single cluster, so it has no interval, and is not compared."
            )
            return caution("one cluster", text, part="groups")
        if n >= min(ENOUGH_TO_COMPARE, self.everyone.n_subjects):
            return None
        text = f"this group has only {count_of(n, 'subject')}, too few for a finding or a test."
        return caution("tiny group", f"{text} Is its name mistyped?", part="groups")

    @cached_property
    def fit(self) -> MLEResult:
        """The MLE, with its certificate."""
        fit = quiet_mle(self.data)
        if not fit.converged:
            gap = certificate(fit.fenchel_gap, fit.converged, fit.n_iterations)
            raise ValueError(f"the MLE did not converge: the Fenchel gap is {gap}")
        return fit

    @cached_property
    def smooth(self) -> SMLEResult:
        """The SMLE with spread masses. An automatic bandwidth also chooses the scale."""
        return smle(
            self.fit, bandwidth=self.settings.bandwidth, spread=True, scale=self.settings.scale
        )

    @cached_property
    def bands(self) -> Bands:
        """The 95% likelihood intervals for F(t, u), and for P(X > t, Y > u)."""
        return Bands(self.fit, 0.95, n_jobs=self.settings.n_jobs)

    def over_all_mles(self, t: ArrayLike, u: ArrayLike) -> ConfidenceInterval:
        """Return the range of F(t, u) over all maximisers of the likelihood."""
        return Bands(self.fit, 0.95, 0, self.settings.n_jobs).at(t, u)

    def median(self, event: Which) -> Quantile:
        """Return the median time to an event, with its 95% interval."""
        return self.bands.quantiles(event, [0.5])[0]

    def medians(self) -> list[Quantile]:
        """Return those of X and of Y."""
        return [self.median(event) for event in MARGINS[: self.data.n_events]]

    def prevalence(self, axis: int) -> Estimated:
        """Return the share of the population who have an event when they are inspected."""
        return Estimated.of(prevalence_interval(self.fit, axis=axis), n_seen(self.data, [axis]))

    def window(self, axes: Sequence[int], samples: Sequence[Observations] = ()) -> Window:
        """Return the window for a mean of some events, in these subjects or in some samples."""
        if self.settings.window is not None:
            start, stop = floats_or_nan(self.settings.window).tolist()
        else:
            start, stop = firm_window(samples or [self.data], axes)
        if start >= stop:
            raise NotApplicable("all the inspections were at one time, so there is no mean")
        return start, stop

    def mean(self, of: Any, window: Window) -> Estimated:
        """Return a restricted mean, as ``mean_interval`` names them."""
        found = mean_interval(self.fit, of=of, window=window)
        return Estimated.of(found, n_seen(self.data, AXES[of]))

    def rates(self, axis: int) -> list[Rate]:
        """Return the force of infection in bands that all groups share, short of the edge."""
        if n_seen(self.data, [axis]) < ENOUGH_FOR_RATES:
            raise NotApplicable(f"a rate needs {ENOUGH_FOR_RATES} subjects or more")
        stop = firm_window([self.everyone], [axis])[1]
        if len(cuts := age_bands(self.everyone, axis, self.settings.table_times, stop)) < 2:
            raise NotApplicable("a rate needs inspections at two times or more")
        return [rate for rate in rates(self.data, axis, cuts) if rate.stop <= max(stop, cuts[1])]

    @cached_property
    def copulas(self) -> dict[FamilyName, CopulaResult]:
        """The fit of each family."""
        self._require_times()
        return {family: fit_copula(self.data, family=family) for family in get_args(FamilyName)}

    def association(self, family: FamilyName) -> Association:
        """Say whether the events are related, and by one family how strongly."""
        if family in self._associations:
            return self._associations[family]
        best, test = self.copulas[family], independence_test(self.data)
        interval = best.confidence_interval(rng=0, n_jobs=self.settings.n_jobs)
        remarks = [remark for remark in best.remarks if remark.kind != "wrong family"]
        if len(remarks) < len(best.remarks):
            rival = max(self.copulas.values(), key=lambda copula: copula.log_likelihood)
            text = f"the {rival.label} fits these subjects better, and has τ = "
            remarks.append(caution("wrong family", f"{text}{rival.kendall_tau:z.2f}."))
        n = n_seen(self.data, [0]) + n_seen(self.data, [1]) - n_seen(self.data, [0, 1])
        if n < ENOUGH_TO_TEST:
            text = (
                f"With under {ENOUGH_TO_TEST} subjects, p is rough, and τ tends to be too strong."
            )
            remarks.append(note("small sample", text, part="association"))
        return self._associations.setdefault(family, Association(test, best, interval, n, remarks))

    @cached_property
    def orders(self) -> tuple[ConfidenceInterval, ConfidenceInterval]:
        """The 95% intervals for P(X < Y) and for P(Y < X)."""
        self.require_one_clock()
        rectangles, closed = self.data.rectangles[:, [2, 3, 0, 1]], self.data.closed[::-1]
        swapped = replace(self.data, rectangles=rectangles, closed=closed)
        return order_interval(self.fit), order_interval(quiet_mle(swapped, canonical=False))

    @property
    def never_apart(self) -> bool:
        """Whether every subject has the same interval for both events."""
        return bool((self.data.rectangles[:, :2] == self.data.rectangles[:, 2:]).all())

    def require_one_clock(self) -> None:
        """Refuse to compare the times of the two events, if they seem to be on two clocks."""
        self._require_times()
        x, y = (
            np.unique(self.everyone.events[axis].visits(self.everyone.counts)[0]) for axis in (0, 1)
        )
        units = {name_and_unit(name)[1] for name in self.data.time_names} - {""}
        if x[-1] < y[0] or y[-1] < x[0] or len(units) > 1:
            fault = "have two units" if len(units) > 1 else "do not overlap"
            raise NotApplicable(
                f"the times of the two events {fault}, so they may be on two clocks"
            )

    def _require_times(self) -> None:
        for axis, name in enumerate(self.data.event_names):
            if axis in self.categories:
                raise NotApplicable(f"{name} is read as a category, and this is for two times")
            if not self.data.events[axis].ends.size:
                raise NotApplicable(f"{name} was not observed in any of these subjects")


class Analyses:
    """The analysis of all the subjects, that of each group by its title, and what compares them."""

    def __init__(self, whole: Analysis, groups: dict[str, Analysis]) -> None:
        self.whole, self.groups = whole, groups
        self._comparisons: dict[int, GroupComparison] = {}
        self._delays: dict[int, tuple[Window, dict[str, Estimated]]] = {}

    def comparison(self, axis: int) -> GroupComparison:
        """Test whether the groups differ in an event. Tiny ones and blanks take no part."""
        if axis not in self._comparisons:
            fits: dict[Any, MLEResult] = {
                title: group.fit
                for title, group in self.groups.items()
                if n_seen(group.data, [axis]) >= ENOUGH_TO_COMPARE
                and not (group.too_small or BLANK in group.remarks)
            }
            self._comparisons[axis] = compare_groups(fits, axis=axis)
        return self._comparisons[axis]

    def delays(self, axis: int) -> tuple[Window, dict[str, Estimated]]:
        """Return a window, and how much later an event comes in each group than in the first."""
        if axis not in self._delays:
            result, found = self.comparison(axis), {}
            window = self.whole.window([axis], [fit.data for fit in result.fits.values()])
            (first, base), *others = result.fits.items()
            for title, fit in others:
                n = n_seen(base.data, [axis]) + n_seen(fit.data, [axis])
                with suppress(NotApplicable):  # One of the two was not seen within the window.
                    delay = result.difference_interval(window, groups=(first, title))
                    found[str(title)] = Estimated.of(delay, n)
            self._delays[axis] = window, found
        return self._delays[axis]

    @cached_property
    def family(self) -> FamilyName:
        """Frank's family of copulas, unless another fits the groups together plainly better.

        Clayton's has no negative τ, so every group must rule that out.
        """
        gains: dict[FamilyName, float] = {"frank": PLAINLY_BETTER, "gaussian": 0, "clayton": 0}
        for group in self.groups.values():
            with suppress(NotApplicable):
                effect, z = effect_on_association(group.data), independence_test(group.data)[0]
                for family, copula in group.copulas.items():
                    gains[family] += copula.log_likelihood / effect
                if z < PLAINLY_POSITIVE:
                    gains["clayton"] = -np.inf
        return max(gains, key=lambda family: gains[family])


def analyse(data: Observations | Mapping[str, Observations], settings: Settings) -> Analyses:
    """Prepare the analysis of some groups, or of one with the title "".

    All are coarsened together, or none is, so that their results are on one grid.
    """
    groups = dict(data) if isinstance(data, Mapping) else {"": data}
    for group in groups.values():
        require_observations(group)
    groups = {title: settings.named(group) for title, group in groups.items()}
    if len({group.n_events for group in groups.values()}) != 1:
        raise ValueError("a report needs one group or more, all with the same number of events")
    before = everyone = pooled(list(groups.values()))
    if settings.coarsen == "if needed":
        if any(map(may_be_inconsistent, [everyone, *groups.values()])):
            everyone = with_remarks(everyone, [WHY_COARSENED]).coarsen()
    elif settings.coarsen is not None:
        everyone = everyone.coarsen(settings.coarsen)
    if everyone is not before:
        stops = np.cumsum([len(group.counts) for group in groups.values()])
        for title, rectangles in zip(groups, np.split(everyone.rectangles, stops), strict=False):
            coarse = replace(groups[title], rectangles=rectangles, closed=everyone.closed)
            groups[title] = with_remarks(coarse, everyone._noted[len(before._noted) :])
    each = {str(title): Analysis(group, settings, everyone) for title, group in groups.items()}
    whole = Analysis(everyone, settings, everyone) if len(each) > 1 else next(iter(each.values()))
    for axis in range(everyone.n_events):
        if (
            settings.window is not None
            and n_seen(everyone, [axis])
            and axis not in whole.categories
        ):
            choose_window(settings.window, [everyone], [axis])
    return Analyses(whole, each)
