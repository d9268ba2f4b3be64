"""The maximal intersections: the only places where an MLE can put mass."""

import numpy as np

from .._support.arguments import positive_number
from .._support.arrays import Floats
from ..data.observations import Observations, require_observations
from ..solver.listing import count_maximal, list_maximal
from ..solver.ranks import close_ends, on_grid, reopen_ends, useful_lines

# The ranks, their sorted copy and the sorting order, which is the most that is held at once.
BYTES_PER_RECTANGLE = 72


def maximal_intersections(data: Observations, *, max_bytes: float = 1e9) -> Floats:
    """List the non-empty intersections of observation rectangles that no other rectangle meets.

    There can be of the order of n² of them, and :func:`mle` does without the list.

    Parameters
    ----------
    data : Observations
    max_bytes : float
        Memory that the list may take while it is made. The default allows about 14 million
        rectangles.

    Returns
    -------
    ndarray, shape (k, 4)
        L1, R1, L2, R2, in lexicographic order. The ends are read as those of ``data`` are.

    Raises
    ------
    ValueError
        If the list would not fit. It is counted before any memory is taken for it.

    References
    ----------
    Maathuis, M. H. (2005). Reduction algorithm for the NPMLE for the distribution function of
    bivariate interval-censored data. J. Computational and Graphical Statistics 14, 352–362.

    Examples
    --------
    >>> maximal_intersections(Observations.from_intervals([0, 1], [2, 3], [0, 4], [5, 9]))
    array([[1., 2., 4., 5.]])
    """
    require_observations(data)
    limit = int(positive_number("max_bytes", max_bytes) // BYTES_PER_RECTANGLE)
    boxes = close_ends(data.rectangles, data.closed)
    # On the solver's grid the same rectangles meet, and it has far fewer cells to go through.
    xs, ys = useful_lines(boxes[:, 0], boxes[:, 1]), useful_lines(boxes[:, 2], boxes[:, 3])
    count = count_maximal(on_grid(boxes, xs, ys), len(xs), len(ys), limit)
    if count > limit:
        raise ValueError(
            f"these data have more than {limit:,} maximal intersections, too many to list within "
            f"max_bytes ({max_bytes / 1e6:,g} MB); mle does not need the list"
        )
    xs, ys = np.unique(boxes[:, :2]), np.unique(boxes[:, 2:])  # The list needs every end.
    found = list_maximal(on_grid(boxes, xs, ys), len(xs), len(ys), count)
    found = found[np.lexsort(found.T[::-1])]
    rectangles = np.empty((count, 4))
    for column, lines in enumerate((xs, xs, ys, ys)):
        rectangles[:, column] = lines[found[:, column]]
    return reopen_ends(rectangles, data.closed)
