"""Reading X, of which no sample may be left behind."""

import math
import re
import warnings
from dataclasses import replace

import numpy as np

from ..support import files, validate
from . import data, floats, tables, wav
from .data import PLAIN, Data, Input
from .layout import Picture, Values

GLANCE = 2**16  # bytes by which a file is taken for a table


def load(file: Input, plain: bool, table: bool, step: float | None) -> Data:
    """The bytes of a file, or its samples as integers."""
    if step is not None and not 0 < validate.real("step", step, 0, math.inf) < math.inf:
        raise ValueError(f"step must be above 0 and finite, not {step}")
    if plain and (table or step is not None):
        raise ValueError("--plain keeps the bytes, so it goes with neither --table nor --step")
    if plain:
        return Data(file)
    if table:
        return _table(file, step)

    kind = data.kind_of(file, by_content=file.piped)
    x = _audio(file) if kind == "audio" else data.load(file, kind)
    if x.picture is None:
        if step is not None:
            raise ValueError("--step needs floats: an .npy, a TIFF, or a CSV with --table")
        if kind == "bytes" and _looks_like_a_table(file):
            _warn(f"{file.name} is coded by its bytes; --table would code its numbers, in less")
        return x

    samples = x.picture.samples
    if isinstance(samples, np.memmap):
        extra = file.path.stat().st_size - samples.offset - samples.nbytes
        if extra:
            raise ValueError(f"{file.name} has {extra} more bytes after its first array: {PLAIN}")
    if x.picture.dropped:
        lost = " or ".join(x.picture.dropped)
        _warn(f"{file.name} will come back without {lost}: to keep everything, {PLAIN}")
    if samples.dtype.kind == "f":
        return replace(x, picture=_in_steps(file, x.picture, step))
    if step is not None:
        _warn(f"{file.name} holds integers, which come back exactly: --step is not used")
    return x


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=4)


def _in_steps(file: Input, picture: Picture, step: float | None) -> Picture:
    if step is None:
        raise ValueError(
            f"{file.name} holds {picture.samples.dtype} values, not integers: give --step "
            f"(step= in Python) to get them back within half of it, or else {PLAIN}"
        )
    try:
        steps, form = floats.to_steps(picture.samples, float(step))
    except ValueError as error:
        raise ValueError(f"{file.name} cannot be coded in steps: {error}") from None
    return replace(picture, samples=steps, form=form)


def _audio(file: Input) -> Data:
    try:
        samples, form = wav.read(file.path.read_bytes())
    except ValueError as error:
        _warn(f"{file.name} is coded by its bytes, not by its samples: {error}")
        return Data(file)
    return Data(file, "audio", Picture(samples, form=form))


def _table(file: Input, step: float | None) -> Data:
    try:
        samples, form = tables.read(file.path.read_bytes(), step)
    except ValueError as error:
        raise ValueError(
            f"{file.name} cannot be coded as a table ({error}): leave --table out"
        ) from None
    return Data(file, "table", Picture(_narrowest(samples), form=form))


def _narrowest(samples: Values) -> Values:
    largest = max(int(samples.max(initial=0)), -1 - int(samples.min(initial=0)))
    return samples.astype(np.min_scalar_type(-1 - largest))


def _looks_like_a_table(file: Input) -> bool:
    """Whether it is text, and most of its lines have a cell that is a number."""
    with open(file.path, "rb") as stream:
        text = files.text(stream.read(GLANCE))
    lines = text.split("\n")
    if len(lines) < 3 or re.search(r"[\x00-\x08\x0e-\x1f]", text):
        return False
    number = re.compile(r'(^|[,;\t|])[ "]*[-+−]?\d*[.,]?\d+([eE][-+]?\d+)?[ "]*($|[,;\t|]| [-+\d])')
    return 2 * sum(bool(number.search(line)) for line in lines) > len(lines)
