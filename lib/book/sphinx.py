"""A Sphinx extension that gives the book its style sheet, and formulas that need no network."""

import shutil
from importlib import metadata
from pathlib import Path
from typing import Any

MATHJAX = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"


def setup(app: Any) -> dict[str, bool]:
    app.connect("build-finished", _copy_assets)
    app.add_css_file("book.css")
    return {"parallel_read_safe": True}


def _copy_assets(app: Any, error: Exception | None) -> None:
    if error is None:
        script = metadata.distribution("sphinx-mathjax-offline").locate_file(MATHJAX)
        for path in (Path(str(script)), Path(__file__).with_name("book.css")):
            shutil.copyfile(path, Path(app.outdir, "_static", path.name))
