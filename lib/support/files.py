"""Finding the files that ship with the package, and writing files safely."""

import codecs
import hashlib
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

PathLike = str | os.PathLike[str]

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the book and its data inside the package; a checkout has them beside it.
ROOT = PACKAGE / "_shipped" if (PACKAGE / "_shipped").is_dir() else PACKAGE.parent


@contextmanager
def atomic(path: PathLike, overwrite: bool = True) -> Iterator[BinaryIO]:
    """Open a file that appears under `path` only if the block ends without an error."""
    path = Path(path)
    check_target(path, overwrite)
    partial = path.with_name(f".{path.name[:64]}.{uuid.uuid4().hex[:8]}.partial")
    try:
        with open(partial, "x+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        check_target(path, overwrite)
        os.replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def check_target(path: PathLike, overwrite: bool) -> None:
    """Refuse a path that cannot or may not be written, before any work is spent on it."""
    path = Path(path)
    if not path.parent.is_dir():
        raise ValueError(f"cannot write {path}: the folder {path.parent} does not exist")
    if path.exists() and not path.is_file():
        raise ValueError(f"cannot write {path}: it is a folder or a device, not a file")
    if os.path.lexists(path) and not overwrite:
        raise ValueError(f"{path} exists; to replace it use --force (overwrite=True in Python)")


def write(path: PathLike, content: bytes | str, overwrite: bool = True) -> None:
    with atomic(path, overwrite) as file:
        file.write(content.encode() if isinstance(content, str) else content)


def text(content: bytes) -> str:
    """A text file as people save it: UTF-8, -16 or -32, with or without a BOM, any line ends."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in content[:2]:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    else:
        encoding = "utf-8"
    # Bytes of a legacy code page become U+FFFD: harmless in a comment, refused in a value.
    decoded = content.decode(encoding, "replace").lstrip("\ufeff").rstrip("\x1a")
    return decoded.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")


def files_in(folder: Path) -> list[Path]:
    """The source files under a folder, without hidden files, caches and the wheel's book."""
    return sorted(
        path
        for path in folder.rglob("*")
        if path.is_file()
        and not any(
            part[0] == "." or part in ("__pycache__", "_shipped")
            for part in path.relative_to(folder).parts
        )
    )


def fingerprint(root: Path = ROOT) -> str:
    """A digest of this package and its data, the same for a checkout and its wheel."""
    digest = hashlib.sha256()
    for folder in (PACKAGE, root / "data"):
        for path in files_in(folder):
            digest.update(path.relative_to(folder).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()
