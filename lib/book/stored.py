"""A chapter's results at two sizes: just recomputed, and as the full run stored them."""

import json
import os
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ..support import results
from ..support.recording import record
from .estimates import Mean, Share
from .page import show, tabs


def _plain(value: Any) -> Any:
    if isinstance(value, Mean | Share):
        return asdict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"cannot keep {value!r}: use numbers, strings, Mean, Share, lists or dicts")


def _revived(fields: dict[str, Any]) -> Any:
    if fields.keys() == {"value", "deviation", "count"}:
        return Mean(**fields)
    return Share(**fields) if fields.keys() == {"hits", "count"} else fields


def _revive(tree: Any) -> Any:
    """A tree as read from JSON, with its `Mean`s and `Share`s made objects again."""
    return json.loads(json.dumps(tree), object_hook=_revived)


def stored(chapter: str) -> dict[str, Any]:
    """All that the stored full run of a chapter kept, by name."""
    content = results.read(results.default_folder(), chapter)
    return _revive(content["results"]) if content else {}


def of_book(build: str = "") -> tuple[dict[str, Any], dict[str, Any]]:
    """What each chapter kept, and its findings for the verdict.

    They are the stored ones, unless `build` names the `results.json` of a build.
    """
    if not build:
        chapters = sorted(path.stem for path in results.default_folder().glob("*.json"))
        kept = {chapter: stored(chapter) for chapter in chapters}
        return kept, {name: trees["verdict"] for name, trees in kept.items() if "verdict" in trees}
    recorded = _revive(json.loads(Path(build).read_bytes())) if Path(build).exists() else {}
    return {chapter: results.kept(fields) for chapter, fields in recorded.items()}, recorded


class Results:
    """What a chapter has measured: `now` in this run, and `full` at the paper's sizes.

    `label` says where the full-size numbers come from, for prose and captions.
    """

    def __init__(self, chapter: str) -> None:
        self.now: dict[str, Any] = {}
        self.full: dict[str, Any] = {}
        self.label = "this run"
        if os.environ.get(results.FULL):
            self.label = "this full run"
        elif trees := stored(chapter):
            self.full = trees
            self.label = "the stored full run"

    def keep(self, name: str, value: Any) -> Any:
        """Keep what this run has computed, and return the same result at full size."""
        text = json.dumps(value, default=_plain)
        record(**{results.KEPT + name: json.loads(text)})
        self.now[name] = json.loads(text, object_hook=_revived)
        return self.full.setdefault(name, self.now[name])

    def show(self, name: str, draw: Callable[[Any], Figure], caption: str) -> None:
        """Draw a kept result at full size, with the recomputed one a tab away."""
        if self.full[name] is self.now[name]:
            return show(draw(self.now[name]), caption)
        figures = {"Stored full run": self.full[name], "Recomputed now": self.now[name]}
        tabs({label: draw(value) for label, value in figures.items()}, caption)
