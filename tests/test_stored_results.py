"""The stored Monte Carlo results are complete, and are what today's code gives from their seeds."""

import runpy
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

TOOL = runpy.run_path(str(Path(__file__).parents[1] / "tools" / "study.py"))


@pytest.mark.parametrize("name", TOOL["STUDIES"])
def test_first_replications_are_reproduced(name):
    study, replications = TOOL["STUDIES"][name]
    few = {n: 2 if n <= 5000 else 1 for n in replications if n <= 100_000}
    for file, fresh in study(TOOL["runner"](few, progress=False)).items():
        path = TOOL["RESULTS"] / f"{file}.csv.gz"
        header = pd.read_csv(path, nrows=0).columns[0]
        assert header == f"# make study STUDIES={name}; seed {TOOL['SEED']}"
        stored = pd.read_csv(path, comment="#")
        counts = stored.groupby(["model", "n"]).replication.nunique()
        assert all(count == replications[n] for (_, n), count in counts.items())
        first = stored[stored.replication < stored.n.map(few)].reset_index(drop=True)
        fresh = fresh.astype(dict.fromkeys(fresh.select_dtypes("category"), "str"))
        assert_frame_equal(first, fresh, check_dtype=False, rtol=0, atol=1.1e-5)


def test_results_stay_small():
    assert sum(path.stat().st_size for path in TOOL["RESULTS"].iterdir()) < 5e6
