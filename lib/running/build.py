"""Building the book: execute the chapters that changed, check their results, and render them."""

import json
import os
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import nbformat

from ..support import files, results
from ..support.recording import recorded
from . import storing
from .agreement import differences
from .render import for_print, render, stub
from .runner import Runner, settings
from .storing import Check

MARKER = ".protocircle-book"


def build(
    out: Path,
    full: bool = False,
    root: Path = files.ROOT,
    only: Sequence[str] = (),
    store: bool = False,
) -> Path:
    """Build the book in `root` into `out`, and return its first page.

    `only` names the pages to build, and `store` writes a full run's results into `root`.
    A notebook's `protocircle` metadata may hold `full`, its parameters at the paper's sizes;
    `runs`, the other notebooks that it runs; and `reads_stored` or `reads_results`, which make it
    run last, on what the others stored or recorded.
    """
    pages = _pages(root, only)
    if store and not full:
        raise ValueError("--store keeps the results of a full run: add --full")
    if store and not os.access(root / "data", os.W_OK):
        raise ValueError(f"--store writes into {root / 'data'}, which is read-only")
    _claim(out)
    import matplotlib.font_manager  # noqa: F401  (its first import warns that it builds a cache)

    source, runner = _copy(root, out / "source"), Runner(root, out)
    notebooks = {page: nbformat.read(source / page, 4) for page in pages if page.suffix == ".ipynb"}
    order = sorted(notebooks, key=lambda page: _runs_last(notebooks[page]))
    records: dict[str, Any] = {}
    printed: dict[Path, Any] = {}
    reproduced: list[bool] = []
    files.write(out / "results.json", "{}")
    for number, page in enumerate(order, 1):
        label, notebook = f"[{number}/{len(order)}] {page.name}", notebooks[page]
        done = runner.run(source / page, label, full)
        now, stored = results.kept(recorded(done)), results.read(runner.stored, page.stem)
        check = None
        if (now or stored) and full:
            reproduced.append(_reproduces(label, now, stored))
            if store:
                _store(runner, source / page, label, now, stored)
        elif now or stored:
            check = _check(label, page.stem, notebook, now, stored, lenient=bool(only))
        if not _runs_last(notebook):
            records[page.stem] = recorded(done)
            files.write(out / "results.json", json.dumps(records))
        printed[page] = for_print(done, full, check)
    if reproduced:
        print(f"{sum(reproduced)} of {len(reproduced)} chapters reproduced their numbers exactly")

    for page in _pages(source):
        if page in printed:
            nbformat.write(printed[page], source / page)
        elif page not in pages:
            stub(source / page)
    return render(source, out / "html", pages if only else ())


def _pages(root: Path, only: Sequence[str] = ()) -> list[Path]:
    """The book's pages, or the named ones, as paths from its root."""
    everything = (path.relative_to(root) for path in files.files_in(root / "chapters"))
    pages = [page for page in everything if page.suffix in (".ipynb", ".md")]
    chosen = set()
    for name in only:
        ending = Path(name).with_suffix("").parts if Path(name).name else ("",)
        matches = [page for page in pages if page.with_suffix("").parts[-len(ending) :] == ending]
        if not matches:
            known = ", ".join(page.stem for page in pages)
            raise ValueError(f"the book has no page {name!r}; it has {known}")
        chosen.update(matches)
    return sorted(chosen or pages)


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


def _copy(root: Path, source: Path) -> Path:
    shutil.rmtree(source, ignore_errors=True)
    for path in [root / "_config.yml", root / "_toc.yml", *files.files_in(root / "chapters")]:
        target = source / path.relative_to(root)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target)
    return source


def _runs_last(notebook: Any) -> bool:
    return bool({"reads_results", "reads_stored"} & settings(notebook).keys())


def _check(
    label: str, chapter: str, notebook: Any, now: Any, stored: results.Stored | None, lenient: bool
) -> Check:
    if stored:
        check = storing.check(chapter, notebook, now, stored)
        print(f"{label}: {check.compared} estimates agree with the stored ones", flush=True)
    elif lenient:
        check = Check(0, f"Nothing is stored yet: run `make paper ONLY={chapter}`.", stored=False)
    else:
        raise RuntimeError(f"{chapter} has no stored results: run `make paper ONLY={chapter}`")
    if check.notice:
        print(f"{label}: notice: {check.notice}", flush=True)
    return check


def _reproduces(label: str, now: Any, stored: results.Stored | None) -> bool:
    if stored is None:
        print(f"{label}: nothing was stored before", flush=True)
        return False
    if changed := differences(now, stored["results"]):
        print(f"{label}: {len(changed)} stored values differ; {changed[0]}", flush=True)
    else:
        print(f"{label}: reproduced the stored numbers exactly", flush=True)
    return not changed


def _store(runner: Runner, path: Path, label: str, now: Any, old: results.Stored | None) -> None:
    """Write a chapter's file, unless it would say what it says already."""
    chapter, notebook = path.stem, nbformat.read(path, 4)
    if old and not differences(now, old["results"]):
        now = old["results"]  # with its timings, which no run repeats
    new = storing.full_run(chapter, notebook, now)
    # The quick run reads the new results, which must not replace the old before it has succeeded.
    with tempfile.TemporaryDirectory() as scratch:
        for file in runner.stored.glob("*.json"):
            shutil.copyfile(file, Path(scratch, file.name))
        results.write(Path(scratch), chapter, new)
        done = runner.run(path, f"{label}, quick size", False, Path(scratch))
    quick = results.kept(recorded(done))
    new["quick"] = storing.quick_run(notebook, quick)
    storing.check(chapter, notebook, quick, new)

    fields = ("parameters", "results", "quick")
    if not old or any(differences(new[field], old[field]) for field in fields):
        results.write(runner.stored, chapter, new)
        print(f"{label}: wrote data/results/{chapter}.json", flush=True)
