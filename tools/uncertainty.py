"""One replication of the study of the bootstrap in the paper's model, for study.py."""

from typing import Any

import numpy as np

import bivcs_lib as bivcs
from bivcs_lib.simulation import Model

UNIT = ((0, 1), (0, 1))
# Interior points, two on a margin, and points ever nearer the edges.
POINTS = [(0.4, 0.4), (0.4, 0.6), (0.5, 0.5), (0.6, 0.6), (0.5, np.inf), (0.9, np.inf)]
POINTS += [(0.2, 0.6), (0.8, 0.6), (0.05, 0.6), (0.95, 0.6), (0.05, 0.05), (0.95, 0.95)]


def intervals(model: Model, n: int, rng: np.random.Generator) -> list[dict[str, Any]]:
    """Return the 95% intervals of one sample, with the default bandwidth and 199 resamples."""
    smooth = bivcs.smle(bivcs.mle(model.sample(n, rng=rng)), support=UNIT)
    t, u = np.transpose(POINTS)
    result = bivcs.bootstrap(smooth, t, u, n_resamples=199, rng=rng, n_jobs=1, progress=False)
    columns = t, u, model.cdf(t, u), smooth.cdf(t, u), *result.confidence_interval
    names = "t", "u", "truth", "estimate", "low", "high"
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]
