"""The samples that are timed, as the raw columns with which a user would start."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import bivcs_lib as bivcs

Columns = NDArray[np.float64]
CURRENT_STATUS = "cs", "t = u"
STORED = Path(__file__).parents[1] / "tests" / "data" / "reference"


def columns(kind: str, n: int) -> Columns:
    """Return t, u, delta1, delta2 for current status, else the ends. Stored samples come first."""
    stored = STORED / f"{kind}_{n}.csv"
    if stored.exists():
        return np.loadtxt(stored, delimiter=",", skiprows=1, unpack=True)
    rng, model = np.random.default_rng(0), bivcs.simulation.linear()
    if kind == "cs":
        return np.array(model.sample(n, rng=rng).to_current_status())
    hidden = model.draw(n, rng=rng).T
    if kind == "t = u":
        t = rng.random(n)
        return np.array([t, t, *(hidden <= t)])
    if kind == "exact":
        return hidden.repeat(2, axis=0)
    if kind == "right_censored":
        last = rng.uniform(0, 2, (2, n))
        left, right = np.minimum(hidden, last), np.where(hidden <= last, hidden, np.inf)
        return np.array([left[0], right[0], left[1], right[1]])
    if kind in ("visits", "free"):  # Both events are looked for on five of 24 dates, or any five.
        dates = rng.permuted(np.tile(np.arange(1, 25) / 24, (n, 1)), axis=1)[:, :5]
        dates = rng.random((n, 5)) if kind == "free" else dates
        before = dates < hidden[:, :, None]
        left = np.where(before, dates, -np.inf).max(axis=2)
        right = np.where(before, np.inf, dates).min(axis=2)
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
    if kind in CURRENT_STATUS:
        return bivcs.Observations.from_current_status(*raw)
    return bivcs.Observations.from_intervals(*raw)
