"""Running one notebook through papermill."""

import logging
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
import papermill

CELL_TIMEOUT = 3600  # seconds


def execute(
    notebook: Any,
    parameters: Mapping[str, Any],
    folder: Path,
    progress: str | None = None,
    timeout: int = CELL_TIMEOUT,
) -> tuple[Any, str | None]:
    """The notebook as executed in `folder`, as far as it got, and what stopped it, if anything."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "executed.ipynb")
        try:
            done = papermill.execute_notebook(
                notebook,
                output,
                dict(parameters),
                kernel_name="python3",
                language="python",
                progress_bar={"desc": progress, "leave": False} if progress else False,
                request_save_on_cell_execute=False,
                execution_timeout=timeout,
                # papermill's own `cwd` would change the folder of this whole process.
                resources={"metadata": {"path": str(folder)}},
                extra_arguments=["--IPKernelApp.log_level=CRITICAL"],
            )
        except Exception as error:  # a cell's error, a time-out, or a kernel that died
            done = nbformat.read(output, 4) if output.exists() else notebook
            problem: str | None = _describe(done, error)
        else:
            problem = None
    done.metadata.pop("papermill", None)  # it holds the scratch folder's path
    return done, problem


def cell_name(notebook: Any, cell: Any) -> str:
    """How a reader finds a cell in the notebook's source: by its number and first line."""
    own = [c for c in notebook.cells if not _added(c)]
    number = next((i + 1 for i, c in enumerate(own) if c is cell), "of parameters")
    return f"cell {number} (`{cell.source.strip().partition(chr(10))[0][:60]}`)"


def _added(cell: Any) -> bool:
    return bool(
        {"injected-parameters", "papermill-error-cell-tag"} & {*cell.metadata.get("tags", [])}
    )


def _describe(notebook: Any, error: Exception) -> str:
    if isinstance(error, papermill.PapermillExecutionError):
        cause = f"{error.ename}: {error.evalue}"
    else:
        cause = f"{type(error).__name__}: {error}"
    cause = cause.strip().partition("\n")[0]
    for cell in notebook.cells:
        if cell.metadata.get("papermill", {}).get("status") in ("failed", "running"):
            return f"{cell_name(notebook, cell)}: {cause}"
    return cause
