"""What one run of a notebook reports: its records, and the error that stopped it."""

import pytest
from nbformat.v4 import new_code_cell, new_notebook

from protocircle.notebooks.execute import execute
from protocircle.notebooks.recording import recorded

ALLOWED = ("1 / 0", "raises-exception")
INNER = """
import papermill
from nbformat.v4 import new_code_cell, new_notebook
inner = new_notebook(cells=[new_code_cell("import lib; lib.record(inner=1)")])
papermill.execute_notebook(inner, None, kernel_name="python3", language="python")
"""


def run(folder, *cells, **options):
    """Each cell is its source, or its source and a tag."""
    pairs = [(cell,) if isinstance(cell, str) else cell for cell in cells]
    code = [new_code_cell(source, metadata={"tags": tags}) for source, *tags in pairs]
    return execute(new_notebook(cells=code), {}, folder, **options)


def test_a_record_survives_whatever_happens_to_its_output(tmp_path):
    done, problem = run(
        tmp_path,
        "import lib, threading, IPython, ipywidgets\nlib.record(shown=1, twice=1)",
        "%%capture\nlib.record(captured=2, twice=2)",
        "lib.record(cleared=3)\nIPython.display.clear_output()",
        "with IPython.utils.capture.capture_output(): lib.record(within=4)",
        "t = threading.Thread(target=lambda: lib.record(thread=5)); t.start(); t.join()",
        ("lib.record(skipped=6)", "skip-execution"),
    )
    assert problem is None
    assert recorded(done) == {
        **{"shown": 1, "twice": 2, "captured": 2},
        **{"cleared": 3, "within": 4, "thread": 5},
    }


def test_a_notebook_that_another_runs_keeps_its_records_to_itself(tmp_path):
    done, problem = run(tmp_path, INNER, "import lib; lib.record(outer=2)")
    assert (problem, recorded(done)) == (None, {"outer": 2})


def test_an_error_that_a_tag_allows_fails_nothing(tmp_path):
    done, problem = run(tmp_path, ALLOWED, "import lib; lib.record(after=1)")
    assert (problem, recorded(done), len(done.cells)) == (None, {"after": 1}, 2)


@pytest.mark.parametrize(
    ("cells", "problem"),
    [
        ([ALLOWED, "1", "{}['key']"], "cell 3 (`{}['key']`): KeyError: 'key'"),
        (
            ["assert 0, '\\nwhy\\nmore'"],
            "cell 1 (`assert 0, '\\nwhy\\nmore'`): AssertionError: why",
        ),
        (["1", "assert 0"], "cell 2 (`assert 0`): AssertionError"),
        (["import sys; sys.exit(0)", "1"], "stopped before its last cell"),
        ([ALLOWED, "raise SystemExit", "1"], "cell 2 (`raise SystemExit`): SystemExit"),
    ],
)
def test_a_failure_names_its_own_cell_and_its_cause(tmp_path, cells, problem):
    assert run(tmp_path, *cells)[1] == problem


@pytest.mark.parametrize(
    ("source", "timeout", "cause"),
    [
        ("import os; os._exit(1)", 600, "DeadKernelError"),
        ("import time; time.sleep(600)", 10, "CellTimeoutError"),
    ],
)
def test_a_run_that_is_cut_short_keeps_what_it_showed(tmp_path, source, timeout, cause):
    done, problem = run(tmp_path, "print('kept')", ALLOWED, source, "1", timeout=timeout)
    assert problem.startswith(f"cell 3 (`{source}`): {cause}")
    assert done.cells[0].outputs[0].text == "kept\n"


def test_a_run_never_changes_the_folder_of_this_process(tmp_path, monkeypatch):
    visited = []
    monkeypatch.setattr("os.chdir", visited.append)
    _, problem = execute(new_notebook(cells=[new_code_cell("1")]), {}, tmp_path)
    assert problem is None and not visited
