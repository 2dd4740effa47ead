"""Building the book: execute the chapters that changed, check their results, and render them."""

import json
import os
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import nbformat

from .. import files
from ..notebooks import results
from ..notebooks.recording import recorded
from . import output, pages, storing
from .agreement import differences
from .render import for_print, render, write_pages
from .runner import Runner, settings
from .side_by_side import side_by_side
from .storing import Check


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
    `seconds`, about what its quick run takes; `timed`, which gives its full run the machine to
    itself; `early`, which starts it first; `runs`, the other notebooks that it runs; and
    `reads_stored` or `reads_results`, which make it run last, on what the others left.
    """
    site = pages.of_book(root)
    wanted = pages.chosen(site, only)
    if store and not full:
        raise ValueError("--store keeps the results of a full run: add --full")
    if store and not os.access(root / "data", os.W_OK):
        raise ValueError(f"--store writes into {root / 'data'}, which is read-only")
    with output.building(out) as work:
        source = pages.copy(root, work / "source", site)
        printed = _run(Runner(root, out), source, wanted, full, store, lenient=bool(only))
        for page in site:
            if page.suffix == ".ipynb":
                pages.offer(source, page, (source / page).read_bytes())
        write_pages(source, printed, wanted)
        render(source, work / "html", wanted if only else ())
    return out / "html" / "index.html"


def _run(
    runner: Runner, source: Path, wanted: Sequence[Path], full: bool, store: bool, lenient: bool
) -> dict[Path, Any]:
    """The notebooks among the `wanted` pages: executed, checked and ready for print."""
    notebooks = {
        page: nbformat.read(source / page, 4) for page in wanted if page.suffix == ".ipynb"
    }
    order = sorted(notebooks, key=lambda page: _runs_last(notebooks[page]))
    records: dict[str, Any] = {}
    reproduced: list[bool] = []

    def run(page: Path) -> Any:
        label, notebook = f"[{order.index(page) + 1}/{len(order)}] {page.name}", notebooks[page]
        done = runner.run(source / page, label, full)
        now, stored = results.kept(recorded(done)), results.read(runner.stored, page.stem)
        check = None
        if (now or stored) and full:
            reproduced.append(_reproduces(label, now, stored))
            if store:
                _store(runner, source / page, label, now, stored)
        elif now or stored:
            check = _check(label, page.stem, notebook, now, stored, lenient)
        if not _runs_last(notebook):
            records[page.stem] = recorded(done)
        return for_print(done, full, check)

    printed: dict[Path, Any] = {}
    files.write(runner.work / "results.json", "{}")
    for group in _groups(notebooks, full):
        printed |= side_by_side(run, group, runner.stop)
        files.write(runner.work / "results.json", json.dumps(dict(sorted(records.items()))))
    if reproduced:
        print(f"{sum(reproduced)} of {len(reproduced)} chapters reproduced their numbers exactly")
    return printed


def _groups(notebooks: dict[Path, Any], full: bool) -> list[dict[Path, Any]]:
    """The notebooks that may run together, one group after another."""
    last = {page: notebook for page, notebook in notebooks.items() if _runs_last(notebook)}
    timed = [page for page in notebooks if full and settings(notebooks[page]).get("timed")]
    first = {page: notebooks[page] for page in notebooks if page not in (*last, *timed)}
    return [first, *({page: notebooks[page]} for page in timed), last]


def _runs_last(notebook: Any) -> bool:
    return bool({"reads_results", "reads_stored"} & settings(notebook).keys())


def _check(
    label: str, chapter: str, notebook: Any, now: Any, stored: results.Stored | None, lenient: bool
) -> Check:
    if stored:
        check = storing.check(chapter, notebook, now, stored)
        print(f"{label}: estimates compared with the stored ones: {check.compared}", flush=True)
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
