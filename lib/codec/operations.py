"""Encode, extract and decode, from file to file. Any path may be `-`, and any input a pipe."""

import os
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from ..code import Code
from ..formats import locate
from ..support import files, validate
from ..support.files import PathLike
from ..support.integrity import DecodingError
from . import blind, data, ladders, output, promise, segments
from . import sides as side_information
from .container import MAX_SEGMENT, Header, Layout, Reader, Writer
from .report import Report, report, with_progress
from .sides import Side


def encode_file(
    source: PathLike,
    out: PathLike,
    *,
    code: Code | PathLike | None = None,
    sides: Sequence[PathLike] = (),
    plain: bool = False,
    overwrite: bool = False,
    progress: bool = False,
) -> Report:
    """Write the whole codeword of a file, or with `sides` only what the worst of them needs.

    An image or an integer `.npy` is coded by its samples, which come back exactly, while the
    file's own bytes and metadata do not. `plain` codes any file by its bytes.
    """
    if not isinstance(sides, list | tuple):
        raise TypeError(f"sides must be a list of paths, not {sides!r}")
    check_inputs(out, code, source, *sides)

    with files.atomic(out, overwrite) as file, ExitStack() as inputs:
        x = data.load_source(inputs.enter_context(data.opened(source)), plain)
        layout = x.layout()
        side_files = [inputs.enter_context(data.opened(side)) for side in sides]
        ys = [side_information.load(side, layout) for side in side_files]
        ladder, name = ladders.choose(layout, code)
        if x.picture is not None and x.picture.dropped:
            warnings.warn(
                f"{x.file.name} will come back without {' or '.join(x.picture.dropped)}: "
                f"to keep everything, {data.PLAIN}",
                stacklevel=2,
            )

        header = _new_header(layout, ladder, name, ys)
        levels = (data.to_levels(x.read(part), layout) for part in header.segments())
        shown = with_progress(levels, layout, "encoding", progress)
        missing = segments.encode(Writer(file, header), header, ladder, shown, ys)
        return report(file.tell(), layout, max(missing, default=None))


def _new_header(layout: Layout, code: Code, name: str, ys: Sequence[Side]) -> Header:
    room = MAX_SEGMENT if layout.kind == "bytes" else MAX_SEGMENT // 4
    eight_blocks = 8 * code.n
    return Header(
        data=layout,
        code=code.fingerprint,
        name=name,
        n=code.n,
        lengths=(code.min_length, code.length),
        segment=room // eight_blocks * eight_blocks,
        cuts=tuple(y.identity for y in ys),
    )


def extract_file(
    source: PathLike,
    out: PathLike,
    *,
    side: PathLike | None = None,
    rate: float | None = None,
    bits: float | None = None,
    code: Code | PathLike | None = None,
    overwrite: bool = False,
    progress: bool = False,
) -> Report:
    """Cut an .swc file down to what the side information `side` needs, or else to a size.

    The size is `bits` a sample, or a `rate`: a share of X's bytes in the type that stores it.
    A part for a `side` is sure to decode with it. `code` is needed if it is not a shipped one.
    With `overwrite`, `out` may be `source` itself.
    """
    if sum(choice is not None for choice in (side, rate, bits)) != 1:
        raise ValueError("give either side information or a rate or bits a sample")
    if rate is not None and validate.real("rate", rate, 0, 1) == 0:
        raise ValueError("rate must be above 0")
    if bits is not None and validate.real("bits", bits, 0, 64) == 0:
        raise ValueError("bits must be above 0")
    check_inputs(out, code, side)

    # The input closes before the output takes its place: Windows cannot replace an open file.
    with (
        files.atomic(out, overwrite) as file,
        data.opened(source) as stored,
        open(stored.path, "rb") as stream,
    ):
        reader = Reader(stream, stored.name)
        layout = reader.header.data
        if side is not None:
            missing = _with_side(
                side, reader, file, lambda y: _cut_for(y, reader, file, code, progress)
            )
        else:
            rate = _as_rate(bits or 0, layout) if rate is None else rate
            missing = _cut_to(rate, reader, file, code)
        return report(file.tell(), layout, missing)


