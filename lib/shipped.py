"""The codes that ship with the package."""

import json
import os

import numpy as np

from . import moved, validate
from .code import Code
from .paths import ROOT

CODES = ROOT / "data" / "codes"


def shipped_names() -> list[str]:
    return sorted(path.stem for path in CODES.glob("*.npz"))


def load_code(
    source: str | os.PathLike[str],
    merges: str | os.PathLike[str] | None = None,
    *,
    transpose: bool | None = None,
    lifting: int | None = None,
    format: str | None = None,
) -> Code:
    """A shipped code by its name, or a code file by its path (`-` is standard input).

    The reference page on formats lists what is read. A bare matrix is a code of one rate, unless
    `merges` names LDPC4QKD's list for it. `transpose` says whether to swap the file's rows and
    columns; by default, a matrix of unknown orientation is turned to be wider than tall. `lifting`
    is the block size Z of a bare table of shifts. `format` settles a file that reads in two ways.
    Every guess comes with a warning.

    >>> load_code("C3")
    <Code: n=1024, lengths 32 to 1024>
    """
    is_plain = all(option is None for option in (merges, transpose, lifting, format))
    if is_plain and isinstance(source, str) and source in shipped_names():
        with np.load(CODES / f"{source}.npz") as file:
            mother = validate.ones(file["indptr"], file["indices"], int(file["n"]))
            return Code(mother, file["merges"], file["reveals"], json.loads(str(file["info"])))
    code: Code = moved.module("formats").load_code(
        source, merges, transpose=transpose, lifting=lifting, format=format
    )
    return code
