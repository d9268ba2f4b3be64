"""The MLE among distributions whose mass lies on a given finite set of points, the sieve."""

import numpy as np
from numpy.typing import ArrayLike

from .._support.arguments import Rng, floats_or_nan, rectangle, whole_number
from .._support.arrays import Floats, Ints
from .._support.rows import Column, refuse
from ..data.observations import Observations, name_row, require_observations
from ..solver.capacity import check_rows
from ..solver.intersections import serving_points
from ..solver.problem import Problem
from ..solver.ranks import close_ends, grid_through
from ..solver.sweep import blocks_for
from ..solver.ties import TIED
from .mle import Callback, solved
from .result import MLEResult, result_of


def random_sieve(n: int, *, support: ArrayLike = ((0, 1), (0, 1)), rng: Rng = None) -> Floats:
    """Draw the sieve of Groeneboom's simulations for a sample of size ``n``.

    With m = ⌊n^(2/3)⌋, it pairs the x-values 1/m, 2/m, ..., 1 with a random permutation of the same
    y-values, adds the four corners of the unit square, and scales all this to ``support``.

    Returns
    -------
    ndarray, shape (m + 4, 2)

    Examples
    --------
    >>> random_sieve(1000, rng=1).shape
    (104, 2)
    """
    n = whole_number("n", n, least=1)
    low, high = rectangle(support).T
    if np.isinf(high - low).any():
        raise ValueError(f"the support of a sieve must be finite, not {support!r}")
    m = round(n ** (2 / 3))  # Rounding down would give 99 for n = 1000.
    m -= m**3 > n**2
    steps = np.arange(1, m + 1) / m
    pairs = np.column_stack((steps, np.random.default_rng(rng).permutation(steps)))
    unit = np.vstack((pairs, [(0, 0), (0, 1), (1, 0), (1, 1)]))
    return np.asarray(low * (1 - unit) + high * unit)


def sieved_mle(
    data: Observations,
    points: ArrayLike,
    *,
    tol: float = 1e-10,
    max_iterations: int = 500,
    callback: Callback | None = None,
    progress: bool | None = None,
) -> MLEResult:
    """Maximise the likelihood over the distributions whose mass lies on ``points``.

    Among several maximisers it takes the one with the least Σ p_j², as :func:`mle` does. So points
    that lie in the same rectangles get equal masses.

    Parameters
    ----------
    data : Observations
    points : array_like, shape (m, 2)
        The sieve: finite points, at least one in every observation's rectangle.
    tol, max_iterations, callback, progress
        As for :func:`mle`. The Fenchel gap is taken over the sieve.

    Returns
    -------
    MLEResult
        Its ``rectangles`` are the points that get mass, each with L = R.

    Examples
    --------
    >>> data = Observations.from_current_status([1, 2], [1, 2], [1, 0], [1, 0], counts=[3, 1])
    >>> fit = sieved_mle(data, [(0, 0), (1.5, 1.5), (3, 3)])
    >>> fit.rectangles[:, ::2], fit.masses
    (array([[0., 0.],
           [3., 3.]]), array([0.75, 0.25]))
    """
    require_observations(data)
    sieve = floats_or_nan(points)
    if sieve.ndim != 2 or sieve.shape[1] != 2 or not len(sieve):
        raise ValueError("points must be numbers in an array of shape (m, 2), with m ≥ 1")
    x, y = sieve.T
    cause = "the sieve point ({0.value}, {1.value}) is not finite"
    refuse(~(np.isfinite(x) & np.isfinite(y)), cause, Column("x", x), Column("y", y))
    return solved(_Sieve(data, sieve), data, tol, max_iterations, callback, progress)


def quiet_sieved_mle(data: Observations, sieve: Floats) -> MLEResult:
    """Compute the MLE on a valid sieve, for a caller that looks at ``converged`` itself."""
    return result_of(data, _Sieve(data, sieve).solve(), sieved=True)


class _Sieve(Problem):
    """Mass may go on the sieve alone, so the grid is the one through its points."""

    def __init__(self, data: Observations, sieve: Floats) -> None:
        check_rows(len(data.counts))
        self.data, sieve = data, np.unique(sieve, axis=0)
        xs, ys, self.points = grid_through(sieve[:, 0], sieve[:, 1])
        super().__init__(close_ends(data.rectangles, data.closed), data._design.totals, xs, ys)

    def start(self) -> tuple[Ints, Floats]:
        popular = self.points[np.argsort(-self.sweep.values(self.weights, self.points))]
        serving = serving_points(self.rectangles.ranks, popular)
        missed = np.flatnonzero(serving[self.rectangles.group] < 0)
        if missed.size:
            raise ValueError(
                f"{name_row(self.data, missed[0])} holds no point of the sieve, so the likelihood "
                f"is 0; the sieve misses {missed.size} of {len(self.data.counts)} rectangles"
            )
        masses = np.bincount(serving, self.weights, len(popular)).astype(np.float64)
        return popular[masses > 0], masses[masses > 0]

    def search(self, heights: Floats, n_points: int) -> tuple[Ints, Floats]:
        values = self.sweep.values(heights, self.points)
        order, blocks = np.argsort(-values, kind="stable"), blocks_for(n_points)
        column, row = (self.points[order] * blocks // (len(self.xs), len(self.ys))).T
        best = order[np.unique(column * blocks + row, return_index=True)[1]]
        best = best[values[best] > 1]
        return self.points[best], values[best]

    def outlines(self, points: Ints) -> Floats:
        x, y = self.xs[points[:, 0]], self.ys[points[:, 1]]
        return np.column_stack((x, x, y, y))

    def ties(self, heights: Floats, most: int) -> Ints:
        return self.points[self.sweep.values(heights, self.points) >= TIED]