def _cut_for(
    y: Side, reader: Reader, file: BinaryIO, code: Code | PathLike | None, progress: bool
) -> float:
    """Returns the bits of X that Y is missing."""
    cuts = reader.header.cuts
    header = replace(reader.header, cuts=(y.identity,))
    writer = Writer(file, header)
    if y.identity in cuts:
        return segments.keep_cut(reader, writer, cuts.index(y.identity))

    ladder = ladders.find(reader, code)
    decoder = segments.Decoder(reader, ladder, y if cuts else None, measure=False)
    levels = with_progress(decoder, header.data, "extracting", progress)
    (missing,) = segments.encode(writer, header, ladder, levels, [y])
    return missing


def _as_rate(bits: float, layout: Layout) -> float:
    if bits > layout.depth:
        sample = "a sample of plain bytes is 1 bit" if layout.kind == "bytes" else layout.type_name
        raise ValueError(f"bits must be at most {layout.depth} for this X ({sample}), not {bits}")
    return 1.0 if bits >= layout.planes else bits / layout.depth


def _cut_to(rate: float, reader: Reader, file: BinaryIO, code: Code | PathLike | None) -> float:
    """Returns the bits of X that a Y may be missing."""
    old, layout = reader.header, reader.header.data
    if old.cuts and reader.size <= rate * layout.size:
        raise ValueError(
            f"{reader.name} is a part of rate {reader.size / layout.size:.3f} "
            f"({8 * reader.size / layout.count:.3f} bits a sample) already: "
            "cut a higher rate from the whole file"
        )
    ladder = ladders.shipped(old) if code is None else ladders.find(reader, code)

    header = replace(old, cuts=("",) * (len(old.cuts) + 1))
    outcome = blind.cut(reader, Writer(file, header), rate)
    if layout.count and not outcome.removed:
        held = 8 * reader.size / layout.count if old.cuts else layout.planes
        warnings.warn(
            f"the cut removed nothing: it allows {rate * layout.depth:.4g} bits a sample, and "
            f"{reader.name} holds {held:.4g}; ask for fewer with --bits (bits= in Python)",
            stacklevel=3,
        )
    if ladder is None:
        warnings.warn(
            "no entropy above 0 is promised for this part: give --code to have it measured",
            stacklevel=3,
        )
        return 0.0
    return layout.count * promise.safe_entropy(ladder, header, outcome.blocks)


def decode_file(
    source: PathLike,
    out: PathLike,
    *,
    side: PathLike | None = None,
    code: Code | PathLike | None = None,
    overwrite: bool = False,
    progress: bool = False,
) -> Report:
    """Recover X from an .swc file and the side information, which a whole word does not need.

    `out` appears only if every block's check and the digest of the whole agree. Otherwise this
    raises `DecodingError`, or `ValueError` for a damaged file or the wrong code.
    """
    check_inputs(out, code, source, side)
    with (
        files.atomic(out, overwrite) as file,
        data.opened(source) as stored,
        open(stored.path, "rb") as stream,
    ):
        reader = Reader(stream, stored.name)
        layout = reader.header.data
        output.check_name(layout, Path(out))
        ladder = ladders.find(reader, code)

        def decode(y: Side | None) -> float:
            decoder = segments.Decoder(reader, ladder, y, measure=True)
            levels = with_progress(decoder, layout, "decoding", progress)
            parts = (data.to_bytes(values, layout) for values in levels)
            output.write(file, parts, layout, Path(out))
            return decoder.missing

        if side is None:
            decode(None)
            return report(reader.size, layout, None)
        return report(reader.size, layout, _with_side(side, reader, file, decode))


def _with_side(
    side: PathLike, reader: Reader, file: BinaryIO, work: Callable[[Side], float]
) -> float:
    """Do the work with the first reading of Y that decodes."""
    with data.opened(side) as side_file:
        *others, last = side_information.readings(side_file, reader.header)
        for y in others:
            try:
                return work(y)
            except DecodingError:
                reader.rewind()
                file.seek(0)
                file.truncate()
        return work(last)


def check_inputs(out: PathLike, code: Code | PathLike | None, *inputs: PathLike | None) -> None:
    """Refuse an output that would replace one of these inputs, or the code's file."""
    if files.is_standard(out) or not Path(out).exists():
        return
    if code is not None and not isinstance(code, Code) and not files.is_standard(code):
        inputs += (locate(code),)
    for path in inputs:
        is_file = isinstance(path, str | os.PathLike) and os.path.isfile(path)
        if path and is_file and not files.is_standard(path) and os.path.samefile(path, out):
            raise ValueError(f"cannot write {out}: it is one of the inputs")
