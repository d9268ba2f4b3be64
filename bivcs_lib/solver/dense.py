"""Any matrix H ≥ 0, held in full, with what the main loop needs of it.

The loop takes a point to be two integers, so column j is the point (j, 0).
"""

from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats, Ints

# A starting point serves every row in which it has this share of the greatest entry.
SERVES = 0.1


class Dense(NamedTuple):
    """The matrix, or some of its columns."""

    H: Floats

    def columns(self, points: Ints) -> "Dense":
        """Take the columns of some points."""
        return Dense(self.H[:, points[:, 0]])

    def probabilities(self, masses: Floats) -> Floats:
        """Return Hp."""
        return self.H @ masses

    def gram(self, amounts: Floats) -> Floats:
        """Return H' diag(amounts) H."""
        root = self.H * np.sqrt(amounts)[:, None]
        return np.ascontiguousarray(root.T @ root)

    def search(self, heights: Floats, bonus: Floats | float = 0) -> tuple[Ints, Floats]:
        """Return the points where D plus a bonus is above 1 and peaks, and its values there.

        Neighbouring columns are usually much alike, and one of them is enough.
        """
        D = heights @ self.H + bonus
        padded = np.pad(D, 1, constant_values=-np.inf)
        peaks = np.flatnonzero((D > 1) & (D > padded[:-2]) & (D >= padded[2:]))
        return as_points(peaks), D[peaks]

    def start(self, weights: Floats) -> tuple[Ints, Floats]:
        """Return a few points and masses that serve every row, if its greatest entry is 1."""
        waiting, masses = np.ones(len(weights), dtype=bool), {}
        while waiting.any():
            j = self.H[waiting.argmax()].argmax()
            served = waiting & (self.H[:, j] >= SERVES)
            waiting, masses[j] = waiting & ~served, weights @ served
        return as_points(np.array(list(masses))), np.array(list(masses.values()))


def as_points(columns: Ints) -> Ints:
    """Name some columns as the loop does."""
    return np.column_stack((columns, np.zeros_like(columns)))
