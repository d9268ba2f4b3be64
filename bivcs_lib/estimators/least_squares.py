"""Isotonic least squares in the in-out model: minimise Σ f_i {δ_i − F(T_i, U_i)}², δ = δ1 δ2.

F ranges over sums of masses with total at most 1. With S(x, y) the sum of w_i {δ_i − F(T_i, U_i)}
over T_i ≥ x and U_i ≥ y, where w_i = f_i / n, the Fenchel conditions are S ≤ λ everywhere, with
equality where F has mass. The multiplier λ ≥ 0 is 0 unless the total mass is 1.

The MLE's sweep and support reduction solve this too. A spare point beyond the grid takes the
missing mass, so that Σ p_j = 1 and the residuals are (H − δ1')p. That constraint can be dropped in
turn: if q ≥ 0 minimises ‖(H − δ1')q‖² + (Σ q_j − 1)², in the norm weighted by w, then p is q
divided by its sum.

The loop is not ``newton.ascend``, most of which serves the logarithm. Here the criterion is itself
a quadratic, so a step never needs to be shortened, and a fitted value may well be 0.
"""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._support.arguments import positive_number
from .._support.arrays import Floats, Immutable, Ints, broadcast_floats
from .._support.errors import ConvergenceWarning, warn
from .._support.phrases import certificate, count_of
from .._support.progress import progress_line, pulse
from .._support.threads import one_thread
from ..data.observations import Observations, require_observations
from ..solver.capacity import check_points
from ..solver.incidence import Incidence
from ..solver.newton import ROUNDING_GAP, STEP_ACCURACY, with_candidates, without_dust
from ..solver.ranks import grid_through
from ..solver.reduction import reduce_support
from ..solver.shapes import Rectangles
from ..solver.sweep import Sweep, blocks_for, mass_below
from .result import distribution

MAX_ITERATIONS = 500


