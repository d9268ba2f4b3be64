"""Intersections of rectangles: points to start from, and the maximal intersection of a point."""

import numpy as np
from numba import njit

from .._arrays import Floats, Ints


def starting_points(ranks: Ints, weights: Floats) -> tuple[Ints, Floats]:
    """Return a few points that meet every rectangle, each with the weight of those it serves."""
    area = (ranks[:, 1] - ranks[:, 0] + 1) * (ranks[:, 3] - ranks[:, 2] + 1)
    boxes, masses = _gather(ranks, weights, np.argsort(area, kind="stable"))
    return np.ascontiguousarray(boxes[:, 1::2]), masses


@njit(cache=True)
def serving_points(ranks: Ints, points: Ints) -> Ints:
    """Return for each rectangle the index of a point in it, or −1, using few distinct points.

    A rectangle takes a point that is in use already if it can, and else the first that it holds.
    """
    serving = np.full(len(ranks), -1)
    queue, in_use = np.arange(len(points)), 0  # The points in use are moved to the front.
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
    return serving


@njit(cache=True)
def _gather(ranks: Ints, weights: Floats, order: Ints) -> tuple[Ints, Floats]:
    """Each rectangle cuts down the first box that it meets, or else becomes a new box."""
    boxes, masses, m = np.empty_like(ranks), np.zeros(len(ranks)), 0
    for i in order:
        x0, x1, y0, y1 = ranks[i, 0], ranks[i, 1], ranks[i, 2], ranks[i, 3]
        j = 0
        while j < m and not (
            (boxes[j, 0] <= x1) & (x0 <= boxes[j, 1]) & (boxes[j, 2] <= y1) & (y0 <= boxes[j, 3])
        ):
            j += 1
        if j < m:
            x0, x1 = max(x0, boxes[j, 0]), min(x1, boxes[j, 1])
            y0, y1 = max(y0, boxes[j, 2]), min(y1, boxes[j, 3])
        else:
            m += 1
        boxes[j, 0], boxes[j, 1], boxes[j, 2], boxes[j, 3] = x0, x1, y0, y1
        masses[j] += weights[i]
    return boxes[:m], masses[:m]


@njit(cache=True)
def grow(boxes: Floats, x: Floats, y: Floats) -> tuple[Floats, bool]:
    """Return, for each point, a maximal intersection inside all the closed rectangles around it.

    The first pass intersects the rectangles that contain the point. At an exact MLE the result is
    maximal already. Short of it another rectangle may still cut in, and the second pass lets it.
    The flag says whether that happened.
    """
    grown, moved = np.empty((len(x), 4)), False
    for j in range(len(x)):
        x0, x1, y0, y1 = -np.inf, np.inf, -np.inf, np.inf
        for second_pass in range(2):
            for i in range(len(boxes)):
                a0, a1, b0, b1 = boxes[i, 0], boxes[i, 1], boxes[i, 2], boxes[i, 3]
                if second_pass:
                    cuts = (a0 <= x1) & (x0 <= a1) & (b0 <= y1) & (y0 <= b1)
                else:
                    cuts = (a0 <= x[j]) & (x[j] <= a1) & (b0 <= y[j]) & (y[j] <= b1)
                if cuts & ((a0 > x0) | (a1 < x1) | (b0 > y0) | (b1 < y1)):
                    x0, x1, y0, y1 = max(x0, a0), min(x1, a1), max(y0, b0), min(y1, b1)
                    moved |= second_pass == 1
        grown[j, 0], grown[j, 1], grown[j, 2], grown[j, 3] = x0, x1, y0, y1
    return grown, moved
