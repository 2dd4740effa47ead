"""Codes on disk."""

import os
from pathlib import Path

from .. import _files
from .._files import PathLike
from ..code import Code
from . import native

SHIPPED = _files.ROOT / "data" / "codes"


def shipped_names() -> list[str]:
    return sorted(path.stem for path in SHIPPED.glob("*.npz"))


def locate(source: PathLike) -> Path:
    """The file of a code. A shipped name wins over a file of that name: write `./C3` for that."""
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"a code is given by its name or path, not by {source!r}")
    if source in shipped_names():
        return SHIPPED / f"{source}.npz"
    if not os.path.isfile(source):
        raise ValueError(
            f"{os.fspath(source)!r} is neither a file nor a shipped code "
            f"({', '.join(shipped_names())})"
        )
    return Path(source)


def load_code(source: PathLike) -> Code:
    """A shipped code by its name, or a code file by its path.

    >>> load_code("C3")
    <Code: n=1024, lengths 32 to 1024>
    """
    path = locate(source)
    try:
        return native.read(path.read_bytes())
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def save_code(code: Code, path: PathLike, *, overwrite: bool = False) -> None:
    """Write a code as `.npz`, atomically. An existing file is kept unless `overwrite` is set."""
    if not isinstance(code, Code):
        raise TypeError(f"code must be a Code, not {code!r}")
    _files.write(path, native.write(code), overwrite)
