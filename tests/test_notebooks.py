"""The notebooks run, and are stored with clean outputs."""

import re

import nbformat
import pytest

from scripts.notebooks import FOLDER, execute

each_notebook = pytest.mark.parametrize(
    "path", sorted(FOLDER.glob("*.ipynb")), ids=lambda p: p.stem
)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


@each_notebook
def test_stored_outputs_are_complete_and_name_no_folder(path):
    notebook = nbformat.read(path, as_version=4)
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")
    assert outputs(notebook)
    assert not [
        o for o in outputs(notebook) if "error" in o.output_type or o.get("name") == "stderr"
    ]
    assert not re.findall(r"""[\s"'(]/(?:tmp|home|root|work|Users)/""", path.read_text("utf-8"))


@pytest.mark.release
@each_notebook
def test_notebook_runs(path):
    assert outputs(execute(path))
