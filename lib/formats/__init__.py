"""Codes on disk, ours and other tools'."""

import os
import warnings
from contextlib import ExitStack
from pathlib import Path

from ..code import Code
from ..support import files
from ..support.files import PathLike
from . import alist, lad, market, native, numbers, qc, qkd

SHIPPED = files.ROOT / "data" / "codes"
READERS = {
    ".alist": alist.read,
    ".qc": qc.read,
    ".mtx": market.read,
    ".json": qkd.read,
    ".lad": lad.read,
}
WRITERS = {".alist": alist.write, ".mtx": market.write, ".json": qkd.write}
WRITABLE = ".npz, .alist, .mtx or .bincsc.json"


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


def load_code(source: PathLike, merges: PathLike | None = None) -> Code:
    """A shipped code by its name, or a code file by its path.

    Files are ours (`.npz`), alist, AFF3CT's `.qc`, Matrix Market, LDPC4QKD's JSON or Varodayan's
    `.lad`. A bare matrix is a code of one rate, unless `merges` names LDPC4QKD's list for it.

    >>> load_code("C3")
    <Code: n=1024, lengths 32 to 1024>
    """
    path = locate(source)
    try:
        code = _parse(path.read_bytes(), path.suffix.lower())
        if merges is None:
            return code
        if len(code.merges):
            raise ValueError("it has merges of its own, so it takes no merge list")
        path = Path(merges)
        if not path.is_file():
            raise ValueError("there is no such merge list")
        pairs = qkd.read_merges(files.text(path.read_bytes()), code.mother.shape[0])
        return Code(code.mother, pairs, code.reveals, code.info)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _parse(content: bytes, suffix: str) -> Code:
    if not content:
        raise ValueError("line 1: the file is empty")
    if content.startswith(b"PK") or suffix == ".npz":
        return native.read(content)
    text = files.text(content)
    if suffix not in READERS:  # the first line tells the formats apart
        words = (numbers.lines(text[:65536]) or [(1, [""])])[0][1]
        suffix = {"{": ".json", "%": ".mtx"}.get(words[0][:1], "")
        if words[0].isdecimal():
            suffix = {2: ".alist", 3: ".qc", 4: ".lad"}.get(len(words), "")
        if not suffix:
            raise ValueError(f"not a code file: expected .npz, {', '.join(READERS)}")
    return READERS[suffix](text)


def save_code(
    code: Code, path: PathLike, *, merges: PathLike | None = None, overwrite: bool = False
) -> None:
    """Write a code, atomically. An existing file is kept unless `overwrite` is set.

    The name chooses the format: `.npz`, `.alist`, `.mtx` or `.bincsc.json`. The last has its
    merge list in a second file: `merges`, or else `NAME.merges.csv`. Only `.npz` holds a whole
    ladder; the others give a warning that says what is left out.
    """
    if not isinstance(code, Code):
        raise TypeError(f"code must be a Code, not {code!r}")
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in ("", ".npz", *WRITERS) or path.name.lower().endswith(".qccsc.json"):
        raise ValueError(f"cannot write {path}: its name must end in {WRITABLE}")
    if merges is not None and (suffix != ".json" or Path(merges).resolve() == path.resolve()):
        raise ValueError("a merge list is a second file, which only .bincsc.json has")
    if suffix not in WRITERS:
        return files.write(path, native.write(code), overwrite)
    texts, held = {path: WRITERS[suffix](code)}, code.merges[:0]
    if suffix == ".json" and len(held := qkd.listable(code)):
        texts[Path(merges or merge_list(path))] = qkd.write_merges(held)
    with ExitStack() as stack:
        for target, text in texts.items():
            stack.enter_context(files.atomic(target, overwrite)).write(text.encode())
    lost = {"merges": len(code.merges) - len(held), "revealed bits": len(code.reveals)}
    lost["puncturing flags"] = len(code.info.get("punctured_base_columns", ()))
    if any(lost.values()):
        what = " and ".join(f"{count} {name}" for name, count in lost.items() if count)
        kept = f" and its first {len(held)} merges" if len(held) else ""
        warnings.warn(f"{path} holds the mother{kept}, but cannot hold {what}", stacklevel=2)


def merge_list(path: Path) -> Path:
    """Where the merges of a .bincsc.json go by default."""
    return path.with_name(path.stem.removesuffix(".bincsc") + ".merges.csv")
