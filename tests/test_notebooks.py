from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from patience import PATIENCE

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
QUICKEST = "design-a-gripper"
LARGEST = 50_000  # bytes; one picture is more


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_is_stored_without_bulky_output(path):
    nbformat.validate(nbformat.read(path, 4))
    assert path.stat().st_size < LARGEST


# The explorer needs a browser, and the app's tests give it one.
@pytest.mark.parametrize(
    "path",
    [
        pytest.param(x, id=x.stem, marks=[pytest.mark.slow] * (x.stem != QUICKEST))
        for x in NOTEBOOKS
        if x.stem != "explorer"
    ],
)
def test_runs(path, tmp_path):
    notebook = nbformat.read(path, 4)
    NotebookClient(
        notebook,
        timeout=PATIENCE,
        startup_timeout=PATIENCE,
        resources={"metadata": {"path": tmp_path}},
    ).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("data" in output for output in outputs)
    assert not [x.text for x in outputs if x.get("name") == "stderr" and "Warning" in x.text]
