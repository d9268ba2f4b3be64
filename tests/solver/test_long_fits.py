"""Size limits, interruption and progress."""

import signal
import subprocess
import sys

import numpy as np
import pytest
from samples import load

import bivcs_lib as bivcs
from bivcs_lib.solver import intersections, listing, reduction
from bivcs_lib.solver.fast import other_pairs

linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals")
PATIENCE = 120  # In seconds. It bounds a hang, and says nothing about speed.


def test_too_many_mass_points_are_refused():
    x = np.arange(200_000.0)
    with pytest.raises(ValueError, match=r"more than 20,000 mass points.*rounding"):
        bivcs.mle(bivcs.Observations.from_intervals(x, x, x, x))


def test_too_many_rows_are_refused(monkeypatch, cmv):
    monkeypatch.setattr("bivcs_lib.solver.capacity.MAX_ROWS", 86)
    with pytest.raises(ValueError, match="87 rows, and the limit is 86"):
        bivcs.mle(cmv)
    with pytest.raises(ValueError, match="87 rows"):
        bivcs.sieved_mle(cmv, [(0, 0)])


def interrupt(script, sign):
    """Press Ctrl-C once a script has written the sign, and return what it then writes."""
    prelude = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    command = [sys.executable, "-c", f"{prelude}{script}\nprint('finished')"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as process:
        try:
            assert any(sign in line for line in process.stderr)
            process.send_signal(signal.SIGINT)
            return process.communicate(timeout=PATIENCE)
        finally:
            process.kill()


@linux
def test_ctrl_c_stops_a_kernel_that_would_run_for_an_hour():
    # Each of 4 million rectangles looks through a million points, none of which it holds. The sign
    # comes from a timer, and so only if Python gets its turn while the job is under way.
    script = """
import sys, numpy as np
from bivcs_lib.solver.intersections import serving_points
ranks, points = np.zeros((4 * 10**6, 4), int), np.ones((10**6, 2), int)
serving_points(ranks[:1], points)
signal.signal(signal.SIGVTALRM, lambda *_: print("under way", file=sys.stderr, flush=True))
signal.setitimer(signal.ITIMER_VIRTUAL, 0.5)
signal.alarm(120)
serving_points(ranks, points)
"""
    out, error = interrupt(script, "under way")
    assert out == "" and "serving_points" in error and error.rstrip().endswith("KeyboardInterrupt")


def masses(data):
    return bivcs.mle(data).masses


@pytest.mark.parametrize(
    ("module", "name", "job"),
    [
        (other_pairs, "_add_pairs", masses),
        (intersections, "_gather", masses),
        (intersections, "_find_side", masses),
        (intersections, "_cut", lambda data: bivcs.mle(data, tol=0.1).masses),
        (reduction, "_exchange", masses),
        (listing, "_cross_columns", bivcs.maximal_intersections),
    ],
)
def test_every_slow_kernel_works_in_batches_that_change_nothing(monkeypatch, module, name, job):
    data, real, calls = load("reference/case2_1000.csv"), getattr(module, name), []
    monkeypatch.setattr(module, name, lambda *arguments: calls.append(1) or real(*arguments))
    whole, n_whole = job(data), len(calls)
    monkeypatch.setattr(module, "WORK_PER_CALL", 100)
    calls.clear()
    np.testing.assert_array_equal(job(data), whole)
    assert len(calls) > 2 * n_whole > 0


@linux
def test_ctrl_c_stops_a_long_fit():
    script = """
import bivcs_lib as bivcs
bivcs.mle(bivcs.datasets.betensky_finkelstein())
bivcs.mle(bivcs.simulation.linear().sample(10**6, rng=0), progress=True)
"""
    out, error = interrupt(script, "iteration 0")
    assert out == "" and error.rstrip().endswith("KeyboardInterrupt")


@linux
def test_ctrl_c_stops_a_long_band():
    script = """
import os, numpy as np, bivcs_lib as bivcs
del os.environ["BIVCS_QUIET"]
fit = bivcs.mle(bivcs.simulation.linear().sample(20_000, rng=0))
bivcs.likelihood_interval(fit, np.linspace(0, 1, 5000), 0.5)
"""
    out, error = interrupt(script, "ends")  # The unit of the progress bar.
    assert out == "" and error.rstrip().endswith("KeyboardInterrupt")


def test_progress(capsys):
    data = load("reference/cs_100.csv")
    bivcs.mle(data)
    assert capsys.readouterr() == ("", "")
    fit = bivcs.mle(data, progress=True)
    lines = capsys.readouterr().err.splitlines()
    assert len(lines) == fit.n_iterations + 1
    assert lines[-1].endswith(f"Fenchel gap {fit.fenchel_gap:.1e}")


@linux
@pytest.mark.parametrize("module", ["numpy", "numba"])
def test_ctrl_c_while_the_command_loads_prints_no_traceback(module):
    script = f"""
import sys, time
def wait(event, details):
    if event == "import" and details[0] == {module!r}:
        print("loading", file=sys.stderr, flush=True)
        time.sleep(120)
sys.addaudithook(wait)
from bivcs_lib.app.cli import main
sys.exit(main(["fit", "any.csv"]))
"""
    assert interrupt(script, "loading") == ("", "bivcs: interrupted\n")
