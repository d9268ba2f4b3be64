"""The products with H, against the matrix itself."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bivcs_lib.solver.incidence import Incidence
from bivcs_lib.solver.shapes import Rectangles


def sample(seed, side, m):
    """Return rectangles of every shape with some points, and H."""
    rng = np.random.default_rng(seed)
    ends = np.sort(rng.integers(-side // 4, side + side // 4 + 1, (400, 2, 2)), axis=2)
    rectangles = Rectangles(ends.reshape(-1, 4).clip(0, side - 1), side, side)
    points = rng.permutation(np.unique(rng.integers(side, size=(m, 2)), axis=0))
    (x0, x1, y0, y1), (x, y) = rectangles.ranks.T[..., None], points.T
    return rng, Incidence(rectangles, points), (x0 <= x) & (x <= x1) & (y0 <= y) & (y <= y1)


SHAPES = [(3, 0), (3, 1), (3, 20), (9, 5), (9, 70), (70, 63), (70, 500), (5000, 64), (5000, 600)]


@pytest.mark.parametrize(("side", "m"), SHAPES)
@pytest.mark.parametrize("powers", [1, 30, 320])
def test_even_the_least_probabilities_and_entries_keep_their_digits(side, m, powers):
    rng, incidence, H = sample(powers, side, m)
    masses, amounts = (10 ** -rng.uniform(0, powers, size) for size in H.shape[::-1])
    masses[1::5] = 0
    exact = [math.fsum(masses[row]) for row in H]
    assert_allclose(incidence.probabilities(masses), exact, rtol=1e-14, atol=0)
    assert_allclose(incidence.gram(amounts), (H.T * amounts) @ H, rtol=1e-13, atol=0)


@pytest.mark.parametrize(("side", "m"), SHAPES)
def test_a_step_may_have_both_signs(side, m):
    rng, incidence, H = sample(0, side, m)
    step = rng.normal(size=H.shape[1])
    assert_allclose(incidence.probabilities(step), H @ step, rtol=0, atol=1e-12)
