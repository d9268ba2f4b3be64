"""The estimates, intervals and tests of one fit of proportional hazards."""

import math
from functools import cache, cached_property
from typing import Any

import numpy as np
from scipy.special import chdtrc, chdtri

from .._support.arrays import Floats
from ..data.observations import Observations
from .piecewise import Effect, Piecewise

# A direction in which the scores have less variance than this holds no information.
NOTHING = 1e-6
# A cluster that is a group by itself has the leverage 1, and shows no variance at all.
MOST_LEVERAGE = 0.9


class Regression:
    """A single event with the terms z, at the ``best`` parameters, which are found if not given.

    Within it, each term is centred and has a spread of about 1, so that its unit cannot matter.
    """

    def __init__(
        self, data: Observations, z: Floats, knots: Floats, best: Floats | None = None
    ) -> None:
        self.knots, self.design = knots, data._design.within(data.counts > 0)
        self.centre, self.unit = z.mean(axis=0), np.minimum(np.ptp(z, axis=0), 4 * z.std(axis=0))
        self.likelihood = Piecewise(data.events[0], self.design.totals, self._scaled(z), knots)
        self.best = self.likelihood.maximise(self.likelihood.start()) if best is None else best
        self.top, self.size = self.likelihood.value(self.best), len(knots)
        self.test = cache(self._test)

    def _scaled(self, z: Floats) -> Floats:
        return np.asarray(np.insert((z - self.centre) / self.unit, 0, 1, axis=-1))

    def cumulative(self, z: Floats) -> Floats:
        """Return the cumulative hazard at the knots."""
        return np.asarray(
            self.best[: self.size].cumsum()
            * np.exp(np.minimum(self._scaled(z) @ self.best[self.size :], 600))
        )

    def ratio(self, term: int, level: float) -> Floats:
        """Return a hazard ratio and its interval."""
        with np.errstate(over="ignore"):
            return np.exp(self._interval(self._coefficient(term), level) / float(self.unit[term]))

    def rate(self, start: float, stop: float, z: Floats, level: float) -> Floats:
        """Return the average hazard between two times, and its interval."""
        covered = np.diff(self.knots.clip(start, stop)) / np.diff(self.knots)
        with np.errstate(over="ignore"):
            return np.exp(
                self._interval(
                    Effect(self._scaled(z), np.append(start < self.knots[0], covered)), level
                )
            ) / (stop - start)

    def _coefficient(self, term: int) -> Effect:
        return Effect(np.eye(len(self.unit) + 1)[term + 1])

    def _interval(self, effect: Effect, level: float) -> Floats:
        value, gradient = effect.at(self.best)
        # A rate of 0 cannot show how clusters differ, so all the rates together speak for it.
        proxy = effect._replace(of_x=np.ones(self.size)) if value == -math.inf else effect
        factor, freedom = self._excess(proxy.at(self.best)[1][:, None])
        c = factor * self.design.student(chdtri(1, 1 - level), freedom)
        error = math.sqrt(abs(gradient @ self.covariance @ gradient))
        (low, is_least), (high, is_most) = (
            self.likelihood.end(self.best, effect, error, c, sign) for sign in (-1, 1)
        )
        if is_least != is_most:  # The likelihood is as great at an open end as anywhere.
            value = low if is_least else high
        return np.array([value, low, high])

    def _test(self, terms: tuple[int, ...]) -> tuple[float, int, float]:
        """Return the likelihood ratio statistic for leaving some terms out, its df and its p."""
        held = np.isin(np.arange(-1, len(self.unit)), terms)
        without = self.likelihood.maximise(self.likelihood.start(), held)
        plain = 2 * max(self.top - self.likelihood.value(without), 0)
        gradients = np.column_stack([self._coefficient(k).at(self.best)[1] for k in terms])
        factor, freedom = self._excess(gradients)
        statistic = self.design.as_chi2(plain / factor, len(terms), freedom)
        return statistic, len(terms), float(chdtrc(len(terms), statistic))

    @cached_property
    def slopes(self) -> tuple[Any, Any]:
        """The scores of the rows, and their stiffness."""
        return self.likelihood.scores(self.best), self.likelihood.stiffness(self.best)

    @cached_property
    def covariance(self) -> Floats:
        """The model's, for the parameters."""
        return self.likelihood.covariance(self.best)

    def _excess(self, gradients: Floats) -> tuple[float, float | None]:
        """Return how many times too large the statistic for some directions is, with a freedom.

        For a survey it is the sandwich variance over the model's, with its degrees of freedom. As
        Bell and McCaffrey (2002) advise, both allow for clusters that are large, or unusual in
        their covariates.
        """
        design, z = self.design, self.likelihood.z
        # Each other parameter makes the statistic a little too large, as in Bartlett's correction.
        others = max(int(np.count_nonzero(self.best[: self.size])) - 1, 0)
        others += max(len(self.unit) - gradients.shape[1], 0)
        events = design.totals @ (self.slopes[1] @ np.eye(len(self.best))[self.size]) ** 2
        small = 1 + others / max(events, others, 1) / 2
        if not design.is_survey:
            return small, None
        pulls = self.covariance @ gradients
        variances, directions = np.linalg.eigh(gradients.T @ pulls)
        # Each row's influence on each of some uncorrelated contrasts.
        influences = self.slopes[0] @ (self.likelihood.add_up @ pulls @ directions)
        influences /= np.sqrt(1 - design.leverages(z).clip(max=MOST_LEVERAGE))[:, None]
        effects = [
            design.effect(each, may_gain=True) * (design.totals @ each**2) / variance
            for each, variance in zip(influences.T, variances, strict=True)
            if 0 < variance < 1 / NOTHING
        ]
        loads = z @ np.linalg.lstsq(z.T * design.totals @ z, gradients[self.size :])[0]
        freedom = np.mean([design.freedom_for(each) if each.any() else 1 for each in loads.T])
        return small * float(np.mean(effects or design.effect_of_weights)), float(freedom)

    def proportional(self, terms: tuple[int, ...]) -> float:
        """Return the p of the score test that some coefficients have no trend over the pieces.

        The trend δ multiplies piece k by exp(g_k δ′z), where g runs from 0 to 1.
        """
        add_up, every, totals = self.likelihood.add_up, self.likelihood.z, self.design.totals
        (scores, roots), z = self.slopes, every[:, np.add(terms, 1)]
        g = np.append(np.linspace(0, 1, self.size), np.zeros(every.shape[1]))
        once, twice = add_up @ (self.best * g), add_up @ (self.best * g**2)
        score, root, weighted = scores @ once, roots @ once, z.T * totals
        # The information on δ, and that between δ and θ.
        own = (weighted * (root**2 - scores @ twice)) @ z
        mixed = (weighted * root) @ roots @ add_up - (weighted @ scores @ add_up) * g
        mixed[:, self.size :] -= (weighted * score) @ every
        explained = self.covariance @ mixed.T
        variances, directions = np.linalg.eigh(own - mixed @ explained)
        directions = directions[:, variances > NOTHING] / np.sqrt(variances[variances > NOTHING])
        rest = (z * score[:, None] - scores @ (add_up @ explained)) @ directions
        if not (along := rest @ (totals @ rest)).any():
            return 1
        # One odd subject can make a score large, and then its own square is the safer variance.
        plain, df = totals @ along, rest.shape[1]
        plain = min(plain, plain**2 / (totals @ along**2))
        return float(chdtrc(df, self.design.statistic(plain, along, df)))
