"""Plain files, images and arrays, as one flat run of values that is read and written in parts."""

import hashlib
import io
import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from tokenize import TokenError
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..support.files import PathLike
from .container import Layout

IMAGES = {".png", ".bmp", ".tif", ".tiff", ".pbm", ".pgm", ".ppm", ".pnm", ".tga"}
IMAGES |= {".gif", ".webp", ".jpg", ".jpeg"}
PLAIN = "code its bytes with --plain (plain=True in Python)"
PART = 2**20  # values in one step of a pass over the data
Values = NDArray[Any]


def existing(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"expected the path of a file, not {type(path).__name__}")
    if not os.path.isfile(path):
        raise ValueError(f"{path} does not exist, or is not a regular file")
    return Path(path)


class Data:
    """A file's samples if it is an image or an .npy, else (or if `plain`) its bits."""

    def __init__(self, path: PathLike, plain: bool) -> None:
        self.path = existing(path)
        self.samples: Values | None = None
        self.kind, self.mode, suffix = "bytes", "", self.path.suffix.lower()
        if not plain and suffix == ".npy":
            self.kind, self.samples = "array", _array(self.path)
        elif not plain and suffix in IMAGES:
            self.kind, (self.samples, self.mode) = "image", _image(self.path)
        self.shape = (self.path.stat().st_size,) if self.samples is None else self.samples.shape

    @classmethod
    def side(cls, path: PathLike, layout: Layout) -> "Data":
        """Side information for data of this layout."""
        side = cls(path, layout.kind == "bytes")
        if side.kind == "bytes" != layout.kind:
            raise ValueError(f"the side information {path} must be an image or an .npy, as X is")
        if side.shape != layout.shape:
            ours, theirs = (" × ".join(map(str, s)) for s in (layout.shape, side.shape))
            unit = "bytes" if layout.kind == "bytes" else "samples"
            raise ValueError(f"the side information {path} has {theirs} {unit}, but X has {ours}")
        return side

    def layout(self) -> Layout:
        if (samples := self.samples) is None:
            return Layout("bytes", self.shape)
        if samples.dtype.kind not in "biu":
            raise ValueError(f"{self.path} holds {samples.dtype} values, not integers: {PLAIN}")
        low, high = (int(samples.min()), int(samples.max())) if samples.size else (0, 0)
        planes = max(1, (high - low).bit_length())
        if low > 0 and high.bit_length() == planes:
            low = 0
        return Layout(self.kind, self.shape, samples.dtype.str, self.mode, low, planes)

    def read(self, part: range) -> Values:
        if self.samples is not None:
            return np.asarray(self.samples.flat[part.start : part.stop])
        content = np.fromfile(self.path, np.uint8, len(part) // 8, offset=part.start // 8)
        if len(content) < len(part) // 8:
            raise ValueError(f"{self.path} became shorter while it was read")
        return np.unpackbits(content)

    def identity(self, count: int) -> str:
        """A short digest, by which a decoder knows the side information that a cut was made for."""
        digest = hashlib.sha256()
        for start in range(0, count, PART):
            values = self.read(range(start, min(start + PART, count)))
            if not np.isfinite(values).all():
                raise ValueError(f"the side information {self.path} holds NaN or infinity")
            canonical = np.packbits(values) if self.samples is None else values.astype("<f8")
            digest.update(canonical.tobytes())
        return digest.hexdigest()[:16]


def _array(path: Path) -> Values:
    try:
        array = np.lib.format.open_memmap(path, "r")
    except (ValueError, TypeError, EOFError, SyntaxError, TokenError, OverflowError) as error:
        raise ValueError(f"{path} is not a readable .npy of numbers ({error}): {PLAIN}") from None
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{path} holds {array.dtype} values, not integers: {PLAIN}")
    return np.asarray(array)


def _image(path: Path | BinaryIO) -> tuple[Values, str]:
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path) as image:
            if getattr(image, "n_frames", 1) > 1:
                raise ValueError("it has several frames")
            if _is_altered(image):
                raise ValueError("Pillow would rescale, truncate or drop some of its samples")
            mode = image.mode
            if mode in ("P", "PA"):
                mode = "RGBA" if image.has_transparency_data else "RGB"
            samples = np.asarray(image if mode == image.mode else image.convert(mode))
            return (samples.view(np.uint8) > 0 if mode == "1" else samples), mode
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise ValueError(f"{path} cannot be coded as an image ({error}): {PLAIN}") from None


