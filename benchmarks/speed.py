"""Time warm fits of the stored current status samples, from raw arrays, on one thread."""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

from pathlib import Path
from statistics import median
from timeit import repeat

import numpy as np

import bivcs_lib as bivcs

SAMPLES = Path(__file__).parents[1] / "tests" / "data" / "reference"


def report(name: str) -> None:
    """Print the median time of 21 fits of one sample."""
    columns = np.loadtxt(SAMPLES / f"{name}.csv", delimiter=",", skiprows=1, unpack=True)

    def fit() -> bivcs.MLEResult:
        return bivcs.mle(bivcs.Observations.from_current_status(*columns))

    gap = fit().fenchel_gap
    print(f"{name}: {1000 * median(repeat(fit, number=1, repeat=21)):.1f} ms, gap {gap:.0e}")


if __name__ == "__main__":
    for size in (1000, 2000, 5000):
        report(f"cs_{size}")
