"""Work on threads leaves alone what the whole process shares: warning filters and BLAS's pools."""

import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import joblib
import pytest
from samples import load
from threadpoolctl import ThreadpoolController, threadpool_limits

import bivcs_lib as bivcs
from bivcs_lib.simulation import Estimator, linear, run_study
from bivcs_lib.solver import newton

POOLS = ThreadpoolController().select(user_api="blas")
PATIENCE = 60  # In seconds. It bounds a hang, and says nothing about speed.


def blas_threads():
    return {pool["num_threads"] for pool in POOLS.info()}


@pytest.fixture(autouse=True)
def two_threads():
    limit = threadpool_limits(2)
    with threadpool_limits(2):  # Leaving a block frees the setting for other threads to change.
        pass
    if blas_threads() != {2}:
        pytest.skip("this BLAS has no pool that can be set")
    yield
    with threadpool_limits():
        limit.restore_original_limits()


def test_a_fit_uses_one_thread_and_restores_the_setting(cmv):
    during = []
    bivcs.mle(cmv, callback=lambda _: during.append(blas_threads()))
    assert during[0] == {1} and blas_threads() == {2}


def test_the_fit_that_starts_first_may_also_finish_first(cmv):
    second_started, first_finished, second = threading.Event(), threading.Event(), []

    def in_first(_):
        if not second:
            second.append(pool.submit(bivcs.mle, cmv, callback=in_second))
        assert second_started.wait(PATIENCE)

    def in_second(_):
        second_started.set()
        assert first_finished.wait(PATIENCE)

    with ThreadPoolExecutor() as pool:
        bivcs.mle(cmv, callback=in_first)
        first_finished.set()
    assert second[0].result().converged and blas_threads() == {2}


def bootstrap(fit):
    bivcs.bootstrap(bivcs.smle(fit), 0.5, 0.5, n_resamples=60, rng=0, n_jobs=2, progress=False)


def study(_):
    estimators = {"MLE": Estimator("mle"), "plug-in": Estimator("plug_in")}
    options = {"replications": 60, "rng": 0, "n_jobs": 2, "progress": False}
    run_study([linear()], [100], estimators, 0.5, 0.5, **options)


def band(fit):
    bivcs.margin_table(fit, [0.2, 0.5, 0.8], n_jobs=2, progress=False)


@pytest.mark.parametrize("work", [bootstrap, study, band])
def test_the_threading_backend_changes_no_filter_even_for_a_moment(work, monkeypatch):
    fit = bivcs.mle(load("reference/cs_100.csv"))
    work(fit)  # Imports and compilation may add filters of their own.
    before, during = list(warnings.filters), []
    solve = newton.newton_step

    def watched(*arguments):
        during.append(warnings.filters == before and blas_threads() == {1})
        return solve(*arguments)

    monkeypatch.setattr(newton, "newton_step", watched)
    with joblib.parallel_config("threading"):
        work(fit)
    assert during and all(during)
    assert warnings.filters == before and blas_threads() == {2}


def test_intervals_under_the_multiprocessing_backend():
    fit, times = bivcs.mle(bivcs.datasets.coal_miners()), [30, 47.5]
    with joblib.parallel_config("multiprocessing", n_jobs=2):
        low, high = bivcs.likelihood_interval(fit, times, times)
    expected = bivcs.likelihood_interval(fit, times, times)
    assert (low == expected.low).all() and (high == expected.high).all()
