"""Keys as people keep them, and the way to write a result in the same form."""

import csv
import io
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..support import files, validate
from ..support.validate import Bits

FORMATS = ("bits", "hex", "bytes", "unpacked", "npy")
NPY = b"\x93NUMPY"
SURELY_HEX = 16  # digits, with a letter among them, that packed bytes would not be by chance
SEPARATORS = r"[\s,;:]+"
WORDS = {"0": 0, "1": 1, "false": 0, "true": 1}


@dataclass(frozen=True)
class KeyFile:
    bits: Bits
    write: Callable[[Bits], bytes]  # another key, as this file would hold it


def read(content: bytes, format: str | None = None, column: str | None = None) -> KeyFile:
    """The key in a file. A message names a line at most, and never shows the key itself."""
    if format not in (None, *FORMATS):
        raise ValueError(f"--format must be one of {', '.join(FORMATS)}, not {format!r}")
    if column is not None and format not in (None, "bits"):
        raise ValueError(f"--column is for a table of bits, not for --format {format}")
    match "bits" if column is not None else format or _recognise(content):
        case "npy":
            key = _array(content)
        case "bytes":
            bits = np.unpackbits(np.frombuffer(content, np.uint8))
            key = KeyFile(bits, lambda new: np.packbits(new).tobytes())
        case "unpacked":
            bits = validate.bits("an unpacked key", np.frombuffer(content, np.uint8))
            key = KeyFile(bits, lambda new: new.tobytes())
        case "hex":
            key = _hex(_text(content), _line_end(content))
        case _:
            key = _bits(_text(content), _line_end(content), column)
    if not len(key.bits):
        raise ValueError("it holds no key")
    return key


def _text(content: bytes) -> str:
    """Comments are blanked, so that lines keep their numbers."""
    return re.sub(r"(?m)^[ \t]*#.*", "", files.text(content)).rstrip()


def _line_end(content: bytes) -> str:
    return "\r\n" if b"\r" in content else "\n"


def _recognise(content: bytes) -> str:
    if content.startswith(NPY):
        return "npy"
    values = np.frombuffer(content, np.uint8)
    if len(values) > 1 and values.max() <= 1:
        raise ValueError("every byte is 0 or 1: give --format unpacked, or bytes for 8 bits each")
    sample = files.text(content[:4096])
    unprintable = len(re.findall(r"[^\t\n -~]", sample))
    if unprintable > len(sample) / 3:
        return "bytes"
    text = _text(content)
    if not re.search(r"[^01\s,;:\[\]\"']", text):
        return "bits"
    digits = _hex_digits(text)
    if re.fullmatch(r"[0-9a-fA-F]*", digits):
        # A file of bits with one slip, or of decimal numbers, is valid hex too.
        mostly_bits = digits.count("0") + digits.count("1") > len(digits) / 2
        if len(digits) >= SURELY_HEX and not digits.isdigit() and not mostly_bits:
            return "hex"
        if not re.search(r"[,;\t].*\n|^[a-zA-Z]+\n[01]\b", text):  # neither columns nor a header
            raise ValueError("it could be hex, or faulty bits: give --format hex, bits or bytes")
    return "bits"


def _hex_digits(text: str) -> str:
    return re.sub(rf"\b0[xX]|{SEPARATORS}", "", text)


