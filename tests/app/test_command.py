"""The command, which takes a file to its fit."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from profile_oracles import default_for_a_coin
from samples import DATA, load

import bivcs_lib as bivcs
from bivcs_lib.app import cli
from bivcs_lib.display import plot_overview

TOUCHING = "L1,R1,L2,R2\n0,1,0,1\n1,2,0,1\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.csv").write_text(TOUCHING)
    return tmp_path


def run(*arguments):
    try:
        return cli.main(["fit", *map(str, arguments)])
    except SystemExit as stop:
        return stop.code


def test_the_installed_command():
    program = Path(sys.executable).with_name("bivcs")
    out = subprocess.check_output([program, "fit", "in.csv"], text=True, encoding="utf-8")
    assert (
        "Log-likelihood:  -1.386294" in out and "Fenchel gap" in out and out.count("0.500000") == 2
    )


def test_all_masses_are_printed_and_written_exactly(capsys):
    assert run(DATA / "reference/cs_1000.csv", "--output", "out.csv") == 0
    fit = bivcs.mle(load("reference/cs_1000.csv"))
    assert capsys.readouterr().out.partition("Mass\n")[2].count("  (") / 2 == len(fit.masses) > 20
    assert Path("out.csv").read_text().startswith("L1,R1,L2,R2,mass\n")
    written = np.loadtxt("out.csv", delimiter=",", skiprows=1)
    assert_array_equal(written, np.column_stack((fit.rectangles, fit.masses)))


def test_options_reach_the_reader(capsys):
    assert run("in.csv", "--closed", "both,right") == 0
    assert "1 rectangle\n" in capsys.readouterr().out
    Path("own.csv").write_text("age,a,b\n1,1,0\n2,NA,1\n")
    assert run("own.csv", "--columns", "t=age, u=age,delta1=a,delta2=b", "--missing", "drop") == 0
    assert "Left out 1 row" in capsys.readouterr().out


def test_plot():
    assert run("in.csv", "--plot", "fit.PNG", "--resamples", 9) == 0
    assert Image.open("fit.PNG").format == "PNG"


def test_the_table_and_the_medians(capsys, exact_rule):
    Path("own.csv").write_text("age,=1+1,b,count\n4,1,0,70\n4,0,0,30\n2,0,0,100\n")
    assert run("own.csv", "--columns", "t=age,u=age,delta1==1+1,delta2=b", "--table", "t.csv") == 0
    table = pd.read_csv("t.csv")
    assert table.columns.tolist() == ["event", "time", "estimate", "low", "high", "caution"]
    assert table.event.tolist() == ["'=1+1", "'=1+1", "b", "b"]
    assert table.time.tolist() == [2, 4, 2, 4] and table.estimate.tolist() == [0, 0.7, 0, 0]
    assert_allclose(table.loc[1, ["low", "high"]].tolist(), default_for_a_coin(70, 100), atol=1e-4)
    out = capsys.readouterr().out
    assert "Median of X:     reached by 4; 95% interval after 2, up to 4 (=1+1)" in out
    assert "Median of Y:     not reached; 95% interval after 4 (b)" in out


def test_an_exact_time_is_an_end_that_the_interval_holds(capsys):
    Path("own.csv").write_text("L,R,count\n2,2,45\n4,4,10\n5,5,45\n")
    assert run("own.csv", "--table", "t.csv") == 0
    assert "reached by 4; 95% interval 2 to 5" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.csv"], "absent.csv: No such file"),
        (["."], "directory"),
        ([], "required: FILE"),
        (["in.csv", "--missing", "guess"], "invalid choice"),
        (["in.csv", "--closed", "left"], "--closed left must be"),
        (["in.csv", "--codes", "2=no"], "--codes 2=no must look like"),
        (["in.csv", "--unbounded", "x"], "--unbounded x must look like"),
        (["in.csv", "--sheet", "A"], "--sheet A is for a workbook"),
        (["in.csv", "--coarsen", "0"], "--coarsen must be"),
        (["in.csv", "--table", "t.csv", "--jobs", "0"], "--jobs must be"),
        (["in.csv", "--columns", "age"], "must look like"),
        (["in.csv", "--columns", "L1=a\nb"], "for L1, among 'L1'"),
        (["in.csv", "--output", "./in.csv"], "never overwritten"),
        (["in.csv", "--output", "link.csv"], "never overwritten"),
        (["in.csv", "--output", "no/out.csv"], "folder that exists"),
        (["in.csv", "--output", "a.png", "--plot", "a.png"], "the same file"),
        (["in.csv", "--output", "a.csv", "--table", "a.csv"], "--output and --table name the same"),
        (["in.csv", "--smooth", "auto,2"], "--smooth must be auto"),
        (["in.csv", "--scale", "log"], "--scale needs --smooth"),
        (["in.csv", "--smooth", "auto"], "needs 10 subjects"),
        (["in.csv", "--table", "link.csv"], "never overwritten"),
        (["in.csv", "--output", "out.csv", "--plot", "fit.doc"], "must end in"),
        (
            ["in.csv", "--output", "out.csv", "--plot", "fit.png", "--resamples", "-1"],
            "--resamples",
        ),
    ],
)
def test_errors_are_one_line_and_leave_nothing(folder, capsys, arguments, message):
    Path("link.csv").hardlink_to("in.csv")
    assert run(*arguments) != 0
    out, error = capsys.readouterr()
    assert out == "" and error.count("\n") == 1 and message in error
    assert sorted(path.name for path in folder.iterdir()) == ["in.csv", "link.csv"]
    assert Path("in.csv").read_text() == TOUCHING


def test_a_symbolic_link_is_followed(capsys):
    try:
        Path("link.csv").symlink_to("in.csv")
    except OSError:
        pytest.skip("Windows lets only some users make symbolic links")
    assert run("in.csv", "--output", "link.csv") == 1
    assert "never overwritten" in capsys.readouterr().err
    Path("in.csv").write_text("")
    assert run(DATA / "reference/cs_100.csv", "--output", "link.csv") == 0
    assert Path("link.csv").is_symlink() and "mass" in Path("in.csv").read_text()


def test_a_full_disk_leaves_old_files_whole(folder, capsys, monkeypatch):
    def write_bytes(path, content):
        path.write_text("half")
        if "png" in path.name:
            raise OSError(28, "No space left on device")

    Path("out.csv").write_text("L1,R1,L2,R2,mass")
    monkeypatch.setattr(Path, "write_bytes", write_bytes)
    assert run("in.csv", "--output", "out.csv", "--plot", "fit.png", "--resamples", 0) == 1
    assert capsys.readouterr().err == "bivcs: fit.png: No space left on device\n"
    assert {path.name for path in folder.iterdir()} == {"in.csv", "out.csv"}
    assert Path("out.csv").read_text() == "L1,R1,L2,R2,mass"


def test_an_uncertified_fit_is_an_error(capsys, one_iteration):
    assert run(DATA / "reference/cs_100.csv") == 1
    assert "did not converge" in capsys.readouterr().err


def test_overview_bands_belong_to_their_margins():
    fit = bivcs.mle(bivcs.datasets.coal_miners())
    with pytest.warns(bivcs.BiasWarning):
        figure = plot_overview(
            fit, smooth=bivcs.smle(fit, bandwidth="paper"), n_resamples=39, rng=0, progress=False
        )
    assert 'reject this smooth curve; smooth with "auto"' in figure.get_suptitle()
    assert "band for the smoothed F, not for F" in [
        each.get_text() for each in figure.legends[0].texts
    ]
    _, *margins = figure.axes
    t, _, *deltas = fit.data.to_current_status()
    shares = [np.average(delta, weights=fit.data.counts * (t == 47.5)) for delta in deltas]
    for ax, (inside, outside) in zip(margins, [shares, shares[::-1]], strict=True):
        band = ax.collections[-1].get_paths()[0]
        assert band.contains_point((47.5, inside)) and not band.contains_point((47.5, outside))


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        (["auto"], {"bandwidth": "auto", "scale": "auto"}),
        (["0.2,0.4"], {"bandwidth": (0.2, 0.4)}),
        (["0.5", "--scale", "log"], {"bandwidth": 0.5, "scale": "log"}),
    ],
)
def test_a_smooth_curve_goes_into_the_summary_and_the_table(capsys, flags, options):
    name = "reference/cs_100.csv"
    assert run(DATA / name, "--table", "table.csv", "--smooth", *flags) == 0
    smooth = bivcs.smle(bivcs.mle(load(name)), spread=True, **options)
    assert capsys.readouterr().out.endswith(f"{smooth}\n".replace('scale="log"', "--scale log"))
    rows = pd.read_csv("table.csv").query("event == 'Y'")
    assert_allclose(rows.smooth, smooth.cdf(np.inf, rows.time), atol=1e-7)


@pytest.mark.parametrize("flag", ["--table", "--output"])
def test_no_workbook_and_no_other_observations_are_replaced(flag, capsys):
    frame = pd.DataFrame({"age": [1, 2], "result": ["neg", "pos"]})
    frame.to_excel("book.xlsx")
    Path("book.xlsx").rename("book.csv")
    Path("column.csv").write_text("age\n4\n7\n")
    Path("line.csv").write_text("a note to self")
    frame.to_csv("other.csv", sep=";", encoding="utf-16")
    Path("plain.csv").write_text(TOUCHING)
    Path("spaced.txt").write_text("t delta\n1 0\n")
    for name in "book.csv", "column.csv", "line.csv", "other.csv", "plain.csv", "spaced.txt":
        before = Path(name).read_bytes()
        assert run("in.csv", flag, name) == 1 and Path(name).read_bytes() == before
        assert "may hold data" in capsys.readouterr().err
    assert run("in.csv", flag, "new.xlsx") == 1 and not Path("new.xlsx").exists()
    assert "must end in .csv" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such modes")
@pytest.mark.parametrize("flag", ["--table", "--output"])
def test_our_own_output_is_replaced_and_keeps_its_mode(flag):
    assert run("in.csv", flag, "out.csv") == 0
    before = Path("out.csv").read_text()
    Path("out.csv").chmod(0o600)
    Path("in.csv").write_text(TOUCHING + "2,3,0,1\n")
    assert run("in.csv", flag, "out.csv") == 0 and Path("out.csv").read_text() != before
    assert Path("out.csv").stat().st_mode & 0o777 == 0o600


def test_an_infinite_inspection_time_is_refused(capsys):
    Path("in.csv").write_text("t,delta\n1,0\ninf,1\n")
    assert run("in.csv") == 1
    assert "line 3: column 't' = inf is no inspection time" in capsys.readouterr().err
