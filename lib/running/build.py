"""Building the book: execute the chapters that changed, then render them."""

import hashlib
import json
import shutil
import subprocess
import sys
import time
from importlib import metadata
from pathlib import Path
from typing import Any

import nbformat

from ..support import files
from ..support.recording import KEY, recorded
from .execute import cell_name, execute

MARKER = ".protocircle-book"
WIDGET = "application/vnd.jupyter.widget-view+json"


def build(out: Path, full: bool = False, root: Path = files.ROOT) -> Path:
    """Build the book in `root` into `out`, and return its first page.

    A notebook's `protocircle` metadata may hold `full`, its parameters at the paper's sizes;
    `runs`, the other notebooks that it runs; and `reads_results`, which makes it run last, on
    what the others recorded.
    """
    _claim(out)
    import matplotlib.font_manager  # noqa: F401  (its first import warns that it builds a cache)

    source, cache = out / "source", out / "executed" / ("paper" if full else "book")
    cache.mkdir(parents=True, exist_ok=True)
    shutil.rmtree(source, ignore_errors=True)
    for path in [root / "_config.yml", root / "_toc.yml", *files.files_in(root / "chapters")]:
        target = source / path.relative_to(root)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target)
    notebooks = {path: nbformat.read(path, 4) for path in sorted(source.rglob("*.ipynb"))}
    order = sorted(notebooks, key=lambda path: "reads_results" in _settings(notebooks[path]))
    versions = [metadata.version(package) for package in ("numpy", "scipy", "matplotlib")]
    library, results = (files.fingerprint(root), versions), dict[str, Any]()
    for number, path in enumerate(order, 1):
        settings = _settings(notebooks[path])
        parameters, inputs = dict(settings.get("full", {})) if full else {}, ""
        if "reads_results" in settings:
            parameters["results"], inputs = "results.json", json.dumps(results)
            files.write(out / "results.json", inputs)
        sources = [path, *(root / "chapters" / name for name in settings.get("runs", []))]
        key = hashlib.sha256(repr((library, parameters, inputs)).encode())
        key.update(b"".join(map(Path.read_bytes, sources)))
        label = f"[{number}/{len(order)}] {path.name}"
        done = _run(notebooks[path], parameters, key.hexdigest(), cache / path.name, out, label)
        results[path.stem] = recorded(done)
        nbformat.write(_for_print(done, full), path)
    return _render(source, out / "html")


def _claim(out: Path) -> None:
    """Make sure that the folders which a build replaces are a former build's."""
    if out.exists() and not out.is_dir():
        raise ValueError(f"{out} is a file, not a folder")
    if not (out / MARKER).exists():
        for name in ("source", "executed", "html", "results.json"):
            if (out / name).exists():
                raise ValueError(
                    f"{out / name} is not from a build of this book: choose another --out"
                )
    out.mkdir(parents=True, exist_ok=True)
    (out / MARKER).touch()


def _settings(notebook: Any) -> dict[str, Any]:
    return dict(notebook.metadata.get(KEY, {}))


def _run(
    notebook: Any, parameters: dict[str, Any], key: str, kept: Path, out: Path, label: str
) -> Any:
    if kept.exists() and _settings(done := nbformat.read(kept, 4)).get("key") == key:
        print(f"{label}: unchanged", flush=True)
        return done
    print(f"{label}: running", flush=True)
    start = time.perf_counter()
    done, problem = execute(notebook, parameters, out, label if sys.stderr.isatty() else None)
    if not (problem := problem or _warning(done)):
        done.metadata[KEY] = _settings(done) | {"key": key}
    files.write(kept, nbformat.writes(done))
    if problem:
        raise RuntimeError(f"{kept.name}, {problem} (see {kept})")
    print(f"{label}: {time.perf_counter() - start:.0f} s", flush=True)
    return done


def _warning(notebook: Any) -> str | None:
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr" and output.text.strip():
                return f"{cell_name(notebook, cell)} warned: {output.text.strip().splitlines()[0]}"
    return None


def _for_print(notebook: Any, full: bool) -> Any:
    """Drop what needs a kernel or a network, and say at which size the page was computed."""
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        if "outputs" in cell:
            cell.outputs = [out for out in cell.outputs if KEY not in out.get("metadata", {})]
            for output in cell.outputs:
                output.get("data", {}).pop(WIDGET, None)
        if "injected-parameters" in cell.metadata.get("tags", []):
            cell.source = cell.source.replace("# Parameters", "# This build's values")
            if "reads_results" in _settings(notebook):
                cell.metadata.tags.append("remove-cell")
    if "full" in _settings(notebook):
        sizes = ", ".join(f"`{k} = {v}`" for k, v in _settings(notebook)["full"].items())
        sizes = f" ({sizes})" if sizes else ""
        note = (
            f"This page was computed at full size{sizes}, by `make paper`."
            if full
            else "This page was computed on **smaller samples and searches**, "
            f"by `make book`. `make paper` runs it at full size{sizes}."
        )
        notebook.cells.insert(1, nbformat.v4.new_markdown_cell(f"```{{note}}\n{note}\n```"))
    return notebook


def _render(source: Path, html: Path) -> Path:
    print("rendering", flush=True)
    command = [
        sys.executable,
        "-P",
        "-c",
        "from jupyter_book.cli.main import main; main()",
        "build",
    ]
    run = subprocess.run(
        [*command, "--warningiserror", "--keep-going", "--quiet", str(source)],
        capture_output=True,
        text=True,
    )
    if run.returncode:
        log = html.with_name("render.log")
        files.write(log, run.stdout + run.stderr)
        lines = run.stderr.strip().splitlines() or [""]
        cause = next((line for line in lines if "WARNING" in line or "ERROR" in line), lines[-1])
        raise RuntimeError(f"rendering failed: {cause} (see {log})")
    shutil.rmtree(html, ignore_errors=True)
    (source / "_build" / "html").rename(html)
    return html / "index.html"
