"""Time proportional hazards beside the estimate of icenReg's ic_sp, and a mixture beside EM.

With --save, the figures replace those that the book's appendix shows.
"""

import argparse
import json
import subprocess
import tempfile
import tracemalloc
from time import perf_counter
from timeit import repeat
from typing import Any

import numpy as np
from speed import SAVED, machine

import bivcs_lib as bivcs

FILE = SAVED.with_name("model_speed.json")
N_COVARIATES = 10
# EM stops at this gap, or after so many seconds.
EM_GAP, EM_SECONDS = 1e-6, 30
PEER = """
d <- read.csv(commandArgs(trailingOnly = TRUE)[1], header = FALSE)
model <- reformulate(names(d)[-(1:2)], quote(cbind(V1, V2)))
cat(system.time(icenReg::ic_sp(model, data = d))[["elapsed"]])
"""


def time_peer(table: np.ndarray) -> float | None:
    """Return the seconds that ic_sp takes, or None without R or icenReg."""
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as file:
        np.savetxt(file.name, table, delimiter=",")
        try:
            return float(subprocess.check_output(["Rscript", "-e", PEER, file.name]))
        except (OSError, subprocess.CalledProcessError):
            return None


def time_hazards(n: int, visits: int) -> dict[str, Any]:
    """Time one sample, in which each subject has so many freely timed inspections."""
    rng = np.random.default_rng(0)
    z, t = rng.standard_normal((n, N_COVARIATES)), rng.uniform(0, 2, (visits, n))
    x = rng.weibull(1.5, n) * np.exp(-z @ np.linspace(-0.3, 0.3, N_COVARIATES))
    left, right = np.where(t < x, t, 0).max(axis=0), np.where(t < x, np.inf, t).min(axis=0)

    def work() -> None:
        bivcs.fit_hazards(bivcs.Observations.from_intervals(left, right), dict(enumerate(z.T)))

    seconds = min(repeat(work, number=1, repeat=3))
    tracemalloc.start()
    work()
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    peer = time_peer(np.column_stack((left, right, z)))
    return {"visits": visits, "n": n, "seconds": seconds, "megabytes": megabytes, "ic_sp": peer}


def time_mixture() -> dict[str, float]:
    """Time the removal of normal noise from 10,000 values, on a grid of 500 points."""
    rng = np.random.default_rng(0)
    seen = rng.gamma(3, size=10_000) + rng.standard_normal(10_000)
    H = np.exp(-((seen[:, None] - np.linspace(0, 14, 500)) ** 2) / 2)
    seconds = min(repeat(lambda: bivcs.mixture_mle(H), number=1, repeat=5))
    p, gap, start = np.full(500, 1 / 500), np.inf, perf_counter()
    while gap > EM_GAP and perf_counter() - start < EM_SECONDS:
        D = (1 / (H @ p)) @ H / len(H)
        p, gap = np.maximum(p * D, 1e-100), D.max() - 1  # Tinier masses would slow the processor.
    return {"seconds": seconds, "EM seconds": perf_counter() - start, "EM gap": float(gap)}


def main() -> None:
    """Run the benchmark and print each figure as it comes."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--save", action="store_true", help=f"write {FILE.name}")
    save, rows = parser.parse_args().save, []
    for visits in 1, 3:
        for n in 10_000, 100_000:
            rows.append(time_hazards(n, visits))
            print(rows[-1], flush=True)
    print(mixture := time_mixture())
    if save:
        about = {"command": "make bench SAVE=1", "machine": machine()}
        FILE.write_text(json.dumps(about | {"hazards": rows, "mixture": mixture}, indent=1) + "\n")


if __name__ == "__main__":
    main()
