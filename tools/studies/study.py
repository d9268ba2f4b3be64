"""Regenerate the Monte Carlo results in book/results. With no arguments, run all the studies.

An interrupted run resumes from the checkpoints in build/study, which are removed on success.
"""

import gzip
import shutil
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, TypeVar

import association
import averages
import calibration
import coarsening
import delays
import edges
import hazards
import numpy as np
import pandas as pd
import smoothing
import surveys

from bivcs_lib import ConvergenceWarning
from bivcs_lib.simulation import Estimator, Model, correlated, linear, run_study, uniform
from bivcs_lib.simulation.checkpoint import Key
from bivcs_lib.simulation.runner import run_replications

ROOT = Path(__file__).parents[2]
RESULTS, CHECKPOINTS = ROOT / "book" / "results", ROOT / "build" / "study"
SEED = 2013
# The larger tables are rounded to so many decimals, and all others to five.
DECIMALS = 3
T = np.array([0.2, 0.4, 0.6, 0.8])
PAPER = dict.fromkeys((100, 500, 1000, 5000), 1000)
RATE = {100: 2000, 300: 2000, 1000: 2000, 3000: 1000, 10_000: 1000, 30_000: 500}
RATE |= {100_000: 300, 300_000: 120, 1_000_000: 80}
BANDWIDTHS = (0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8)
FOUR_MODELS = [linear(), uniform(), calibration.PEAKED, calibration.SEROLOGY]

Files = dict[str, pd.DataFrame]
Truth = TypeVar(
    "Truth", bound=calibration.Truth | surveys.Population | hazards.Clusters | delays.Delay
)


@dataclass
class Run:
    """Runs parts of a study with these numbers of replications, and the book's seed."""

    replications: Mapping[int, int]
    folder: Path | None = None
    n_jobs: int | None = None
    progress: bool = False

    def __call__(self, name: str, models: list[Model], *arguments: Any) -> pd.DataFrame:
        """Call run_study, with a checkpoint of this name."""
        return run_study(
            models,
            list(self.replications),
            *arguments,
            replications=self.replications,
            rng=SEED,
            n_jobs=self.n_jobs,
            checkpoint=self.folder and self.folder / f"{name}.sqlite",
            progress=self.progress,
            summary=False,
        )

    def cells(
        self,
        replicate: Callable[[Truth, str, int, np.random.Generator], calibration.Floats],
        columns: list[str],
        models: list[Truth],
        designs: Sequence[str],
    ) -> pd.DataFrame:
        """Collect a row of numbers for each sample of each model and design, with a checkpoint."""
        cells = [(model, design) for model in models for design in designs]
        keys = self._keys(len(cells))

        def work(key: Key) -> calibration.Floats:
            cell, n, _ = key
            # All must be certified. A worker is a new process, with filters of its own.
            warnings.simplefilter("error", ConvergenceWarning)
            return replicate(*cells[cell], n, _generator(key))

        settings = {"models": list(map(asdict, models)), "designs": designs, "columns": columns}
        outcomes = run_replications(
            work,
            keys,
            settings | {"seed": SEED},
            checkpoint=self.folder and self.folder / "cells.sqlite",
            n_jobs=self.n_jobs,
            progress=self.progress,
        )
        rows = [(cells[c][0].name, cells[c][1], n, k, *outcomes[c, n, k]) for c, n, k in keys]
        return pd.DataFrame(rows, columns=["model", "design", "n", "replication", *columns])

    def _keys(self, n_cases: int) -> list[Key]:
        """List the case, the size and the number of every replication."""
        sizes = self.replications.items()
        return [(c, n, k) for c in range(n_cases) for n, count in sizes for k in range(count)]


def _generator(key: Key) -> np.random.Generator:
    """Return the random numbers of one replication."""
    return np.random.default_rng(np.random.SeedSequence(SEED, spawn_key=key))


