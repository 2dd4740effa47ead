"""Building a site about the reader's code."""

import json
import re
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import nbformat
import yaml

from ... import files
from ...formats import save_code
from ...library import shipped_names
from ...notebooks.recording import recorded
from ...subject import CHAINS, Subject
from .. import markup, output, pages
from ..render import for_print, render, write_pages
from ..runner import Runner
from ..side_by_side import side_by_side
from .tailoring import detach_downloads, leave_out_the_papers
from .values import shared_out, with_defaults

FRONT, BIBLIOGRAPHY = Path("chapters/index.ipynb"), Path("chapters/bibliography.md")
LADDER = "ladder.npz"
_CHAPTER = re.compile(r"chapters/0[2-7]-.*\.ipynb")


def build_site(
    out: Path,
    given: Mapping[str, Any],
    full: bool = False,
    root: Path = files.ROOT,
    only: Sequence[str] = (),
) -> Path:
    """Run the report and chapters 2 to 7 with the `given` values, and return the first page."""
    chapters = [page for page in pages.of_book(root) if _CHAPTER.fullmatch(page.as_posix())]
    notebooks = {FRONT: nbformat.read(root / pages.REPORT, 4)}
    notebooks |= {page: nbformat.read(root / page, 4) for page in chapters}
    values = shared_out(given, notebooks)
    subject = _subject(values[FRONT])
    chapters = [page for page in chapters if subject.suits(int(page.name[:2]))]
    site = [FRONT, *chapters, BIBLIOGRAPHY]
    only = [FRONT.stem if Path(name).stem == pages.REPORT.stem else name for name in only]
    wanted = {FRONT, *pages.chosen(site, only, "a site about this code")}
    with output.building(out) as work, tempfile.TemporaryDirectory() as folder:
        source = pages.copy(root, work / "source", [*chapters, BIBLIOGRAPHY])
        files.write(source / FRONT, (root / pages.REPORT).read_bytes())
        files.write(source / "_toc.yml", _contents(site))
        if (name := values[FRONT].get("code_name")) and name not in shipped_names():
            name = _lend(name, Path(folder))
            values = {page: own | {"code_name": name} for page, own in values.items()}

        runner = Runner(root, out, Path(folder), {CHAINS: "{}"})
        to_run = {page: notebooks[page] for page in notebooks if page in wanted}

        def prepare() -> None:
            print(f"building the ladder of {subject.name}", flush=True)
            save_code(subject.code, source / LADDER)
            runner.environment = {CHAINS: json.dumps({subject.chain_key: subject.chain})}

        def run(page: Path) -> Any:
            label = f"[{list(to_run).index(page) + 1}/{len(to_run)}] {page.name}"
            return runner.run(source / page, label, full, values=values[page])

        records, printed = {}, {}
        for page, done in side_by_side(run, to_run, runner.stop, prepare).items():
            records[pages.REPORT.stem if page == FRONT else page.stem] = recorded(done)
            printed[page] = for_print(leave_out_the_papers(done), full, None, values[page])
        files.write(work / "results.json", json.dumps(records))
        downloads = detach_downloads(printed[FRONT]) | {LADDER: (source / LADDER).read_bytes()}

        for page in [FRONT, *chapters]:
            pages.offer(source, page, nbformat.writes(with_defaults(notebooks[page], values[page])))
        targets = write_pages(source, printed, wanted, [page.name for page in site])
        text = files.text((source / BIBLIOGRAPHY).read_bytes())
        files.write(source / BIBLIOGRAPHY, markup.myst(text, targets))

        render(source, work / "html", wanted if only else ())
        for name, content in downloads.items():
            files.write(work / "html" / name, content)
    return out / "html" / "index.html"


def _subject(values: Mapping[str, Any]) -> Subject:
    if "code_name" in values and values.get("protograph") is not None:
        raise ValueError("give either protograph or code_name, not both")
    name, channel = values.get("code_name", "C3"), values.get("channel", "bsc")
    return Subject.of(name, values.get("protograph"), values.get("lifting"), channel)


def _lend(path: str, folder: Path) -> str:
    """Copy a code's file to where the notebooks run, so that no page names the reader's folders."""
    name = Path(path).name
    files.write(folder / name, Path(path).read_bytes())
    return name if Path(name).suffix else f"./{name}"


def _contents(site: Sequence[Path]) -> str:
    front, *others = (page.with_suffix("").as_posix() for page in site)
    entries = [{"file": name} for name in others]
    return yaml.safe_dump({"format": "jb-book", "root": front, "chapters": entries})
