"""The build, on a two-page book of its own."""

import shutil
from html import unescape

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from lib.running import build as builder
from lib.running.execute import execute
from lib.support import files


def write(root, name, *sources, **settings):
    cells = [new_markdown_cell(f"# {name}"), *map(new_code_cell, sources)]
    cells[1].metadata.tags = ["parameters"]
    for i, cell in enumerate(cells):
        cell.id = f"cell-{i}"
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = new_notebook(cells=cells, metadata={"kernelspec": kernel, "protocircle": settings})
    nbformat.write(notebook, root / "chapters" / f"{name}.ipynb")


@pytest.fixture
def root(tmp_path):
    root = tmp_path / "tiny {book}"
    (root / "chapters").mkdir(parents=True)
    (root / "data").mkdir()
    shutil.copy(files.ROOT / "_config.yml", root)
    (root / "_toc.yml").write_text(
        "format: jb-book\nroot: chapters/one\nchapters:\n- file: chapters/last\n"
    )
    write(root, "one", "size = 2", "import lib\nlib.record(area=size**2)", full={"size": 9})
    write(root, "last", "results = ''", "print(open(results).read())", reads_results=True)
    return root


@pytest.fixture
def no_rendering(monkeypatch):
    monkeypatch.setattr(builder, "render", lambda source, html, only: html)


def test_results_reach_the_last_page_and_pages_name_their_size(root, tmp_path):
    html = builder.build(tmp_path / "out", root=root).parent / "chapters"
    assert "smaller samples" in (html / "one.html").read_text()
    assert '"area": 4' in unescape((html / "last.html").read_text())


def test_only_what_changed_runs_again(root, tmp_path, capsys, no_rendering):
    def runs(**options):
        builder.build(tmp_path / "out", root=root, **options)
        lines = capsys.readouterr().out.splitlines()
        return [line.split()[1] for line in lines if line.endswith("running")]

    assert runs() == ["one.ipynb:", "last.ipynb:"]
    assert runs() == []
    (root / "data" / "table.txt").write_text("new")
    assert runs() == ["one.ipynb:", "last.ipynb:"]
    write(root, "last", "results = ''", "1 + 1", reads_results=True)
    assert runs() == ["last.ipynb:"]
    assert runs(full=True) == ["one.ipynb:", "last.ipynb:"]
    assert '"area": 81' in (tmp_path / "out" / "results.json").read_text()


def test_a_change_in_lib_changes_the_fingerprint(root, monkeypatch):
    monkeypatch.setattr(files, "PACKAGE", root / "lib")
    (root / "lib").mkdir()
    (root / "lib" / "module.py").write_text("a = 1")
    before = files.fingerprint(root)
    (root / "lib" / "module.py").write_text("a = 2")
    assert files.fingerprint(root) != before


@pytest.mark.parametrize(
    ("source", "cause"),
    [("1 / 0", "ZeroDivisionError"), ("import warnings; warnings.warn('hm')", "UserWarning: hm")],
)
def test_a_failure_names_chapter_and_cell_and_is_not_cached(root, tmp_path, source, cause):
    write(root, "one", "size = 2", source)
    for _ in range(2):
        with pytest.raises(RuntimeError, match=rf"one\.ipynb, cell 3 .*{cause}"):
            builder.build(tmp_path / "out", root=root)


def test_a_sphinx_warning_stops_the_build(root, tmp_path):
    for name in ("one", "last"):
        (root / "chapters" / f"{name}.ipynb").unlink()
        (root / "chapters" / f"{name}.md").write_text("# Title\n\n[link](missing.md)")
    with pytest.raises(RuntimeError, match="missing.md"):
        builder.build(tmp_path / "out", root=root)


def test_a_stuck_cell_times_out(root):
    write(root, "one", "size = 2", "import time; time.sleep(30)")
    _, problem = execute(nbformat.read(root / "chapters" / "one.ipynb", 4), {}, root, timeout=1)
    assert "cell 3" in problem and "Timeout" in problem


def test_a_folder_of_someone_else_is_left_alone(root, tmp_path):
    (tmp_path / "out" / "source").mkdir(parents=True)
    with pytest.raises(ValueError, match="not from a build"):
        builder.build(tmp_path / "out", root=root)
    assert (tmp_path / "out" / "source").exists()
