"""The ends of the intervals for F(t, u) under one likelihood, each at its own critical value."""

from bisect import bisect_left
from collections.abc import Sequence
from functools import partial

import numpy as np

from .._support.arrays import Floats, by_axis
from .._support.parallel import run_tasks
from ..data.events import on_margin
from .freedom import FURTHER, PLAIN, Edges, freedom_of_wall, raised_quantile
from .interval import warn_unless
from .priced import Lattice, Likelihood, Trial
from .profile import TOLERANCE, Bounds, Profile
from .quadrants import cuts_of, fixed_probability, quadrant_at, to_cuts
from .targets import Quadrant

# A task is a run of neighbouring points: at most so many, and about so many rows in all.
POINTS_PER_TASK, ROWS_PER_TASK = 10, 500_000

Corner = tuple[float, float]
# A corner, and the ends that are wanted there: False for the lower, and True for the upper.
Request = tuple[Corner, list[bool]]


class Ends:
    """The ends at one level, or one critical value.

    Each is held as the greatest share of one side: of the quadrant for the upper end, and of its
    outside for the lower.
    """

    def __init__(self, likelihood: Likelihood, level: float, critical_value: float | None) -> None:
        self.likelihood, self.level, self.critical_value = likelihood, level, critical_value
        self.cuts = list(map(cuts_of, by_axis(likelihood.boxes)))
        self.edges = Edges(likelihood.data.events)

    def at(self, points: Floats, survival: bool, tolerance: float, n_jobs: int | None) -> Floats:
        """Return the lower ends at some points, and below them the upper ends."""
        corners = {up: self._corners(points, up != survival) for up in (False, True)}
        wanted: dict[Corner, list[bool]] = {}
        for up in False, True:
            for corner in set(corners[up]):
                wanted.setdefault(corner, []).append(up)

        requests = sorted(wanted.items())
        size = int(np.clip(ROWS_PER_TASK // len(self.likelihood.boxes), 1, POINTS_PER_TASK))
        tasks = [requests[k : k + size] for k in range(0, len(requests), size)]
        work = partial(self._run, survival, tolerance)
        sizes = [sum(len(sides) for _, sides in task) for task in tasks]
        solved: dict[tuple[Corner, bool], Bounds] = {}
        for _, found in run_tasks(work, tasks, sizes, n_jobs=n_jobs, name="intervals", unit="ends"):
            solved |= found
        below, above = ([solved[corner, up] for corner in corners[up]] for up in corners)
        warn_unless([end.outer - end.inner <= tolerance for end in below + above], "end")
        return np.array([[1 - end.outer for end in below], [end.outer for end in above]])

    def crossing(self, axis: int, share: float, earlier: bool) -> tuple[float, bool]:
        """Return the cut at which one end for an event reaches a share, and whether that is sure.

        The upper end gets there ``earlier``, just after that cut. The lower end gets there at it.
        """
        times, rival, certain = self.cuts[axis].tolist(), share if earlier else 1 - share, []
        walk = _Walk(self, survival=False)

        def reached(time: float) -> bool:
            (corner,) = self._corners(np.array([on_margin(time, axis)]), earlier)
            inner, outer = walk.ends(corner, [earlier], TOLERANCE, rival)[earlier]
            certain.append(outer - inner <= TOLERANCE or not inner <= rival <= outer)
            return outer >= rival if earlier else outer <= rival

        # No share is reached at the first of the times, −∞, and every share at the last, ∞.
        first = bisect_left(times, True, 1, len(times) - 1, key=reached)
        return times[first - 1 if earlier else first], all(certain)

    def _corners(self, points: Floats, earlier: bool) -> list[Corner]:
        return [(t, u) for t, u in to_cuts(self.cuts, points, earlier).tolist()]

    def _run(
        self, survival: bool, tolerance: float, requests: list[Request]
    ) -> dict[tuple[Corner, bool], Bounds]:
        walk = _Walk(self, survival, [corner for corner, _ in requests])
        return {
            (corner, up): bounds
            for corner, sides in requests
            for up, bounds in walk.ends(corner, sides, tolerance).items()
        }


class _Walk:
    """Solves corners in turn, each starting from the last. Known in advance, they share a grid."""

    def __init__(self, owner: Ends, survival: bool, corners: Sequence[Corner] = ()) -> None:
        self.owner, self.survival = owner, survival
        quadrants = [Quadrant(quadrant_at(np.array(corner), survival)) for corner in corners]
        sides = (False, True) if corners else ()
        self.lattices = {up: Lattice(owner.likelihood, quadrants, up) for up in sides}
        self.last: dict[bool, Trial | None] = {False: None, True: None}

    def ends(
        self, corner: Corner, sides: list[bool], tolerance: float, rival: float | None = None
    ) -> dict[bool, Bounds]:
        """Bound the greatest share of some sides, or only until it is told from a ``rival``."""
        owner, quadrant = self.owner, Quadrant(quadrant_at(np.array(corner), self.survival))
        if (fixed := fixed_probability(quadrant.box)) is not None:
            return {False: Bounds(1 - fixed, 1 - fixed), True: Bounds(fixed, fixed)}
        profiles = {
            up: Profile(owner.likelihood, quadrant, up, self.lattices.get(up), self.last[up])
            for up in (False, True)
        }

        def remember(up: bool, bounds: Bounds) -> Bounds:
            self.last[up] = profiles[up].trials[-1] if profiles[up].trials else None
            return bounds

        if (c := owner.critical_value) is not None:
            return {
                up: remember(up, profiles[up].confidence_end(c, rival, tolerance)) for up in sides
            }
        if rival is not None:  # An end that is past it already would only move further.
            (up,), c = sides, raised_quantile(owner.level, 0)
            if (least := remember(up, profiles[up].confidence_end(c, rival)).inner) > rival:
                return {up: Bounds(least, 1)}

        scaled = {up: profile.for_design(PLAIN) for up, profile in profiles.items()}
        plain = {
            up: remember(up, profiles[up].end(scaled[up], roughly=True)).outer for up in profiles
        }
        found = {}
        for up in sides:
            further = profiles[up].end(FURTHER * scaled[up], roughly=True).outer
            freedom = max(
                freedom_of_wall(1 - plain[not up], plain[up], further),
                owner.edges.freedom(corner, earlier=up != self.survival),
            )
            c = raised_quantile(owner.level, freedom)
            found[up] = profiles[up].confidence_end(c, rival, tolerance)
        return found
