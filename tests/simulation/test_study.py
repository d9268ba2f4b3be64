"""The Monte Carlo runner: its statistics, its seeds and its workers."""

import joblib
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from samples import SMALL_STUDY as SMALL

import bivcs_lib as bivcs
from bivcs_lib.simulation import Estimator, linear, run_study, study, summarise, tilted, uniform


@pytest.fixture(scope="module")
def estimates():
    return run_study(**SMALL)


def test_plug_in_against_its_exact_moments():
    # Under F = tu the window's coins have mean 0.25, and their number is binomial.
    estimators = {"plug-in": Estimator("plug_in", bandwidth=0.25)}
    row = run_study([uniform()], [400], estimators, 0.5, 0.5, rng=0, progress=False).iloc[0]
    variance = 0.25 * 0.75 / 100 * (1 + 0.75 / 100)
    assert abs(row.bias) < 4 * row.bias_se
    assert abs(row.sd - variance**0.5) < 4 * row.sd_se
    assert abs(row.mse - variance) < 4 * row.mse_se


def test_standard_errors_match_the_spread_between_studies():
    rng, cells = np.random.default_rng(0), np.repeat(np.arange(1000), 400)
    frame = pd.DataFrame({"t": cells, "estimate": rng.gamma(8, size=len(cells)), "truth": 7})
    table = summarise(frame.assign(model="", n=1, estimator="", u=0, converged=True))
    for name, truth in ("bias", 1), ("sd", 8**0.5), ("mse", 9):
        assert table[name].mean() == pytest.approx(truth, rel=0.02)
        assert table[f"{name}_se"].mean() == pytest.approx(table[name].std(), rel=0.1)


def test_recipes_give_the_estimators_they_name(monkeypatch):
    data, sieve = linear().sample(200, rng=0), bivcs.random_sieve(200, rng=0)
    monkeypatch.setattr(bivcs.simulation.Model, "sample", lambda *_, **__: data)
    monkeypatch.setattr(study, "random_sieve", lambda *_, **__: sieve)
    fit, unit = bivcs.mle(data), ((0, 1), (0, 1))
    t, u = fit.rectangles[-3, :2].mean(), 0.9
    expected = {
        Estimator("mle"): fit.cdf(t, u),
        Estimator("mle", corner="lower"): fit.cdf_bounds(t, u)[1],
        Estimator("mle", sieve=True): bivcs.sieved_mle(data, sieve).cdf(t, u),
        Estimator("plug_in"): bivcs.plug_in(data, support=unit).cdf(t, u),
        Estimator("smle", bandwidth=0.2, kernel="fourth-order"): bivcs.smle(
            fit, bandwidth=0.2, support=unit, kernel="fourth-order"
        ).cdf(t, u),
    }
    options = {"models": [linear()], "sizes": [200], "t": t, "u": u, "replications": 1}
    found = run_study(**SMALL | options | {"estimators": {repr(e): e for e in expected}})
    assert len(set(expected.values())) == 5
    np.testing.assert_allclose(found.estimate, list(expected.values()))


def test_replications_differ_and_follow_the_seed_and_the_inspections(estimates):
    smooth = estimates.query("estimator == 'sieved SMLE' and t == 0.6").estimate
    assert smooth.is_unique
    for change in {"rng": 2}, {"inspection": tilted()}:
        other = run_study(**SMALL | change | {"replications": 2})
        assert not other.estimate[smooth.index[:2]].isin(smooth).any()


def test_a_part_of_a_study_can_be_repeated_alone(estimates):
    part = run_study(**SMALL | {"models": [uniform()], "sizes": [900, 60], "replications": 3})
    same = part.merge(estimates, on=["model", "n", "estimator", "t", "replication"])
    assert len(same) == len(part) and (same.estimate_x == same.estimate_y).all()


def test_workers_do_not_matter(estimates):
    assert_frame_equal(run_study(**SMALL, n_jobs=2), estimates, check_exact=True)


@pytest.mark.slow
def test_runs_on_a_dask_cluster(estimates):
    from distributed import Client, get_task_stream

    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with (
        Client(host="127.0.0.1", **options),
        joblib.parallel_config("dask"),
        get_task_stream() as ran,
    ):
        found = run_study(**SMALL, n_jobs=-1)
    assert ran.data
    assert_frame_equal(found, estimates, check_exact=True)


def test_failures_are_counted_and_announced(one_iteration):
    estimators = {"MLE": Estimator("mle"), "plug-in": Estimator("plug_in", bandwidth=0.05)}
    with pytest.warns(RuntimeWarning) as caught:
        table = run_study(
            [linear()], [70], estimators, 0.5, 0.5, replications=50, rng=0, progress=False
        )
    assert [(each.category, str(each.message).split()[0]) for each in caught] == [
        (bivcs.ConvergenceWarning, "50"),
        (bivcs.EmptyWindowWarning, str(table["empty"][1])),
    ]
    assert table.replications.tolist() == [50, 50] and table.not_converged.tolist() == [50, 0]
    assert table["empty"][0] == 0 and 10 < table["empty"][1] < 40 and table.bias.notna().all()


def test_progress_bar(capsys):
    run_study(**SMALL | {"replications": 1, "progress": True})
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"models": linear()}, "models must be a list"),
        ({"models": [linear(), linear()]}, "different names"),
        ({"inspection": "tilted"}, "inspection must be a model"),
        ({"sizes": 100}, "sizes must be a list"),
        ({"estimators": {"MLE": bivcs.mle}}, "estimators must be like"),
        ({"replications": {60: 5}}, "replications for n = 900"),
        ({"t": [0.3, 0.3]}, "without NaN or repeats"),
        ({"rng": None, "checkpoint": "study"}, "needs a fixed seed"),
        ({"checkpoint": "no/such/folder/study"}, "does not exist"),
    ],
)
def test_bad_settings(change, message):
    with pytest.raises(ValueError, match=message):
        run_study(**SMALL | change)


def test_bad_recipes():
    with pytest.raises(ValueError, match="method must be one of"):
        Estimator("MLE")
    with pytest.raises(ValueError, match="sieve does not apply to the method 'plug_in'"):
        Estimator("plug_in", sieve=True)
