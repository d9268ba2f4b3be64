"""The line that shows long work. No test here depends on how fast anything is."""

import io
import sys
import threading

import joblib
import numpy as np
import pytest
from samples import load

import bivcs_lib as bivcs
from bivcs_lib import command
from bivcs_lib._support import progress
from bivcs_lib._support.progress import tell, working
from bivcs_lib.display import html_report

DATA = load("reference/cs_100.csv")
HANG = 60  # In seconds. It bounds a hang, and says nothing about speed.


@pytest.fixture(scope="module")
def fit():
    return bivcs.mle(DATA)


@pytest.fixture
def impatient(monkeypatch):
    """Make all work count as long."""
    monkeypatch.delenv(progress.QUIET)
    monkeypatch.setattr(progress, "PATIENCE", 0)
    monkeypatch.setattr(progress, "IN_LOG", 0)


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.written = threading.Event()

    def isatty(self):
        return True

    def flush(self):
        self.written.set()

    def screen(self):
        lines = []
        for line in self.getvalue().split("\n"):
            lines.append("")
            for part in line.split("\r"):
                lines[-1] = part + lines[-1][len(part) :]
        return [line.rstrip() for line in lines]


VISITS = bivcs.mle(bivcs.datasets.betensky_finkelstein())
CALLS = {
    "fitting the MLE": lambda fit: bivcs.mle(DATA),
    "fitting the sieved MLE": lambda fit: bivcs.sieved_mle(DATA, bivcs.random_sieve(100, rng=0)),
    "choosing the bandwidth": lambda fit: bivcs.smle(fit, bandwidth="auto"),
    "intervals": lambda fit: bivcs.likelihood_interval(fit, 0.5, 0.5),
    "likelihood ratios": lambda fit: bivcs.likelihood_ratio(fit, 0.5, 0.5, 0.3),
    "intervals for quantiles": lambda fit: bivcs.quantile_interval(fit, 0.5),
    "intervals for the table": lambda fit: bivcs.margin_table(fit, [0.5]),
    "interval for a mean": bivcs.mean_interval,
    "interval for the prevalence": lambda fit: bivcs.prevalence_interval(VISITS),
    "interval for the order": bivcs.order_interval,
    "comparing the groups": lambda fit: bivcs.compare_groups({"a": fit, "b": fit}),
}


@pytest.mark.parametrize("name", CALLS)
def test_long_work_shows_its_own_name_and_no_other(name, fit, impatient, capsys):
    CALLS[name](fit)
    out, error = capsys.readouterr()
    assert out == "" and error and all(line.startswith(name) for line in error.splitlines())


@pytest.mark.parametrize("name", CALLS)
def test_the_variable_silences_it(name, fit, impatient, monkeypatch, capsys):
    monkeypatch.setenv("BIVCS_QUIET", "1")
    CALLS[name](fit)
    assert capsys.readouterr() == ("", "")


def test_short_work_is_silent(fit, impatient, monkeypatch, capsys):
    monkeypatch.setattr(progress, "PATIENCE", np.inf)
    bivcs.margin_table(fit, [0.5])
    assert capsys.readouterr() == ("", "")


def test_a_quiet_call_keeps_all_within_it_quiet(fit, impatient, capsys):
    bivcs.mle(DATA, progress=False)
    bivcs.margin_table(fit, [0.5], progress=False)
    html_report(DATA, progress=False)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("backend", ["threading", "multiprocessing"])
def test_workers_add_no_lines_of_their_own(backend, fit, impatient, capfd):
    with joblib.parallel_config(backend):
        bivcs.bootstrap(bivcs.smle(fit, bandwidth="paper"), 0.5, 0.5, n_resamples=60, n_jobs=2)
    lines = capfd.readouterr().err.splitlines()
    assert len(lines) < 60  # Each of the workers' fits would write several.
    assert all(line.startswith("bootstrap") for line in lines) and "60/60 resamples" in lines[-1]


def test_work_that_gives_no_sign_is_shown_too_and_an_error_ends_the_line(impatient, monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt), working("a very long wait"):
        (thread,) = set(threading.enumerate()) - before
        assert terminal.written.wait(HANG)
        tell("a note")
        terminal.written.clear()
        assert terminal.written.wait(HANG)
        raise KeyboardInterrupt
    thread.join(HANG)
    note, line, rest = terminal.screen()
    assert note == "a note" and line.startswith("a very long wait [0") and rest == ""
    assert not thread.is_alive()


def test_a_report_tells_a_function_how_each_step_goes_on_its_own_thread(impatient, capsys):
    lines, threads = [], set()
    html_report(
        DATA, progress=lambda line: lines.append(line) or threads.add(threading.get_ident())
    )
    assert any(line.startswith("[2/9] each event, X: ") and " ends " in line for line in lines)
    assert threads == {threading.get_ident()} and capsys.readouterr().err == ""


def test_the_fit_command_shows_its_work_on_a_terminal_only(impatient, tmp_path, monkeypatch):
    (file := tmp_path / "in.csv").write_text("t,u,delta1,delta2\n1,2,0,1\n2,1,1,0\n")
    for stream in io.StringIO(), Terminal():
        monkeypatch.setattr(sys, "stderr", stream)
        assert command.main(["fit", str(file)]) == 0
        assert bool(stream.getvalue()) == stream.isatty()


def test_a_closed_stream_does_not_stop_the_work(impatient, monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream := io.StringIO())
    stream.close()
    assert bivcs.mle(DATA).converged


def test_a_warning_still_points_to_the_callers_line():
    with pytest.warns(bivcs.ConvergenceWarning) as caught:
        bivcs.mle(DATA, max_iterations=1)
    assert caught[0].filename == __file__