def _hex(text: str, line_end: str) -> KeyFile:
    digits = _hex_digits(text)
    if wrong := re.search(r"[^0-9a-fA-F]", digits):
        raise ValueError(f"{wrong[0]!r} is not a hex digit")
    packed = np.frombuffer(bytes.fromhex(digits + "0" * (len(digits) % 2)), np.uint8)
    width = len(_hex_digits(text.strip().partition("\n")[0]))

    def write(new: Bits) -> bytes:
        result = np.packbits(new).tobytes().hex()[: len(new) // 4]
        return _lines(result.upper() if digits.isupper() else result, width, line_end)

    return KeyFile(np.unpackbits(packed, count=4 * len(digits)), write)


def _lines(characters: str, width: int, line_end: str, separator: str = "") -> bytes:
    rows = (characters[start : start + width] for start in range(0, len(characters), width))
    return "".join(separator.join(row) + line_end for row in rows).encode()


def _characters(bits: Bits) -> str:
    return (bits + np.uint8(ord("0"))).tobytes().decode()


def _bits(text: str, line_end: str, column: str | None) -> KeyFile:
    """One run of 0 and 1; with a header, or with cells in several rows, a table."""
    plain = re.sub(r"[\[\]\"']", "", text).strip()
    first, several_lines, _ = plain.partition("\n")
    cells = re.search(r"[01][ \t]*[,;\t ][ \t]*[01]\b", first) and not re.search("[01]{2}", first)
    if column is not None or re.search(r"[^01\s,;:]", plain) or (cells and several_lines):
        return _table(text, line_end, column)
    characters = re.sub(SEPARATORS, "", plain)
    bits = np.frombuffer(characters.encode(), np.uint8) - np.uint8(ord("0"))
    separator = re.search(SEPARATORS, first)[0] if cells else ""  # type: ignore[index]
    width = len(re.sub(SEPARATORS, "", first))
    return KeyFile(bits, lambda new: _lines(_characters(new), width, line_end, separator))


def _bit(cell: str) -> int | None:
    try:
        return WORDS[cell.lower()]
    except KeyError:
        return int(cell[0]) if re.fullmatch(r"[01]\.0*(e[+-]?0+)?", cell, re.IGNORECASE) else None


def _rows(text: str) -> dict[int, list[str]]:
    """The cells of each line that has any, by its number."""
    delimiter = next((mark for mark in "\t;," if mark in text.rpartition("\n")[2]), None)
    if delimiter is None and " " in text.rpartition("\n")[2].strip():
        rows = [line.split() for line in text.split("\n")]
    else:
        rows = list(csv.reader(text.split("\n"), delimiter=delimiter or ","))
    cells = ([cell.strip(" []") for cell in row] for row in rows)
    return {number: row for number, row in enumerate(cells, 1) if any(row)}


def _has_words(row: list[str]) -> bool:
    return any(re.search(r"[^\W\d]", cell) and _bit(cell) is None for cell in row)


def _table(text: str, line_end: str, column: str | None) -> KeyFile:
    """One column, under its header. The others would not line up once a frame is dropped."""
    try:
        rows = _rows(text)
    except csv.Error:
        raise ValueError("it is not text of 0 and 1: give --format hex or bytes") from None
    top = next(iter(rows.values()), [])
    if len(rows) == 1 and column is None and None not in (row := [_bit(cell) for cell in top]):
        return KeyFile(
            np.array(row, np.uint8), lambda new: _lines(_characters(new), len(row), line_end, ",")
        )
    header = rows.pop(next(iter(rows))) if _has_words(top) else []
    for number, line in list(rows.items()):  # the header is the last of the titles
        if not (header and _has_words(line)) or any(_bit(cell) is not None for cell in line):
            break
        if len(line) <= len(header) and not re.match(r"sep=|#|.* ", header[0]):
            break  # it may as well be a faulty first value
        header = rows.pop(number)
    width = max(map(len, rows.values()), default=0)
    values = [
        [_bit(row[k]) if k < len(row) else None for row in rows.values()] for k in range(width)
    ]
    index = _choose(values, header, column)
    if None in values[index]:
        raise ValueError(f"line {list(rows)[values[index].index(None)]} does not hold a 0 or a 1")
    title = "".join(name + line_end for name in header[index : index + 1]).encode()
    bits = np.array(values[index], np.uint8)
    return KeyFile(bits, lambda new: title + _lines(_characters(new), 1, line_end))


def _choose(values: list[list[int | None]], header: list[str], column: str | None) -> int:
    if not values:
        raise ValueError("it is not text of 0 and 1: give --format hex or bytes")
    if column is None:
        # A column of bits with a faulty cell still counts, or another would be taken in silence.
        binary = [k for k, cells in enumerate(values) if cells.count(None) <= len(cells) // 10]
        if len(values) > 1 and len(binary) != 1:
            raise ValueError(
                f"{len(binary)} of its {len(values)} columns hold bits: choose one with --column"
            )
        return binary[0] if binary else 0
    if column in header[: len(values)]:
        return header.index(column)
    if column.isdecimal() and 1 <= int(column) <= len(values):
        return int(column) - 1
    raise ValueError(f"it has no column {column!r}: give a header, or 1 to {len(values)}")


def _array(content: bytes) -> KeyFile:
    file = io.BytesIO(content)
    try:
        array = np.lib.format.read_array(file, allow_pickle=False)
    except (ValueError, EOFError, SyntaxError, MemoryError) as error:
        raise ValueError(f"it is not a whole .npy file of numbers: {error}") from None
    if file.read(1):
        raise ValueError("there is more data after its array")

    def write(new: Bits) -> bytes:
        result, out = new.astype(array.dtype), io.BytesIO()
        np.save(out, result.reshape(array.shape) if new.size == array.size else result)
        return out.getvalue()

    return KeyFile(validate.bits("a key's array", array).ravel(), write)
