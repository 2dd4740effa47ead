"""Side information: reading Y to match X, and finding the reading that a part was cut for."""

from dataclasses import dataclass

import numpy as np
from PIL import Image

from . import data, images
from .container import Header, Layout
from .data import Data, Input


@dataclass(frozen=True)
class Side:
    data: Data
    identity: str  # the digest under which a header lists the cut for it


def load(file: Input, layout: Layout) -> Side:
    """Side information for an X of this layout."""
    what = f"the side information {file.name}"
    kind = "bytes" if layout.kind == "bytes" else data.kind_of(file, by_content=True)
    if kind == "bytes" and layout.kind != "bytes":
        raise ValueError(f"{what} must be an image or an .npy, as X is")

    y = data.load(file, kind)
    if y.shape != layout.shape:
        ours, theirs = (" × ".join(map(str, shape)) for shape in (layout.shape, y.shape))
        unit = "bytes" if kind == "bytes" else "samples"
        raise ValueError(f"{what} has {theirs} {unit}, but X has {ours}")
    return Side(y, y.identity(layout.count))


def readings(file: Input, header: Header) -> list[Side]:
    """The ways of reading Y that may decode this file, the likeliest first.

    Release 0.1 read every image with Pillow, which changes the samples of some. A part that it
    cut needs those very samples, and names them by their digest unless it was cut to a size.
    """
    try:
        side = load(file, header.data)
    except ValueError:
        if old := _as_first_released(file, header):
            return [old]
        raise
    if side.identity in header.cuts:
        return [side]

    old = _as_first_released(file, header)
    if old is None or old.identity == side.identity:
        return [side]
    return [old] if old.identity in header.cuts else [side, old]


def _as_first_released(file: Input, header: Header) -> Side | None:
    if header.data.kind == "bytes" or not header.cuts:
        return None
    try:
        picture = images.as_pillow_sees(file.path)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return None
    if picture.samples.shape != header.data.shape or not np.isfinite(picture.samples).all():
        return None
    y = Data(file, "image", picture)
    side = Side(y, y.identity(header.data.count))
    return side if side.identity in header.cuts or "" in header.cuts else None
