"""TIFF files, as `tifffile.imread` sees them. Pillow turns, inverts and widens their samples."""

import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from PIL import Image

from .layout import Picture, Values

MAGICS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
ORIENTATION, UPRIGHT = 274, 1
ALPHA = 2  # the kind of extra sample that is an alpha channel, not premultiplied

# A mode, in Pillow's words, as TIFF says it: the photometric, the bands, and the extra samples.
COLOURS = {
    "L": ("minisblack", 1, ()),
    "L;I": ("miniswhite", 1, ()),
    "LA": ("minisblack", 2, (ALPHA,)),
    "RGB": ("rgb", 3, ()),
    "RGBA": ("rgb", 4, (ALPHA,)),
    "CMYK": ("separated", 4, ()),
}
GREYS = {"bool": "1", "uint16": "I;16", "int32": "I"}


def read(source: Path | io.BytesIO) -> Picture:
    """The samples of a file that holds one image, or one stack of them."""
    with _errors_raised(), tifffile.TiffFile(source) as tiff:
        if len(tiff.series) != 1 or len(tiff.series[0].levels) != 1:
            raise ValueError("it does not hold exactly one image or one stack")
        series = tiff.series[0]
        page = series.keyframe
        try:
            samples = series.asarray()
        except (ValueError, ImportError, NotImplementedError) as error:
            if "imagecodecs" not in str(error) and not isinstance(error, ImportError):
                raise
            samples = _decompressed_by_pillow(source, tiff)

        if len(tiff.pages) > max(1, samples.size // max(1, page.size)):
            raise ValueError("it has pages that are no part of its stack")
        mode, dropped = _mode(page), []
        if _photometric(page) == "palette":
            dropped.append("its palette (the samples are the indices)")
        elif not mode and _photometric(page) != "minisblack":
            dropped.append("the meaning of its colour bands")
        if page.tags.valueof(ORIENTATION, UPRIGHT) != UPRIGHT:
            dropped.append("its rotation (the Orientation tag)")
    return Picture(samples, mode, tuple(dropped))


def write(samples: Values, mode: str) -> bytes:
    photometric, bands, extras = COLOURS.get(mode, COLOURS["L"])
    options: dict[str, Any] = {"photometric": photometric}
    if bands > 1:
        options["planarconfig"] = "contig" if samples.shape[-1] == bands else "separate"
        options["extrasamples"] = extras
    content = io.BytesIO()
    tifffile.imwrite(content, samples, **options)
    return content.getvalue()


def _photometric(page: Any) -> str:
    return str(getattr(page.photometric, "name", page.photometric)).lower()


def _mode(page: Any) -> str:
    """Empty if Pillow has no word for these colours."""
    photometric = _photometric(page)
    if photometric == "ycbcr" and page.compression == tifffile.COMPRESSION.JPEG:
        photometric = "rgb"  # JPEG's decoder converts it
    colours = (photometric, page.samplesperpixel, tuple(page.extrasamples))
    mode = next((mode for mode in COLOURS if COLOURS[mode] == colours), "")
    return GREYS.get(page.dtype.name, mode) if mode == "L" else mode


def _decompressed_by_pillow(source: Path | io.BytesIO, tiff: Any) -> Values:
    """LZW, JPEG and fax need a large optional package in tifffile. Pillow reads the plain cases."""
    page, mode = tiff.pages.first, _mode(tiff.pages.first)
    sample = (page.dtype.name, page.bitspersample)
    wide_grey = sample in (("uint16", 16), ("int16", 16), ("int32", 32), ("float32", 32))
    known_good = (
        len(tiff.pages) == 1
        and tiff.series[0].size == page.size
        and page.tags.valueof(ORIENTATION, UPRIGHT) == UPRIGHT
        and page.planarconfig == tifffile.PLANARCONFIG.CONTIG
        and mode != ""
        and (
            sample in (("bool", 1), ("uint8", 8))
            or (wide_grey and mode in ("L", "I;16", "I") and tiff.byteorder == "<")
        )
    )
    if known_good:
        with warnings.catch_warnings(action="ignore"), Image.open(source) as image:
            samples = np.asarray(image)
        if samples.dtype == bool:
            samples = samples.view(np.uint8) > 0
        if samples.shape == page.shape:
            samples = ~samples if mode == "L;I" else samples
            return samples.astype(page.dtype).reshape(tiff.series[0].shape)
    raise ValueError("tifffile needs the imagecodecs package for this layout")


@contextmanager
def _errors_raised() -> Iterator[None]:
    """tifffile only logs a broken chain of pages, and goes on with those that it has."""
    logger, handler = logging.getLogger("tifffile"), BufferingHandler(capacity=2**30)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
    for record in handler.buffer:
        if record.levelno >= logging.ERROR:
            raise ValueError(f"it is damaged: {record.getMessage()}")
