"""The strength of the association: a copula with one parameter, on margins fitted alone."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from .._support.arguments import Rng, proper_level, seed_sequence, whole_number
from .._support.arrays import Floats, Immutable, broadcast_floats, distinct_corners, distinct_pairs
from .._support.errors import NotApplicable
from .._support.parallel import run_tasks
from .._support.phrases import count_of
from .._support.progress import progress_to
from .._support.remark import Remark, caution, note
from ..data.design import Design
from ..data.events import Event, Margin, inspected_together
from ..data.observations import Observations, merged
from ..estimators.result import MLEResult
from ..estimators.smooth_result import SMLEResult
from .families import FAMILIES, Family, FamilyName, family_named
from .independence import data_of, scores
from .interval import ConfidenceInterval

# A rectangle's probability is a difference of four values, and below this it is rounding error.
LEAST_PROBABILITY = 1e-15
# An end of the range is the estimate unless the inside beats it by this much in log-likelihood.
GAIN = 1e-7
RESAMPLES_PER_TASK = 20
# A share that lies beyond the data is mentioned from this size on.
MUCH_UNSEEN = 0.25
# Another family of copulas is plainly better if its log-likelihood is greater by this much.
PLAINLY_BETTER = 3


class BestParameter(NamedTuple):
    """The best parameter, and the margins that it joins."""

    parameter: float
    log_likelihood: float
    margins: tuple[Margin, Margin]


@dataclass(frozen=True, eq=False, repr=False)
class CopulaResult(Immutable):
    """What :func:`fit_copula` returns.

    Attributes
    ----------
    data : Observations
    family : str
    parameter : float
        It is 0 under independence. For the Gaussian family it is a correlation.
    log_likelihood : float
        Summed over the subjects. The families have the same margins and one parameter each, so
        the greatest is the best fit.
    """

    data: Observations
    family: str
    parameter: float
    log_likelihood: float
    _margins: tuple[Margin, Margin]
    #: The best of the other families, and its log-likelihood.
    _rival: tuple[str, float] | None = None

    @property
    def label(self) -> str:
        """Its name in summaries and legends."""
        return f"{FAMILIES[self.family].name} copula"

    @property
    def kendall_tau(self) -> float:
        """For two subjects, P(the same order in both events) − P(opposite orders)."""
        return FAMILIES[self.family].tau(self.parameter)

    @property
    def at_boundary(self) -> bool:
        """Whether the estimate is at an end of the family's range, as the summary then says."""
        return self.parameter in FAMILIES[self.family].parameter_range

    def cdf(self, t: ArrayLike, u: ArrayLike) -> Floats:
        """Estimate P(X ≤ t, Y ≤ u), with the margins' masses at the upper ends of their intervals.

        ``t`` and ``u`` broadcast, ``cdf(t, inf)`` is a margin, and NaN gives NaN.
        """
        (t, u), (first, second) = broadcast_floats(t=t, u=u), self._margins
        return FAMILIES[self.family].cdf(first.cdf(t), second.cdf(u), self.parameter).clip(0, 1)[()]

    def confidence_interval(
        self,
        confidence_level: float = 0.95,
        *,
        n_resamples: int = 200,
        rng: Rng = None,
        n_jobs: int | None = None,
        progress: bool = True,
    ) -> ConfidenceInterval:
        """Compute a bootstrap interval for Kendall's τ, which assumes that the family is right.

        Each resample of the subjects, or of the clusters, has its margins and its parameter fitted
        again. The interval is the estimate, less the resamples' bias, plus and minus a normal
        quantile times their standard deviation. At an end of the range all resamples may agree, so
        it is widened to hold the likelihood interval for fixed margins too. If more resamples than
        one tail's share say nothing about τ, it is the whole range. The book has its measured
        coverage. A seed gives the same interval whatever the order of the rows.

        Parameters
        ----------
        confidence_level : float
        n_resamples, rng, n_jobs, progress
            As for :func:`bootstrap`.

        Returns
        -------
        low, high : float
        """
        tail, family = (1 - proper_level(confidence_level)) / 2, FAMILIES[self.family]
        seeds = seed_sequence(rng).spawn(whole_number("n_resamples", n_resamples, least=2))
        data = merged(self.data)
        size, events, design = RESAMPLES_PER_TASK, data.events, data._design
        tasks = [seeds[start : start + size] for start in range(0, n_resamples, size)]
        work, sizes = partial(_resample, events, design, family), list(map(len, tasks))
        done = run_tasks(work, tasks, sizes, n_jobs=n_jobs, name="Kendall's tau", unit="resamples")
        with progress_to(progress):
            taus = np.concatenate([batch for _, batch in sorted(done)])
        if np.isnan(taus).mean() > tail:
            return ConfidenceInterval(*np.array(family.tau_range, dtype=float))

        z, centre = (
            np.sqrt(design.student(ndtri(tail) ** 2)),
            2 * self.kendall_tau - np.nanmean(taus),
        )
        reach = z * np.nanstd(taus, ddof=1)
        likelihood = _likelihood(events, self._margins, design.totals, family)
        drop = effect_on_association(data) * z**2 / 2
        least, greatest = (
            family.tau(_fall(likelihood, self.parameter, end, drop))
            for end in family.parameter_range
        )
        ends = min(centre - reach, least), max(centre + reach, greatest)
        return ConfidenceInterval(*np.clip(ends, *family.tau_range))

    @property
    def remarks(self) -> tuple[Remark, ...]:
        """What the summary says about how far τ can be trusted."""
        return tuple(_remarks_on(self))

    def __repr__(self) -> str:
        lines = [
            f"{self.label} from {count_of(self.data.n_subjects, 'subject')}",
            f"Kendall's τ {self.kendall_tau:.3f}, parameter {self.parameter:.4g}, "
            f"log-likelihood {self.log_likelihood:.3f}",
        ]
        return "\n  ".join([*lines, *map(str, self.remarks)])