def tables(run: Run) -> Files:
    """The paper's two tables, with the estimators that it could not compute."""
    parts: list[pd.DataFrame] = []
    for model, smooth, window in (linear(), None, None), (uniform(), 0.4, 0.2):
        estimators = {
            "sieved MLE": Estimator("mle", sieve=True),
            "sieved SMLE": Estimator("smle", sieve=True, bandwidth=smooth),
            "plug-in": Estimator("plug_in", bandwidth=window),
            "MLE": Estimator("mle"),
            "SMLE": Estimator("smle", bandwidth=smooth),
            "fourth order": Estimator("smle", kernel="fourth-order"),
        }
        parts.append(run(f"table {len(parts)}", [model], estimators, T, 0.6))
    # The same samples and sieves again, leaving out any mass that lies on the lines through (t, u).
    below = {"sieved MLE, just below": Estimator("mle", sieve=True)}
    parts.append(run("just below", [linear(), uniform()], below, T - 1e-9, 0.6 - 1e-9))
    return {"tables": pd.concat(parts, ignore_index=True)}


def bandwidths(run: Run) -> Files:
    """The two smooth estimators at one point, over a range of bandwidths."""
    methods = {"plug-in": "plug_in", "SMLE": "smle"}
    estimators = {
        f"{name} {h}": Estimator(method, bandwidth=h)
        for name, method in methods.items()
        for h in BANDWIDTHS
    }
    return {"bandwidths": run("bandwidths", [linear()], estimators, 0.6, 0.6)}


def rate(run: Run) -> Files:
    """The exact MLE on a 13 × 13 grid of interior points, with errors times n^(1/3)."""
    lines = np.linspace(0.2, 0.8, 13).round(2)
    corners = {corner: Estimator("mle", corner=corner) for corner in ("upper", "lower")}
    frame = run("rate", [linear(), uniform()], corners, lines[:, None], lines)
    frame["error"] = (frame["estimate"] - frame["truth"]) * np.cbrt(frame["n"])
    sample = ["model", "n", "replication"]
    errors = frame.set_index([*sample, "estimator", "t", "u"])["error"].unstack([-2, -1])
    upper = pd.DataFrame(errors.xs("upper", level="estimator"))
    each = frame.groupby(sample, observed=True)[["converged", "n_masses"]].first()
    for corner in corners:
        each[f"mse_{corner}"] = (errors.xs(corner, level="estimator") ** 2).mean(axis=1)
    each["mean_upper"] = upper.mean(axis=1)
    upper.columns = pd.Index([f"{t} {u}" for t in lines for u in lines])
    each = each.join(upper[[f"{t} 0.6" for t in T]])
    large = upper[upper.index.get_level_values("n") >= 100_000].round(DECIMALS)
    return {"rate": each.reset_index(), "rate_errors": large.reset_index()}


def selection(run: Run) -> Files:
    """The errors of the SMLE under each way to choose its bandwidths, and of the MLE."""
    models = [linear(), correlated(0.8), calibration.PEAKED, calibration.SEROLOGY]
    frame = run.cells(smoothing.errors, smoothing.COLUMNS, models, smoothing.DESIGNS)
    return {"selection": smoothing.keep_best_fixed(frame).round(DECIMALS)}


def likelihood(run: Run) -> Files:
    """Likelihood intervals for four models under four designs."""
    scores = calibration.likelihood_coverage, calibration.COVERAGE_COLUMNS
    return {"likelihood": run.cells(*scores, FOUR_MODELS, calibration.DESIGNS).round(DECIMALS)}


def resampling(run: Run) -> Files:
    """Bootstrap intervals, which cost far more, on the first few of the same samples."""
    scores = calibration.bootstrap_coverage, calibration.BOOTSTRAP_COLUMNS
    return {"resampling": run.cells(*scores, FOUR_MODELS, calibration.DESIGNS).round(DECIMALS)}


def edge_hits(run: Run) -> Files:
    """Likelihood intervals at the edges, beside a plateau or a jump, and for rare events."""
    return {"edge_hits": run.cells(edges.hits, edges.HIT_COLUMNS, edges.TRUTHS, edges.DESIGNS)}


def edge_large(run: Run) -> Files:
    """The designs with continuous times, in samples so large that 3.84 is at its worst."""
    cases = edges.TRUTHS, edges.DESIGNS[:2]
    return {"edge_large": run.cells(edges.hits, edges.HIT_COLUMNS, *cases)}


def edge_levels(run: Run) -> Files:
    """A few of the same cases at other confidence levels, which stand in for the design."""

    def hits(
        truth: edges.Shape, level: str, n: int, rng: np.random.Generator
    ) -> calibration.Floats:
        return edges.hits(truth, "current status", n, rng, float(level))

    frame = run.cells(hits, edges.HIT_COLUMNS, [edges.CURED, edges.STEP], ("0.8", "0.99"))
    return {"edge_levels": frame.rename(columns={"design": "level"})}


