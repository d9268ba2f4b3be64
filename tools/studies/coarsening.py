"""One replication of the study of data with exact and censored times, for study.py."""

import numpy as np
from calibration import Floats, name

import bivcs_lib as bivcs
from bivcs_lib.simulation import Model

DESIGNS = ("right-censored", "exact and current status")
# The coarsened fit is read at the lines of its grid that are nearest to these.
POINTS = [(0.6, 0.6), (0.2, np.inf)]
COLUMNS = [f"{kind} {name(point)}" for kind in ("plain", "coarsened", "hit") for point in POINTS]
# Beyond this size the plain fit takes too long.
LARGEST_PLAIN = 1600


def observe(model: Model, design: str, n: int, rng: np.random.Generator) -> bivcs.Observations:
    """Censor both times at uniform times up to 1.5, or see X exactly and inspect Y once."""
    hidden = model.draw(n, rng=rng)
    if design == "right-censored":
        ends = rng.uniform(0, 1.5, (n, 2))
        left, right = np.minimum(hidden, ends).T, np.where(hidden <= ends, hidden, np.inf).T
        return bivcs.Observations.from_intervals(left[0], right[0], left[1], right[1])
    (x, y), u = hidden.T, rng.random(n)
    left, right = np.where(y <= u, -np.inf, u), np.where(y <= u, u, np.inf)
    return bivcs.Observations.from_intervals(x, x, left, right)


def errors(model: Model, design: str, n: int, rng: np.random.Generator) -> Floats:
    """Return the errors of the plain and the coarsened MLE, and if the latter's intervals hit."""
    data = observe(model, design, n, rng)
    t, u = np.transpose(POINTS)
    plain = np.full(len(t), np.nan)
    if n <= LARGEST_PLAIN:
        plain = bivcs.mle(data, coarsen=False).cdf(t, u) - model.cdf(t, u)
    fit = bivcs.mle(data.coarsen())
    t, u = _on_lines(t, data, fit, 0), _on_lines(u, data, fit, 1)
    truth, (low, high) = model.cdf(t, u), bivcs.likelihood_interval(fit, t, u, progress=False)
    return np.concatenate((plain, fit.cdf(t, u) - truth, (low <= truth) & (truth <= high)))


def _on_lines(times: Floats, data: bivcs.Observations, fit: bivcs.MLEResult, axis: int) -> Floats:
    """Move finite times to the nearest lines, if this axis was coarsened."""
    lines = fit.data.events[axis].ends
    if np.array_equal(lines, data.events[axis].ends):
        return times
    return np.where(np.isfinite(times), lines[abs(lines - times[:, None]).argmin(axis=1)], times)
