"""Every parameter of the experiment takes effect."""

import json
import subprocess
import sys

import nbformat
import pytest

import lib
from lib.running.results import recorded
from lib.running.sweep.values import parameters_of
from lib.support import files

PATH = files.ROOT / "chapters" / "experiment.ipynb"
NOTEBOOK = nbformat.read(PATH, 4)
BASE = {"code": [[3, 3]], "lifting": 48, "channel": "asymmetric", "frames": 30}
CHANGES = {
    "code": "[[2, 3, 4]]",
    "lifting": 64,
    "scheme": "ldpca",
    "code_seed": 1,
    "channel": "gaussian",
    "p": 0.05,
    "p10": 0.08,
    "prior": 0.2,
    "rate": 0.2,
    "frames": 31,
    "step": 8,
    "max_iterations": 1,
    "seed": 1,
}


def run(monkeypatch, **overrides):
    """As papermill does it, but without a kernel's start-up."""
    results, scope = {}, {}
    monkeypatch.setattr(lib, "record", results.update)
    for cell in (cell for cell in NOTEBOOK.cells if cell.cell_type == "code"):
        exec(cell.source, scope)
        if "parameters" in cell.metadata.get("tags", []):
            scope |= overrides
    return results


@pytest.mark.parametrize("name", parameters_of(NOTEBOOK))
def test_a_parameter_changes_the_results(monkeypatch, name):
    assert run(monkeypatch, **BASE) != run(monkeypatch, **BASE | {name: CHANGES[name]})


@pytest.mark.parametrize("name", ["lifting", "scheme", "code_seed", "p10", "prior"])
def test_a_parameter_without_effect_is_an_error(monkeypatch, name):
    with pytest.raises(ValueError, match=name):
        run(monkeypatch, **{name: CHANGES[name]})


def test_plain_papermill_from_another_folder(monkeypatch, tmp_path):
    texts = {k: v if isinstance(v, str) else json.dumps(v) for k, v in BASE.items()}
    options = [word for pair in texts.items() for word in ("-p", *pair)]
    command = [sys.executable, "-m", "papermill", PATH, "out.ipynb", *options]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert recorded(nbformat.read(tmp_path / "out.ipynb", 4)) == run(monkeypatch, **BASE)
