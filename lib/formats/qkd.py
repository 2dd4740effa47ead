"""LDPC4QKD's two JSON forms, and its list of merges."""

import json
import re
from typing import Any

import numpy as np

from ..code import Code
from ..support import validate
from ..support.validate import Integers
from .numbers import MAX_ROWS, Numbers, expand, lines

BINARY, CYCLIC = "BINCSCJSON", "COMPRESSED_SPARSE_COLUMN"


def read(text: str) -> Code:
    try:
        fields = json.loads(text)
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise ValueError("line 1: the JSON is nested too deeply") from None
    if not isinstance(fields, dict) or fields.get("format") not in (BINARY, CYCLIC):
        raise ValueError(f"line 1: expected an object whose 'format' is {BINARY} or {CYCLIC}")

    def wrong(key: str, cause: str) -> ValueError:
        line = text.count("\n", 0, max(0, text.find(f'"{key}"'))) + 1
        return ValueError(f"line {line}: {key!r} {cause}")

    def field(key: str, low: int, high: int, count: int | None = None) -> Any:
        if key not in fields:
            raise wrong(key, "is missing")
        values = [fields[key]] if count is None else fields[key]
        if not isinstance(values, list) or count not in (None, len(values)):
            raise wrong(key, f"must be a list of {count} numbers")
        for value in values:
            if type(value) is not int or not low <= value <= high:
                raise wrong(key, f"needs whole numbers from {low} to {high}, not {value!r:.20}")
        return values[0] if count is None else np.array(values, np.int64)

    m, n = field("n_rows", 1, MAX_ROWS), field("n_columns", 1, validate.MAX_LENGTH)
    entries = field("n_stored_entries", 0, m * n)
    rows, pointers = field("rowval", 0, m - 1, entries), field("colptr", 0, entries, n + 1)
    if pointers[0] or pointers[-1] != entries or np.diff(pointers).min() < 0:
        raise wrong("colptr", f"must rise from 0 to {entries}")
    columns = np.repeat(np.arange(n), np.diff(pointers))
    if len(np.unique(rows * n + columns)) < entries:
        raise wrong("rowval", "lists a row twice in one column")
    size, shifts = 1, np.zeros(entries, np.int64)
    if fields["format"] == CYCLIC:
        size = field("qc_expansion_factor", 1, min(validate.MAX_LENGTH // n, MAX_ROWS // m))
        shifts = field("nzval", 0, size, entries)
    credit = {"comments": fields["comments"]} if fields.get("comments") else {}
    return Code(expand(rows, columns, shifts, (m, n), size), info=credit)


def write(code: Code) -> str:
    H = code.mother.tocsc()
    fields = {
        "format": BINARY,
        "CSCJSON_FORMAT_VERSION": "0.3.1",
        "comments": code.info.get("comments", ""),
        "n_rows": H.shape[0],
        "n_columns": code.n,
        "n_stored_entries": H.nnz,
        "colptr": H.indptr.tolist(),
        "rowval": H.indices.tolist(),
    }
    return json.dumps(fields) + "\n"


def read_merges(text: str, m: int) -> Integers:
    """Pairs of rows, of which a mother has m. Lines before the first pair may be titles."""
    pairs: list[Integers] = []
    used: dict[int, int] = {}
    # A spreadsheet's error cell, such as #N/A, is not a comment.
    cells = re.sub(r"""[,;|"']""", " ", re.sub(r"#(?=[A-Z/0]+[!?,;\n])", "", text))
    for line, words in lines(cells):
        if not pairs and not any(re.match(r"[-+]?\d", word) for word in words[:2]):
            continue
        numbers = Numbers([(line, words)])
        if len(words) != 2:
            raise ValueError(f"line {line}: a merge is two rows, but this has {len(words)}")
        pairs.append(numbers.many(2, "a row, counted from 0,", 0, m - 1))
        for row in pairs[-1].tolist():
            if row in used:
                raise numbers.error(f"row {row} is already merged, on line {used[row]}")
            used[row] = line
    if not pairs:
        raise ValueError("line 1: the file holds no pair of rows")
    return np.array(pairs)


def listable(code: Code) -> Integers:
    """The first merges, as far as each row occurs once: all that the list can hold."""
    rows = code.merges.ravel()
    again = np.setdiff1d(np.arange(len(rows) + 1), np.unique(rows, return_index=True)[1])
    return code.merges[: again[0] // 2]


def write_merges(merges: Integers) -> str:
    return "".join(f"{a},{b}\n" for a, b in merges.tolist())
