"""The stored Monte Carlo results are complete, and are what today's code gives from their seeds."""

import numpy as np
import pandas as pd
import pytest
import study as tool
from calibration import DESIGNS

from bivcs_lib.inference.profile import TOLERANCE

# Samples for each model and size. A study with several designs has them from different designs.
FIRST = 4
N_DESIGNS = {"likelihood": len(DESIGNS), "resampling": len(DESIGNS), "grids": 2}
# The plain fit of 1,600 right-censored pairs has too many ties for its masses to be canonical.
LARGEST = {"grids": 400}


def tolerance(name, stored):
    """Allow for the five decimals that are stored, or for three and the intervals' own accuracy."""
    if name == "likelihood":  # A width has two ends.
        return 0.0005 + 2 * TOLERANCE
    if name == "wilks":
        return 0.0005 + TOLERANCE * np.maximum(stored, 1)
    return 0.0005 + 1e-7 if name == "resampling" else 1.1e-5


@pytest.mark.parametrize("name", tool.STUDIES)
def test_every_one_of_the_first_replications_is_reproduced(name, monkeypatch):
    study, replications = tool.STUDIES[name]
    sizes = [n for n in replications if n <= LARGEST.get(name, 100_000)]
    few = dict.fromkeys(sizes, FIRST // N_DESIGNS.get(name, 1))
    monkeypatch.setattr(tool, "DECIMALS", 12)
    for file, fresh in study(tool.Run(few)).items():
        path = tool.RESULTS / f"{file}.csv.gz"
        header = pd.read_csv(path, nrows=0).columns[0]
        assert header == f"# make study STUDIES={name}; seed {tool.SEED}"
        stored = pd.read_csv(path, comment="#")
        counts = stored.groupby(["model", "n"]).replication.nunique()
        assert all(count == replications[n] for (_, n), count in counts.items())

        stored = stored[stored.replication < stored.n.map(few)]
        assert stored.columns.tolist() == fresh.columns.tolist()
        numbers = stored.select_dtypes("number").columns
        labels = stored.columns.difference(numbers)
        assert stored[labels].to_numpy().tolist() == fresh[labels].to_numpy().tolist()
        before, now = stored[numbers].to_numpy(float), fresh[numbers].to_numpy(float)
        allowed = 0.0005 + 1e-5 if file == "rate_errors" else tolerance(name, before)
        same = np.isclose(before, now, rtol=0, atol=allowed, equal_nan=True).all(axis=1)
        assert same.all(), stored[~same]


def test_results_stay_small():
    assert sum(path.stat().st_size for path in tool.RESULTS.iterdir()) < 5e6
