"""The stored Monte Carlo results are complete, and are what today's code gives from their seeds."""

import numpy as np
import pandas as pd
import pytest
import smoothing
import study as tool
from calibration import DESIGNS, observe

import bivcs_lib as bivcs
from bivcs_lib.inference.profile import TOLERANCE

# Samples for each model and size. A study with several designs has them from different designs.
FIRST = 4
N_DESIGNS = {"likelihood": len(DESIGNS), "resampling": len(DESIGNS), "grids": 2, "size": 2}
N_DESIGNS |= {"selection": len(smoothing.DESIGNS), "independence": FIRST, "copulas": FIRST}
N_DESIGNS |= dict.fromkeys(("edge_hits", "edge_widths", "edge_large"), FIRST)
N_DESIGNS |= dict.fromkeys(("means", "group_size", "group_power", "group_hits"), FIRST)
N_DESIGNS |= {"edge_levels": 2, "means_large": FIRST, "infection": FIRST}
N_DESIGNS |= dict.fromkeys(("ratios", "ratio_clusters", "delay_hits"), FIRST)
N_DESIGNS |= {name: FIRST for name in tool.STUDIES if name.startswith("survey")}
# The plain fit of 1,600 right-censored pairs has too many ties for its masses to be canonical.
# A sample of the study of bandwidths costs hundreds of estimates.
LARGEST = {"grids": 400, "selection": 200, "copulas": 200}
# The others run the same code at every size, and their largest samples would take minutes.
LARGEST |= {"resampling": 100, "edge_hits": 200, "edge_widths": 200}
LARGEST |= {"wilks": 10_000, "likelihood": 500}


def tolerance(name, stored):
    """Allow for the five decimals that are stored, or for three and the intervals' own accuracy."""
    if name in (
        "likelihood",
        "copulas",
        "edge_widths",
        "means",
        "means_large",
    ):  # A width has two ends.
        return 0.0005 + 2 * TOLERANCE
    if name == "wilks":
        return 0.0005 + TOLERANCE * np.maximum(stored, 1)
    is_rounded = name in ("resampling", "selection", "independence", "size", "delay_hits")
    return 0.0005 + 1e-7 if is_rounded else 1.1e-5


@pytest.mark.slow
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
        stored, fresh = (
            each.drop(columns=smoothing.POOLED, errors="ignore") for each in (stored, fresh)
        )
        numbers = stored.select_dtypes("number").columns
        labels = stored.columns.difference(numbers)
        assert stored[labels].to_numpy().tolist() == fresh[labels].to_numpy().tolist()
        before, now = stored[numbers].to_numpy(float), fresh[numbers].to_numpy(float)
        allowed = 0.0005 + 1e-5 if file == "rate_errors" else tolerance(name, before)
        same = np.isclose(before, now, rtol=0, atol=allowed, equal_nan=True).all(axis=1)
        assert same.all(), stored[~same]


def test_automatic_bandwidths_come_near_the_best_fixed_ones():
    stored = pd.read_csv(tool.RESULTS / "selection.csv.gz", comment="#")
    means = stored.groupby(["model", "design", "n"]).mean()
    for rule in "linear", "default":
        ratios = means[rule] / means["best fixed"]
        assert ratios.mean() <= 1.5 and ratios.max() <= 2

    first, model = stored.iloc[0], bivcs.simulation.linear()
    data = observe(model, first.design, int(first.n), tool._generator((0, int(first.n), 0)))
    best = bivcs.smle(bivcs.mle(data), bandwidth=(first["best h1"], first["best h2"]), spread=True)
    error = smoothing.integrated_error(best, model, first.design)
    assert error == pytest.approx(first["best fixed"], abs=0.0006)


def test_the_test_of_independence_has_its_size_over_all_the_samples_of_each_case():
    files = [tool.RESULTS / f"{name}.csv.gz" for name in ("independence", "size")]
    stored = pd.concat([pd.read_csv(file, comment="#") for file in files], ignore_index=True)
    null = stored[stored.model.str.startswith("independent")]
    sizes = (null.z.abs() > 1.96).groupby([null.model, null.design, null.n]).mean()
    assert len(sizes) == 30 and sizes.between(0.035, 0.065).all()


def test_results_stay_small():
    assert sum(path.stat().st_size for path in tool.RESULTS.iterdir()) < 5e6
