"""Intersections of rectangles: points to start from, and the maximal intersection of a point."""

import numpy as np

from .._arrays import Bools, Floats, Ints
from .incidence import batches
from .jit import kernel
from .limits import MAX_POINTS, check_points

# Rectangles that are screened together, a number that fits the fastest cache.
CHUNK = 128


def starting_points(ranks: Ints, weights: Floats) -> tuple[Ints, Floats]:
    """Return a few points that meet every rectangle, each with the weight of those it serves."""
    area = (ranks[:, 1] - ranks[:, 0] + 1) * (ranks[:, 3] - ranks[:, 2] + 1)
    order = np.argsort(area, kind="stable")
    room = min(len(ranks), MAX_POINTS + 1)
    boxes, masses, m = np.empty((room, 4), np.int64), np.zeros(room), 0
    for start, stop in batches(len(ranks), room, budget=1 << 29):
        m = _gather(ranks, weights, order[start:stop], boxes, masses, m)
        check_points(m)
    return np.ascontiguousarray(boxes[:m, 1::2]), masses[:m]


@kernel
def _gather(ranks: Ints, weights: Floats, order: Ints, boxes: Ints, masses: Floats, m: int) -> int:
    """Each rectangle cuts down the first of the m boxes that it meets, or becomes a new box."""
    for i in order:
        x0, x1, y0, y1 = ranks[i, 0], ranks[i, 1], ranks[i, 2], ranks[i, 3]
        j = 0
        while j < m and not (
            (boxes[j, 0] <= x1) & (x0 <= boxes[j, 1]) & (boxes[j, 2] <= y1) & (y0 <= boxes[j, 3])
        ):
            j += 1
        if j == len(boxes):
            break
        for side in range(4):
            tighter = (ranks[i, side] > boxes[j, side]) == (side % 2 == 0)
            if j == m or tighter:
                boxes[j, side] = ranks[i, side]
        m += j == m
        masses[j] += weights[i]
    return m


def serving_points(ranks: Ints, points: Ints) -> Ints:
    """Return for each rectangle the index of a point in it, or −1, using few distinct points."""
    serving, queue, in_use = np.full(len(ranks), -1), np.arange(len(points)), 0
    for start, stop in batches(len(ranks), len(points), budget=1 << 28):
        in_use = _serve(ranks[start:stop], points, queue, in_use, serving[start:stop])
    return serving


@kernel
def _serve(ranks: Ints, points: Ints, queue: Ints, in_use: int, serving: Ints) -> int:
    """Each rectangle takes the first point of the queue that it holds. Those in use come first."""
    for i in range(len(ranks)):
        for k in range(len(points)):
            j = queue[k]
            x, y = points[j, 0], points[j, 1]
            if ranks[i, 0] <= x <= ranks[i, 1] and ranks[i, 2] <= y <= ranks[i, 3]:
                serving[i] = j
                if k >= in_use:
                    queue[k], queue[in_use] = queue[in_use], j
                    in_use += 1
                break
    return in_use


def grow(boxes: Floats, x: Floats, y: Floats, doubtful: Bools) -> tuple[Floats, bool]:
    """Return, for each point, a maximal intersection inside all the closed rectangles around it.

    The first pass intersects the rectangles that contain the point. At an exact MLE the result is
    maximal already. For ``doubtful`` points another rectangle may still cut in, and a second pass
    lets it. The flag says whether that happened.
    """
    ends = np.ascontiguousarray(boxes.T)

    def cut(target: Floats, grown: Floats) -> bool:
        parts = batches(len(boxes), len(grown), budget=1 << 28)
        return sum(_cut(ends, start, stop, target, grown) for start, stop in parts) > 0

    grown = np.tile([-np.inf, np.inf, -np.inf, np.inf], (len(x), 1))
    cut(np.column_stack((x, x, y, y)), grown)
    again = grown[doubtful]
    moved = cut(again, again)
    grown[doubtful] = again
    return grown, moved


@kernel
def _cut(ends: Floats, start: int, stop: int, target: Floats, grown: Floats) -> bool:
    """Cut each grown box down by the rectangles that meet its target. Say whether any shrank."""
    shrank = False
    for first in range(start, stop, CHUNK):
        last = first + CHUNK if first + CHUNK < stop else stop
        a0, a1 = ends[0, first:last], ends[1, first:last]
        b0, b1 = ends[2, first:last], ends[3, first:last]
        for j in range(len(grown)):
            while True:  # A cut is rare, so look for the last one without branching.
                t0, t1, t2, t3 = target[j, 0], target[j, 1], target[j, 2], target[j, 3]
                x0, x1, y0, y1 = grown[j, 0], grown[j, 1], grown[j, 2], grown[j, 3]
                found = -1
                for i in range(len(a0)):
                    meets = (a0[i] <= t1) & (t0 <= a1[i]) & (b0[i] <= t3) & (t2 <= b1[i])
                    cuts = meets & ((a0[i] > x0) | (a1[i] < x1) | (b0[i] > y0) | (b1[i] < y1))
                    candidate = i if cuts else -1
                    found = candidate if candidate > found else found
                if found < 0:
                    break
                shrank = True
                for side in range(4):
                    if (ends[side, first + found] > grown[j, side]) == (side % 2 == 0):
                        grown[j, side] = ends[side, first + found]
    return shrank
