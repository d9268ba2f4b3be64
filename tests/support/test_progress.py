"""The line that shows long work. No test here depends on how fast anything is."""

import io
import sys
import threading

import joblib
import numpy as np
import pytest
from samples import load

import bivcs_lib as bivcs
from bivcs_lib._support import progress
from bivcs_lib._support.progress import progress_line, pulse, tell
from bivcs_lib.app import cli
from bivcs_lib.display import html_report

DATA = load("reference/cs_100.csv")


@pytest.fixture(scope="module")
def fit():
    return bivcs.mle(DATA)


@pytest.fixture
def impatient(monkeypatch):
    """Make all work count as long."""
    monkeypatch.delenv(progress.QUIET)
    monkeypatch.setattr(progress, "PATIENCE", 0)
    monkeypatch.setattr(progress, "INTERVAL", 0)


class Terminal(io.StringIO):
    def isatty(self):
        return True

    def screen(self):
        lines = []
        for line in self.getvalue().split("\n"):
            lines.append("")
            for part in line.split("\r"):
                lines[-1] = part + lines[-1][len(part) :]
        return [line.rstrip() for line in lines]


CALLS = {
    "a fit": lambda fit: bivcs.mle(DATA),
    "a sieve": lambda fit: bivcs.sieved_mle(DATA, bivcs.random_sieve(100, rng=0)),
    "least squares": lambda fit: bivcs.isotonic_least_squares(DATA),
    "intersections": lambda fit: bivcs.maximal_intersections(DATA),
    "a bandwidth": bivcs.smle,
    "intervals": lambda fit: bivcs.likelihood_interval(fit, 0.5, 0.5),
    "ratios": lambda fit: bivcs.likelihood_ratio(fit, 0.5, 0.5, 0.3),
    "quantiles": lambda fit: bivcs.quantile_interval(fit, 0.5),
    "a mean": bivcs.mean_interval,
    "an order": bivcs.order_interval,
    "groups": lambda fit: bivcs.compare_groups({"a": fit, "b": fit}),
    "a file": lambda fit: bivcs.read_csv(io.BytesIO(b"L,R\n1,2")),
}


@pytest.mark.parametrize("name", CALLS)
def test_long_work_shows_one_line_at_a_time(name, fit, impatient, capsys):
    threads = threading.active_count()
    CALLS[name](fit)
    out, error = capsys.readouterr()
    assert out == "" and "[00:0" in error and "\n" not in error
    assert threading.active_count() <= threads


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
    lines = capfd.readouterr().err.strip().splitlines()
    assert len(lines) < 60  # Each of the workers' fits would write several.
    assert all(line.startswith("bootstrap") for line in lines) and "60/60 resamples" in lines[-1]


def test_a_note_clears_the_line_and_so_does_an_error(impatient, monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with pytest.raises(KeyboardInterrupt), progress_line("a very long wait"):
        pulse()
        tell("a note")
        pulse()
        assert terminal.screen()[1].startswith("a very long wait [0")
        raise KeyboardInterrupt
    assert terminal.screen() == ["a note", ""]


def test_a_report_tells_a_function_how_each_step_goes(impatient, capsys):
    html_report(DATA, progress=(lines := []).append)
    assert any("[00:0" in line for line in lines) and capsys.readouterr().err == ""


def test_the_fit_command_shows_its_work_on_a_terminal_only(impatient, tmp_path, monkeypatch):
    (file := tmp_path / "in.csv").write_text("t,u,delta1,delta2\n1,2,0,1\n2,1,1,0\n")
    for stream in io.StringIO(), Terminal():
        monkeypatch.setattr(sys, "stderr", stream)
        assert cli.main(["fit", str(file)]) == 0
        assert bool(stream.getvalue()) == stream.isatty()


def test_a_closed_stream_does_not_stop_the_work(impatient, monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream := io.StringIO())
    stream.close()
    assert bivcs.mle(DATA).converged


def test_a_warning_still_points_to_the_callers_line():
    with pytest.warns(bivcs.ConvergenceWarning) as caught:
        bivcs.mle(DATA, max_iterations=1)
    assert caught[0].filename == __file__
