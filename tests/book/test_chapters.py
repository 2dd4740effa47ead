"""What holds for every notebook's source. The build runs them."""

import ast

import nbformat
import papermill
import pytest

from lib.support import files

NOTEBOOKS = sorted((files.ROOT / "chapters").glob("*.ipynb"))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_stored_clean_with_parameters_that_are_used(path):
    notebook = nbformat.read(path, 4)
    first, *rest = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in [first, *rest])
    assert "parameters" in first.metadata.tags

    # Literals only: a value derived in this cell would ignore an override.
    defaults = {
        (line.target if isinstance(line, ast.AnnAssign) else line.targets[0]).id: ast.literal_eval(
            line.value
        )
        for line in ast.parse(first.source).body
    }
    assert set(papermill.inspect_notebook(path)) == set(defaults)
    assert set(notebook.metadata.get("protocircle", {}).get("full", {})) <= set(defaults)
    body = ast.parse("\n".join(cell.source for cell in rest))
    names = [node for node in ast.walk(body) if isinstance(node, ast.Name)]
    assert set(defaults) <= {name.id for name in names if isinstance(name.ctx, ast.Load)}
    assert not set(defaults) & {name.id for name in names if isinstance(name.ctx, ast.Store)}