@dataclass(frozen=True, eq=False, repr=False)
class LeastSquaresResult(Immutable):
    """What :func:`isotonic_least_squares` returns. Only its values at the (T_i, U_i) are unique.

    Attributes
    ----------
    data : Observations
    points : ndarray, shape (m, 2)
        Where the masses lie, in lexicographic order; each as far up and right as it can go.
    masses : ndarray, shape (m,)
        Positive, with sum at most 1.
    sum_of_squares : float
        Summed over subjects.
    multiplier : float
        The Lagrange multiplier λ of the bound on the total mass.
    fenchel_gap : float
        The maximum of :meth:`fenchel_process`, less λ.
    converged : bool
    n_iterations : int
    """

    label: ClassVar[str] = "least squares"
    data: Observations
    points: Floats
    masses: Floats
    sum_of_squares: float
    multiplier: float
    fenchel_gap: float
    converged: bool
    n_iterations: int

    def cdf(self, t: ArrayLike, u: ArrayLike) -> Floats:
        """Estimate P(X ≤ t, Y ≤ u). ``t`` and ``u`` broadcast."""
        return distribution(self.points, self.masses, t, u)

    def fenchel_process(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Return the sum of the residuals δ_i − F(T_i, U_i) over T_i ≥ x and U_i ≥ y, divided by n.

        It is at most ``multiplier`` everywhere, and equal to it at ``points``.
        """
        t, u, delta1, delta2 = self.data.to_current_status()
        shares = self.data._design.totals / self.data.n_subjects
        residuals = (delta1 * delta2 - self.cdf(t, u)) * shares
        x, y = broadcast_floats(x=x, y=y)
        return mass_below(-np.column_stack((t, u)), residuals, -x, -y)

    def __repr__(self) -> str:
        return (
            f"Isotonic least squares from {count_of(self.data.n_subjects, 'subject')}\n"
            f"  Sum of squares:  {self.sum_of_squares:.6f}\n"
            f"  Mass:            {self.masses.sum():.6f} on {count_of(len(self.masses), 'point')}\n"
            f"  Multiplier:      {self.multiplier:.6f}\n"
            f"  Fenchel gap:     {certificate(self.fenchel_gap, self.converged, self.n_iterations)}"
        )


def isotonic_least_squares(data: Observations, *, tol: float = 1e-10) -> LeastSquaresResult:
    """Fit a distribution function to the indicators ``delta1 * delta2`` by least squares.

    Parameters
    ----------
    data : Observations
        Current status data. Only whether *both* events had happened is used.
    tol : float
        Stop when the Fenchel gap is at most this, or else warn.

    Examples
    --------
    >>> inside = [1, 1, 0]
    >>> data = Observations.from_current_status([0.9, 0.1, 0.1], [0.1, 0.9, 0.1], inside, inside)
    >>> fit = isotonic_least_squares(data)
    >>> fit.cdf([0.9, 0.1, 0.1], [0.1, 0.9, 0.1]).round(4), round(fit.multiplier, 4)
    (array([0.6667, 0.6667, 0.3333]), 0.1111)
    """
    require_observations(data)
    tol = positive_number("tol", tol)
    t, u, delta1, delta2 = data.to_current_status()
    delta, totals = delta1 * delta2, data._design.totals
    xs, ys, corners = grid_through(t, u)
    with one_thread(), progress_line("fitting by least squares"):
        found = _minimise(corners, len(xs), len(ys), delta, totals / data.n_subjects, tol)
    if found.gap > tol:
        warn(
            f"least squares did not converge: the Fenchel gap is {found.gap:.1e}, above {tol:g}",
            ConvergenceWarning,
        )

    # Move each mass up and right as far as it can go without leaving a quadrant.
    moved = []
    for point in found.points:
        around = (corners >= point).all(axis=1)
        moved.append((t[around].min(initial=np.inf), u[around].min(initial=np.inf)))
    places, which = np.unique(moved, axis=0, return_inverse=True)
    masses = np.bincount(which.ravel(), found.masses).astype(np.float64)
    used = np.isfinite(places[:, 0])  # All but the spare point.
    return LeastSquaresResult(
        data=data,
        points=places[used],
        masses=masses[used],
        sum_of_squares=float(totals @ (delta - found.fitted) ** 2),
        multiplier=max(found.multiplier, 0.0) if used.all() else 0.0,
        fenchel_gap=found.gap,
        converged=found.gap <= tol,
        n_iterations=found.n_iterations,
    )


class _Solution(NamedTuple):
    points: Ints
    masses: Floats
    fitted: Floats
    multiplier: float
    gap: float
    n_iterations: int


def _minimise(
    corners: Ints, n_columns: int, n_rows: int, delta: Ints, weights: Floats, tol: float
) -> _Solution:
    """Add points where S exceeds λ, and solve for their masses, until none is left."""
    ranks = np.zeros((len(corners), 4), np.int64)
    ranks[:, 1::2] = corners  # The quadrant below and to the left of each (T_i, U_i).
    sweep = Sweep(ranks, n_columns, n_rows)
    quadrants = Rectangles(ranks, n_columns + 1, n_rows + 1)
    spare = np.array([[n_columns, n_rows]])

    points, q = spare, np.array([1 / (1 + weights @ delta)])
    n_iterations = 0
    while True:
        points, q = points[q > 0], q[q > 0]
        masses = q / q.sum()
        fitted = Incidence(quadrants, points).probabilities(masses)[quadrants.group]
        residuals = weights * (delta - fitted)
        multiplier = float(residuals @ fitted)  # The mean of S under p.
        candidates, values = sweep.maxima(residuals, blocks_for(len(points)), floor=multiplier)
        gap = float(values.max(initial=max(multiplier, 0))) - multiplier
        if gap <= max(tol, ROUNDING_GAP) or n_iterations == MAX_ITERATIONS:
            return _Solution(points, masses, fitted, multiplier, gap, n_iterations)

        points, q = with_candidates(points, q, np.vstack((candidates, spare)))
        check_points(len(points))
        # The matrix of the criterion is (H − δ1')' W (H − δ1') + 11', multiplied out.
        incidence = Incidence(quadrants, points)
        with_event = incidence.gram(quadrants.merge(weights * delta)).diagonal()  # H'Wδ
        gram = incidence.gram(quadrants.merge(weights))
        gram = gram - with_event - with_event[:, None] + (weights @ delta + 1)
        stiffness = gram.diagonal().copy()
        step = reduce_support(gram, 1 - gram @ q, q, STEP_ACCURACY * gap)
        q = without_dust(q, q + step, stiffness)
        n_iterations += 1
        pulse()
