"""From a command line and a study file to a checked list of points."""

import hashlib
import json
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import nbformat
import yaml

from ...support import files
from .values import Parameter, check_name, convert, parameters_of, split

CHAPTERS = files.ROOT / "chapters"
MAX_POINTS = 10_000
MAX_FILE = 2**27  # bytes of a file that travels to the workers


@dataclass(frozen=True)
class Point:
    """`key` is a digest of all that the results depend on. `values` has every parameter as the
    user knows it, and `overrides` what the notebook is given, with paths that lead to `files`.
    """

    key: str
    values: dict[str, Any]
    overrides: dict[str, Any]
    files: dict[str, bytes]


@dataclass(frozen=True)
class Study:
    notebook: str
    library: str
    grid: dict[str, list[Any]]
    points: list[Point]


def plan(
    notebook: Path | None, grids: Sequence[str], file: Path | None, include: Sequence[str] = ()
) -> Study:
    """Check everything that can be checked before a point runs. `grids` override the file's."""
    settings = _read_study(file) if file else {}
    folders = [file.parent, Path()] if file else [Path()]
    if notebook is None and "notebook" in settings:
        notebook = _find(settings["notebook"], folders) or Path(settings["notebook"])
    document, parameters, home = _read_notebook(notebook or CHAPTERS / "experiment.ipynb")
    folders.append(home)

    typed: dict[str, list[str]] = {}
    for entry in grids:
        name, equals, items = (part.strip() for part in entry.partition("="))
        if not equals or "" in split(items):
            raise ValueError(
                f"--grid takes NAME=VALUE,VALUE,... with no empty value, not {entry!r}"
            )
        if name in typed:
            raise ValueError(f"--grid names {name} twice: list its values together")
        typed[name] = split(items)
    grid = {}
    for name, texts in (settings.get("grid", {}) | typed).items():
        check_name("parameter", name, parameters)
        values = (convert(name, text, parameters[name]) for text in texts)
        grid[name] = list({json.dumps(value): value for value in values}.values())
    if (size := math.prod(map(len, grid.values()))) > MAX_POINTS:
        raise ValueError(f"the grid has {size:,} points, and the limit is {MAX_POINTS:,}")

    included = {}
    for name in [*settings.get("include", []), *include]:
        if (path := _find(name, folders)) is None:
            raise ValueError(f"cannot include {name}: there is no such file")
        included[name if _is_inside(name) else path.name] = _read_input(path)
    defaults = {name: parameter.default for name, parameter in parameters.items()}
    texts = [v for v in [*defaults.values(), *sum(grid.values(), [])] if isinstance(v, str)]
    named = {text: _read_input(path) for text in texts if (path := _find(text, folders))}
    digests = {name: _digest(content) for name, content in named.items()}

    library = files.fingerprint()
    cells = [
        (cell.source, "parameters" in cell.metadata.get("tags", [])) for cell in document.cells
    ]
    common = _digest(repr((library, cells, sorted((k, _digest(v)) for k, v in included.items()))))
    points = []
    for combination in product(*grid.values()):
        overrides = dict(zip(grid, combination, strict=True))
        chosen, carried, contents = defaults | overrides, dict(included), []
        for name, value in chosen.items():
            if isinstance(value, str) and value in named:
                if not _is_inside(value):
                    overrides[name] = f"inputs/{digests[value]}/{Path(value).name}"
                carried[overrides.get(name, value)] = named[value]
                contents.append(digests[value])
        points.append(
            Point(_digest(json.dumps([common, chosen, contents])), chosen, overrides, carried)
        )
    return Study(nbformat.writes(document), library, grid, points)


def _digest(content: str | bytes) -> str:
    return hashlib.sha256(content.encode() if isinstance(content, str) else content).hexdigest()[
        :16
    ]


def _find(name: str, folders: Sequence[Path]) -> Path | None:
    return next((folder / name for folder in folders if os.path.isfile(folder / name)), None)


