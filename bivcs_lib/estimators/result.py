"""The fitted MLE: masses on rectangles, with the certificate that they maximise the likelihood."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._support.arguments import quantile_levels, which_axis
from .._support.arrays import Floats, Immutable, broadcast_floats, by_axis
from .._support.phrases import (
    Printed,
    Summary,
    certificate,
    count_of,
    digits_for,
    interval,
    time_text,
)
from .._support.remark import Remark, note
from ..data.events import Event, Margin
from ..data.exact_times import INCONSISTENT
from ..data.observations import Observations, may_be_inconsistent
from ..data.on_design import on_design_effect
from ..solver.problem import Solution
from ..solver.ranks import close_ends
from ..solver.sweep import mass_below, weight_covering

if TYPE_CHECKING:
    import pandas as pd

# A rise of the estimate at the edge of the data is mentioned from this size on.
NOTABLE_RISE = 0.01
# A summary lists at most this many rectangles.
LISTED = 20
# A margin that is this close to a level has reached it: the masses are no more accurate.
MASS_ERROR = 1e-9
UNIQUENESS = {
    True: "unique",
    False: "not unique; these are the most even of all MLEs",
    None: "perhaps not unique",
}


@dataclass(frozen=True, eq=False, repr=False)
class MLEResult(Immutable, Printed):
    """What :func:`mle` and :func:`sieved_mle` return.

    The likelihood does not say where in its rectangle a mass lies, and often other masses do
    equally well. Then these are the ones with the least Σ p_j². The log-likelihood and the
    ``probabilities`` are always unique.

    Attributes
    ----------
    data : Observations
        The data that were fitted.
    rectangles : ndarray, shape (m, 4)
        L1, R1, L2, R2 of the distinct maximal intersections that carry mass, in lexicographic
        order. Their ends are read as those of ``data`` are. On a sieve they are points: L = R.
    masses : ndarray, shape (m,)
        Positive, with sum 1.
    probabilities : ndarray, shape (k,)
        The fitted probability P_i of each of ``data.rectangles``.
    fenchel_gap : float
        The maximum of the Fenchel process, less 1. The log-likelihood is within
        ``fenchel_gap * data.n_subjects`` of its maximum. On a sieve, both maxima are over the
        sieve.
    converged : bool
        Whether the gap is at most the tolerance.
    n_iterations : int
        Newton steps taken.
    label : str
        The fit's name in summaries and legends, at first ``"MLE"`` or ``"sieved MLE"``. Nothing
        else depends on it, so ``dataclasses.replace(fit, label="men")`` is safe.
    sieved : bool
        Whether the masses were confined to a sieve.
    unique : bool or None
        True if no other masses maximise the likelihood, to within 1e-8. False if some do: then
        :func:`likelihood_interval` with ``critical_value=0`` gives the range over all MLEs. None
        if that was not settled, and so no choice was made. That happens with too many ties, with a
        gap above 1e-10, or if rounding prevents it.
    too_many_ties : bool
        Whether ``unique`` is None because of the limit that :func:`mle` states.
    """

    data: Observations
    rectangles: Floats
    masses: Floats
    probabilities: Floats
    fenchel_gap: float
    converged: bool
    n_iterations: int
    label: str
    sieved: bool = False
    unique: bool | None = None
    too_many_ties: bool = False

    @property
    def log_likelihood(self) -> float:
        """Σ f_i log P_i, summed over subjects and not averaged. Weights are scaled to average 1."""
        return float(self.data._design.totals @ np.log(self.probabilities))

    @property
    def remarks(self) -> tuple[Remark, ...]:
        """What the summary says of this estimate and of its data."""
        return tuple(_remarks_on(self))

    def cdf(self, t: ArrayLike, u: ArrayLike) -> Floats:
        """Estimate P(X ≤ t, Y ≤ u), with each mass at the upper right corner of its rectangle.

        ``t`` and ``u`` broadcast. ``cdf(t, inf)`` and ``cdf(inf, u)`` are the margins. NaN
        gives NaN.

        Examples
        --------
        >>> import bivcs_lib as bivcs
        >>> fit = bivcs.mle(bivcs.datasets.betensky_finkelstein())
        >>> fit.cdf([0, 6, 12], np.inf).round(3)
        array([0.321, 0.486, 0.625])
        """
        return distribution(self.rectangles[:, 1::2], self.masses, t, u)

    def sf(self, t: ArrayLike, u: ArrayLike) -> Floats:
        """Estimate P(X > t, Y > u), with the masses placed as for :meth:`cdf`.

        This is not ``1 - cdf(t, u)``. ``sf(t, -inf)`` and ``sf(-inf, u)`` are the margins.

        Examples
        --------
        >>> import bivcs_lib as bivcs
        >>> fit = bivcs.mle(bivcs.datasets.betensky_finkelstein())
        >>> fit.sf(12, [-np.inf, 12]).round(3)
        array([0.375, 0.333])
        """
        below = np.full((len(self.masses), 4), -np.inf)  # The points that each mass lies beyond.
        with np.errstate(over="ignore", under="ignore"):
            below[:, 1::2] = np.nextafter(self.rectangles[:, 1::2], -np.inf)
        return _rounded_off(weight_covering(below, self.masses, *broadcast_floats(t=t, u=u)))

    def quantile(self, q: ArrayLike, *, axis: int = 0) -> Floats:
        """Return the first time at which the margin of X (``axis=0``) or of Y reaches ``q``.

        That is inf if it is not reached within the data. The masses are placed as for
        :meth:`cdf`, so with sparse inspections the estimate errs on the late side.
        ``q`` lies strictly between 0 and 1, and NaN gives NaN.

        Examples
        --------
        >>> import bivcs_lib as bivcs
        >>> bivcs.mle(bivcs.datasets.betensky_finkelstein()).quantile([0.5, 0.9])
        array([ 9., inf])
        """
        levels, (times, shares) = quantile_levels(q), margin_of(self, which_axis(axis))
        first = shares[1:].searchsorted(levels - MASS_ERROR)
        return np.where(np.isnan(levels), np.nan, times.take(first, mode="clip"))[()]

    def to_frame(self) -> "pd.DataFrame":
        """Return the rectangles and their masses, in the columns ``L1, R1, L2, R2, mass``.

        Examples
        --------
        >>> import bivcs_lib as bivcs
        >>> bivcs.mle(bivcs.datasets.betensky_finkelstein()).to_frame().head(2).round(3)
            L1   R1    L2   R2   mass
        0  0.0  0.0   0.0  0.0  0.014
        1  0.0  0.0  21.0  inf  0.308
        """
        import pandas as pd

        rows = np.column_stack((self.rectangles, self.masses))
        return pd.DataFrame(rows, columns=["L1", "R1", "L2", "R2", "mass"])

    def cdf_bounds(self, t: ArrayLike, u: ArrayLike) -> tuple[Floats, Floats]:
        """Return the least and greatest ``cdf(t, u)`` over placements of the masses.

        Each mass moves within its rectangle. This is no confidence band, and it does not range
        over other masses where those are not unique. The least value is :meth:`cdf`.

        Examples
        --------
        >>> import bivcs_lib as bivcs
        >>> fit = bivcs.mle(bivcs.Observations.from_intervals([0, 3], [2, 4], [0, 3], [2, 4]))
        >>> fit.cdf_bounds([1, 2], [1, 2])
        (array([0. , 0.5]), array([0.5, 0.5]))
        """
        least = self.cdf(t, u)
        lower_corners = close_ends(self.rectangles, self.data.closed)[:, ::2]
        return least, np.maximum(least, distribution(lower_corners, self.masses, t, u))

    def fenchel_process(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Return D(x, y) = Σ f_i 1{(x, y) ∈ R_i} / (n P_i). ``x`` and ``y`` broadcast.

        A distribution is an MLE exactly when D ≤ 1 everywhere, and then D = 1 where it has mass.

        Examples
        --------
        >>> import bivcs_lib as bivcs
        >>> fit = bivcs.mle(bivcs.datasets.betensky_finkelstein())
        >>> fit.fenchel_process(fit.rectangles[:3, 1], fit.rectangles[:3, 3]).round(9)
        array([1., 1., 1.])
        """
        boxes = close_ends(self.data.rectangles, self.data.closed)
        heights = self.data._design.totals / (self.data.n_subjects * self.probabilities)
        values = weight_covering(boxes, heights, *broadcast_floats(x=x, y=y))
        return np.maximum(values, 0)

    def _summary(self) -> Summary:
        return self.summary()

    def summary(
        self, most: int | None = LISTED, medians: Sequence[tuple[float, float]] = ()
    ) -> Summary:
        """Return what the fit prints, with its ``most`` largest masses, or all of them for None.

        The ``medians`` may be the 95% :func:`quantile_interval` of each event, to be shown too.
        """
        events = "XY"[: self.data.n_events]
        unbounded = np.isinf(by_axis(self.rectangles)[: len(events)]).any(axis=(0, 2))
        facts = {
            "Log-likelihood": f"{self.log_likelihood:.6f}",
            "Fenchel gap": certificate(self.fenchel_gap, self.converged, self.n_iterations),
            "Mass on": count_of(len(self.masses), "point" if self.sieved else "rectangle"),
        }
        facts["Masses"] = UNIQUENESS[self.unique]
        if unbounded.any():
            facts["Unbounded"] = (
                f"{unbounded.sum()} of them, with mass {self.masses[unbounded].sum():.3f}"
            )
        listed = np.sort(np.argsort(-self.masses.round(9), kind="stable")[:most])
        columns = []
        for axis, event in enumerate(events):
            median, name = float(self.quantile(0.5, axis=axis)), self.data.event_names[axis]
            bounds = list(medians[axis]) if medians else []
            ends, closed = by_axis(self.rectangles)[axis, listed], self.data.closed[axis]
            shown = np.append(ends, [median, *bounds])
            digits = digits_for(shown, np.union1d(self.data.events[axis].ends, shown))
            columns.append(
                [event, *(interval(left, right, closed, digits) for left, right in ends)]
            )
            text = f"reached by {time_text(median, digits)}" if median < np.inf else "not reached"
            if median < np.inf and self.data.events[axis].doubts(median) == "edge":
                text += ", but at the edge of the data"
            if bounds:
                text += f"; {_span(self.data.events[axis], digits, *bounds)}"
            facts[f"Median of {event}"] = text if name == event else f"{text} ({name})"
        columns.append(["Mass", *(f"{mass:#.6g}" for mass in self.masses[listed])])
        table = list(zip(*columns, strict=True))
        note = f"These are the {most} largest masses; .rectangles and .masses hold them all."
        notes = [note] * (len(listed) < len(self.masses))
        notes += map(str, self.remarks)
        title = f"{self.label} from {count_of(self.data.n_subjects, 'subject')}"
        return Summary(title, facts, table, notes)


