"""Time bands, means and comparisons on one thread, in units of a plain fit of the same sample.

With --save, the figures replace those that the book's appendix shows.
"""

import argparse
import json
from collections.abc import Callable
from functools import partial
from operator import truediv
from statistics import median
from timeit import timeit
from typing import Any

import numpy as np
from speed import SAVED, machine
from threadpoolctl import threadpool_limits
from workloads import columns, observations

import bivcs_lib as bivcs
from bivcs_lib.data.observations import with_counts
from bivcs_lib.solver.jit import always_compile

FILE = SAVED.with_name("interval_speed.json")
N, POINTS, ROUNDS, FITS_PER_ROUND = 2000, 40, 7, 20


def timed(work: Callable[[], object], data: bivcs.Observations) -> tuple[float, float]:
    """Return the seconds of some work and of a fit. They take turns, so a busy spell slows both."""
    works, fits = [], []
    for _ in range(ROUNDS):
        fits.append(timeit(lambda: bivcs.mle(data), number=FITS_PER_ROUND) / FITS_PER_ROUND)
        works.append(timeit(work, number=1))
    return median(works), median(fits)


def time_band(kind: str, along: str) -> dict[str, Any]:
    """Time a band, and return the cost of each of its intervals."""
    data = observations(kind, columns(kind, N))
    fit, ends = bivcs.mle(data), data.events[0].ends
    t = np.linspace(ends[0], ends[-1], POINTS + 2)[1:-1]
    u = t if along == "diagonal" else np.inf
    seconds, unit = timed(lambda: bivcs.likelihood_interval(fit, t, u, progress=False), data)
    cost = seconds / POINTS / unit
    return {"kind": kind, "along": along, "seconds": seconds, "fits_per_interval": cost}


def time_averages(kind: str) -> dict[str, Any]:
    """Return the cost of each kind of mean, and of comparing the sample with a resample."""
    data = observations(kind, columns(kind, N))
    resample = with_counts(data, np.random.default_rng(0).multinomial(N, data.counts / N))
    fit = bivcs.mle(data)
    compare = partial(bivcs.compare_groups, {"first": fit, "second": bivcs.mle(resample)})
    works: dict[str, Callable[[], object]] = {
        "x": partial(bivcs.mean_interval, fit, of="x"),
        "both": partial(bivcs.mean_interval, fit, of="both"),
        "lead": partial(bivcs.mean_interval, fit, of="lead"),
        "prevalence": partial(bivcs.prevalence_interval, fit),
        "comparison": compare,
        "difference": compare().difference_interval,
    }
    return {"kind": kind} | {name: truediv(*timed(work, data)) for name, work in works.items()}


def main() -> None:
    """Run the benchmark and print each figure as it comes."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--save", action="store_true", help=f"write {FILE.name}")
    save = parser.parse_args().save
    always_compile()
    rows, averages = [], []
    for kind in "cs", "case2", "visits":
        for along in "margin", "diagonal":
            with threadpool_limits(1):
                rows.append(time_band(kind, along))
            line = "{kind}, {along}: {seconds:.2g} s, {fits_per_interval:.1f} fits an interval"
            print(line.format(**rows[-1]), flush=True)
        with threadpool_limits(1):
            averages.append(time_averages(kind))
        costs = [f"{name} {cost:.1f}" for name, cost in averages[-1].items() if name != "kind"]
        print(f"{kind}, in fits: {', '.join(costs)}", flush=True)
    if save:
        about = {"command": "make bench SAVE=1", "machine": machine(), "n": N, "points": POINTS}
        FILE.write_text(json.dumps(about | {"bands": rows, "averages": averages}, indent=1) + "\n")


if __name__ == "__main__":
    main()
