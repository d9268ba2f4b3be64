"""The likelihood with a price on a function κ: a unit of mass costs 1 + (π − 1) κ(x, y).

If κ is 1 on a quadrant and 0 off it, mass costs π inside and 1 outside. This is the solver's own
problem. Its Fenchel condition is D + (1 − π) κ ≤ 1, so the sweep sees one more rectangle for a
quadrant, and otherwise as many as make up κ.

Likelihoods are measured by G = Π (P_i / P̂_i)^(w_i), the likelihood ratio to the power 1 / n. The
*profile* is the greatest G among distributions with ∫ κ dF = θ, and it is concave in θ. Any masses
p give a point on or below it, and also a line above it. For by the inequality between the
geometric and the arithmetic mean, every distribution F has

    G(F) ≤ G(p) ∫ D_p dF ≤ G(p) {1 + gap + (π − 1) ∫ κ dF}.

The point lies on the line when p is the maximiser.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice
from typing import Any, NamedTuple, Protocol

import numpy as np

from .._support.arrays import Floats, Ints
from ..data.design import Design
from ..estimators.mle import quiet_mle
from ..estimators.result import MLEResult, require_fit
from ..solver.incidence import ColumnsAt, Incidence
from ..solver.newton import ascend
from ..solver.ranks import close_ends, on_grid, useful_lines
from ..solver.shapes import Rectangles
from ..solver.sweep import Sweep, blocks_for
from .targets import Target, Valued

# The bounds hold for any masses, so a solve that is cut short only makes them less tight.
MAX_ITERATIONS = 200
# A fit whose tolerance was looser than the default is made again, to find the true maximum.
LOOSE_GAP = 1e-10


class Masses(NamedTuple):
    """Masses on real points (x, y), from which a solve can start."""

    points: Floats
    masses: Floats

    def mean(self, target: Valued) -> float:
        """Return the mean of κ, once the masses are scaled to a distribution."""
        return float(self.masses @ target.values(self.points) / self.masses.sum())

    def share(self, target: Valued, upwards: bool) -> float:
        """Return the mean of the favoured side: of κ if ``upwards``, and otherwise of 1 − κ."""
        return self.mean(target) if upwards else 1 - self.mean(target)


class Fitted(Protocol):
    """What a profile needs of a fit, whether its H comes from rectangles or is any matrix."""

    design: Design
    n: int
    #: The P_i of each row, and the log-likelihood for each subject.
    probabilities: Floats
    maximum: float

    def furthest_mle(self, target: Any, upwards: bool) -> Masses:
        """Return the masses, placed so that they favour one side."""

    def priced(self, target: Any, upwards: bool, start: Masses) -> "Priced":
        """Put a price on a target, for solves that may begin at ``start``."""


class Likelihood:
    """What all targets share: the data as closed rectangles, and their MLE."""

    def __init__(self, fit: MLEResult) -> None:
        self.design, self.n = fit.data._design, fit.data.n_subjects
        self.data, self.probabilities = fit.data, fit.probabilities
        self.boxes = close_ends(fit.data.rectangles, fit.data.closed)
        self.lines = [useful_lines(self.boxes[:, k], self.boxes[:, k + 1]) for k in (0, 2)]
        self.mle = Masses(fit.rectangles[:, 1::2], fit.masses)
        self.places = close_ends(fit.rectangles, fit.data.closed)
        self.maximum = fit.log_likelihood / self.n

    def furthest_mle(self, target: Target, upwards: bool) -> Masses:
        """Move each mass to the corner of its rectangle where κ is greatest, or else least."""
        corners = np.stack([self.places[:, [x, y]] for x in (1, 0) for y in (3, 2)])
        values = target.values(corners.reshape(-1, 2)).reshape(4, -1)
        best = values.argmax(axis=0) if upwards else values.argmin(axis=0)
        return Masses(corners[best, np.arange(len(best))], self.mle.masses)

    def priced(self, target: Target, upwards: bool, start: Masses) -> "Priced":
        """Put a price on a target, on a lattice of its own."""
        return Lattice(self, [target], upwards, start).priced(target)


def require_maximum(fit: MLEResult) -> None:
    """Refuse a fit that does not give the maximum of the likelihood."""
    require_fit(fit)
    if fit.sieved:
        raise ValueError(
            "likelihood intervals range over all distributions, so they need mle(data), "
            "not a sieved MLE"
        )
    if not fit.converged:
        raise ValueError(
            "the fit did not converge, so the maximum of the likelihood is not known; "
            "fit again with a larger max_iterations"
        )


def likelihood_of(fit: MLEResult) -> Likelihood:
    """Check a fit, and prepare it."""
    require_maximum(fit)
    # Any maximiser will do to start from, and the canonical one can have far more masses.
    is_ready = fit.fenchel_gap <= LOOSE_GAP and fit.unique is not False
    return Likelihood(fit if is_ready else quiet_mle(fit.data, canonical=False))


class Trial(NamedTuple):
    """The best masses found at one price, and what they say about the profile.

    The price favours one *side*, κ or 1 − κ: for a quadrant, the inside or the outside. ``share``
    is the mean of that side, and ``discount`` is |log π|. The profile is at least ``height`` at
    this share, and at every share s it is at most ``intercept − slope * s``.
    """

    discount: float
    share: float
    height: float
    intercept: float
    slope: float
    found: Masses


class Lattice:
    """The data on the MLE's grid, with the further lines that some targets need for one side.

    Solves may start from the MLE, from each other, or from one more ``start``. Sorting the data
    onto it costs as much as a few Newton steps, so neighbouring targets share one.
    """

    def __init__(
        self,
        likelihood: Likelihood,
        targets: Sequence[Target],
        upwards: bool,
        start: Masses | None = None,
    ) -> None:
        self.likelihood, self.upwards = likelihood, upwards
        starts = [likelihood.furthest_mle(target, upwards) for target in targets]
        points = np.vstack([each.points for each in [*starts, start] if each is not None])

        def lines(axis: int) -> Floats:
            needed = [target.lines(likelihood.boxes, axis, upwards) for target in targets]
            return np.unique(np.concatenate((likelihood.lines[axis], points[:, axis], *needed)))

        self.xs, self.ys = lines(0), lines(1)
        ranks = on_grid(likelihood.boxes, self.xs, self.ys)
        self.rectangles = Rectangles(ranks, len(self.xs), len(self.ys))
        self.weights = self.rectangles.merge(likelihood.design.totals) / likelihood.n

    def priced(self, target: Target) -> "Priced":
        """Put a price on one of those targets."""
        pieces, piece_heights = target.pieces(self.xs, self.ys)
        sweep = Sweep(np.vstack((self.rectangles.ranks, pieces)), len(self.xs), len(self.ys))

        def search(heights: Floats, n_points: int, price: float) -> tuple[Ints, Floats]:
            heights = np.append(heights, (1 - price) * piece_heights)
            return sweep.maxima(heights, blocks_for(n_points), floor=1)

        H = partial(Incidence, self.rectangles), self.rectangles.group, self.weights
        return Priced(self.likelihood, target, self.upwards, self.xs, self.ys, *H, search)


class Priced(NamedTuple):
    """A function κ on a grid, whose mean a price pushes to one side."""

    likelihood: Fitted
    target: Valued
    upwards: bool
    xs: Floats
    ys: Floats
    #: The matrix H, the row of it that each row of the data has, and the weights of its rows.
    columns_at: ColumnsAt
    rows: Ints
    weights: Floats
    #: As for the main loop, but given the price as well.
    search: Callable[[Floats, int, float], tuple[Ints, Floats]]

    def _real(self, points: Ints) -> Floats:
        return np.column_stack((self.xs[points[:, 0]], self.ys[points[:, 1]]))

    def _on_grid(self, found: Masses) -> Ints:
        x, y = found.points.T
        return np.column_stack((self.xs.searchsorted(x), self.ys.searchsorted(y)))

    def probabilities(self, trial: Trial) -> Floats:
        """Return the P_i of each row. Where no price was solved for, they are the MLE's."""
        if not 0 < trial.discount < math.inf:
            return self.likelihood.probabilities
        masses = trial.found.masses / trial.found.masses.sum()
        return self.columns_at(self._on_grid(trial.found)).probabilities(masses)[self.rows]

    def solve(self, discount: float, start: Masses, accuracy: float) -> Trial:
        """Maximise at one price, until the line is within ``accuracy`` of the point, sideways."""
        price = math.exp(-discount if self.upwards else discount)

        def costs_at(points: Ints) -> Floats:
            kappa = self.target.values(self._real(points))
            return price * kappa + (1 - kappa)

        def search(heights: Floats, n_points: int) -> tuple[Ints, Floats]:
            return self.search(heights, n_points, price)

        points, tol = self._on_grid(start), accuracy * abs(1 - price)
        steps = ascend(self.columns_at, self.weights, search, points, start.masses, tol, costs_at)
        *_, last = islice(steps, MAX_ITERATIONS)

        found = Masses(self._real(last.points), last.masses)
        ratio = math.exp(self.weights @ np.log(last.probabilities) - self.likelihood.maximum)
        return Trial(
            discount=discount,
            share=found.share(self.target, self.upwards),
            height=ratio / float(last.masses.sum()),
            intercept=ratio * (max(price, 1) + last.gap),
            slope=ratio * abs(1 - price),
            found=found,
        )
