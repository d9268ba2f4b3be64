"""A bandwidth for the SMLE from the data, by the smoothed bootstrap.

A pilot SMLE stands in for the truth. New outcomes are drawn from it at the actual inspection times,
and the bandwidth is the one with which their SMLEs come closest to the pilot.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .._support.arguments import Rng, whole_number
from .._support.errors import NotApplicable
from .._support.progress import progress_line
from ..data.observations import Observations
from .mle import mle
from .result import MLEResult
from .smoothed_mle import smle

# The candidates, as multiples of the paper's bandwidth.
FACTORS = 2 ** (np.arange(-7, 4) / 3)
# The error is averaged over this many inspection points, drawn from the data's.
N_POINTS = 200
# NumPy spends no random number on a probability of exactly 0. If rounding decided which those are,
# one seed would give different resamples on different processors.
IMPOSSIBLE = 1e-8


def select_bandwidth(
    fit: MLEResult, *, support: ArrayLike | None = None, n_resamples: int = 20, rng: Rng = None
) -> tuple[float, float]:
    """Choose the bandwidths of the triweight SMLE, between a fifth of the paper's and twice it.

    It aims at the least mean squared error over the inspection points. That beats the paper's rule
    when the events are concentrated in a small part of the inspection range, and hardly otherwise.
    It starts from the paper's SMLE, and can make a bad one worse. The default of :func:`smle` does
    better, and also serves other kinds of censoring.

    Parameters
    ----------
    fit : MLEResult
        Of current status data, without weights or clusters.
    support : ((a1, b1), (a2, b2)), optional
        As for :func:`smle`.
    n_resamples : int
    rng : int, SeedSequence or Generator, optional

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> fit = bivcs.mle(bivcs.simulation.linear().sample(300, rng=1))
    >>> smooth = bivcs.smle(fit, bandwidth=select_bandwidth(fit, rng=1))
    """
    pilot, generator = smle(fit, bandwidth="paper", support=support), np.random.default_rng(rng)
    if fit.data._design.is_survey:
        raise NotApplicable(
            'select_bandwidth cannot allow for weights or clusters; use bandwidth="auto" in smle'
        )
    n_resamples = whole_number("n_resamples", n_resamples, least=1)
    data, (t, u, _, _) = fit.data, fit.data.to_current_status()
    both, first, second = pilot.cdf(t, u), pilot.cdf(t, np.inf), pilot.cdf(np.inf, u)
    cells = np.transpose([both, first - both, second - both, 1 - first - second + both])
    cells[cells < IMPOSSIBLE] = 0
    delta1, delta2 = np.tile([1, 1, 0, 0], len(t)), np.tile([1, 0, 1, 0], len(t))
    at = generator.choice(len(t), N_POINTS, p=data.counts / data.n_subjects)

    widest = np.inf if pilot.support is None else np.ptp(pilot.support, axis=1)
    candidates = [
        (h1, h2) for h1, h2 in np.minimum(np.outer(FACTORS, pilot.bandwidth), widest).tolist()
    ]
    errors = np.zeros(len(candidates))
    with progress_line("choosing the bandwidth"):
        for _ in range(n_resamples):
            counts = generator.multinomial(
                data.counts, cells / cells.sum(axis=1, keepdims=True)
            ).ravel()
            again = mle(
                Observations.from_current_status(
                    t.repeat(4), u.repeat(4), delta1, delta2, counts=counts
                )
            )
            for k, bandwidth in enumerate(candidates):
                found = replace(pilot, fit=again, bandwidth=bandwidth).cdf(t[at], u[at])
                errors[k] += np.sum((found - both[at]) ** 2)
    return candidates[errors.argmin()]
