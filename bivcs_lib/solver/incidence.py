"""Products with H, where H_ij = 1 if rectangle i contains point j, without storing H.

The probabilities are P = Hp, and the Newton step needs the *Gram matrix* Q = H' diag(w / P²) H.
Each is a sum of three parts: from the quadrants that reach the left side of the grid, from those
that reach its right side, and from the other rectangles. Nothing is ever found as a difference of
rounded numbers, so tiny probabilities keep their relative accuracy.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from .._support.arrays import Floats, Ints
from .fast import other_masses, other_pairs, quadrant_products
from .fast.matrices import add_transpose
from .shapes import Rectangles, find_slots, sort_points


class Columns(Protocol):
    """What the main loop needs of H, at the points in use."""

    def probabilities(self, masses: Floats) -> Floats:
        """Return Hp."""

    def gram(self, amounts: Floats) -> Floats:
        """Return H' diag(amounts) H."""


ColumnsAt = Callable[[Ints], Columns]


class Incidence:
    """The matrix H of some rectangles and points on one grid."""

    def __init__(self, rectangles: Rectangles, points: Ints) -> None:
        self.rectangles, self.points = rectangles, points
        self.sorted = sort_points(points, rectangles.n_rows)
        self.mirrored = self.sorted.mirror(rectangles.n_columns)
        self.slots = find_slots(rectangles.others, self.sorted)

    def probabilities(self, masses: Floats) -> Floats:
        """Return Hp, the mass in each rectangle."""
        rectangles = self.rectangles
        out = np.zeros(len(rectangles.ranks))
        in_left, in_right, in_others = rectangles.split(out)
        quadrant_products.find_masses(rectangles.left, self.sorted, masses, out=in_left)
        quadrant_products.find_masses(rectangles.right, self.mirrored, masses, out=in_right)
        other_masses.find_masses(rectangles.others, self.sorted, self.slots, masses, out=in_others)
        return out

    def gram(self, amounts: Floats) -> Floats:
        """Return H' diag(amounts) H: entry (j, k) adds up those of rectangles with both points."""
        rectangles, m = self.rectangles, len(self.points)
        gram = np.zeros((m, m))
        of_left, of_right, of_others = rectangles.split(amounts)
        quadrant_products.add_pairs(rectangles.left, self.sorted, of_left, gram)
        quadrant_products.add_pairs(rectangles.right, self.mirrored, of_right, gram)
        other_pairs.add_pairs(rectangles.others, self.sorted, self.slots, of_others, gram)
        add_transpose(gram)  # Each part has written to (j, k) or to (k, j), but not to both.
        return gram
