"""One replication of the study of the SMLE's bandwidths, for study.py."""

from itertools import product

import numpy as np
import pandas as pd
from calibration import Floats, observe

import bivcs_lib as bivcs
from bivcs_lib.simulation import Model

# The error is averaged over the square that the inspection times of each design span.
SPANS = {"current status": (0, 1), "grid": (0.1, 0.9), "five visits": (0.05, 1)}
DESIGNS = tuple(SPANS)
PAIRS = list(product((0.014 * 2 ** (np.arange(13) / 2)).round(3).tolist(), repeat=2))
FIXED = [f"fixed {h1} {h2}" for h1, h2 in PAIRS]
RULES = ["MLE", "paper", "select_bandwidth", "linear", "default"]
COLUMNS = [*RULES, "paper rejected", "linear rejected", *FIXED]
# These depend on all the samples of a model, a design and a size together.
POOLED = ["best fixed", "best h1", "best h2"]


def integrated_error(
    estimate: bivcs.MLEResult | bivcs.SMLEResult, model: Model, design: str
) -> float:
    """Return 10⁴ times the mean squared error over a grid of 40 × 40 points."""
    low, high = SPANS[design]
    lines = low + (high - low) * (np.arange(40) + 0.5) / 40
    error = estimate.cdf(lines[:, None], lines) - model.cdf(lines[:, None], lines)
    return float(1e4 * np.mean(error**2))


def errors(model: Model, design: str, n: int, rng: np.random.Generator) -> Floats:
    """Return the error of each rule for one sample. None is told the support."""
    fit = bivcs.mle(observe(model, design, n, rng))
    paper, linear = bivcs.smle(fit, bandwidth="paper"), bivcs.smle(fit, scale="linear")
    estimates = [
        fit,
        paper,
        None  # It takes only current status data.
        if design == "five visits"
        else bivcs.smle(fit, bandwidth=bivcs.select_bandwidth(fit, rng=rng)),
        linear,
        bivcs.smle(fit),
        *(bivcs.smle(fit, bandwidth=pair, spread=True) for pair in PAIRS),
    ]
    found = [integrated_error(each, model, design) if each else np.nan for each in estimates]
    return np.insert(found, len(RULES), [paper.rejected, linear.rejected])


def keep_best_fixed(frame: pd.DataFrame) -> pd.DataFrame:
    """Of all the fixed pairs, keep the one with the least mean error in each case."""
    means = frame.groupby(["model", "design", "n"])[FIXED].transform("mean")
    best = means.to_numpy().argmin(axis=1)
    kept = frame.drop(columns=FIXED)
    kept["best fixed"] = frame[FIXED].to_numpy()[np.arange(len(frame)), best]
    kept[["best h1", "best h2"]] = np.array(PAIRS)[best]
    return kept
