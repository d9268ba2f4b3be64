"""A quicker Newton step for data in which many observations are exact.

A rectangle that is a single point of the grid *anchors* that point, whose mass can never be 0. So
the anchors need no bound. Their step can be written in terms of the step of the other points, which
leaves support reduction a far smaller problem.

Call the anchors A and the other points N. There are three kinds of rectangle: the *single* points,
the *wide* ones that hold an anchor and more, and the *free* ones that hold none. Each kind
gives one part of the quadratic's matrix,

    Q = [ diag(a)  0   ] + B'B,
        [ 0        Q_0 ]

where a has the curvatures of the single rectangles, Q_0 comes from the free ones, and B = [B_A B_N]
has a row √curvature_i H_i for each wide one. For a given step d_N, the best step of the anchors is

    d_A = (g_A − B_A' v) / a,

where v = G⁻¹ (B_A (g_A / a) + B_N d_N) and G = I + B_A diag(a)⁻¹ B_A'.

Putting this back leaves a quadratic in d_N, with the matrix Q_0 + B_N' G⁻¹ B_N and the gradient
g_N − B_N' G⁻¹ B_A (g_A / a). The only matrix to invert is G, which has a row for each wide
rectangle, so this pays if those are fewer than the anchors. (It is Woodbury's identity.)
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from ..._support.arrays import Bools, Ints
from ..capacity import warn_if_slow
from ..incidence import Columns, Incidence
from ..quadratic import Quadratic, Step
from ..ranks import index_among
from ..reduction import reduce_support
from .matrices import cholesky


class Anchors(NamedTuple):
    """The three kinds of rectangle. Point k of the support must be rectangle ``single[k]``."""

    single: Ints
    wide: Ints
    is_free: Bools


def find_anchors(columns: Columns) -> tuple[Anchors | None, Ints]:
    """Return the anchors, if they are worth the trouble, and the order that puts them first."""
    if not isinstance(columns, Incidence):
        return None, np.empty(0, np.int64)
    rectangles, points = columns.rectangles, columns.points
    order, is_single = np.arange(len(points)), rectangles.is_single()
    if not is_single.any():
        return None, order
    anchored = rectangles.ranks[is_single][:, ::2]
    n_held = Incidence(rectangles, anchored).probabilities(np.ones(len(anchored)))
    is_free = n_held == 0
    wide = np.flatnonzero(~is_single & ~is_free)
    if len(wide) > len(anchored):
        return None, order
    first = index_among(anchored, points)
    anchors = Anchors(np.flatnonzero(is_single), wide, is_free)
    return anchors, np.append(first, np.delete(order, first))


def anchored_step(anchors: Anchors, quadratic: Quadratic, threshold: float) -> Step:
    """Return the Newton step, except that a falling anchor is slowed down and not bounded."""
    incidence, masses, costs, heights, curvatures = quadratic
    assert isinstance(incidence, Incidence)
    rectangles, points = incidence.rectangles, incidence.points
    n_anchors = len(anchors.single)
    A, N = slice(None, n_anchors), slice(n_anchors, None)
    warn_if_slow(len(points) - n_anchors + len(anchors.wide))

    # The three parts of Q, and what each adds to its diagonal and to D.
    a = curvatures[anchors.single]
    Q_0 = Incidence(rectangles, points[N]).gram(curvatures * anchors.is_free)
    root = np.sqrt(curvatures[anchors.wide])
    B = _holds(rectangles.ranks[anchors.wide], points) * root[:, None]
    stiffness = np.append(a, Q_0.diagonal()) + np.einsum("ij,ij->j", B, B)
    g = np.append(heights[anchors.single], Q_0 @ masses[N]) - costs
    g += (heights[anchors.wide] / root) @ B
    # The logarithm bends more as a mass falls. Where the gradient asks for a fall, a is raised to
    # allow for that. For an anchor on its own, with g = w / p − 1 and a = w / p², the new a is
    # 1 / p. Its step g / a = w − p then lands exactly on the maximum, and never below 0.
    a = a - np.minimum(g[A], 0) / masses[A]

    # With G = LL', all else is made of coupling = L⁻¹ B_N and pull = L⁻¹ B_A (g_A / a).
    scaled = B[:, A] / np.sqrt(a)
    L = cholesky(scaled @ scaled.T, ridge=np.ones(len(B)))  # The ridge is the I in G.
    coupling = solve_triangular(L, B[:, N], lower=True, check_finite=False)
    pull = solve_triangular(L, B[:, A] @ (g[A] / a), lower=True)

    Q_0 += coupling.T @ coupling
    d_N = reduce_support(Q_0, g[N] - pull @ coupling, masses[N], threshold)
    v = solve_triangular(L, pull + coupling @ d_N, lower=True, trans="T")
    d_A = (g[A] - v @ B[:, A]) / a
    return Step(np.append(d_A, d_N), stiffness)


def _holds(ranks: Ints, points: Ints) -> Bools:
    """Return H itself, for a few rectangles. Short integers make the comparisons faster."""
    x0, x1, y0, y1 = (end.astype(np.int32)[:, None] for end in ranks.T)
    x, y = (coordinate.astype(np.int32) for coordinate in points.T)
    return np.asarray((x0 <= x) & (x <= x1) & (y0 <= y) & (y <= y1))