def _is_inside(name: str) -> bool:
    return not Path(name).anchor and ".." not in Path(name).parts


def _read_input(path: Path) -> bytes:
    if path.stat().st_size > MAX_FILE:
        raise ValueError(f"{path} is too large to send to the workers (over {MAX_FILE >> 20} MB)")
    return path.read_bytes()


def _read_notebook(path: Path) -> tuple[Any, dict[str, Parameter], Path]:
    if not path.exists() and path.parent in (Path(), Path("chapters")):
        shipped = (CHAPTERS / path.name).with_suffix(".ipynb")
        path = shipped if shipped.exists() else path
    if not path.is_file():
        raise ValueError(f"there is no notebook {path}")
    try:
        document = nbformat.reads(files.text(path.read_bytes()), 4)
        nbformat.validate(document)
    except (ValueError, AttributeError, TypeError, KeyError, nbformat.ValidationError):
        raise ValueError(f"{path} is not a valid Jupyter notebook") from None
    # A notebook that papermill wrote carries its old values, which new ones would replace.
    for cell in document.cells:
        if "injected-parameters" in cell.metadata.get("tags", []):
            raise ValueError(f"{path} has injected parameters: sweep the original notebook")
    try:
        return document, parameters_of(document), path.parent
    except ValueError as error:
        raise ValueError(f"cannot sweep {path}: {error}") from None


def _read_study(path: Path) -> dict[str, Any]:
    """Scalars stay text, so that `1e-3`, `no` and `010` mean what their parameter needs."""
    try:
        root = yaml.compose(files.text(path.read_bytes()).expandtabs(4), yaml.BaseLoader)
        entries = _entries(root)
        for key in entries:
            check_name("setting", key, ["notebook", "grid", "include"])
        settings: dict[str, Any] = {
            "grid": {name: _items(node) for name, node in _entries(entries.get("grid")).items()}
        }
        if "notebook" in entries:
            settings["notebook"] = _flow(entries["notebook"], set())
        if "include" in entries:
            settings["include"] = _items(entries["include"])
        return settings
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise ValueError(f"{path}, line {line}: {error.problem}") from None
    except (ValueError, yaml.YAMLError, RecursionError) as error:
        raise ValueError(f"{path}: {error}") from None


def _refuse(node: Any, problem: str) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark)


def _entries(node: Any) -> dict[str, Any]:
    if node is None:
        raise ValueError(
            "a study needs a `grid:` with a line `name: [value, ...]` for each parameter"
        )
    if not isinstance(node, yaml.MappingNode):
        raise _refuse(node, "expected lines of the form `name: value`")
    entries: dict[str, Any] = {}
    for key, value in node.value:
        if (name := _flow(key, set())) in entries:
            raise _refuse(key, f"{name} is given twice")
        entries[name] = value
    return entries


def _items(node: Any) -> list[str]:
    if isinstance(node, yaml.SequenceNode):
        items = [_flow(item, set()) for item in node.value]
    elif isinstance(node, yaml.ScalarNode) and not node.style:
        items = split(node.value)
    else:
        items = [_flow(node, set())]
    if not items or "" in items:
        raise _refuse(node, "a value is missing")
    return items


def _flow(node: Any, seen: set[int]) -> str:
    """A value as it would be typed after --grid."""
    if isinstance(node, yaml.ScalarNode):
        if not seen:
            return str(node.value)
        try:
            free = Parameter(None, () if node.style else ("NoneType", "bool", "int", "float"))
            return json.dumps(convert("", node.value, free))
        except ValueError:
            return json.dumps(node.value)
    if id(node) in seen:  # nested aliases can stand for billions of values
        raise _refuse(node, "an alias may not be repeated inside one value")
    seen.add(id(node))
    if isinstance(node, yaml.SequenceNode):
        return "[" + ", ".join(_flow(item, seen) for item in node.value) + "]"
    pairs = (f"{json.dumps(key)}: {_flow(value, seen)}" for key, value in _entries(node).items())
    return "{" + ", ".join(pairs) + "}"
