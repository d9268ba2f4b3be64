"""A study's checkpoint: resuming, other settings, other code, other processes and other files."""

import shutil
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from samples import DATA, SMALL_STUDY

import bivcs_lib as bivcs
from bivcs_lib.simulation import Estimator, checkpoint, run_study, study, tilted

pytestmark = pytest.mark.filterwarnings("error::bivcs_lib.CheckpointWarning")
TINY = SMALL_STUDY | {"replications": 2}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study"


def execute(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement).fetchall()


def test_an_interrupted_study_resumes(path, monkeypatch):
    whole, calls, replicate = run_study(**SMALL_STUDY), [], study._replicate

    def counting(plan, key):
        calls.append(key)
        if len(calls) == 100:
            raise KeyboardInterrupt
        return replicate(plan, key)

    monkeypatch.setattr(study, "_replicate", counting)
    with pytest.raises(KeyboardInterrupt):
        run_study(**SMALL_STUDY, checkpoint=path)
    assert_frame_equal(run_study(**SMALL_STUDY, checkpoint=path), whole)
    assert 120 <= len(calls) < 150 and calls.count(calls[0]) == 1  # Only one task is repeated.


@pytest.mark.parametrize(
    "change",
    [
        {"rng": 2},
        {"models": [tilted()]},
        {"inspection": tilted()},
        {"replications": 1},
        {"estimators": {"MLE": Estimator("mle", sieve=True)}},
        {"u": 0.5},
    ],
)
def test_other_settings_are_refused(path, change):
    run_study(**TINY, checkpoint=path)
    name = "points" if "u" in change else next(iter(change))
    with pytest.raises(ValueError, match=f"other settings .*{name}"):
        run_study(**TINY | change, checkpoint=path)


def test_results_of_other_code_are_announced_every_time(path, monkeypatch):
    whole = run_study(**TINY, checkpoint=path)
    execute(path, "DELETE FROM replications WHERE number = 1")
    monkeypatch.setattr(checkpoint, "fingerprint", lambda: "a later library")
    for _ in "resumed", "read again":
        with pytest.warns(bivcs.CheckpointWarning, match="4 of the 8 replications") as caught:
            assert_frame_equal(run_study(**TINY, checkpoint=path), whole)
        assert caught[0].filename == __file__


def test_the_fingerprint_follows_the_source_and_the_packages(tmp_path, monkeypatch):
    copy = shutil.copytree(bivcs.__path__[0], tmp_path / "library")
    monkeypatch.setattr(checkpoint, "__file__", str(copy / "simulation" / "checkpoint.py"))
    fingerprint = checkpoint.fingerprint.__wrapped__
    original = fingerprint()
    (copy / "display" / "style.py").write_text("")
    assert fingerprint() == original
    (copy / "solver" / "newton.py").write_text("")
    edited = fingerprint()
    monkeypatch.setattr("numpy.__version__", "99")
    assert len({original, edited, fingerprint()}) == 3


def assert_holds_the_outcomes(frame, path):
    """Compare with the file's own bytes, since the release may have found other maximisers."""
    rows = execute(path, "SELECT outcome FROM replications ORDER BY model, n, number")
    stored = np.array([np.frombuffer(outcome, "<f8") for (outcome,) in rows]).reshape(-1, 4)
    np.testing.assert_array_equal(frame.estimate, stored[:, :2].ravel())
    np.testing.assert_array_equal(frame.converged, stored[:, 2].repeat(2))
    np.testing.assert_array_equal(frame.n_masses, stored[:, 3].repeat(2))
    fresh = run_study(**TINY)
    same_method = fresh.estimator == "plug-in"
    assert_frame_equal(frame[same_method], fresh[same_method], atol=1e-7)


def test_format_1_is_read_whole_and_left_as_it_is(path, monkeypatch):
    released = DATA / "checkpoint_format_1.sqlite"
    monkeypatch.setattr(study, "_replicate", lambda *_: pytest.fail("nothing is left to compute"))
    shutil.copy(released, path)
    with pytest.warns(bivcs.CheckpointWarning, match="8 of the 8"):
        frame = run_study(**TINY, checkpoint=path)
    assert path.read_bytes() == released.read_bytes()
    monkeypatch.undo()
    assert_holds_the_outcomes(frame, path)


def test_format_1_resumes_as_format_2_and_a_later_format_is_refused(path):
    shutil.copy(DATA / "checkpoint_format_1.sqlite", path)
    execute(path, "DELETE FROM replications WHERE n = 60 AND model = 0")
    kept = execute(path, "SELECT outcome FROM replications")
    for _ in "resumed", "read again":
        with pytest.warns(bivcs.CheckpointWarning, match="6 of the 8"):
            frame = run_study(**TINY, checkpoint=path)
        assert_holds_the_outcomes(frame, path)
    assert set(kept) < set(execute(path, "SELECT outcome FROM replications"))
    assert execute(path, "SELECT format FROM study") == [(2,)]
    execute(path, "UPDATE study SET format = 3")
    with pytest.raises(ValueError, match="format 3, from a later"):
        run_study(**TINY, checkpoint=path)


@pytest.mark.parametrize("lock", ["EXCLUSIVE", "IMMEDIATE"], ids=["at the start", "on saving"])
def test_a_locked_checkpoint_is_called_locked(path, monkeypatch, lock):
    whole = run_study(**TINY, checkpoint=path)
    execute(path, "DELETE FROM replications WHERE number = 1")
    monkeypatch.setattr(checkpoint, "PATIENCE", 0.01)
    with closing(sqlite3.connect(path)) as other:
        other.execute(f"BEGIN {lock}")
        with pytest.raises(ValueError, match=r"locked by another process.* keep it"):
            run_study(**TINY, checkpoint=path)
    assert_frame_equal(run_study(**TINY, checkpoint=path), whole)


def test_two_first_opens_at_once_both_succeed(tmp_path):
    together = threading.Barrier(2)

    def open_one(path):
        together.wait(60)
        with checkpoint.open_checkpoint(path, {"seed": 1}) as connection:
            return checkpoint.load(connection)

    with ThreadPoolExecutor(2) as pool:
        for attempt in range(40):
            assert list(pool.map(open_one, [tmp_path / f"{attempt}"] * 2)) == [{}, {}]


@pytest.mark.parametrize("kind", ["text", "database"])
def test_another_file_is_not_overwritten(path, kind):
    if kind == "text":
        path.write_text("precious,data\n" * 50)
    else:
        execute(path, "CREATE TABLE patients (name)")
    before = path.read_bytes()
    with pytest.raises(ValueError, match="not the checkpoint of a study"):
        run_study(**TINY, checkpoint=path)
    assert path.read_bytes() == before