def _remarks_on(copula: CopulaResult) -> Iterator[Remark]:
    """Yield the reasons why τ may rest on the family more than on the data."""
    if copula.at_boundary:
        low, high = FAMILIES[copula.family].tau_range
        reason = "the data show no positive association, and this family has no other"
        if copula.parameter:
            reason = "the data do not rule out that one time fixes the other"
        text = f"τ is at an end of its range, {low} to {high}: {reason}."
        yield caution("boundary", text, part="association")
    if inspected_together(*copula.data.events):
        text = "With t = u the data see only the diagonal, so τ rests on the family."
        yield note("only the diagonal", text, part="association")
    for name, margin in zip(copula.data.event_names, copula._margins, strict=True):
        if np.diff(margin.levels)[np.isinf(margin.jumps)].sum() > MUCH_UNSEEN:
            yield note(
                "much unseen",
                f"For many, {name} comes after the end of the data, if at all, so τ rests on the "
                "family.",
                part="association",
            )
    rival, top = copula._rival or _best_rival(copula.data, copula._margins, copula.family)
    if (gain := top - copula.log_likelihood) > PLAINLY_BETTER * effect_on_association(copula.data):
        yield caution(
            "wrong family",
            f'family="{rival}" fits better, by {gain:.1f} in log-likelihood. With a wrong family, '
            "τ is biased and its interval can miss.",
            part="association",
        )


def effect_on_association(data: Observations) -> float:
    """Return the factor by which a survey's design inflates a gain in a copula's log-likelihood."""
    design = data._design
    can_tell = design.is_survey and design.n_clusters > 1
    return design.effect(np.prod(scores(data), axis=0)) if can_tell else 1.0


def _best_rival(data: Observations, margins: tuple[Margin, Margin], own: str) -> tuple[str, float]:
    """Return the best of the other families on the same margins, and its log-likelihood."""
    events = data.events
    tops = {
        name: _maximum(_likelihood(events, margins, data._design.totals, family), family)[1]
        for name, family in FAMILIES.items()
        if name != own
    }
    return max(tops.items(), key=lambda rival: rival[1])


def _fall(likelihood: Callable[[float], float], top: float, end: float, drop: float) -> float:
    """Return the parameter, between the top and an end, where the likelihood has fallen so far."""
    from scipy.optimize import brentq

    goal = likelihood(top) - drop
    if likelihood(end) >= goal:
        return end
    return float(brentq(lambda theta: likelihood(theta) - goal, top, end, xtol=1e-8))


def _resample(
    events: tuple[Event, Event],
    design: Design,
    family: Family,
    seeds: list[np.random.SeedSequence],
) -> list[float]:
    """Return the τ of a resample for each seed, or NaN if it says nothing about τ."""
    taus = []
    for seed in seeds:
        totals = design.resample(np.random.default_rng(seed))
        parameter = _estimate(events, totals, family).parameter
        taus.append(np.nan if np.isnan(parameter) else family.tau(parameter))
    return taus


