"""Telling in advance that a fit will be slow, because it needs large dense matrices."""

import numpy as np

from .._support.remark import Option, Remark, note
from ..solver.fast.anchors import find_anchors
from ..solver.newton import ascend
from .problem import TOLERANCE, Problem

# With matrices of this size, a fit takes ten seconds or more on a typical processor.
LARGE = 2500
# Around the anchors, the other points grow to about so many times their first number.
GROWTH = 4


def notice_if_slow(problem: Problem) -> Remark | None:
    """Return what a user should know before the solver starts, if anything."""
    points, masses = problem.start()
    if GROWTH * len(points) < LARGE:
        return None
    anchors, _ = find_anchors(problem.rectangles, points)
    size = len(points)
    if anchors:
        size = max(GROWTH * (len(points) - len(anchors.single)), len(anchors.wide))
    steps = ascend(problem.rectangles, problem.weights, problem.search, points, masses, TOLERANCE)
    if size < LARGE or next(steps).gap <= TOLERANCE:
        return None
    ends = problem.data.rectangles
    cure: list[str | Option] = ["Rounding the times will make it quick."]
    if np.any(ends[:, ::2] == ends[:, 1::2]):
        cure = ["Use ", Option("coarsen", "auto"), "."]
    wait = "a minute or so" if size < 2 * LARGE else "minutes" if size < 4 * LARGE else "hours"
    text = (
        f"this fit needs about {len(points):,} mass points or more, and may take {wait}: twice as "
        "many take about ten times as long. "
    )
    return note("slow", text, *cure, part="estimate")
