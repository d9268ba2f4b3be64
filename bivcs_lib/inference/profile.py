"""The search for the right price, which traps one side of the profile between chords and lines.

The profile falls from the height 1 as the share of the favoured side grows. Each trial adds a
point below it and a line above it. Since it is concave, the chord between two points lies below
it too: mixtures of the two distributions do at least that well. An end of an interval is where the
profile falls to a given height, and a likelihood ratio comes from its height at a given share.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

from .._support.arrays import Floats
from .priced import Fitted, Lattice, Priced, Trial

# The two bounds on an end, or on a statistic, must come this close.
TOLERANCE = 1e-4
# A narrow interval, as from a huge sample, is located to a hundredth of its reach, down to this.
# A looser tolerance loosens that share as well.
FINEST = 1e-8
# A height that is less than this below 1 cannot be told from 1.
ROUNDING = 1e-13
# A trial is solved to a tenth of the distance between the bounds, and at least this accurately.
COARSEST = 0.005
MAX_TRIALS = 60
# A trial whose progress is this near to 1 gives a good guess, with an error of the second order.
NEAR = 0.05
# From one trial to the next the discount grows at most so many times, and by at most so much.
MOST_FACTOR, MOST_RISE = 5, 3
# Outside this range, rounding hides the difference between the two costs, or the lower of them.
LEAST_DISCOUNT, MOST_DISCOUNT = 1e-12, 30

# How far a trial has come: 0 for the MLE, 1 at the goal, and about linear in the discount.
Progress = Callable[[Trial], float]


class Bounds(NamedTuple):
    """What a distribution that was found achieves, and what no distribution can improve on."""

    inner: float
    outer: float


class Chord(NamedTuple):
    """The straight line from a trial that falls short of the goal to one that is past it."""

    short: Trial
    past: Trial

    def share_at(self, height: float) -> float:
        """Return where the chord has a height."""
        weight = (self.short.height - height) / (self.short.height - self.past.height)
        return (1 - weight) * self.short.share + weight * self.past.share

    def weight_at(self, share: float) -> float:
        """Return how much of the second trial is in the mixture that has a share."""
        return (share - self.short.share) / (self.past.share - self.short.share)

    def height_at(self, share: float) -> float:
        """Return how high the chord is at a share."""
        weight = self.weight_at(share)
        return (1 - weight) * self.short.height + weight * self.past.height

    def discount(self) -> float:
        """Return the discount at which both trials are equally good."""
        if self.past.share <= self.short.share or self.height_at(1) <= 0:
            return math.inf
        return math.log(max(self.height_at(0) / self.height_at(1), 1))


class Profile:
    """One side of the profile of one target. It keeps its trials, so later questions cost less.

    It may start where a ``neighbour`` ended, and share a ``lattice`` with it.
    """

    def __init__(
        self,
        likelihood: Fitted,
        target: Any,
        upwards: bool,
        lattice: Lattice | None = None,
        neighbour: Trial | None = None,
    ) -> None:
        self.likelihood, self.n, self.neighbour = likelihood, likelihood.n, neighbour
        mle = likelihood.furthest_mle(target, upwards)
        self.start = neighbour.found if neighbour else mle
        self.target, self.upwards, self.lattice = target, upwards, lattice
        # Two points cost nothing: the MLE, and the share 1, where the height is at least 0.
        share = mle.share(target, upwards)
        self.mle = Trial(discount=0, share=share, height=1, intercept=1, slope=0, found=self.start)
        self.extreme = self.mle._replace(discount=math.inf, share=1, height=0)
        self.trials: list[Trial] = []
        self.last_doubt = math.inf

    @cached_property
    def problem(self) -> Priced:
        """What a trial solves. Many a question is answered by the MLE alone."""
        if self.lattice:
            return self.lattice.priced(self.target)
        return self.likelihood.priced(self.target, self.upwards, self.start)

    def furthest(self, critical_value: float) -> float:
        """Return the share beyond which the lines so far prove the statistic to be greater."""
        goal = math.exp(-self._allowed_loss(critical_value))
        return min([1.0] + [(trial.intercept - goal) / trial.slope for trial in self.trials])

    def floor(self, share: float) -> float:
        """Return the least statistic that the lines so far allow at a share."""
        return 2 * self.n * _loss(self._highest(share))

    def end(
        self,
        critical_value: float,
        rival: float | None = None,
        tolerance: float = TOLERANCE,
        roughly: bool = False,
    ) -> Bounds:
        """Bound the greatest share whose likelihood ratio statistic is at most the critical value.

        If the question is only whether that exceeds a ``rival``, stop as soon as it is answered.
        If it is needed only ``roughly``, follow the slope from a trial that is near, and return
        that guess as both bounds.
        """
        loss = self._allowed_loss(critical_value)
        goal = math.exp(-loss)

        def progress(trial: Trial) -> float:
            return math.sqrt(_loss(trial.height) / _loss(goal))

        # The search goes on from the last trials, so put there the nearest of any earlier search.
        self.trials.sort(key=lambda trial: -abs(progress(trial) - 1))
        self.last_doubt, most_trials = math.inf, len(self.trials) + MAX_TRIALS
        while True:
            chord = max(self._chords(progress), key=lambda chord: chord.share_at(goal))
            inner, outer = chord.share_at(goal), self.furthest(critical_value)
            reach = min(outer - self.mle.share, math.sqrt(loss)) if critical_value > 0 else 1
            fine = reach / 100 * max(tolerance / TOLERANCE, 1)
            located = outer - inner <= min(tolerance, max(fine, FINEST))
            answered = rival is not None and not inner <= rival <= outer
            if located or answered or len(self.trials) == most_trials:
                return Bounds(inner, min(max(inner, outer), 1.0))
            if roughly and self.trials and abs(progress(last := self.trials[-1]) - 1) < NEAR:
                guess = min(max(last.share + (last.height - goal) / last.slope, inner), outer)
                return Bounds(guess, guess)
            self._try(progress, chord, doubt=outer - inner, guess=math.sqrt(2 * loss))

    def statistic(self, share: float, tolerance: float = TOLERANCE) -> Bounds:
        """Bound the likelihood ratio statistic of the hypothesis that the share is this or more."""
        distance = share - self.mle.share
        if distance <= 0:
            return Bounds(0, 0)

        def progress(trial: Trial) -> float:
            return (trial.share - self.mle.share) / distance

        def merit(chord: Chord) -> tuple[float, float]:
            return chord.height_at(share), chord.discount()  # At the share 1, many are equal.

        self.last_doubt, most_trials = math.inf, len(self.trials) + MAX_TRIALS
        while True:
            chord = max(self._chords(progress), key=merit)
            lowest, highest = chord.height_at(share), self._highest(share)
            bounds = Bounds(2 * self.n * _loss(lowest), self.floor(share))
            if statistic_is_certain(bounds, tolerance) or len(self.trials) == most_trials:
                return bounds
            doubt = (highest - lowest) / self.trials[-1].slope if self.trials else distance
            self._try(progress, chord, doubt, guess=distance)

    def confidence_end(
        self, critical_value: float, rival: float | None = None, tolerance: float = TOLERANCE
    ) -> Bounds:
        """Do the same as ``end``, with the critical value that allows for weights and clusters."""
        return self.end(self.for_design(critical_value), rival, tolerance)

    def for_design(self, critical_value: float) -> float:
        """Scale a critical value by the design effect of its end."""

        def scores_at(c: float) -> Floats:
            return self.scores(self.end(c, roughly=True).inner)

        return self.likelihood.design.critical_value(critical_value, scores_at)

    def scores(self, share: float) -> Floats:
        """Return P̂_i / P_i − 1: how each row pulls from the best F with this share to the MLE.

        Scores at the MLE itself would be too small, since few clusters may decide it at one time.
        """
        P = fitted = self.likelihood.probabilities
        if (share := min(share, 1)) > self.mle.share:
            chords = self._chords(lambda trial: trial.share >= share)
            chord = max(chords, key=lambda chord: chord.height_at(share))
            weight, (short, past) = chord.weight_at(share), map(self.problem.probabilities, chord)
            P = (1 - weight) * short + weight * past
        return fitted / P - 1

    def _allowed_loss(self, critical_value: float) -> float:
        return min(max(critical_value / (2 * self.n), ROUNDING), -math.log(ROUNDING))

    def _highest(self, share: float) -> float:
        return min([1.0] + [trial.intercept - trial.slope * share for trial in self.trials])

    def _chords(self, progress: Progress) -> list[Chord]:
        points = [self.mle, self.extreme, *self.trials]
        short = [point for point in points if progress(point) < 1]
        past = [point for point in points if progress(point) >= 1]
        return [Chord(first, second) for first in short for second in past]

    def _try(self, progress: Progress, chord: Chord, doubt: float, guess: float) -> None:
        """Solve at one more price. ``doubt`` is the distance between the bounds, as a share."""
        if self.trials:
            last = self.trials[-1]
            # The secant method is quick where the profile is smooth. Where it is straight, the
            # share jumps at one price. The chord's own price finds that, and never fails to help.
            discount = self._secant(progress) if doubt < self.last_doubt / 2 else chord.discount()
            discount = min(discount, MOST_FACTOR * last.discount, last.discount + MOST_RISE)
            start = last.found
        else:
            discount = self.neighbour.discount if self.neighbour else min(guess, MOST_RISE)
            start = self.start
        discount = min(max(discount, LEAST_DISCOUNT), MOST_DISCOUNT)
        self.trials.append(self.problem.solve(discount, start, min(doubt / 10, COARSEST)))
        self.last_doubt = doubt

    def _secant(self, progress: Progress) -> float:
        """Return the discount at which the last two trials suggest that the progress is 1."""
        before, last = [self.mle, *self.trials][-2:]
        rise, run = progress(last) - progress(before), last.discount - before.discount
        if rise * run <= 0:
            return last.discount * MOST_FACTOR if progress(last) < 1 else last.discount / 2
        return max(last.discount + (1 - progress(last)) * run / rise, last.discount / MOST_FACTOR)


def statistic_is_certain(bounds: Bounds, tolerance: float = TOLERANCE) -> bool:
    """Say whether the bounds on a statistic agree, in their decimals or, above 1, their digits."""
    return bounds.inner <= bounds.outer + tolerance * max(bounds.outer, 1)


def _loss(height: float) -> float:
    """Return the log-likelihood that is lost, for each subject."""
    return abs(math.log(min(height, 1))) if height > 0 else math.inf
