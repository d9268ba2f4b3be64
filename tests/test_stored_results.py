"""The stored Monte Carlo results are complete, and are what today's code gives from their seeds."""

import pandas as pd
import pytest
import study as tool
from pandas.testing import assert_frame_equal


@pytest.mark.parametrize("name", tool.STUDIES)
def test_first_replications_are_reproduced(name):
    study, replications = tool.STUDIES[name]
    few = {n: 2 if n <= 1000 else 1 for n in replications if n <= 100_000}
    for file, fresh in study(tool.Run(few)).items():
        path = tool.RESULTS / f"{file}.csv.gz"
        header = pd.read_csv(path, nrows=0).columns[0]
        assert header == f"# make study STUDIES={name}; seed {tool.SEED}"
        stored = pd.read_csv(path, comment="#")
        counts = stored.groupby(["model", "n"]).replication.nunique()
        assert all(count == replications[n] for (_, n), count in counts.items())
        first = stored[stored.replication < stored.n.map(few)].reset_index(drop=True)
        fresh = fresh.astype(dict.fromkeys(fresh.select_dtypes("category"), "str"))
        assert_frame_equal(first, fresh, check_dtype=False, rtol=0, atol=1.1e-5)


def test_results_stay_small():
    assert sum(path.stat().st_size for path in tool.RESULTS.iterdir()) < 5e6