def _span(event: Event, digits: int, low: float, high: float) -> str:
    """Write a quantile's interval, which may start just after its first end."""
    first, last = time_text(low, digits), time_text(high, digits)
    if math.isinf(low):
        return (
            "the data set no bounds on it"
            if math.isinf(high)
            else f"95% interval {last} or earlier"
        )
    has_low = ((event.left == low) & ((event.right == low) | (event.closed == "both"))).any()
    if math.isinf(high):
        return f"95% interval {first} or later" if has_low else f"95% interval after {first}"
    return (
        f"95% interval {first} to {last}"
        if has_low or low == high
        else f"95% interval after {first}, up to {last}"
    )


def result_of(data: Observations, solution: Solution, sieved: bool = False) -> MLEResult:
    """Give the solver's answer its data and its name."""
    label = "sieved MLE" if sieved else "MLE"
    return MLEResult(data, **solution._asdict(), label=label, sieved=sieved)


def margin_of(fit: MLEResult, axis: int) -> Margin:
    """Return one margin, with the masses placed as for ``cdf``."""
    return Margin.of(by_axis(fit.rectangles)[axis, :, 1], fit.masses)


def _remarks_on(fit: MLEResult) -> Iterator[Remark]:
    """Yield what is left open by the masses, and then the remarks on the data."""
    if fit.too_many_ties:
        text = "Too many places tie for a choice to be made, so this is any one MLE."
        yield note("many ties", text, part="estimate")
    if not fit.sieved and (fit.unique is False or fit.too_many_ties):
        text = "For the range over all MLEs, use likelihood_interval with critical_value=0."
        yield note("not unique", text, part="estimate")
    design, margins = fit.data._design, [margin_of(fit, axis) for axis in (0, 1)]
    for event, (steps, levels) in zip(design.events, margins, strict=False):
        late = (steps > event.firm[1]) & (steps < np.inf)
        if (rise := np.diff(levels)[late].sum()) >= NOTABLE_RISE and event.joined_at is None:
            yield note(
                "edge",
                f"From {time_text(steps[late].min(), 6)} on, the share with {event.name} gains "
                f"{rise:.2f} from few subjects. There, quote an interval and not the estimate.",
                part="estimate",
            )
    yield from fit.data.remarks
    if may_be_inconsistent(fit.data):
        yield INCONSISTENT
    if design.is_survey and design.n_clusters > 1:
        for event, margin in zip(design.events, margins, strict=False):
            yield on_design_effect(design, event, margin)


def distribution(points: Floats, masses: Floats, t: ArrayLike, u: ArrayLike) -> Floats:
    """Return the distribution function of masses on points, at (t, u)."""
    return _rounded_off(mass_below(points, masses, *broadcast_floats(t=t, u=u)))


def _rounded_off(values: Floats) -> Floats:
    """Sums of masses reach 0 and 1 only to within rounding."""
    values[values > 1 - 1e-14] = 1
    values[values < 1e-14] = 0
    return values[()]


def require_fit(fit: object) -> None:
    """Refuse anything but a fitted MLE."""
    if not isinstance(fit, MLEResult):
        raise ValueError(f"fit must be the result of mle(data), not {type(fit).__name__}")