def edge_widths(run: Run) -> Files:
    """The widths, which cost more than the hits and vary less, on the first few samples."""
    frame = run.cells(edges.widths, edges.WIDTH_COLUMNS, edges.TRUTHS, edges.DESIGNS)
    return {"edge_widths": frame.round(DECIMALS)}


def wilks(run: Run) -> Files:
    """The likelihood ratio statistic at the truth, for current status data."""
    models = [linear(), correlated(0.8), calibration.PEAKED]
    frame = run.cells(calibration.statistics, calibration.WILKS_COLUMNS, models, ["current status"])
    return {"wilks": frame.round(DECIMALS)}


def grids(run: Run) -> Files:
    """The MLE of exact and censored times, before and after coarsening."""
    models = [correlated(0.8), linear(), calibration.SEROLOGY]
    frame = run.cells(coarsening.errors, coarsening.COLUMNS, models, coarsening.DESIGNS)
    return {"grids": frame}


def independence(run: Run) -> Files:
    """The statistic of the test of independence, where that is true and where it is not."""
    cases = association.TEST_MODELS, association.TEST_DESIGNS
    return {"independence": run.cells(association.statistic, ["z"], *cases).round(DECIMALS)}


def size(run: Run) -> Files:
    """Many more samples, and other ones, of the designs in which the test's size strayed most."""
    cases = association.TEST_MODELS[1:2], ("current status", "grid")
    return {"size": run.cells(association.statistic, ["z"], *cases).round(DECIMALS)}


def copulas(run: Run) -> Files:
    """Kendall's τ with its interval, and the interval for the order of the events."""
    cases = association.COPULA_MODELS, association.COPULA_DESIGNS
    frame = run.cells(association.intervals, association.COPULA_COLUMNS, *cases)
    return {"copulas": frame.round(DECIMALS)}


def means(run: Run) -> Files:
    """Intervals for restricted means and for the prevalence."""
    cases = averages.TRUTHS, averages.MEAN_DESIGNS
    return {"means": run.cells(averages.means, averages.MEAN_COLUMNS, *cases).round(DECIMALS)}


def means_large(run: Run) -> Files:
    """A few of the same cases in large samples, to show the rate."""
    cases = [edges.RISING], averages.MEAN_DESIGNS[:2]
    return {"means_large": run.cells(averages.means, averages.MEAN_COLUMNS, *cases)}


def group_size(run: Run) -> Files:
    """The comparison of groups that do not differ, beside the usual score tests."""
    cases = averages.NO_DIFFERENCE, averages.GROUP_DESIGNS
    return {"group_size": run.cells(averages.rejections, averages.GROUP_COLUMNS, *cases)}


def group_power(run: Run) -> Files:
    """The same for groups that do."""
    cases = averages.DIFFERENCES + averages.PROPORTIONAL, ("alike", "tilted", "five visits")
    return {"group_power": run.cells(averages.rejections, averages.GROUP_COLUMNS, *cases)}


def group_hits(run: Run) -> Files:
    """The intervals of a comparison."""
    cases = [averages.NO_DIFFERENCE[2], averages.DIFFERENCES[1]], averages.GROUP_DESIGNS
    return {"group_hits": run.cells(averages.group_hits, ["difference", "prevalence"], *cases)}


def survey_hits(run: Run) -> Files:
    """Intervals from surveys. The size is the number of clusters."""
    cases = surveys.POPULATIONS, surveys.DESIGNS
    return {"survey_hits": run.cells(surveys.hits, surveys.HIT_COLUMNS, *cases)}


def survey_sizes(run: Run) -> Files:
    """A few of the same cases, with fewer clusters and with more."""
    cases = surveys.POPULATIONS[:1], ("any age", "by village")
    return {"survey_sizes": run.cells(surveys.hits, surveys.HIT_COLUMNS, *cases)}


def survey_strata(run: Run) -> Files:
    """The same intervals for clusters within strata, and for a subgroup."""
    cases = surveys.POPULATIONS, surveys.STRATIFIED
    return {"survey_strata": run.cells(surveys.hits, surveys.HIT_COLUMNS, *cases)}


def survey_tests(run: Run) -> Files:
    """Tests of true hypotheses, where neighbours are most alike."""
    cases = surveys.POPULATIONS[1:2], surveys.DESIGNS
    return {"survey_tests": run.cells(surveys.rejections, surveys.TEST_COLUMNS, *cases)}


