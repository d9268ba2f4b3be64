"""Run notebooks and store the outputs that nbval compares. With no arguments, run them all.

Pictures and widget state are left out: nbval ignores them, and the book's build draws them anew.
"""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

BOOK = Path(__file__).parents[1] / "book"
STORED = ("text/plain", "text/html")


def refresh(path: Path) -> None:
    """Run one notebook in a fresh kernel, and overwrite it only if every cell succeeds."""
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        timeout=600,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": path.parent}},
    ).execute()
    notebook.metadata.language_info = {"name": "python"}
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if "data" in output:
                output.data = {kind: output.data[kind] for kind in STORED if kind in output.data}
                output.metadata = {}
    nbformat.write(notebook, path)


if __name__ == "__main__":
    everything = sorted([*BOOK.glob("*.ipynb"), *BOOK.glob("[a-z]*/*.ipynb")])
    for name in [Path(argument) for argument in sys.argv[1:]] or everything:
        print(f"Running {name.name}", flush=True)
        refresh(name)
