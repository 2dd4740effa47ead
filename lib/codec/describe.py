"""What an .swc file holds, in words."""

from pathlib import Path

from ..support.files import PathLike
from .container import MAGIC, VERSION, Header, Reader


def is_codeword(path: PathLike) -> bool:
    """Whether this is a regular file that starts as an .swc file does, whatever its name."""
    if not Path(path).is_file():
        return False
    with open(path, "rb") as file:
        return file.read(len(MAGIC)) == MAGIC


def describe_codeword(path: PathLike, name: str | None = None) -> str:
    """A few lines on the data, the code and the cuts. A damaged file raises `ValueError`."""
    with open(path, "rb") as file:
        reader = Reader(file, name or str(path))
        header = reader.header
        for segment in header.segments():
            for _ in range(header.data.planes):
                reader.plane(segment)
        digest = reader.finish()

    size = f"{reader.size} bytes"
    if header.data.count:
        size += f", {8 * reader.size / header.data.count:.4f} bits a sample"
        size += f", rate {reader.size / header.data.size:.4f}"
    lines = {
        "codeword": f".swc version {VERSION}, intact",
        "X": _data(header),
        "size": size,
        "code": f"{header.name or 'not named'}, n = {header.n}, fingerprint {header.code[:12]}",
        "holds": _cuts(header),
        "SHA-256": digest.hex(),
    }
    return "\n".join(f"{label:<10}{text}" for label, text in lines.items())


def _data(header: Header) -> str:
    layout = header.data
    if layout.kind == "bytes":
        return f"{layout.size} plain bytes"
    shape = " x ".join(map(str, layout.shape)) or "1"
    kind = f"{layout.mode} {layout.kind}".strip()
    return f"{kind} of {shape} samples, {layout.type_name}, in {layout.planes} bit planes"


def _cuts(header: Header) -> str:
    if not header.cuts:
        return "the whole word, which decodes with no side information"
    if all(header.cuts):
        return f"a part, cut for the side information with digest {' or '.join(header.cuts)}"
    return "a part, cut to a size for an unknown side information"
