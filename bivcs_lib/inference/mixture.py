"""The MLE for any likelihood Σ f_i log (Hp)_i with H ≥ 0, by the loop and prices of rectangles."""

import math
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._support.arguments import floats_or_nan
from .._support.arrays import Floats, Immutable, Ints
from .._support.errors import ConvergenceWarning, warn
from .._support.phrases import Printed, Summary, certificate, count_of
from .._support.progress import progress_line
from .._support.rows import as_column, refuse
from .._support.threads import one_thread
from ..data.design import Design
from ..solver.dense import Dense, as_points
from ..solver.newton import ascend
from ..solver.problem import MAX_ITERATIONS, TOLERANCE
from .freedom import FURTHER, PLAIN, freedom_of_wall, raised_quantile
from .likelihood import both_ends, choose_critical_value
from .means import MEAN_TOLERANCE, MeanInterval, in_words
from .priced import Masses, Priced
from .profile import Profile

# The matrix is copied once, and this many entries take 400 MB.
MOST_ENTRIES = 50_000_000


@dataclass(frozen=True, eq=False, repr=False)
class MixtureResult(Immutable, Printed):
    """What :func:`mixture_mle` returns.

    Attributes
    ----------
    masses : ndarray, shape (m,)
        One for each column, with sum 1. If several sets are equally likely, this is any of them.
    log_likelihood, fenchel_gap : float
    converged : bool
    n_iterations : int
        All four as for :class:`MLEResult`.
    """

    masses: Floats
    log_likelihood: float
    fenchel_gap: float
    converged: bool
    n_iterations: int
    #: The rows that count, each scaled so that its greatest entry is 1.
    _H: Floats
    _design: Design

    def interval(
        self,
        values: ArrayLike,
        *,
        confidence_level: float = 0.95,
        critical_value: float | None = None,
    ) -> MeanInterval:
        """Compute the likelihood interval for the sum of ``values[j] * masses[j]``.

        If there are just two different values, as for a probability, each end raises its critical
        value by the rule of chapter 11. With a ``critical_value`` of 0, the result is the range
        over all MLEs. It unpacks as ``low, high``, and has the attribute ``estimate``.
        """
        c, given = choose_critical_value(confidence_level, critical_value), floats_or_nan(values)
        if given.shape != self.masses.shape or not np.isfinite(given).all():
            raise ValueError(f"values must be {len(self.masses):,} finite numbers, one per mass")
        target = _Values((given - given.min()) / (np.ptp(given) or 1))
        likelihood, cs = _Mixture(self), [c, c]
        if critical_value is None and len(np.unique(given)) == 2:
            cs = [raised_quantile(confidence_level, each) for each in likelihood.walls(target)]
        ends = given.min() + np.ptp(given) * both_ends(likelihood, target, cs, MEAN_TOLERANCE)
        numbers = np.append(np.clip(given @ self.masses, *ends), ends)
        words = in_words(numbers, confidence_level, critical_value)
        return MeanInterval.saying(" ".join(words), numbers)

    def _summary(self) -> Summary:
        used = np.count_nonzero(self.masses)
        facts = {
            "Log-likelihood": f"{self.log_likelihood:.6f}",
            "Fenchel gap": certificate(self.fenchel_gap, self.converged, self.n_iterations),
            "Mass on": f"{used:,} of {count_of(len(self.masses), 'point')}",
        }
        return Summary(f"Mixture MLE from {count_of(len(self._H), 'row')}", facts, [], [])


