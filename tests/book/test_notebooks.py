"""What nbval cannot see: notebooks that were never run, and figures without alternative text."""

import nbformat
import pytest
from contents import BOOK, NOTEBOOKS
from refresh_outputs import STORED


@pytest.fixture(params=NOTEBOOKS, ids=lambda path: path.stem)
def code_cells(request):
    cells = nbformat.read(request.param, as_version=4).cells
    return [cell for cell in cells if cell.cell_type == "code"]


def test_every_notebook_is_in_the_contents():
    assert {*BOOK.glob("*.ipynb"), *BOOK.glob("[a-z]*/*.ipynb")} == set(NOTEBOOKS)


def test_outputs_come_from_one_complete_run(code_cells):
    counts = [cell.execution_count for cell in code_cells]
    assert counts == list(range(1, len(code_cells) + 1)), "run `make outputs`"
    assert any(cell.outputs for cell in code_cells)


def test_only_text_is_stored(code_cells):
    for output in (output for cell in code_cells for output in cell.outputs):
        assert set(output.get("data", ())) <= set(STORED), "run `make outputs`"
        assert output.output_type != "error" and output.get("name") != "stderr"


def test_no_cell_opts_out_of_nbval(code_cells):
    for cell in code_cells:
        assert "nbval" not in f"{cell.source} {cell.metadata}".lower()


def test_figures_have_alternative_text(code_cells):
    for cell in code_cells:
        if "plt.show()" in cell.source:
            assert cell.metadata.get("mystnb", {}).get("image", {}).get("alt"), cell.source
