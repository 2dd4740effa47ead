"""The file that decoding writes, in the format that its name asks for."""

from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

import numpy as np
from PIL import Image

from . import images
from .container import Layout

TABLES = {".npz", ".csv", ".txt"}


def check_name(layout: Layout, path: Path) -> None:
    """Refuse, before any decoding, a name that would promise the wrong format."""
    suffix = path.suffix.lower()
    if layout.kind == "array" and suffix in images.SUFFIXES | TABLES:
        raise ValueError(f"cannot write {path}: X is an array, so name it .npy")
    if layout.kind != "image":
        return
    if suffix in (".jpg", ".jpeg"):
        raise ValueError(f"cannot write {path}: JPEG would change the samples; use .png or .tiff")
    if suffix in Image.registered_extensions().keys() - images.SUFFIXES:
        raise ValueError(f"cannot write {path}: use .png, .tiff or .npy")


def write(file: BinaryIO, parts: Iterable[bytes], layout: Layout, path: Path) -> None:
    suffix = path.suffix.lower()
    if layout.kind == "image" and suffix != ".npy":
        samples = np.frombuffer(b"".join(parts), layout.dtype).reshape(layout.shape)
        file.write(images.write(samples, layout.mode, suffix))
        return
    if layout.kind != "bytes":
        fields = {"descr": layout.dtype, "fortran_order": False, "shape": layout.shape}
        np.lib.format.write_array_header_1_0(file, fields)
    file.writelines(parts)
