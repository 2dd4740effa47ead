"""The file that decoding writes, in the format that its name asks for."""

from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

import numpy as np
from PIL import Image

from . import floats, images, tables, wav
from .layout import Layout

TABLES = {".npz", ".csv", ".txt"}


def check_name(layout: Layout, path: Path) -> None:
    """Refuse, before any decoding, a name that would promise the wrong format."""
    suffix = path.suffix.lower()
    if layout.kind == "array" and suffix in images.SUFFIXES | TABLES:
        raise ValueError(f"cannot write {path}: X is an array, so name it .npy")
    if layout.kind == "table" and suffix in images.SUFFIXES | {".npy", ".npz"}:
        raise ValueError(f"cannot write {path}: X is a table, so name it .csv")
    if layout.kind != "image":
        return
    if suffix in (".jpg", ".jpeg"):
        raise ValueError(f"cannot write {path}: JPEG would change the samples; use .png or .tiff")
    if suffix in Image.registered_extensions().keys() - images.SUFFIXES:
        raise ValueError(f"cannot write {path}: use .png, .tiff or .npy")


def write(file: BinaryIO, parts: Iterable[bytes], layout: Layout, path: Path) -> None:
    """`parts` are the bytes of the samples, in C order."""
    suffix = path.suffix.lower()
    as_array = layout.kind == "array" or suffix == ".npy"
    if layout.kind == "bytes":
        file.writelines(parts)
    elif as_array and not layout.form:
        fields = {"descr": layout.dtype, "fortran_order": False, "shape": layout.shape}
        np.lib.format.write_array_header_1_0(file, fields)
        file.writelines(parts)
    else:
        samples = np.frombuffer(b"".join(parts), layout.dtype).reshape(layout.shape)
        if "floats" in layout.form:
            samples = floats.from_steps(samples, layout.form)
        if layout.kind == "table":
            file.write(tables.write(samples.astype(np.int64), layout.form))
        elif as_array:
            np.lib.format.write_array(file, samples)
        elif layout.kind == "audio":
            file.write(wav.write(samples, layout.form))
        else:
            file.write(images.write(samples, layout.mode, suffix))
