"""The bytes of an .swc file, version 1 (see the reference page on the codec)."""

import json
import math
import os
import re
import struct
import zlib
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..support import validate
from ..support.validate import Bits, Integers

MAGIC, END, VERSION = b"\x89SWC", b"SWC.", 1
DECODER = "layered-sum-product-1"  # the arithmetic of `decoding.kernel`, which `tests/golden` pins
START = struct.Struct("<4sHI")
CHECK, DIGEST, CRC = 4, 32, 4  # bytes
PARAMETERS = 6  # float32 values in a noise model
MAX_HEADER, MAX_SEGMENT, MAX_CUTS = 2**16, 2**22, 255

Values = NDArray[Any]


@dataclass(frozen=True)
class Picture:
    """The samples that a file holds."""

    samples: Values
    mode: str = ""  # an image's, in Pillow's words
    dropped: tuple[str, ...] = ()  # what else decides how the file looks


@dataclass(frozen=True)
class Layout:
    """What the data is. It is coded as `count` values less `offset`, of `planes` bits each."""

    kind: str  # "bytes", whose values are its bits; "array"; or "image"
    shape: tuple[int, ...]
    dtype: str = "|u1"
    mode: str = ""  # an image's, in Pillow's words
    offset: int = 0
    planes: int = 1

    @property
    def count(self) -> int:
        return math.prod(self.shape) * (8 if self.kind == "bytes" else 1)

    @property
    def size(self) -> int:
        """In bytes."""
        return math.prod(self.shape) * np.dtype(self.dtype).itemsize

    @property
    def depth(self) -> int:
        """Bits that store a value."""
        return 1 if self.kind == "bytes" else 8 * np.dtype(self.dtype).itemsize

    @property
    def type_name(self) -> str:
        return np.dtype(self.dtype).name


