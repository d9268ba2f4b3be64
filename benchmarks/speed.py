"""Time the exact MLE on one thread, beside the R packages MLEcens and icenReg if they are there.

Each sample is fitted in a process of its own, so that its peak memory can be read. With --save,
the figures replace those that the book's appendix shows.
"""

import argparse
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from timeit import repeat
from typing import Any

import numpy as np
from workloads import columns, observations

import bivcs_lib as bivcs
from bivcs_lib.solver.jit import always_compile
from bivcs_lib.solver.plane import WholePlane

HERE = Path(__file__).parent
SAVED = HERE.parent / "book" / "appendix" / "speed.json"
PEERS = ("icenReg", "MLEcens")
PEER_SECONDS = 75
WITH_PEERS = [
    ("cs", 1000),
    ("cs", 2000),
    ("case2", 2000),
    ("visits", 2000),
    ("right_censored", 1000),
    ("right_censored", 2000),
]
ALONE = [("exact", 5000), ("right_censored", 4000)]
ALONE += [("cs", n) for n in (5000, 10**4, 10**5, 10**6)]
ALONE += [("case2", n) for n in (10**4, 10**5, 10**6)]


def time_ours(kind: str, n: int) -> dict[str, Any]:
    """Return the median time of warm fits, and what else is reported of one sample."""
    import resource

    warnings.simplefilter("ignore", bivcs.SlowFitWarning)
    always_compile()
    bivcs.mle(bivcs.datasets.betensky_finkelstein())
    raw, fits = columns(kind, n), []
    first = repeat(
        lambda: fits.append(bivcs.mle(observations(kind, raw), coarsen=False)), number=1, repeat=1
    )[0]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    repeats = int(np.clip(5 / first, 5, 501)) if first < 20 else 0
    times = repeat(
        lambda: bivcs.mle(observations(kind, raw), coarsen=False), number=1, repeat=repeats
    ) or [first]

    fit = fits[0]
    problem = WholePlane(fit.data.rectangles, fit.data.closed, fit.data.counts.astype(float))
    heights = problem.rectangles.merge(fit.data.counts / fit.probabilities) / n
    sweep = median(repeat(lambda: problem.search(heights, len(fit.masses)), number=1, repeat=7))
    return {
        "kind": kind,
        "n": n,
        "seconds": median(times),
        "sweeps": median(times) / sweep,
        "megabytes": peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024),
        "masses": len(fit.masses),
        "iterations": fit.n_iterations,
        "gap": fit.fenchel_gap,
        "log_likelihood": fit.log_likelihood,
    }


def run_r(*arguments: str) -> subprocess.CompletedProcess[str]:
    """Run the R script that calls a peer."""
    command = ["Rscript", str(HERE / "peer.R"), *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=PEER_SECONDS)


def time_peer(peer: str, row: dict[str, Any]) -> float | str:
    """Return a peer's seconds on the same sample, or why there are none."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "sample.csv")
        data = observations(row["kind"], columns(row["kind"], row["n"]))
        np.savetxt(file, data.rectangles, delimiter=",")
        try:
            done = run_r(peer, str(file))
        except subprocess.TimeoutExpired:
            return f"over {PEER_SECONDS} s"
    if done.returncode:
        return "error"
    seconds, log_likelihood = map(float, done.stdout.split()[-2:])
    difference = log_likelihood - row["log_likelihood"]
    if difference > 1e-6:
        sys.exit(f"{peer} found a log-likelihood that is higher by {difference:g}")
    return seconds if difference > -1e-6 else f"short by {-difference:.1g}"


def machine() -> str:
    """Name the processor and the software."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    software = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy", "scipy"))
    processor = names[0] if names else platform.processor()
    return f"{processor}, {platform.system()}, Python {platform.python_version()}, {software}"


def main() -> None:
    """Run the benchmark and print each figure as it comes."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--save", action="store_true", help=f"write {SAVED.name}")
    save = parser.parse_args().save
    for name in (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "BIVCS_QUIET",
    ):
        os.environ[name] = "1"  # All timing is done in child processes, which inherit this.
    found = {peer: run_r(peer).stdout if shutil.which("Rscript") else "" for peer in PEERS}
    peers = {peer: number for peer, number in found.items() if number}
    print(machine(), *(f"{peer}: {found[peer] or 'absent'}" for peer in PEERS), sep="\n")

    rows = []
    for kind, n in WITH_PEERS + ALONE:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            row = process.submit(time_ours, kind, n).result()
        line = "{kind} {n}: {seconds:.4g} s, {sweeps:.0f} sweeps, {megabytes:.0f} MB, gap {gap:.0e}"
        print(line.format(**row), flush=True)
        for peer in peers if (kind, n) in WITH_PEERS else ():
            row[peer] = took = time_peer(peer, row)
            if isinstance(took, float):
                took = (
                    f"{took:.3g} s, {took / row['seconds']:.0f} times ours; log-likelihoods agree"
                )
            print(f"    {peer}: {took}", flush=True)
        rows.append(row)
    seconds = {(row["kind"], row["n"]): row["seconds"] for row in rows}
    for kind in "cs", "case2":
        growth = seconds[kind, 10**6] / seconds[kind, 10**5]
        print(f"{kind}, from 100,000 to 1,000,000: {growth:.0f} times as long")
    if save:
        about = {"command": "make bench SAVE=1", "seed": 0, "machine": machine(), "peers": peers}
        SAVED.write_text(json.dumps(about | {"fits": rows}, indent=1) + "\n")


if __name__ == "__main__":
    main()
