"""Slow, plain versions of the definitions. This file imports nothing from the library."""

import numpy as np


def inside(left, right, closed, values):
    """Entry (i, j) says whether interval i holds value j."""
    left, right = left[:, None], right[:, None]
    on_left_end = (values == left) & ((left == right) | (closed == "both"))
    return ((left < values) | on_left_end) & (values <= right)


def probes(rectangles, axis):
    """Every end point, a value between each two, and one beyond each extreme."""
    ends = rectangles[:, 2 * axis : 2 * axis + 2].ravel()
    ends = np.unique(np.append(ends[np.isfinite(ends)], 0.0))
    return np.sort(np.r_[ends, (ends[1:] + ends[:-1]) / 2, ends[0] - 1, ends[-1] + 1])


def membership(rectangles, closed, xs, ys):
    """Entry (i, a, b) says whether rectangle i holds (xs[a], ys[b])."""
    in_x = inside(rectangles[:, 0], rectangles[:, 1], closed[0], xs)
    in_y = inside(rectangles[:, 2], rectangles[:, 3], closed[1], ys)
    return in_x[:, :, None] & in_y[:, None, :]


def probabilities(data, rectangles, masses):
    """P_i, with each mass on the upper right corner of its rectangle."""
    in_x = inside(*data.rectangles[:, :2].T, data.closed[0], rectangles[:, 1])
    in_y = inside(*data.rectangles[:, 2:].T, data.closed[1], rectangles[:, 3])
    return (in_x & in_y) @ masses


def fenchel_process(data, rectangles, masses, xs, ys):
    heights = data.counts / data.counts.sum() / probabilities(data, rectangles, masses)
    in_x = inside(*data.rectangles[:, :2].T, data.closed[0], xs)
    in_y = inside(*data.rectangles[:, 2:].T, data.closed[1], ys)
    return (in_x.T * heights) @ in_y


def fenchel_gap(data, rectangles, masses):
    xs, ys = probes(data.rectangles, 0), probes(data.rectangles, 1)
    return fenchel_process(data, rectangles, masses, xs, ys).max() - 1


def maximal_intersections(data):
    """The intersections of those sets of rectangles with a common point that no other can join."""
    xs, ys = probes(data.rectangles, 0), probes(data.rectangles, 1)
    member = membership(data.rectangles, data.closed, xs, ys).reshape(len(data.rectangles), -1)
    cliques = {frozenset(np.flatnonzero(column)) for column in member.T}
    found = []
    for clique in cliques:
        if not any(clique < other for other in cliques):
            l1, r1, l2, r2 = data.rectangles[list(clique)].T
            found.append((l1.max(), r1.min(), l2.max(), r2.min()))
    return sorted(found)