@dataclass(frozen=True)
class Header:
    data: Layout
    code: str  # the fingerprint
    name: str  # of a shipped code, else empty
    n: int
    lengths: tuple[int, int]  # of the code's shortest and longest word, in bits
    segment: int  # values that are coded together
    cuts: tuple[str, ...]  # the side information of each cut: a digest, or empty if unknown
    decoder: str = DECODER
    iterations: int = 100

    @property
    def whole(self) -> int:
        """Bytes in a whole word."""
        return -(-self.lengths[1] // 8)

    @property
    def shortest(self) -> int:
        return -(-self.lengths[0] // 8)

    def segments(self) -> Iterator[range]:
        for start in range(0, self.data.count, self.segment):
            yield range(start, min(start + self.segment, self.data.count))

    def blocks(self, values: int) -> int:
        return -(-values // self.n)


@dataclass(frozen=True)
class Cut:
    """How one side information decodes a plane."""

    information: float  # −log₂ P(x|y) in bits, for the report alone
    model: bytes
    sizes: Integers  # of each block's prefix, in bytes


@dataclass(frozen=True)
class Plane:
    """One bit plane of one segment. Of each word, the longest cut is stored; with none, all."""

    cuts: list[Cut]
    checks: Bits  # (blocks, CHECK)
    words: Bits  # (blocks, whole), packed

    @property
    def sizes(self) -> Integers:
        whole = np.full(len(self.words), self.words.shape[1])
        return np.max([cut.sizes for cut in self.cuts], axis=0) if self.cuts else whole

    @property
    def stored(self) -> Any:
        return np.arange(self.words.shape[1]) < self.sizes[:, None]


def model_size(data: Layout, blocks: int) -> int:
    return blocks if data.kind == "bytes" else 4 * PARAMETERS


class Writer:
    def __init__(self, file: BinaryIO, header: Header) -> None:
        self._file, self._crc = file, 0
        validate.integer("the number of cuts in a file", len(header.cuts), 0, MAX_CUTS)
        text = json.dumps(asdict(header), separators=(",", ":")).encode()
        self._record(START.pack(MAGIC, VERSION, len(text)) + text)

    def _record(self, content: bytes) -> None:
        self._crc = zlib.crc32(content, self._crc)
        self._file.write(content + self._crc.to_bytes(CRC, "little"))

    def plane(self, plane: Plane) -> None:
        cuts = b"".join(
            struct.pack("<f", cut.information) + cut.model + cut.sizes.astype("<u2").tobytes()
            for cut in plane.cuts
        )
        self._record(cuts + plane.checks.tobytes() + plane.words[plane.stored].tobytes())

    def finish(self, digest: bytes) -> None:
        self._record(digest)
        self._file.write(END)


class Reader:
    """Reads a file in order. Nothing is allocated that its size does not justify."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self._file, self._crc, self.name = file, 0, name
        self.size = file.seek(0, os.SEEK_END)
        file.seek(max(0, self.size - len(END)))
        ending = file.read()
        file.seek(0)
        if not self.size or not MAGIC.startswith(file.read(len(MAGIC))):
            raise ValueError(f"{name} is not an .swc file, or its start is damaged")
        if ending != END:
            raise ValueError(f"{name} is truncated, or its end is damaged: fetch it again")
        file.seek(0)
        _, version, length = START.unpack(self._take(START.size, "its header"))
        if version != VERSION:
            raise ValueError(
                f"{name} is damaged, or of version {version}; this release reads {VERSION}: upgrade"
            )
        text = self._take(min(length, MAX_HEADER), "its header")
        self._verify("its header")
        try:
            self.header = header = _parse(json.loads(text))
        except (ValueError, TypeError, KeyError, RecursionError) as error:
            raise self._damaged(f"its header ({error})") from None
        if header.decoder != DECODER:
            raise ValueError(f"{name} was cut for the decoder {header.decoder!r}: upgrade")
        least = header.blocks(header.data.count) * header.data.planes * (CHECK + header.shortest)
        if least > self.size:
            raise self._damaged(f"its header (it claims {header.data.size} bytes of data)")
        self._first_plane = (file.tell(), self._crc)

    def rewind(self) -> None:
        position, self._crc = self._first_plane
        self._file.seek(position)

    def _damaged(self, where: str) -> ValueError:
        return ValueError(f"{self.name} is damaged in {where}: fetch it again")

    def _take(self, count: int, where: str) -> bytes:
        if count > self.size - self._file.tell():
            raise self._damaged(where)
        content = self._file.read(count)
        self._crc = zlib.crc32(content, self._crc)
        return content

    def _verify(self, where: str) -> None:
        if self._file.read(CRC) != self._crc.to_bytes(CRC, "little"):
            raise self._damaged(where)

    def plane(self, values: range) -> Plane:
        """The next plane, which belongs to this segment."""
        header, cuts = self.header, []
        first, blocks = values.start // header.n, header.blocks(len(values))
        where = f"blocks {first} to {first + blocks - 1}"
        for _ in header.cuts:
            (information,) = struct.unpack("<f", self._take(4, where))
            model = self._take(model_size(header.data, blocks), where)
            sizes = np.frombuffer(self._take(2 * blocks, where), "<u2").astype(np.int64)
            if sizes.min() < header.shortest or sizes.max() > header.whole:
                raise self._damaged(where)
            cuts.append(Cut(information, model, sizes))
        checks = np.frombuffer(self._take(CHECK * blocks, where), np.uint8).reshape(blocks, CHECK)
        plane = Plane(cuts, checks, np.zeros((blocks, header.whole), np.uint8))
        content = self._take(int(plane.sizes.sum()), where)
        self._verify(where)
        plane.words[plane.stored] = np.frombuffer(content, np.uint8)
        return plane

    def finish(self) -> bytes:
        """The digest of the data."""
        digest = self._take(DIGEST, "its digest")
        self._verify("its digest")
        if self._file.read(len(END) + 1) != END:
            raise self._damaged("its end, where more follows")
        return digest


def _parse(fields: dict[str, Any]) -> Header:
    data, integer = fields["data"], validate.integer
    data = Layout(**data | {"shape": tuple(integer("a size", s, 0, 2**62) for s in data["shape"])})
    parts = {"data": data, "lengths": tuple(fields["lengths"]), "cuts": tuple(fields["cuts"])}
    fields.update(parts)
    header = Header(**fields)
    texts = (header.code, header.name, header.decoder, data.mode, *header.cuts)
    if not all(isinstance(text, str) for text in texts) or len(header.cuts) > MAX_CUTS:
        raise ValueError("its names are not text")
    if data.kind not in ("bytes", "array", "image") or len(data.shape) > 32:
        raise ValueError("an unknown kind of data")
    if not re.fullmatch(r"[<>|](b1|[iu][1248])", data.dtype):
        raise ValueError("an unknown type of sample")
    integer("planes", data.planes, 1, 1 if data.kind == "bytes" else 64)
    integer("offset", data.offset, -(2**63), 2**64 - 1)
    n = integer("n", header.n, 1, validate.MAX_LENGTH)
    shortest, longest = header.lengths
    integer("the shortest word", shortest, 1, integer("the longest word", longest, n, 3 * n))
    integer("iterations", header.iterations, 0, 1000)
    if integer("segment", header.segment, 1, MAX_SEGMENT) % (8 * n):
        raise ValueError("a segment is not a multiple of 8 blocks")
    return header
