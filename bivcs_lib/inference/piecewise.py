"""The likelihood of proportional hazards with a piecewise constant baseline, and its profile.

Let x_0 be the baseline's cumulative hazard at the first knot, and x_k what piece k adds to it. With
the risk r = exp(γ′z), a subject in (L, R] has met the hazard u = r Λ(L) without the event, and has
had it within the further hazard w = r {Λ(R) − Λ(L)}. So its log-likelihood is

    −u + log(1 − exp(−w)).

The second term is 0 if R = ∞. For an exact time it is log w, where w is r times the rate there.
Both u and w are linear in x, so that for fixed γ this is concave.

The parameters θ are x and then γ. The first entry of z is 1, though x could do that work: if a
group has no events, x would then have to follow γ to 0 or ∞ along a narrow, curved ridge.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import nnls
from scipy.sparse import csr_array, diags_array, hstack

from .._support.arrays import Bools, Floats
from .._support.progress import pulse
from ..data.events import Event

MAX_STEPS, MAX_TRIALS = 200, 50
# A search for the maximum stops when a step promises less than this: for the fit, and in a profile.
FINE, COARSE = 1e-10, 1e-6
# No step changes a coefficient by more than this. The ridge keeps a flat direction finite.
REACH, RIDGE = 3, 1e-10
# A parameter that matters less than this stays where it is, as when nobody is left at risk.
FLAT = 1e-6
# The square of a smaller number would underflow.
TINY = 1e-150
# An end is open if the profile has not fallen far enough at this distance, on the log scale.
FAR = 30
# A spring is so many times as stiff as the profile that it pulls along.
STIFF = 10
# An end is found by following the slope, once the root of the statistic is this near to its goal.
NEAR = 0.02


class Effect(NamedTuple):
    """A quantity on the log scale: ``of_gamma`` @ γ, plus log(``of_x`` @ x) if there is that."""

    of_gamma: Floats
    of_x: Floats | None = None

    def at(self, theta: Floats) -> tuple[float, Floats]:
        """Return its value and its gradient."""
        x, gamma = np.split(theta, [-len(self.of_gamma)])
        value = float(self.of_gamma @ gamma)
        if self.of_x is None:
            return value, np.append(np.zeros(len(x)), self.of_gamma)
        if (total := self.of_x @ x) <= 0:
            return -math.inf, np.zeros(len(theta))
        return value + math.log(total), np.append(self.of_x / total, self.of_gamma)


class Spring(NamedTuple):
    """A penalty that pulls an effect towards an anchor. What maximises then lies on its profile."""

    effect: Effect
    anchor: float
    stiffness: float


class Piecewise:
    """The log-likelihood of some rows, which count for ``totals`` and have the covariates ``z``."""

    def __init__(self, event: Event, totals: Floats, z: Floats, knots: Floats) -> None:
        self.totals, self.z, self.size = totals, z, len(knots)
        # The first knot can hold a mass, so an interval that includes it is open to the left.
        includes_left = (event.left == event.right) | (event.closed == "both")
        left = np.where(includes_left & (event.left == knots[0]), -np.inf, event.left)
        self.is_exact, self.happened = left == event.right, event.happened
        # These two matrices turn Λ at the knots into u / r and w / r.
        self.before = _interpolation(left, knots)
        self.within = (
            _interpolation(event.right, knots) - diags_array(1.0 * self.happened) @ self.before
        )
        if self.is_exact.any():
            piece = knots.searchsorted(event.right).clip(1, self.size - 1)
            rise = _interpolation(knots[piece], knots) - _interpolation(knots[piece - 1], knots)
            self.within += diags_array(self.is_exact / np.diff(knots)[piece - 1]) @ rise
        # Newton's method needs these transposes in every step.
        self.before_T, self.within_T = self.before.T.tocsr(), self.within.T.tocsr()
        self.pairs = _row_products(self.within.tocsr())
        # This turns θ into Λ at the knots, and γ.
        self.add_up = np.eye(self.size + z.shape[1])
        self.add_up[: self.size, : self.size] = np.tri(self.size)

    def start(self) -> Floats:
        """Return parameters under which every row is possible."""
        return np.append(np.full(self.size, 1 / self.size), np.zeros(self.z.shape[1]))

    def _hazards(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """Return r, u and w."""
        cumulative, risk = (
            theta[: self.size].cumsum(),
            np.exp((self.z @ theta[self.size :]).clip(-100, 100)),
        )
        return risk, risk * (self.before @ cumulative), risk * (self.within @ cumulative)

    def value(self, theta: Floats) -> float:
        """Return the log-likelihood."""
        _, u, w = self._hazards(theta)
        chances = np.where(self.is_exact, w, -np.expm1(-w.clip(min=0)))[self.happened]
        if not (chances > 0).all():
            return -math.inf
        return float(self.totals[self.happened] @ np.log(chances) - self.totals @ u)

    def _slopes(self, w: Floats) -> tuple[Floats, Floats]:
        """Return the first two derivatives of each row's second term, with respect to w."""
        w = np.where(self.happened, w, 1)
        first = np.where(self.is_exact, 1 / w, np.exp(-w) / -np.expm1(-w)) * self.happened
        return first, -first * (first + ~self.is_exact)

    def scores(self, theta: Floats) -> Any:
        """Return a sparse matrix, whose product with ``add_up`` has the gradient of each row."""
        risk, u, w = self._hazards(theta)
        first, _ = self._slopes(w)
        of_baseline = diags_array(risk * first) @ self.within - diags_array(risk) @ self.before
        return hstack([of_baseline, csr_array(self.z * (first * w - u)[:, None])], format="csr")

    def stiffness(self, theta: Floats) -> Any:
        """Return another like it, whose squares are the information from the bend in w."""
        risk, _, w = self._hazards(theta)
        of_w = hstack([diags_array(risk) @ self.within, csr_array(self.z * w[:, None])])
        return diags_array(np.sqrt(-self._slopes(w)[1])) @ of_w

    def derivatives(self, theta: Floats) -> tuple[Floats, Floats]:
        """Return the gradient, and the information, which is minus the Hessian."""
        (risk, u, w), f, z = self._hazards(theta), self.totals, self.z
        first, second = self._slopes(w)
        exposed = self.before_T @ ((f * risk)[:, None] * z)
        gradient = np.append(
            self.within_T @ (f * risk * first) - exposed[:, 0], (f * (first * w - u)) @ z
        )
        baseline = (self.pairs @ (-f * risk**2 * second)).reshape(self.size, self.size)
        mixed = exposed - self.within_T @ ((f * risk * (first + second * w))[:, None] * z)
        ratios = z.T @ ((f * (u - (first + second * w) * w))[:, None] * z)
        # The scale of x is arbitrary, and this keeps a step from changing it.
        if (total := f @ u) > 0:
            baseline += np.outer(exposed[:, 0], exposed[:, 0]) / total
        information = np.block([[baseline, mixed], [mixed.T, ratios]])
        return gradient @ self.add_up, self.add_up.T @ information @ self.add_up

    def maximise(
        self, theta: Floats, held: Bools | None = None, spring: Spring | None = None
    ) -> Floats:
        """Climb from θ by Newton's method. Some coefficients may be ``held`` where they are."""

        def height(theta: Floats) -> float:
            stretch = spring.effect.at(theta)[0] - spring.anchor if spring else 0
            return self.value(theta) - (spring.stiffness * stretch**2 / 2 if spring else 0)

        reached, tolerance = height(theta), FINE if spring is None else COARSE
        for _ in range(MAX_STEPS):
            pulse()
            gradient, information = self.derivatives(theta)
            if spring:
                value, direction = spring.effect.at(theta)
                gradient -= spring.stiffness * (value - spring.anchor) * direction
                information += spring.stiffness * np.outer(direction, direction)
            step = self._step(theta, gradient, information, held)
            gain = gradient @ step
            while gain > tolerance and (higher := height(theta + step)) < reached + gain / 10:
                step, gain = step / 2, gain / 2
            if gain <= tolerance:
                break
            theta, reached = theta + step, higher
        return theta

    def _step(
        self, theta: Floats, gradient: Floats, information: Floats, held: Bools | None
    ) -> Floats:
        """Maximise the quadratic, with x ≥ 0. Where it curves upwards, it is bent down instead."""
        room = np.append(theta[: self.size], np.full(self.z.shape[1], REACH))
        scale = np.sqrt(abs(information.diagonal()) + abs(gradient) / (room + RIDGE))
        free = ((room > 0) | (gradient > 0)) & (scale * room.clip(min=1) > FLAT)
        if held is not None:
            free[self.size :] &= ~held
        scale, room, step = scale[free], room[free], np.zeros(len(theta))
        if not free.any():
            return step
        values, vectors = np.linalg.eigh(information[np.ix_(free, free)] / np.outer(scale, scale))
        roots = np.sqrt(abs(values) + RIDGE)
        root, pull = roots[:, None] * vectors.T, (gradient[free] / scale) @ vectors / roots
        step[free] = (
            nnls(root, root @ (room * scale) + pull, maxiter=50 * len(room))[0] / scale - room
        )
        return step / max(abs(step[self.size :]).max() / REACH, 1)

    def covariance(self, theta: Floats) -> Floats:
        """Invert the information at the maximum. A piece whose rate is 0 counts as known."""
        information, inverse = self.derivatives(theta)[1], np.zeros((len(theta), len(theta)))
        scale = np.sqrt(abs(information.diagonal()))
        free = np.append(theta[: self.size] > 0, np.ones(self.z.shape[1], bool)) & (scale > TINY)
        block, scales = np.ix_(free, free), np.outer(scale[free], scale[free])
        inverse[block] = np.linalg.pinv(information[block] / scales, RIDGE, hermitian=True) / scales
        return inverse

    def end(
        self, best: Floats, effect: Effect, error: float, c: float, sign: int
    ) -> tuple[float, bool]:
        """Follow the profile of an effect, whose standard ``error`` is about known, to one end.

        That is where the likelihood ratio statistic is c. Also say if it is 0 all the way.
        """
        top, goal, error, theta = self.value(best), math.sqrt(c), min(error, 1) or 1, best.copy()
        if effect.of_x is not None and effect.at(best)[0] == -math.inf:
            if sign < 0:
                return -math.inf, True
            theta[: self.size] += COARSE * best[: self.size].max(initial=COARSE) * (effect.of_x > 0)
        origin, stiffness = effect.at(theta)[0], STIFF / error**2
        short, past, distance = 0.0, math.inf, goal * error * (1 + 1 / STIFF)
        for _ in range(MAX_TRIALS):
            anchor = origin + sign * distance
            found = self.maximise(theta, spring=Spring(effect, anchor, stiffness))
            value, root = effect.at(found)[0], math.sqrt(2 * max(top - self.value(found), 0))
            # The spring balances the slope of the profile, which gives Newton's step for the root.
            further = (goal - root) * root / max(sign * stiffness * (anchor - value), RIDGE)
            if (abs(root - goal) < NEAR and abs(further) < error / 10) or past - short < COARSE:
                return value + sign * further * (past - short >= COARSE), False
            if root > goal:
                past = distance
            elif distance > FAR + 2 * abs(origin):
                return sign * math.inf, root < NEAR
            else:
                short, theta = distance, found
            aim = min(distance + further, 3 * distance) if root > NEAR else 3 * distance
            distance = aim if short < aim < past else (short + min(past, 5 * short or past)) / 2
        return sign * math.inf, False


def _row_products(M: Any) -> Any:
    """Return the sparse matrix that turns any v into M′ diag(v) M, flattened."""
    (n, k), counts = M.shape, np.diff(M.indptr)
    rows = np.arange(n).repeat(counts**2)
    first, second = np.divmod(
        np.arange(len(rows)) - (counts**2).cumsum()[rows] + counts[rows] ** 2, counts[rows]
    )
    i, j = M.indptr[rows] + first, M.indptr[rows] + second
    return csr_array((M.data[i] * M.data[j], (k * M.indices[i] + M.indices[j], rows)), (k * k, n))


def _interpolation(times: Floats, knots: Floats) -> Any:
    """Return the sparse matrix that turns values at the knots into those at times, or 0 at ±∞."""
    rows = np.flatnonzero(np.isfinite(times))
    place = np.interp(times[rows], knots, np.arange(len(knots)))
    below, above = np.floor(place).astype(int), np.ceil(place).astype(int)
    shares = np.append(1 - (place - below), place - below)
    return csr_array(
        (shares, (np.tile(rows, 2), np.append(below, above))), (len(times), len(knots))
    )
