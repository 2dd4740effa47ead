"""Coding a stream of segments, plane by plane. Only one segment is in memory at a time."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..code import Code
from ..support.integrity import DecodingError, digests
from ..support.validate import Bits, Floats, Integers
from . import blocks, models
from .container import CHECK, Cut, Header, Plane, Reader, Writer
from .data import Data, Values, to_bytes

BOLDER = 4


def encode(
    writer: Writer, header: Header, code: Code, levels: Iterable[Values], sides: Sequence[Data]
) -> list[float]:
    """Write the planes, cut for each side information. Returns the bits that each is missing."""
    digest, missing = hashlib.sha256(), [0.0] * len(sides)
    for values, part in zip(levels, header.segments(), strict=True):
        digest.update(to_bytes(values, header.data))
        fitted = [models.model_for(side.read(part), header) for side in sides]
        for shift in reversed(range(header.data.planes)):
            x, cuts = models.to_blocks((values >> shift & 1).astype(np.uint8), header), []
            for i, model in enumerate(fitted):
                fit = model.fit(x)
                sizes = blocks.shortest(code, x, model.llr(fit), header.iterations)
                cuts.append(Cut(model.information(fit, x), fit, sizes))
                missing[i] += cuts[-1].information
                model.learn(fit, x)
            writer.plane(Plane(cuts, digests(x, CHECK), np.packbits(code.encode(x), axis=1)))
    writer.finish(digest.digest())
    return missing


class Decoder:
    """Iterating gives each segment's levels, and ends in an error unless the digest agrees."""

    def __init__(self, reader: Reader, code: Code, side: Data | None, identity: str) -> None:
        self._reader, self._code, self._side = reader, code, side
        cuts = reader.header.cuts
        self._own = cuts.index(identity) if side and identity in cuts else None
        self.information = 0.0

    def __iter__(self) -> Iterator[Values]:
        header, digest = self._reader.header, hashlib.sha256()
        for part in header.segments():
            model = models.model_for(self._side.read(part), header) if self._side else None
            levels: Values = np.zeros(len(part), "u1" if header.data.kind == "bytes" else "u8")
            for number in range(header.data.planes):
                x = self._plane(self._reader.plane(part), model, part, number)
                levels = levels << 1 | models.from_blocks(x, header, len(part))
            digest.update(to_bytes(levels, header.data))
            yield levels
        if digest.digest() != self._reader.finish():
            raise DecodingError(
                f"every block of {self._reader.name} passed its check, but the digest of the whole "
                "differs: get a longer part, or the file again"
            )

    def _plane(
        self, plane: Plane, model: models.Flips | models.Noise | None, part: range, number: int
    ) -> Bits:
        header = self._reader.header
        x = np.zeros((len(plane.words), header.n), np.uint8)
        cuts = plane.cuts if self._own is None else [plane.cuts[self._own]]
        sizes = plane.sizes if self._own is None else cuts[0].sizes
        wrong = np.ones(len(x), bool)
        for llr in _beliefs(model, cuts, x.shape):
            blocks.recover(self._code, plane.words, sizes, llr, header.iterations, wrong, x)
            if not (wrong := (digests(x, CHECK) != plane.checks).any(axis=1)).any():
                break
        else:
            raise DecodingError(self._complaint(np.flatnonzero(wrong), len(x), part, number))
        if model:
            fit = model.fit(x) if self._own is None else cuts[0].model
            self.information += model.information(fit, x)
            model.learn(cuts[0].model if cuts else fit, x)
        return x

    def _complaint(self, wrong: Integers, tried: int, part: range, plane: int) -> str:
        header, name = self._reader.header, self._reader.name
        numbers = wrong + part.start // header.n
        runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
        listed = ", ".join(f"{r[0]}" if len(r) == 1 else f"{r[0]}-{r[-1]}" for r in runs[:8])
        where = "" if header.data.kind == "bytes" else f" of bit plane {plane} (0 is the top)"
        what = (
            f"{len(wrong)} of {tried} blocks tried{where} failed their check "
            f"(blocks {listed}{', …' if len(runs) > 8 else ''}, of {header.n} bits)"
        )
        if self._side is None:
            return f"{name} is only a part, which needs side information (--side): {what}"
        if self._own is None and any(header.cuts):
            return (
                f"{name} was cut for another side information than {self._side.path}: {what}; "
                "use that one, or extract a part for this one from the whole file"
            )
        return (
            f"{name} has too few bits for the side information {self._side.path}, or that is the "
            f"wrong file: {what}; extract again with --side, or a higher --rate"
        )


def _beliefs(
    model: models.Flips | models.Noise | None, cuts: Sequence[Cut], shape: tuple[int, ...]
) -> Iterator[Floats]:
    """The LLRs to try. A cut that saw no Y assumes the worst, which wastes a far better one."""
    if model is None or not cuts:
        yield np.broadcast_to(0.0, shape)
    else:
        yield from (model.llr(cut.model) for cut in cuts)
        yield BOLDER * model.llr(cuts[-1].model)


def keep_cut(reader: Reader, writer: Writer, index: int) -> float:
    """Copy one of the cuts that the file already has. Returns the bits that its side is missing."""
    missing = 0.0
    for part in reader.header.segments():
        for _ in range(reader.header.data.planes):
            plane = reader.plane(part)
            writer.plane(replace(plane, cuts=[plane.cuts[index]]))
            missing += plane.cuts[index].information
    writer.finish(reader.finish())
    return missing


def cut_at(reader: Reader, writer: Writer, rate: float) -> float:
    """Cut blindly, to so many bits for each of the data's. Returns the entropy that they bear."""
    header, bearable = reader.header, 0.0
    layout, n = header.data, header.n
    rates, entropies, fit = np.array([rate]), np.zeros(1), b""
    if layout.kind != "bytes":
        depth = 8 * np.dtype(layout.dtype).itemsize
        rates, entropies, fit = models.bearable_noise(layout.planes, rate * depth)
    for part in header.segments():
        real = np.count_nonzero(models.to_blocks(np.ones(len(part), bool), header), axis=1)
        for share, entropy in zip(rates, entropies, strict=True):
            plane = reader.plane(part)
            # A block's check, length and hint come out of the rate. A short block needs a margin.
            bits = share * real + (n - real) * min(models.GAP, share) - 8 * (CHECK + 3)
            sizes = np.where(max(share, rate) >= 1, header.whole, bits // 8).astype(np.int64)
            sizes = np.minimum(sizes.clip(header.shortest), plane.sizes)
            borne = np.full(len(real), entropy)
            if layout.kind == "bytes":
                borne, fit = models.bearable_flips(np.minimum(8 * sizes / real, max(share, 0.01)))
            # Blocks that were shorter already still need the model that they were cut for.
            cuts = [*plane.cuts, Cut(float(borne @ real), fit, sizes)]
            writer.plane(replace(plane, cuts=[replace(cut, sizes=sizes) for cut in cuts]))
            bearable += float(borne @ real)
    writer.finish(reader.finish())
    return bearable
