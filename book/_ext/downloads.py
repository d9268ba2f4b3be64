"""Make the notebooks that the site offers run alone.

Each has the files that it reads packed into it, and installs the library from the site's wheel.
"""

import base64
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import bivcs_lib
from nbformat.v4 import new_code_cell
from sphinx.application import Sphinx
from sphinx.util.logging import getLogger

# A file's name in quotes, which may have a {field} of an f-string in it.
FILE_NAME = re.compile(r'(?<=")[\w./{}-]+\.(?:csv|gz|json|bib|xlsx|npz)(?=")')
FIELD = re.compile(r"\{\w+\}")
FOLDER = "book_files"
# The download button puts the site's address before the wheel's name.
INSTALL = """\
from importlib.util import find_spec

if not find_spec("bivcs_lib"):  # The book's library, from the book's site.
    %pip install --quiet "{wheel}" ipywidgets"""
UNPACK = """\
# This cell writes the data that this notebook reads into the folder {folder}.
import base64
import pathlib

for name, packed in {files}.items():
    pathlib.Path(name).parent.mkdir(parents=True, exist_ok=True)
    pathlib.Path(name).write_bytes(base64.b64decode(packed))
del name, packed"""


def files_named(name: str, code: str, folder: Path) -> set[Path]:
    """Return the files that a name may mean, if any word in the code's strings may fill a field."""
    words = re.findall(r"\w+", " ".join(re.findall(r'"[^"\n]*"', code)))
    names = {FIELD.sub(word, name) for word in words}
    return {(folder / each).resolve() for each in names if (folder / each).is_file()}


def self_contained(path: Path, book: Path, wheel: str) -> dict[str, Any]:
    """Return a notebook that needs nothing from the book's repository."""
    notebook: dict[str, Any] = json.loads(path.read_text("utf-8"))
    notebook["cells"] = [_as_text(cell) for cell in notebook["cells"]]
    cells = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    code = "\n".join("".join(cell["source"]) for cell in cells)
    packed: dict[str, str] = {}

    def moved(file: Path) -> str:
        return f"{FOLDER}/{file.resolve().relative_to(book.resolve()).as_posix()}"

    def pack(name: re.Match[str]) -> str:
        files = files_named(name[0], code, path.parent)
        if not files and name[0].startswith("../"):
            getLogger(__name__).warning(f"{path.name} reads {name[0]}, which cannot be packed")
        packed.update({moved(file): base64.b64encode(file.read_bytes()).decode() for file in files})
        return moved(path.parent / name[0]) if files else name[0]

    for cell in cells:
        cell["source"] = FILE_NAME.sub(pack, "".join(cell["source"]))
    first = [new_code_cell(INSTALL.format(wheel=wheel), id="install")]
    if packed:
        source = UNPACK.format(folder=FOLDER, files=json.dumps(packed, indent=4, sort_keys=True))
        folded = {"jupyter": {"source_hidden": True}, "cellView": "form"}  # JupyterLab, and Colab.
        first.append(new_code_cell(source, id="unpack", metadata=folded))
    if cells:
        start = notebook["cells"].index(cells[0])
        notebook["cells"][start:start] = first
    return notebook


def _as_text(cell: dict[str, Any]) -> dict[str, Any]:
    """Put its text in place of a cell that only writes for JupyterLab, with the book's tools."""
    if "remove-cell" in cell["metadata"].get("tags", ()):
        for output in cell.get("outputs", ()):
            if text := output.get("data", {}).get("text/markdown"):
                return {"cell_type": "markdown", "id": cell["id"], "metadata": {}, "source": text}
    return cell


def write_wheel(project: Path, site: Path) -> str:
    """Build the library's wheel into the site, and return its name."""
    with TemporaryDirectory() as folder:  # In a copy, since setuptools keeps what it once built.
        shutil.copytree(project / "bivcs_lib", Path(folder, "bivcs_lib"))
        for name in "pyproject.toml", "README.md", "LICENSE":
            shutil.copy(project / name, folder)
        pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
        options = ["--no-deps", "--no-build-isolation", "--wheel-dir", folder]
        subprocess.run([*pip, "wheel", *options, folder], check=True)
        (wheel,) = Path(folder).glob("*.whl")
        shutil.copy(wheel, site)
    return wheel.name


def write_downloads(app: Sphinx, error: Exception | None) -> None:
    """Replace the copies that the download buttons lead to, and add the scripts that save them."""
    if error is not None:
        return
    book, copies = Path(app.srcdir), Path(app.outdir) / "_sources"
    wheel = write_wheel(Path(bivcs_lib.__file__).parents[1], Path(app.outdir))
    for copy in copies.rglob("*.ipynb"):
        if (source := book / copy.relative_to(copies)).exists():
            text = json.dumps(self_contained(source, book, wheel), indent=1)
            copy.write_text(text, "utf-8")
            script = f"saveNotebook(...{json.dumps([copy.name, text, wheel])});"
            copy.with_name(f"{copy.name}.js").write_text(script, "utf-8")
