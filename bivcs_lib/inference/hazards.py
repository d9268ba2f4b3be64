"""Proportional hazards for one event: P(X > t | z) = exp{−Λ₀(t) exp(β′z)}."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._support.arguments import (
    floats_or_nan,
    proper_level,
    quantile_levels,
    which_axis,
    whole_number,
)
from .._support.arrays import Floats, Immutable, broadcast_floats
from .._support.errors import NotApplicable
from .._support.phrases import Printed, Summary, count_of, p_text, ratio_text
from .._support.progress import progress_line
from .._support.remark import Remark, caution
from .._support.threads import one_thread
from ..data.events import MARGINS, Event
from ..data.observations import Observations, alone, with_remarks
from ..estimators.result import MLEResult
from .covariates import Covariate, terms_of
from .independence import data_of
from .means import require_seen
from .regression import Regression

if TYPE_CHECKING:
    import pandas as pd

MOST_PIECES = 1000
# The data plainly reject proportionality if its p is below this, times the number of covariates.
PLAINLY = 0.01
# These remarks on the data are no news, or no longer true, beside a model.
NOT_REPEATED = "single event", "clustered", "unused columns"


@dataclass(frozen=True, eq=False, repr=False)
class HazardsResult(Immutable, Printed):
    """What :func:`fit_hazards` returns. It prints as a table.

    Attributes
    ----------
    data : Observations
        Those of the one event, and of the subjects who were inspected for it.
    knots : ndarray
    log_likelihood : float
    confidence_level : float
    """

    data: Observations
    knots: Floats
    log_likelihood: float
    confidence_level: float
    _covariates: tuple[Covariate, ...]
    #: The terms of each row, and the parameters that maximise the likelihood.
    _z: Floats
    _theta: Floats
    #: The rows of ``to_frame`` and of ``tests``.
    _ratios: Floats
    _tests: Floats

    @property
    def baseline(self) -> dict[str, str | float]:
        """The first level of each category, and 0 for each number."""
        return {each.name: each.levels[0] if each.levels else 0 for each in self._covariates}

    def to_frame(self) -> pd.DataFrame:
        """Return the ``hazard_ratio``, ``low``, ``high`` and ``pvalue`` of each term, by its name.

        A number's ratio is for one unit more, and a level's is against the first. If a group has no
        events its ratio is 0, and so is its lower end.
        """
        terms = [term for each in self._covariates for term in each.terms]
        return _frame(self._ratios, "hazard_ratio low high pvalue", "term", terms)

    def tests(self) -> pd.DataFrame:
        """Return the likelihood ratio ``statistic``, ``df`` and ``pvalue`` of each covariate.

        A last column, ``proportional``, has the p of a score test that its ratios stay the same
        from the early pieces to the late ones.
        """
        names = [each.name for each in self._covariates]
        return _frame(self._tests, "statistic df pvalue proportional", "covariate", names).astype(
            {"df": int}
        )

    def rates(
        self, bands: ArrayLike | None = None, covariates: Mapping[str, Any] | None = None
    ) -> pd.DataFrame:
        """Return the baseline hazard: ``start``, ``stop``, ``rate``, ``low`` and ``high``.

        With no covariate, and age as the time, that is the force of infection. If all subjects
        past some age have had the event, the rate there is inf, and only its lower end is known.

        Parameters
        ----------
        bands : array_like, optional
            Increasing times within the knots, between which to average the rate. By default the
            knots themselves. A few wide bands are known far better than the many pieces. The first
            may be 0, and then counts all events before the first knot.
        covariates : mapping, optional
            As for :meth:`cdf`.
        """
        cuts = self.knots if bands is None else _increasing("bands", bands)
        if (
            cuts[int(cuts[0] == 0) :].min(initial=np.inf) < self.knots[0]
            or cuts[-1] > self.knots[-1]
        ):
            raise NotApplicable(
                f"the bands must lie within the knots, {self.knots[0]:g} to {self.knots[-1]:g}"
            )
        regression, z = self._regression(), self._terms_at(covariates)
        with one_thread(), progress_line("rates"):
            rows = [
                [a, b, *regression.rate(a, b, z, self.confidence_level)] for a, b in pairwise(cuts)
            ]
        return _frame(np.reshape(rows, (-1, 5)), "start stop rate low high")

    def cdf(self, t: ArrayLike, covariates: Mapping[str, Any] | None = None) -> Floats:
        """Estimate P(X ≤ t), for a value of each covariate by its name, or else for the baseline.

        The data say nothing outside the knots. As for the MLE, the estimate is the least that is
        possible there: 0 before the first, and constant after the last.
        """
        (times,) = broadcast_floats(t=t)
        hazards = self._regression().cumulative(self._terms_at(covariates))
        return np.where(
            times == np.inf, 1, -np.expm1(-np.interp(times, self.knots, hazards, left=0))
        )[()]

    def quantile(self, q: ArrayLike, covariates: Mapping[str, Any] | None = None) -> Floats:
        """Return the first time at which :meth:`cdf` reaches ``q``, or inf if it never does."""
        hazards = self._regression().cumulative(self._terms_at(covariates))
        return np.asarray(
            np.interp(-np.log1p(-quantile_levels(q)), hazards, self.knots, right=np.inf)
        )[()]

    @property
    def remarks(self) -> tuple[Remark, ...]:
        """What the summary says of the model and of its data."""
        return *self._on_model(), *(r for r in self.data.remarks if r.kind not in NOT_REPEATED)

    @property
    def changing(self) -> dict[str, float]:
        """The covariates whose ratios plainly change with time, each with the p of that."""
        pvalues = zip(self._covariates, self._tests[:, -1].tolist(), strict=True)
        return {each.name: p for each, p in pvalues if p < PLAINLY / len(self._covariates)}

    def _on_model(self) -> Iterator[Remark]:
        for name, pvalue in self.changing.items():
            yield caution(
                "not proportional",
                f"the hazard ratio for {name} changes with time ({p_text(pvalue)}), so it is only "
                "an average, and its test can miss curves that cross.",
                part="groups",
            )

    def _regression(self) -> Regression:
        return Regression(self.data, self._z, self.knots, self._theta)

    def _terms_at(self, covariates: Mapping[str, Any] | None) -> Floats:
        names = [each.name for each in self._covariates]
        if covariates is None:
            return np.zeros(self._z.shape[1])
        if not hasattr(covariates, "keys") or set(covariates.keys()) != set(names):
            raise ValueError(
                f"covariates must give one value for each of {names}, not {covariates!r}"
            )
        terms = [each.columns(each.named([covariates[each.name]]))[0] for each in self._covariates]
        if not np.isfinite(z := np.concatenate([[], *terms])).all():
            raise ValueError(f"the covariates must be finite, not {covariates!r}")
        return z

    def _summary(self) -> Summary:
        pieces = count_of(len(self.knots) - 1, "piece")
        facts = {
            "Baseline": f"{pieces}, from {self.knots[0]:.6g} to {self.knots[-1]:.6g}",
            "Log-likelihood": f"{self.log_likelihood:.3f}",
        }
        if self.data.clusters is not None:
            facts["Clusters"] = f"{self.data._design.n_clusters:,}"
        table = [["Term", "Hazard ratio", f"{100 * self.confidence_level:g}% interval", "Test"]]
        ratios = iter(self._ratios)
        for each, (_, df, whole, _) in zip(self._covariates, self._tests, strict=True):
            if each.levels:
                test = f"{p_text(whole)} for all levels" if df > 1 else ""
                table.append([f"{each.name} = {each.levels[0]}", "1", "baseline", test])
            for term, (*numbers, pvalue) in zip(each.terms, ratios, strict=False):
                table.append([term, *ratio_text(*numbers), p_text(pvalue)])
        subjects = count_of(self.data.n_subjects, "subject")
        title = f"Proportional hazards for {self.data.event_names[0]}, from {subjects}"
        return Summary(
            title, facts, table if self._covariates else [], list(map(str, self.remarks))
        )


def fit_hazards(
    data: Observations | MLEResult,
    covariates: Any = None,
    *,
    axis: int = 0,
    knots: int | ArrayLike | None = None,
    confidence_level: float = 0.95,
) -> HazardsResult:
    """Fit proportional hazards to one event, under any kind of censoring.

    The baseline hazard is constant between knots, and its integral up to the first is free. An
    exact time contributes its density. Inspection times may depend on the covariates, but given
    those, not on the event times. Chapter 14 explains the model.

    Intervals and tests come from the profile likelihood. With weights, clusters or strata, each
    critical value is scaled by the ratio of the sandwich variance to the model's, and widened as
    Student's quantiles are. So two eyes can be two rows of one cluster. The book's appendix on
    methods gives the corrections for small samples.

    Parameters
    ----------
    data : Observations, or a fit to them
    covariates : data frame, mapping, or names, optional
        Columns with a row for each row of the input, in its order, or the names of those that were
        read with the role ``covariate``. Text and a pandas Categorical are categories, with up to
        50 levels. The baseline is the first level of the Categorical, or else the first in order.
    axis : {0, 1}
        The event: 0 for X, and 1 for Y.
    knots : int or array_like, optional
        The number of pieces, or the knots themselves, to which the first and the last time of the
        data are added if they lie outside. By default there are ⌈n^(1/3)⌉ pieces. They lie between
        quantiles of the finite ends, so that ties can make them fewer.
    confidence_level : float

    Returns
    -------
    HazardsResult

    Raises
    ------
    ValueError
        For a covariate that is missing in some row, constant, or collinear with others.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> model = fit_hazards(bivcs.datasets.mice(), "environment")
    >>> model.to_frame().round(2)  # doctest: +NORMALIZE_WHITESPACE
                             hazard_ratio   low  high  pvalue
    term
    environment = germ-free          2.14  1.02  4.18    0.04
    """
    data, axis = data_of(data), which_axis(axis)
    require_seen(data, axis)
    found, z, notes = terms_of(data, covariates, seen := data.events[axis].seen > 0)
    if (times := data.events[axis].inspections) is not None and (z.T == times[seen]).all(
        axis=1
    ).any():
        raise NotApplicable("a covariate is the inspection time, which the baseline allows for")
    return hazards_of(
        with_remarks(alone(data, MARGINS[axis]), notes), found, z, knots, confidence_level
    )


def hazards_of(
    data: Observations,
    covariates: tuple[Covariate, ...],
    z: Floats,
    knots: int | ArrayLike | None,
    level: float,
) -> HazardsResult:
    """Fit the model to a single event that was seen in every row, whose terms are z."""
    level, times = proper_level(level), _knots(data.events[0], knots)
    stops = np.cumsum([0, *(len(each.terms) for each in covariates)])
    with one_thread(), progress_line("fitting the hazards"):
        regression = Regression(data, z, times)
        ratios = [[*regression.ratio(k, level), regression.test((k,))[2]] for k in range(stops[-1])]
        wholes = [tuple(range(start, stop)) for start, stop in pairwise(stops)]
        tests = [[*regression.test(each), regression.proportional(each)] for each in wholes]
    tables = np.reshape(ratios, (-1, 4)), np.reshape(tests, (-1, 4))
    return HazardsResult(
        data, times, regression.top, level, covariates, z, regression.best, *tables
    )


def _knots(event: Event, knots: int | ArrayLike | None) -> Floats:
    times, weights = event.visits(event.counts)
    if knots is None or isinstance(knots, Integral):
        count = (
            math.ceil(np.cbrt(event.n_seen))
            if knots is None
            else whole_number("knots", knots, least=1)
        )
        knots = np.quantile(
            times,
            np.linspace(0, 1, min(count, MOST_PIECES) + 1),
            weights=weights,
            method="inverted_cdf",
        )
    else:
        knots = _increasing("knots", knots)
    return np.unique([min(times.min(), knots[0]), *knots, max(times.max(), knots[-1])])


def _increasing(name: str, given: ArrayLike) -> Floats:
    times = floats_or_nan(given)
    if not (
        times.ndim == 1
        and 0 < len(times) <= MOST_PIECES
        and np.isfinite(times).all()
        and (np.diff(times) > 0).all()
    ):
        raise ValueError(
            f"{name} must be up to {MOST_PIECES:,} finite, increasing times, not {given!r:.60}"
        )
    return times


def _frame(
    rows: Floats, columns: str, title: str = "", names: list[str] | None = None
) -> pd.DataFrame:
    import pandas as pd

    index = None if names is None else pd.Index(names, name=title)
    return pd.DataFrame(np.array(rows), index, columns.split())