def _is_altered(image: Any) -> bool:
    """Whether Pillow would give other numbers than the file holds, as it does without a word."""
    bands = len(image.getbands())
    if image.format == "TIFF":
        tags = image.tag_v2  # bits a sample, samples a pixel, kinds of extra sample, signedness
        depth, signed = max(tags.get(258, (1,))), 2 in tags.get(339, ())
        if tags.get(277, 1) != bands or 1 in tags.get(338, ()):
            return True
        return (depth > 8 and bands > 1) or (image.mode != "F" and depth == (8 if signed else 32))
    for codec, _, _, arguments in image.tile:
        if codec in ("ppm", "ppm_plain") and image.mode != "1":
            return arguments[-1] != (65535 if image.mode == "I" else 255)
        if bands > 1 and ";16B" in str(arguments):
            return True
    return False


def to_levels(values: Values, layout: Layout) -> Values:
    """Values as unsigned numbers of `planes` bits. The subtraction wraps, and so is exact."""
    if layout.kind == "bytes":
        return values
    return values.astype(np.uint64) - np.uint64(layout.offset % 2**64)


def to_bytes(levels: Values, layout: Layout) -> bytes:
    """The way back, to the bytes that the digest covers."""
    if layout.kind == "bytes":
        return np.packbits(levels).tobytes()
    return bytes((levels + np.uint64(layout.offset % 2**64)).astype(layout.dtype).tobytes())


def check_output(layout: Layout, path: Path) -> None:
    """Refuse, before any decoding, a name that would promise the wrong format."""
    suffix = path.suffix.lower()
    if layout.kind == "array" and suffix in {*IMAGES, ".npz", ".csv", ".txt"}:
        raise ValueError(f"cannot write {path}: X is an array, so name it .npy")
    if layout.kind == "image" and suffix in Image.registered_extensions().keys() - IMAGES:
        raise ValueError(f"cannot write {path}: use .png, .tiff or .npy")
    if layout.kind == "image" and suffix in (".jpg", ".jpeg"):
        raise ValueError(f"cannot write {path}: JPEG would change the samples; use .png or .tiff")


def write(file: BinaryIO, parts: Iterable[bytes], layout: Layout, suffix: str) -> None:
    if layout.kind == "image" and suffix != ".npy":
        samples = np.frombuffer(b"".join(parts), layout.dtype).reshape(layout.shape)
        parts = [_image_file(samples, layout.mode, suffix)]
    elif layout.kind != "bytes":
        fields = {"descr": layout.dtype, "fortran_order": False, "shape": layout.shape}
        np.lib.format.write_array_header_1_0(file, fields)
    file.writelines(parts)


def _image_file(samples: Values, mode: str, suffix: str) -> bytes:
    """Some formats change an image without a word, so it is read back."""
    usual = "TIFF" if mode in ("CMYK", "I", "LAB", "YCbCr") else "PNG"
    form = Image.registered_extensions()[suffix] if suffix in IMAGES else usual
    content = io.BytesIO()
    try:
        image = Image.fromarray(samples)
        if len(image.getbands()) > 2:
            image = Image.frombytes(mode, image.size, samples.tobytes())
        image.save(content, form, lossless=True, exact=True)
        if np.array_equal(_image(content)[0], samples):
            return content.getvalue()
    except (OSError, ValueError, TypeError, KeyError):
        pass
    raise ValueError(f"{form} cannot hold this {mode} image exactly: name the output .tiff or .npy")
