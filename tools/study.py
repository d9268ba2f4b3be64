"""Regenerate the Monte Carlo results in book/results. With no arguments, run all the studies.

An interrupted run resumes from the checkpoints in build/study, which are removed on success.
"""

import gzip
import shutil
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bivcs_lib.simulation import Estimator, linear, run_study, uniform

ROOT = Path(__file__).parents[1]
RESULTS, CHECKPOINTS = ROOT / "book" / "results", ROOT / "build" / "study"
SEED = 2013
T = np.array([0.2, 0.4, 0.6, 0.8])
PAPER = dict.fromkeys((100, 500, 1000, 5000), 1000)
RATE = {100: 2000, 300: 2000, 1000: 2000, 3000: 1000, 10_000: 1000, 30_000: 500}
RATE |= {100_000: 300, 300_000: 120, 1_000_000: 80}
BANDWIDTHS = (0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8)

# Runs one part of a study, given a name for its checkpoint and the arguments of run_study.
Run = Callable[..., pd.DataFrame]
Files = dict[str, pd.DataFrame]


def tables(run: Run) -> Files:
    """The paper's two tables, with the estimators that it could not compute."""
    parts = []
    for model, smooth, window in (linear(), None, None), (uniform(), 0.4, 0.2):
        estimators = {
            "sieved MLE": Estimator("mle", sieve=True),
            "sieved SMLE": Estimator("smle", sieve=True, bandwidth=smooth),
            "plug-in": Estimator("plug_in", bandwidth=window),
            "MLE": Estimator("mle"),
            "SMLE": Estimator("smle", bandwidth=smooth),
            "fourth order": Estimator("smle", kernel="fourth-order"),
        }
        parts.append(run(f"table {len(parts)}", [model], estimators, T, 0.6))
    # The same samples and sieves again, leaving out any mass that lies on the lines through (t, u).
    below = {"sieved MLE, just below": Estimator("mle", sieve=True)}
    parts.append(run("just below", [linear(), uniform()], below, T - 1e-9, 0.6 - 1e-9))
    return {"tables": pd.concat(parts, ignore_index=True)}


def bandwidths(run: Run) -> Files:
    """The two smooth estimators at one point, over a range of bandwidths."""
    methods = {"plug-in": "plug_in", "SMLE": "smle"}
    estimators = {
        f"{name} {h}": Estimator(method, bandwidth=h)
        for name, method in methods.items()
        for h in BANDWIDTHS
    }
    return {"bandwidths": run("bandwidths", [linear()], estimators, 0.6, 0.6)}


def rate(run: Run) -> Files:
    """The exact MLE on a 13 × 13 grid of interior points, with errors times n^(1/3)."""
    lines = np.linspace(0.2, 0.8, 13).round(2)
    corners = {corner: Estimator("mle", corner=corner) for corner in ("upper", "lower")}
    frame = run("rate", [linear(), uniform()], corners, lines[:, None], lines)
    frame["error"] = (frame["estimate"] - frame["truth"]) * np.cbrt(frame["n"])
    sample = ["model", "n", "replication"]
    errors = frame.set_index([*sample, "estimator", "t", "u"])["error"].unstack([-2, -1])
    upper = pd.DataFrame(errors.xs("upper", level="estimator"))
    each = frame.groupby(sample, observed=True)[["converged", "n_masses"]].first()
    for corner in corners:
        each[f"mse_{corner}"] = (errors.xs(corner, level="estimator") ** 2).mean(axis=1)
    each["mean_upper"] = upper.mean(axis=1)
    upper.columns = pd.Index([f"{t} {u}" for t in lines for u in lines])
    each = each.join(upper[[f"{t} 0.6" for t in T]])
    large = upper[upper.index.get_level_values("n") >= 100_000].round(3)
    return {"rate": each.reset_index(), "rate_errors": large.reset_index()}


STUDIES = {"tables": (tables, PAPER), "bandwidths": (bandwidths, PAPER), "rate": (rate, RATE)}


def runner(replications: Mapping[int, int], folder: Path | None = None, **options: Any) -> Run:
    """Return a function that runs parts of a study with these sizes, and the book's seed."""

    def run(name: str, models: Any, *arguments: Any) -> pd.DataFrame:
        return run_study(
            models,
            list(replications),
            *arguments,
            replications=replications,
            rng=SEED,
            checkpoint=folder and folder / f"{name}.sqlite",
            summary=False,
            **options,
        )

    return run


def main(names: list[str]) -> None:
    """Run the studies, and write each of their tables under a line that says how it was made."""
    if unknown := set(names) - set(STUDIES):
        sys.exit(f"unknown studies {sorted(unknown)}; there are {list(STUDIES)}")
    for name in names or STUDIES:
        print(f"Study: {name}", flush=True)
        study, replications = STUDIES[name]
        folder = CHECKPOINTS / name
        folder.mkdir(parents=True, exist_ok=True)
        for file, frame in study(runner(replications, folder, n_jobs=-1)).items():
            text = f"# make study STUDIES={name}; seed {SEED}\n"
            text += frame.round(5).to_csv(index=False, lineterminator="\n")
            (RESULTS / f"{file}.csv.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
    for name in names or STUDIES:
        shutil.rmtree(CHECKPOINTS / name)


if __name__ == "__main__":
    main(sys.argv[1:])
