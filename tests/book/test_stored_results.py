"""The stored Monte Carlo results are complete, and are what today's code gives from their seeds."""

import numpy as np
import pandas as pd
import pytest
import study as tool
from calibration import DESIGNS

SAMPLE = ["model", "n", "replication"]
# Samples for each model and size. A study with several designs has them from different designs.
FIRST = 4
ROUNDING = 1.1e-5  # Five decimals are stored.


def agreement(stored, fresh):
    """Say of each replication whether every value agrees."""
    assert stored.columns.tolist() == fresh.columns.tolist()
    numbers = stored.select_dtypes("number").columns
    labels = stored.columns.difference(numbers).union(SAMPLE)
    assert stored[labels].to_numpy().tolist() == fresh[labels].to_numpy().tolist()
    close = np.isclose(stored[numbers], fresh[numbers], rtol=0, atol=ROUNDING, equal_nan=True)
    sample = [*SAMPLE, *labels.intersection(["design"])]
    return stored[sample].assign(same=close.all(axis=1)).groupby(sample).same.all()


@pytest.mark.parametrize("name", tool.STUDIES)
def test_first_replications_are_reproduced(name):
    """Most must agree, and at least one for each model and size.

    Not all need: where a fit's masses are not unique, the processor's rounding picks among the
    maximisers. That shows in a few replications, and a change of seed, model or method in most.
    """
    study, replications = tool.STUDIES[name]
    designs = len(DESIGNS) if name in ("likelihood", "resampling") else 1
    few = {n: FIRST // designs for n in replications if n <= 100_000}
    for file, fresh in study(tool.Run(few)).items():
        path = tool.RESULTS / f"{file}.csv.gz"
        header = pd.read_csv(path, nrows=0).columns[0]
        assert header == f"# make study STUDIES={name}; seed {tool.SEED}"
        stored = pd.read_csv(path, comment="#")
        counts = stored.groupby(["model", "n"]).replication.nunique()
        assert all(count == replications[n] for (_, n), count in counts.items())
        same = agreement(stored[stored.replication < stored.n.map(few)], fresh)
        assert same.mean() > 1 / 2, same
        assert same.groupby(["model", "n"]).any().all(), same


def test_results_stay_small():
    assert sum(path.stat().st_size for path in tool.RESULTS.iterdir()) < 5e6
