"""Reading the side information, in the units of X's samples."""

from dataclasses import replace

import numpy as np

from . import data, tables, wav
from .data import Data, Input
from .layout import Layout, Picture, Values

TABLE_SUFFIXES = {".csv", ".tsv", ".txt", ".dat"}


def read(file: Input, layout: Layout) -> Data:
    """Y for an X of this layout. Its samples may have any shape and type, and NaN for gaps."""
    if layout.kind == "bytes":
        return Data(file)
    kind = data.kind_of(file, by_content=True)
    if kind == "bytes" and file.path.suffix.lower() in TABLE_SUFFIXES:
        kind = "table"
    elif kind == "bytes" and layout.kind in ("audio", "table"):
        kind = layout.kind
    elif kind == "bytes":
        raise ValueError(
            f"the side information {file.name} must be an image or an .npy, a WAV or a CSV"
        )

    if kind in ("array", "image"):
        picture = data.load(file, kind).picture
        assert picture is not None
    else:
        picture = Picture(_from_content(file, kind, layout))
    return Data(file, kind, replace(picture, samples=_in_units(picture.samples, layout)))


def _from_content(file: Input, kind: str, layout: Layout) -> Values:
    try:
        if kind == "table":
            return tables.read_side(file.path.read_bytes())
        return wav.read_side(file.path.read_bytes(), layout.form if layout.kind == kind else None)
    except ValueError as error:
        what = "a table" if kind == "table" else "a WAV file"
        raise ValueError(f"the side information {file.name} is not {what}: {error}") from None


def _in_units(samples: Values, layout: Layout) -> Values:
    if layout.kind == "table" and samples.ndim in (1, 2) and samples.size:
        return tables.to_units(samples.reshape(len(samples), -1).astype(np.float64), layout.form)
    if "floats" in layout.form:
        with np.errstate(over="ignore"):
            return np.asarray(samples.astype(np.float64) / layout.form["step"])
    return samples
