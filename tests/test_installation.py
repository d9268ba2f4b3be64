"""The library as its users get it: from a wheel or from git, in a new environment, elsewhere."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

PROJECT = Path(__file__).resolve().parents[1]
BOOK_TOOLS = ("jupyter", "sphinx", "myst", "ipy", "nb", "pytest", "playwright", "dask")
# The log-likelihood is that of MLEcens, and the mass is the largest in Groeneboom's table.
LOG_LIKELIHOOD, MASS = "-293.738794", "0.307533525"
FIT = """
import bivcs_lib as bivcs
fit = bivcs.mle(bivcs.datasets.betensky_finkelstein())
print(f"{fit.log_likelihood:.6f} {fit.masses.max():.9f} {bivcs.__file__}")
"""
REQUIRES = "from importlib.metadata import requires; print(requires('bivcs-lib'))"


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    options = {"capture_output": True, "encoding": "utf-8", "errors": "replace"}
    done = subprocess.run(command, cwd=cwd, env=environment, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of the project, since what an earlier build left behind would get into the wheel."""
    copy = tmp_path_factory.mktemp("source") / "project"
    leftovers = shutil.ignore_patterns(".*", "build", "_build", "*.egg-info", "__pycache__")
    return shutil.copytree(PROJECT, copy, ignore=leftovers)


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    copy = shutil.copytree(source, folder / "project")
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", copy, cwd=folder)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def git_url(source):
    identity = "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"
    for command in ("init",), ("add", "."), (*identity, "commit", "-m", "Copy"):
        run("git", *command, cwd=source)
    return f"git+{source.as_uri()}"


def test_the_wheel_holds_the_library_and_nothing_else(source, wheel):
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    files = (file for file in (source / "bivcs_lib").rglob("*") if file.is_file())
    assert packed == {file.relative_to(source).as_posix() for file in files}
    assert {"bivcs_lib/py.typed", "bivcs_lib/data/betensky_finkelstein.csv"} <= packed


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """The programs of a new environment, in which both ways of installing are tried in turn."""
    folder = tmp_path_factory.mktemp("installed")
    run(sys.executable, "-m", "venv", "venv", cwd=folder)
    return folder / "venv" / ("Scripts" if os.name == "nt" else "bin")


@pytest.mark.parametrize("way", ["wheel", "git_url"])
def test_an_installed_copy_fits_the_published_data(way, request, scripts, tmp_path):
    run(scripts / "pip", "uninstall", "--yes", "bivcs-lib", cwd=tmp_path)
    run(scripts / "pip", "install", "--no-compile", request.getfixturevalue(way), cwd=tmp_path)
    installed = json.loads(run(scripts / "pip", "list", "--format=json", cwd=tmp_path))
    requires = run(scripts / "python", "-c", REQUIRES, cwd=tmp_path)  # The other way's are there.
    assert requires == run(sys.executable, "-c", REQUIRES, cwd=tmp_path)
    assert [each for each in installed if each["name"].lower().startswith(BOOK_TOOLS)] == []

    *figures, file = run(scripts / "python", "-c", FIT, cwd=tmp_path).strip().split(maxsplit=2)
    assert figures == [LOG_LIKELIHOOD, MASS]
    assert Path(file).resolve().is_relative_to(scripts.parent.resolve())

    data = Path(file).parent / "data" / "betensky_finkelstein.csv"
    options = "--closed", "both", "--output", "masses.csv", "--plot", "fit.png"
    assert LOG_LIKELIHOOD in run(scripts / "bivcs", "fit", data, *options, cwd=tmp_path)
    masses = [row.split(",")[-1] for row in (tmp_path / "masses.csv").read_text().split()[1:]]
    assert (len(masses), f"{max(map(float, masses)):.9f}") == (13, MASS)
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
