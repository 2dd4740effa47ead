"""Files in and out: store one codeword, and give each user the part that they need."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from tqdm import tqdm

from ..code import Code, determines_source
from ..formats import load_code, locate, shipped_names
from ..support import files, validate
from ..support.files import PathLike
from . import data, segments
from .container import MAX_SEGMENT, Header, Reader, Writer
from .data import Data, Values

DEFAULTS = {"A16384": 16384, "A4096": 4096, "A1024": 0}  # the first that gives 8 blocks or more


@dataclass(frozen=True)
class Report:
    """`size` is the bytes of the .swc file, and `original` those of X (of its samples, if any).

    `entropy` is the fitted model's H(X|Y) for each bit of X: for the worst side information, or,
    after a cut at a given rate, about the most that the part can bear. With neither it is None.
    `kind` says how X was coded: as "bytes", an "array" or an "image".
    """

    size: int
    original: int
    entropy: float | None
    kind: str

    @property
    def rate(self) -> float:
        """The file's size over the original's, with every check bit and header counted."""
        return self.size / self.original if self.original else float("inf")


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
    _check_target(out, overwrite, code, source, *sides)
    x = Data(source, plain)
    layout = x.layout()
    known = [Data.side(side, layout) for side in sides]
    if code is None:
        code = next(name for name, n in DEFAULTS.items() if layout.count >= 8 * n)
    ladder = code if isinstance(code, Code) else load_code(code)
    if not determines_source(ladder) or ladder.length > 3 * ladder.n:
        raise ValueError(
            "the codec needs a code whose whole word determines x: "
            "give this one a ladder with `protocircle design --mother`"
        )
    room = MAX_SEGMENT if layout.kind == "bytes" else MAX_SEGMENT // 4
    header = Header(
        layout,
        ladder.fingerprint,
        code if isinstance(code, str) and code in shipped_names() else "",
        ladder.n,
        (ladder.min_length, ladder.length),
        room // (8 * ladder.n) * 8 * ladder.n,
        tuple(side.identity(layout.count) for side in known),
    )
    values = (data.to_levels(x.read(part), layout) for part in header.segments())
    with files.atomic(out, overwrite) as file:
        levels = _shown(values, header, "encoding", progress)
        missing = segments.encode(Writer(file, header), header, ladder, levels, known)
        return _report(file.tell(), header, max(missing, default=None))


def extract_file(
    source: PathLike,
    out: PathLike,
    *,
    side: PathLike | None = None,
    rate: float | None = None,
    code: Code | PathLike | None = None,
    overwrite: bool = False,
    progress: bool = False,
) -> Report:
    """Cut an .swc file down to what the side information `side` needs, or else to a `rate`.

    A part for a `side` is sure to decode with it. `code` is needed if it is not a shipped one.
    """
    if (side is None) == (rate is None):
        raise ValueError("give either side information or a rate")
    if rate is not None and validate.real("rate", rate, 0, 1) == 0:
        raise ValueError("rate must be above 0")
    _check_target(out, overwrite, code, source, side)
    with open(source, "rb") as stored, files.atomic(out, overwrite) as file:
        reader = Reader(stored, str(source))
        old = reader.header
        y, identity = _side(side, old)
        if rate is not None and old.cuts and reader.size <= rate * old.data.size:
            raise ValueError(
                f"{source} is a part of rate {reader.size / old.data.size:.3f} already: "
                "cut a higher rate from the whole file"
            )
        header = replace(old, cuts=(identity,) if y else ("",) * (len(old.cuts) + 1))
        writer = Writer(file, header)
        if y is None:
            missing = segments.cut_at(reader, writer, rate or 0)
        elif identity in old.cuts:
            missing = segments.keep_cut(reader, writer, old.cuts.index(identity))
        else:
            ladder = _code(reader, code)
            decoder = segments.Decoder(reader, ladder, y if old.cuts else None, identity)
            levels = _shown(decoder, header, "extracting", progress)
            (missing,) = segments.encode(writer, header, ladder, levels, [y])
        return _report(file.tell(), header, missing)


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
    _check_target(out, overwrite, code, source, side)
    with open(source, "rb") as stored, files.atomic(out, overwrite) as file:
        reader = Reader(stored, str(source))
        header = reader.header
        data.check_output(header.data, Path(out))
        decoder = segments.Decoder(reader, _code(reader, code), *_side(side, header))
        levels = _shown(decoder, header, "decoding", progress)
        parts = (data.to_bytes(values, header.data) for values in levels)
        data.write(file, parts, header.data, Path(out).suffix.lower())
    return _report(reader.size, header, None if side is None else decoder.information)


def _check_target(
    out: PathLike, overwrite: bool, code: Code | PathLike | None, *inputs: PathLike | None
) -> None:
    if code is not None and not isinstance(code, Code):
        inputs += (locate(code),)
    if out == Path("-"):
        raise ValueError("the output must be a file, so that it can be checked before it appears")
    for path in [data.existing(path) for path in inputs if path is not None]:
        if Path(out).exists() and path.samefile(out):
            raise ValueError(f"cannot write {out}: it is one of the inputs")
    files.check_target(out, overwrite)


def _side(path: PathLike | None, header: Header) -> tuple[Data | None, str]:
    if path is None:
        return None, ""
    side = Data.side(path, header.data)
    return side, side.identity(header.data.count)


def _code(reader: Reader, given: Code | PathLike | None) -> Code:
    header, names = reader.header, shipped_names()
    wanted = f"the code {header.name or 'with the fingerprint'} ({header.code[:12]}…)"
    if given is None:
        codes = map(load_code, [header.name] if header.name in names else names)
        given = next((code for code in codes if code.fingerprint == header.code), None)
        if given is None:
            raise ValueError(f"{reader.name} needs {wanted}, which is not shipped: give --code")
    code = given if isinstance(given, Code) else load_code(given)
    if code.fingerprint != header.code:
        raise ValueError(f"wrong code: {reader.name} needs {wanted}, not {code.fingerprint[:12]}…")
    if (code.n, (code.min_length, code.length)) != (header.n, header.lengths):
        raise ValueError(f"{reader.name} is damaged in its header: its sizes are not its code's")
    return code


def _shown(levels: Iterable[Values], header: Header, verb: str, show: bool) -> Iterator[Values]:
    style = "{desc} {percentage:3.0f}% |{bar}| {elapsed}<{remaining}"
    with tqdm(None, verb, header.data.count, False, disable=not show, bar_format=style) as bar:
        for values in levels:
            yield values
            bar.update(len(values))


def _report(size: int, header: Header, missing: float | None) -> Report:
    original = header.data.size
    return Report(
        size,
        original,
        None if missing is None else missing / max(1, 8 * original),
        header.data.kind,
    )
