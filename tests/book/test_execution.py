"""The build runs a notebook again exactly when its outputs can have changed."""

import execution
import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook


def write(path, code, text="A page", **metadata):
    cells = [new_markdown_cell(text), new_code_cell(code, metadata=metadata)]
    nbformat.write(new_notebook(cells=cells), path)


@pytest.fixture
def book(tmp_path, monkeypatch):
    monkeypatch.setattr(execution, "LIBRARY", tmp_path / "library")
    for name in (
        "library/solver/a.py",
        "library/data/a.csv",
        "book/results/a.gz",
        "requirements.txt",
    ):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("old")
    for name in "one", "two":
        write(tmp_path / "book" / f"{name}.ipynb", "print(1)")
    return tmp_path / "book"


@pytest.fixture
def build(book, monkeypatch):
    """Return a function that says which notebooks a build runs, after a first that ran both."""
    ran = set()

    def execute(path, target):
        ran.add(path.stem)
        target.parent.mkdir(parents=True, exist_ok=True)
        target.touch()
        return 0

    def run():
        ran.clear()
        files = execution.bring_up_to_date(book, list(book.glob("*.ipynb")))
        assert set(book.glob("_build/outputs/*")) == set(files.values())
        return ran

    monkeypatch.setattr(execution, "execute", execute)
    assert run() == {"one", "two"}
    return run


def test_new_code_runs_its_own_notebook_and_new_text_runs_none(book, build):
    write(book / "one.ipynb", "print(1)", "Other words", mystnb={"image": {"alt": "A line."}})
    (book / "glossary.md").write_text("More words")
    assert build() == set()
    write(book / "one.ipynb", "print(2)")
    assert build() == {"one"}


@pytest.mark.parametrize(
    "name", ["library/solver/a.py", "library/data/a.csv", "book/results/a.gz", "requirements.txt"]
)
def test_a_change_to_the_library_or_the_data_runs_them_all(book, build, name):
    (book.parent / name).write_text("new")
    assert build() == {"one", "two"}


def test_a_cell_that_fails_stops_the_build_and_keeps_nothing(book):
    write(book / "one.ipynb", "1 / 0")
    with pytest.raises(execution.NotebookError, match=r"(?s)one\.ipynb.*ZeroDivisionError"):
        execution.bring_up_to_date(book, [book / "one.ipynb"])
    assert not list(book.glob("_build/outputs/*"))
