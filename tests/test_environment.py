"""The Makefile's choice of Python."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import environment
import pytest

PROJECT = Path(__file__).parents[1]
pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows does without make")


@pytest.fixture
def made(tmp_path, monkeypatch):
    """The calls that would have made an environment."""
    monkeypatch.chdir(tmp_path)
    calls, create = [], environment.venv.create

    def quickly(folder, **options):
        calls.append(folder)
        create(folder, **options | {"with_pip": False})
        (folder / "bin" / "pip").touch()

    monkeypatch.setattr(environment.venv, "create", quickly)
    return calls


@pytest.mark.parametrize("version", [(3, 10, 9), (3, 15, 0)])
def test_the_wrong_python_is_refused_before_anything_is_made(made, monkeypatch, version):
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as stop:
        patch.setattr(sys, "version_info", version)
        environment.main()
    assert f"is 3.{version[1]}. Name another" in str(stop.value) and not made


def test_an_environment_stays_until_another_python_is_named(made):
    environment.main()
    Path(".venv/.book").touch()
    environment.main()
    assert len(made) == 1 and Path(".venv/.book").exists()
    python = Path(".venv/bin/python")
    python.unlink()
    python.write_text("#!/bin/sh\necho another Python\n")
    python.chmod(0o755)
    environment.main()
    assert len(made) == 2 and not Path(".venv/.book").exists()


@pytest.mark.skipif(not shutil.which("make"), reason="no make")
def test_make_asks_the_named_python_even_if_there_is_an_environment(made):
    environment.main()
    for name in "Makefile", "requirements.txt", "requirements-dev.txt", "pyproject.toml":
        shutil.copy(PROJECT / name, ".")
    for stamp in ".book", ".dev":
        Path(".venv", stamp).touch()
    command = ["make", "lint", "PYTHON=echo asked; false"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode != 0 and "asked" in done.stdout and "ruff" not in done.stdout