def fit_copula(
    data: Observations | MLEResult | SMLEResult, *, family: FamilyName = "frank"
) -> CopulaResult:
    """Estimate how strongly the two event times go together, under any kind of censoring.

    Each margin is the MLE of that event alone. With those fixed, the parameter of the copula
    maximises the likelihood of the rectangles. In samples of a few hundred current status subjects
    or fewer, τ tends to lie too far from 0; the interval allows for that. Where the data leave much
    of the plane unseen, τ rests on the family, and the summary says so. It also says if another
    family fits plainly better.

    Parameters
    ----------
    data : Observations, or a fit to them
    family : {"frank", "clayton", "gaussian"}
        Frank's and the Gaussian family are fitted for τ from −0.98 to 0.98, and treat early and
        late times alike. Clayton's, for τ from 0 to 0.98, is tightest among early times.

    Returns
    -------
    CopulaResult

    Raises
    ------
    NotApplicable
        As for :func:`independence_test`.

    References
    ----------
    Wang, W. and Ding, A. A. (2000). On assessing the association for bivariate current status
    data. Biometrika 87, 879–893.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> copula = fit_copula(bivcs.datasets.coal_miners())
    >>> round(copula.kendall_tau, 3)
    0.583
    >>> np.round(copula.confidence_interval(n_resamples=50, rng=1), 1)
    array([0.6, 0.6])
    """
    data, chosen = data_of(data), family_named(family)
    scores(data)  # This refuses data that say nothing about the association.
    estimate = _estimate(data.events, data._design.totals, chosen)
    if np.isnan(estimate.parameter):
        raise NotApplicable("every parameter fits these data equally well, so there is no estimate")
    return CopulaResult(data, family, *estimate, _best_rival(data, estimate.margins, family))


def _estimate(events: tuple[Event, Event], counts: Floats, family: Family) -> BestParameter:
    """Fit the margins and then the parameter."""
    margins = events[0].fit(counts), events[1].fit(counts)
    parameter, top = _maximum(_likelihood(events, margins, counts, family), family)
    return BestParameter(parameter, top, margins)


def _maximum(log_likelihood: Callable[[float], float], family: Family) -> tuple[float, float]:
    """Return the best parameter, which is NaN if all are equally likely, and its log-likelihood."""
    from scipy.optimize import minimize_scalar

    # The scale of the search is linear near independence, and logarithmic far from it.
    bounds = np.arcsinh(family.parameter_range)
    inside = minimize_scalar(
        lambda x: -log_likelihood(np.sinh(x)), bounds=bounds, options={"xatol": 1e-6}
    )
    at_ends = [log_likelihood(end) for end in family.parameter_range]
    if -inside.fun > max(at_ends) + GAIN:
        return float(np.sinh(inside.x)), -float(inside.fun)
    is_flat = abs(at_ends[0] - at_ends[1]) < GAIN
    end = np.nan if is_flat else family.parameter_range[int(np.argmax(at_ends))]
    return float(end), max(at_ends)


def _likelihood(
    events: tuple[Event, Event],
    margins: tuple[Margin, Margin],
    counts: Floats,
    family: Family,
) -> Callable[[float], float]:
    """Return the log-likelihood as a function of the parameter, for fixed margins."""
    # The margins take each rectangle to the unit square, where many coincide. Keep one of a kind.
    rows = np.flatnonzero(counts)
    (xs, in_x), (ys, in_y) = (
        distinct_pairs(*(positions[rows] for positions in event.ranks(margin)))
        for event, margin in zip(events, margins, strict=True)
    )
    kinds, kind = distinct_pairs(in_x, in_y)
    (left, right), (bottom, top) = xs[kinds[:, 0]].T, ys[kinds[:, 1]].T
    totals = np.bincount(kind, counts[rows])
    # Even more of their corners coincide.
    corners, which = distinct_corners(left, right, bottom, top)
    v, w = margins[0].levels[corners[:, 0]], margins[1].levels[corners[:, 1]]

    def log_likelihood(theta: float) -> float:
        upper_right, upper_left, lower_right, lower_left = family.cdf(v, w, theta)[which]
        P = (upper_right - upper_left) - (lower_right - lower_left)
        return float(totals @ np.log(np.maximum(P, LEAST_PROBABILITY)))

    return log_likelihood