def survey_resamples(run: Run) -> Files:
    """The interval for Kendall's τ, which resamples clusters."""
    cases = surveys.POPULATIONS[1:2], ("ten ages", "by village", "classes")
    return {"survey_resamples": run.cells(surveys.resampled, ["tau", "ignored tau"], *cases)}


def infection(run: Run) -> Files:
    """The intervals for the force of infection."""
    cases = hazards.BASELINES[1:], ("current status", "grid")
    return {"infection": run.cells(hazards.rate_hits, hazards.RATE_COLUMNS, *cases)}


def ratios(run: Run) -> Files:
    """The intervals for hazard ratios, and false doubts of proportionality."""
    cases = hazards.BASELINES, hazards.DESIGNS
    return {"ratios": run.cells(hazards.ratio_hits, hazards.COLUMNS, *cases)}


def ratio_clusters(run: Run) -> Files:
    """The same for surveys. The size is the number of clusters."""
    cases = hazards.NEIGHBOURS, hazards.SURVEYS
    return {"ratio_clusters": run.cells(hazards.cluster_hits, hazards.COLUMNS, *cases)}


def delay_hits(run: Run) -> Files:
    """The intervals for a delay, also where the first event is not uniform in its window."""
    frame = run.cells(delays.hits, delays.COLUMNS, delays.TRUTHS, list(delays.DESIGNS))
    return {"delay_hits": frame.round(DECIMALS)}


STUDIES = {
    "tables": (tables, PAPER),
    "bandwidths": (bandwidths, PAPER),
    "rate": (rate, RATE),
    "selection": (selection, {200: 100, 2000: 100}),
    "likelihood": (likelihood, dict.fromkeys((100, 500, 2000), 500)),
    "resampling": (resampling, {100: 100, 2000: 100}),
    "edge_hits": (edge_hits, {200: 400, 2000: 400}),
    "edge_large": (edge_large, {20_000: 200}),
    "edge_levels": (edge_levels, {500: 400}),
    "edge_widths": (edge_widths, {200: 10, 2000: 10}),
    "wilks": (wilks, {100: 1000, 1000: 1000, 10_000: 1000, 100_000: 500}),
    "grids": (grids, {100: 500, 400: 500, 1600: 200, 6400: 100}),
    "independence": (independence, dict.fromkeys((200, 500, 2000), 2000)),
    "size": (size, {200: 20_000, 500: 20_000}),
    "copulas": (copulas, {200: 100, 1000: 100}),
    "means": (means, {200: 400, 2000: 200}),
    "means_large": (means_large, {20_000: 100}),
    "group_size": (group_size, {50: 500, 500: 300}),
    "group_power": (group_power, {100: 400}),
    "group_hits": (group_hits, {50: 100, 500: 100}),
    "survey_hits": (survey_hits, {30: 400}),
    "survey_sizes": (survey_sizes, {12: 400, 70: 400}),
    "survey_strata": (survey_strata, {30: 400}),
    "survey_tests": (survey_tests, {30: 200}),
    "survey_resamples": (survey_resamples, {30: 200}),
    "infection": (infection, {300: 200, 3000: 100}),
    "ratios": (ratios, {100: 500, 600: 200}),
    "ratio_clusters": (ratio_clusters, {30: 600}),
    "delay_hits": (delay_hits, {100: 200, 500: 100}),
}


def main(names: list[str]) -> None:
    """Run the studies, and write each of their tables under a line that says how it was made."""
    if unknown := set(names) - set(STUDIES):
        sys.exit(f"unknown studies {sorted(unknown)}; there are {list(STUDIES)}")
    for name in names or STUDIES:
        print(f"Study: {name}", flush=True)
        study, replications = STUDIES[name]
        folder = CHECKPOINTS / name
        folder.mkdir(parents=True, exist_ok=True)
        for file, frame in study(Run(replications, folder, n_jobs=-1, progress=True)).items():
            text = f"# make study STUDIES={name}; seed {SEED}\n"
            text += frame.round(5).to_csv(index=False, lineterminator="\n")
            (RESULTS / f"{file}.csv.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
    for name in names or STUDIES:
        shutil.rmtree(CHECKPOINTS / name)


if __name__ == "__main__":
    main(sys.argv[1:])
