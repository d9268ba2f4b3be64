"""Time what a user waits for, in new processes: the first fit, reports, and the longest silence.

With --save, the figures replace those that the book's appendix shows.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
from speed import HERE, SAVED, machine
from workloads import CURRENT_STATUS, columns

import bivcs_lib as bivcs

FILE = SAVED.with_name("waiting.json")
SHIPPED = Path(bivcs.__file__).parent / "data"
COMMAND = "import sys; from bivcs_lib.app.cli import main; sys.exit(main())"
FIT = "-c", COMMAND, "fit", str(SHIPPED / "betensky_finkelstein.csv"), "--closed", "both"
ROUNDS = 5
REPORTS = ("t = u", 3000), ("cs", 20_000), ("visits", 20_000), ("free", 20_000)
# The first line on standard error starts the clock.
PREPARE = """
import sys, bivcs_lib as bivcs
from workloads import columns, observations
fit = bivcs.mle(observations("{}", columns("{}", {})), progress=False)
print("ready", file=sys.stderr, flush=True)
"""
LONG_CALLS = {
    "one interval": ("case2", 200_000, "bivcs.likelihood_interval(fit, 0.5, 0.5)"),
    "automatic bandwidth": ("case2", 200_000, "bivcs.smle(fit)"),
}


class Timing(NamedTuple):
    """The longest ``silence`` is counted from the first line on standard error."""

    seconds: float
    since_first_line: float
    silence: float
    megabytes: float


def run(cache: str, *arguments: str) -> Timing:
    """Run Python with these arguments, and with its compiled kernels in the folder ``cache``."""
    environment = os.environ | {"NUMBA_CACHE_DIR": cache, "BIVCS_QUIET": "0"}
    pipes: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    start = perf_counter()
    with subprocess.Popen([sys.executable, *arguments], cwd=HERE, env=environment, **pipes) as run:
        lines = [(perf_counter(), text) for text in iter(run.stderr.read1, b"")]  # type: ignore[union-attr]
        _, status, usage = os.wait4(run.pid, 0)
    times = [*(time for time, _ in lines), perf_counter()]
    if status:
        sys.exit(b"".join(line for _, line in lines).decode())
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    silence = float(np.diff(times).max(initial=0))
    return Timing(times[-1] - start, times[-1] - times[0], silence, megabytes)


def time_start_up(warm: str) -> dict[str, float]:
    """Fill the cache ``warm``. Then time the command with it and with an empty one, in turns."""
    large = "-c", PREPARE.format("case2", "case2", 10_000) + "print(fit)"
    compiling = run(warm, *large).seconds - run(warm, *large).seconds
    firsts, laters = [], []
    for _ in range(ROUNDS):
        with tempfile.TemporaryDirectory() as cold:
            firsts.append(run(cold, *FIT).seconds)
        laters.append(run(warm, *FIT).seconds)
    return {
        "bivcs fit, nothing compiled": median(firsts),
        "bivcs fit, kernels cached": median(laters),
        "compiling, once": compiling,
    }


def time_report(cache: str, kind: str, n: int) -> dict[str, Any]:
    """Time the command that writes a report with the default options."""
    with tempfile.TemporaryDirectory() as folder:
        file, page = f"{folder}/sample.csv", f"{folder}/report.html"
        header = "t,u,delta1,delta2" if kind in CURRENT_STATUS else "L1,R1,L2,R2"
        np.savetxt(file, columns(kind, n).T, "%.17g", ",", header=header, comments="")
        timing = run(cache, "-c", COMMAND, "report", file, "-o", page)
    return {"work": "report", "kind": kind, "n": n} | timing._asdict()


def time_call(cache: str, work: str) -> dict[str, Any]:
    """Time one long call, without the fit that it needs."""
    kind, n, call = LONG_CALLS[work]
    timing = run(cache, "-c", PREPARE.format(kind, kind, n) + call)
    timing = timing._replace(seconds=timing.since_first_line)
    return {"work": work, "kind": kind, "n": n} | timing._asdict()


def main() -> None:
    """Run the benchmark and print each figure as it comes."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--save", action="store_true", help=f"write {FILE.name}")
    save, rows = parser.parse_args().save, []
    line = "{work}, {kind} {n}: {seconds:.1f} s, silent for {silence:.1f} s, {megabytes:.0f} MB"
    with tempfile.TemporaryDirectory() as cache:
        start_up = time_start_up(cache)
        print(*(f"{name}: {seconds:.2f} s" for name, seconds in start_up.items()), sep="\n")
        for kind, n in REPORTS:
            rows.append(time_report(cache, kind, n))
            print(line.format(**rows[-1]), flush=True)
        for work in LONG_CALLS:
            rows.append(time_call(cache, work))
            print(line.format(**rows[-1]), flush=True)
    if save:
        about = {"command": "make bench SAVE=1", "machine": machine()}
        FILE.write_text(json.dumps(about | {"start_up": start_up, "waits": rows}, indent=1) + "\n")


if __name__ == "__main__":
    main()