def mixture_mle(H: ArrayLike, counts: ArrayLike | None = None) -> MixtureResult:
    """Maximise Σ f_i log (Hp)_i over masses p ≥ 0 with sum 1. Chapter 15 has examples.

    Parameters
    ----------
    H : array_like, shape (k, m)
        H_ij is the probability, or the density, of observation i if the hidden value is point j.
        It may have 50 million entries.
    counts : array_like, shape (k,), optional
        Subjects per row, one by default. Rows with count 0 are ignored.

    Returns
    -------
    MixtureResult

    Raises
    ------
    ValueError
        For an entry that is negative or not finite, and for a row of zeros.

    Examples
    --------
    A test finds 80% of the infected, and is wrong for 10% of the others. Of 200, 62 are positive.

    >>> result = mixture_mle([[0.8, 0.1], [0.2, 0.9]], counts=[62, 138])
    >>> result.masses.round(3)
    array([0.3, 0.7])
    """
    require_room(*(np.shape(H) if hasattr(H, "shape") else ()))
    matrix = floats_or_nan(H)
    if matrix.ndim != 2 or not matrix.size:
        raise ValueError("H must be a full matrix of numbers, with a row for each observation")
    f = as_column("counts", np.ones(len(matrix)) if counts is None else counts)
    if len(f.values) != len(matrix):
        raise ValueError(f"H has {len(matrix):,} rows, but counts has {len(f.values):,}")
    refuse(~(np.isfinite(f.values) & (f.values >= 0)), "the count is {0.value}, and not ≥ 0", f)
    if not (used := f.values > 0).any():
        raise ValueError("no subjects: every count is 0")
    refuse(used & ~np.isfinite(matrix).all(axis=1), "H has an entry that is not finite")
    refuse(used & (matrix < 0).any(axis=1), "H has a negative entry")
    refuse(used & ~matrix.any(axis=1), "H has only zeros, so no point explains this observation")
    counted: Any = f.values[used]
    return mixture_of(matrix if used.all() else matrix[used], Design(counted, {}, {}))


def require_room(*shape: int) -> None:
    """Refuse a matrix that is too large."""
    if math.prod(shape) > MOST_ENTRIES:
        size = " × ".join(f"{each:,}" for each in shape)
        raise ValueError(f"H would have {size} entries, and the limit is {MOST_ENTRIES:,}")


def mixture_of(H: Floats, design: Design) -> MixtureResult:
    """Fit a matrix that is in order, and scale its rows in place."""
    greatest, weights = H.max(axis=1), design.totals / design.totals.sum()
    H /= greatest[:, None]
    dense = Dense(H)
    steps = ascend(
        dense.columns, weights, lambda h, _: dense.search(h), *dense.start(weights), TOLERANCE
    )
    with one_thread(), progress_line("fitting the MLE"):
        *earlier, last = islice(steps, MAX_ITERATIONS)
    if last.gap > TOLERANCE:
        warn(f"the fit stopped with the Fenchel gap {last.gap:.1e}", ConvergenceWarning)
    masses = np.bincount(last.points[:, 0], last.masses, H.shape[1]).astype(float)
    top = float(design.totals @ (np.log(last.probabilities) + np.log(greatest)))
    return MixtureResult(masses, top, last.gap, last.gap <= TOLERANCE, len(earlier), H, design)


class _Values(NamedTuple):
    """A function κ, by its value at each column."""

    kappa: Floats

    def values(self, points: Floats) -> Floats:
        return self.kappa.take(points[:, 0].astype(int))


class _Mixture:
    """What a profile needs of a fit."""

    def __init__(self, result: MixtureResult) -> None:
        self.dense, self.design = Dense(result._H), result._design
        self.n, self.probabilities = self.design.counts.sum(), result._H @ result.masses
        self.maximum = float(self.design.totals @ np.log(self.probabilities) / self.n)
        (support,) = result.masses.nonzero()
        self.mle = Masses(as_points(support).astype(float), result.masses[support])

    def furthest_mle(self, target: _Values, upwards: bool) -> Masses:
        return self.mle  # A mass has no rectangle in which to slide.

    def priced(self, target: _Values, upwards: bool, start: Masses) -> Priced:
        def search(heights: Floats, n_points: int, price: float) -> tuple[Ints, Floats]:
            return self.dense.search(heights, (1 - price) * target.kappa)

        lines, rows = np.arange(len(target.kappa), dtype=float), np.arange(len(self.probabilities))
        weights = self.design.totals / self.n
        return Priced(
            self, target, upwards, lines, lines, self.dense.columns, rows, weights, search
        )

    def walls(self, target: _Values) -> list[float]:
        """Return the degrees of freedom that its wall adds to each end of a share."""
        with one_thread():
            profiles = [Profile(self, target, up) for up in (False, True)]
            plain, further = (
                [each.end(k * each.for_design(PLAIN), roughly=True).outer for each in profiles]
                for k in (1, FURTHER)
            )
        return [freedom_of_wall(1 - plain[1 - up], plain[up], further[up]) for up in (0, 1)]
