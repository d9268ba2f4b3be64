"""The samples that are timed, as the raw columns with which a user would start."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import bivcs_lib as bivcs

Columns = NDArray[np.float64]
STORED = Path(__file__).parents[1] / "tests" / "data" / "reference"


def columns(kind: str, n: int) -> Columns:
    """Return t, u, delta1, delta2 for "cs", else the four ends. Stored samples are preferred."""
    stored = STORED / f"{kind}_{n}.csv"
    if stored.exists():
        return np.loadtxt(stored, delimiter=",", skiprows=1, unpack=True)
    rng, model = np.random.default_rng(0), bivcs.simulation.linear()
    if kind == "cs":
        return np.array(model.sample(n, rng=rng).to_current_status())
    hidden = model.draw(n, rng=rng).T
    if kind == "exact":
        return hidden.repeat(2, axis=0)
    if kind == "right_censored":
        last = rng.uniform(0, 2, (2, n))
        left, right = np.minimum(hidden, last), np.where(hidden <= last, hidden, np.inf)
        return np.array([left[0], right[0], left[1], right[1]])
    if kind != "case2":
        raise ValueError(f"there is no sample of the kind {kind!r} with {n} subjects")
    ends = []
    for times in hidden:
        first, second = np.sort(rng.random((2, n)), axis=0)
        region = (times > first).astype(int) + (times > second)
        ends += [
            np.choose(region, [-np.inf, first, second]),
            np.choose(region, [first, second, np.inf]),
        ]
    return np.array(ends)


def observations(kind: str, raw: Columns) -> bivcs.Observations:
    """Check the columns and turn them into rectangles."""
    if kind == "cs":
        return bivcs.Observations.from_current_status(*raw)
    return bivcs.Observations.from_intervals(*raw)
