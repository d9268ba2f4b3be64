"""The notebook that a page's download button gives must run in an empty folder."""

import ast
import re
import sys
import tomllib
import zipfile

import nbformat
import pytest
from browsing import SITE
from bs4 import BeautifulSoup
from contents import ASSIGNMENTS, BOOK, NOTEBOOKS
from downloads import FOLDER, files_named
from nbclient import NotebookClient

PROJECT = tomllib.loads((BOOK.parent / "pyproject.toml").read_text("utf-8"))["project"]
INSTALLED = {re.match(r"\w+", line)[0] for line in PROJECT["dependencies"]}
INSTALLED |= {"bivcs_lib", "IPython", "mpl_toolkits", *sys.stdlib_module_names}


def printed(notebook):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return [output.get("text") or output.data["text/plain"] for output in outputs]


@pytest.mark.parametrize("path", NOTEBOOKS + ASSIGNMENTS, ids=lambda path: path.stem)
def test_a_download_brings_its_files_and_needs_only_the_library(path, tmp_path, monkeypatch):
    notebook = nbformat.read(SITE / "_sources" / path.relative_to(BOOK), as_version=4)
    nbformat.validate(notebook)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    monkeypatch.chdir(tmp_path)
    assert not cells or cells.pop(0).id == "install"
    if cells and cells[0].id == "unpack":
        assert cells[0].metadata.jupyter.source_hidden
        exec(cells.pop(0).source, {})
    for file in tmp_path.rglob("*.*"):
        assert file.read_bytes() == (BOOK / file.relative_to(tmp_path / FOLDER)).read_bytes()

    code = "\n".join(cell.source for cell in cells)
    assert "../" not in code
    assert set(re.findall(r"^\s*(?:from|import) (\w+)", code, re.M)) <= INSTALLED
    for call in (node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Call)):
        if ast.unparse(call.func) in ("pd.read_csv", "Path", "open") and call.args:
            name = call.args[0]
            if isinstance(name, ast.Constant):
                assert (tmp_path / name.value).is_file()


def test_the_sites_wheel_holds_the_whole_library_and_nothing_else():
    (wheel,) = SITE.glob("*.whl")
    packed = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    files = (file for file in (BOOK.parent / "bivcs_lib").rglob("*.*"))
    own = [file for file in files if "__pycache__" not in file.parts]
    assert packed == {file.relative_to(BOOK.parent).as_posix() for file in own}


def test_a_name_that_the_code_fills_in_means_only_the_files_that_it_mentions(tmp_path):
    for name in "a_hits.csv", "b_hits.csv", "c_hits.csv":
        (tmp_path / name).touch()
    found = files_named("{kind}_hits.csv", 'c = "a b".split()', tmp_path)
    assert {file.name for file in found} == {"a_hits.csv", "b_hits.csv"}


def test_the_button_gives_a_notebook_that_runs_in_an_empty_folder(tmp_path):
    # This appendix is quick, and reads several files, whose names it fills in as it runs.
    page = BeautifulSoup((SITE / "appendix" / "defaults.html").read_text("utf-8"), "html.parser")
    address = page.select_one("a.btn-download-source-button")["href"]
    notebook = nbformat.read(SITE / "appendix" / address, as_version=4)
    (empty := tmp_path / "empty").mkdir()
    stored = printed(notebook)
    # Where a kernel cuts printed text into messages depends on the clock, so they are joined.
    resources = {"metadata": {"path": empty}}
    NotebookClient(notebook, coalesce_streams=True, resources=resources).execute()
    assert printed(notebook) == stored != []
    assert list(tmp_path.iterdir()) == [empty]
