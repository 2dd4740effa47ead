"""What a bare table of integers can mean: a dense matrix, shifts, rows of indices, or edges."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..code import Code
from ..support.validate import Integers, Matrix
from .cells import Row, Table
from .reading import MAX_NUMBER, Reading, check_sides, expand_table, from_edges

FORMATS = {
    "dense": "a dense matrix of 0 and 1",
    "shifts": "a table of shifts",
    "rows0": "a line of column indices for each row, counted from 0",
    "rows1": "a line of column indices for each row, counted from 1",
    "edges0": "a list of edges (row, column), counted from 0",
    "edges1": "a list of edges (row, column), counted from 1",
}


def from_array(array: NDArray[Any]) -> Table:
    whole = (np.abs(array) <= MAX_NUMBER) & (array == np.floor(array))
    if not whole.all():
        raise ValueError(f"expected whole numbers, not {array[~whole][0]}")
    return [Row(f"row {i}", values) for i, values in enumerate(array.astype(np.int64), 1)]


def read(table: Table, format: str, lifting: int | None = None) -> Reading:
    if format == "shifts":
        if lifting is None:
            raise ValueError("a table of shifts needs its block size: give --lifting Z")
        return Reading(Code(expand_table(_rectangle(table, -1, MAX_NUMBER), lifting)))
    readers: dict[str, Callable[[Table], Matrix]] = {
        "dense": _dense,
        "rows0": partial(_rows, first=0),
        "rows1": partial(_rows, first=1),
        "edges0": partial(_edges, first=0),
        "edges1": partial(_edges, first=1),
    }
    return _below_heading(table, readers[format]) or Reading(readers[format](table))


def guess(table: Table) -> Reading:
    """The table in the one format that fits it."""
    if any(row.values.min() < 0 for row in table):
        raise ValueError(
            "it looks like a table of shifts, which needs its block size: give --lifting Z "
            "(or --format rows0, if -1 pads rows of column indices)"
        )
    fits, causes = {}, []
    for format in _candidates(table):
        try:
            fits[format] = _plausible(table, format)
        except ValueError as error:
            causes.append(f"as {format}, {error}")
        if "dense" in fits:  # as indices, 0 and 1 would make a code of two bits
            break
    if not fits:
        raise ValueError(
            f"{'; '.join(causes)}. Name its format with --format, or give --lifting Z for shifts"
        )
    if len(fits) > 1:
        ways = " or ".join(f"--format {format} ({FORMATS[format]})" for format in fits)
        raise ValueError(f"it can be read in more than one way: give {ways}")
    [(format, reading)] = fits.items()
    m, n = _matrix(reading).shape
    return reading.noting(f"read as {FORMATS[format]}, {m} by {n} (--format {format})")


def _candidates(table: Table) -> list[str]:
    body = table[1:] or table  # the first line may be a heading
    from_zero = any(row.values.min() == 0 for row in body)
    formats = ["dense", "rows0", "rows1"]
    if all(_is_edge(row) for row in body):
        formats.append("edges0" if from_zero or table[0].values.min() == 0 else "edges1")
    return formats


def _plausible(table: Table, format: str) -> Reading:
    """Nearly any numbers can pass as indices, so a guess asks more of them than --format does."""
    reading = read(table, format)
    if format == "dense":
        return reading
    H = _matrix(reading)
    m, n = H.shape
    if not H.getnnz(axis=0).all() or not H.getnnz(axis=1).all():
        raise ValueError("a row or a column would be empty")
    if format.startswith("edges"):
        return reading
    if m > n and all(len(row.values) == 1 or _is_edge(row) for row in table[1:]):
        raise ValueError("there would be more checks than bits")
    if H.nnz == n == 2 * m:
        raise ValueError("no two checks would share a bit (a merge list goes with --merges)")
    if m > 2 and all(map(_starts_with_its_length, table[1:])):
        raise ValueError("each line starts with its count, which is no index")
    return reading


def _matrix(reading: Reading) -> Matrix:
    content = reading.content
    return content.mother if isinstance(content, Code) else content


def _starts_with_its_length(row: Row) -> bool:
    return bool(row.values[0] == len(row.values) - 1)


def _below_heading(table: Table, reader: Callable[[Table], Matrix]) -> Reading | None:
    """The matrix under a first line that gives its size, or numbers its columns as pandas does."""
    heading = table[0].values.tolist()
    numbered = reader is _dense and len(heading) > 2 and heading == list(range(len(heading)))
    if len(table) < 3 or not (numbered or len(heading) in (2, 3)):
        return None
    try:
        H = reader(table[1:])
    except ValueError:
        return None
    if numbered and H.shape[1] == len(heading):
        return Reading(H, (f"{table[0].where} is taken as the numbers of the columns",))
    if sorted(heading[:2]) == sorted(H.shape) and heading[2:] in ([], [H.nnz]):
        return Reading(H, (f"{table[0].where} is taken as the size of the matrix",))
    return None


def _rectangle(table: Table, low: int, high: int) -> Integers:
    width = len(table[0].values)
    for row in table:
        if len(row.values) != width:
            raise row.error(f"it has {len(row.values)} entries, but the first row has {width}")
        wrong = row.values[(row.values < low) | (row.values > high)]
        if len(wrong):
            raise row.error(f"an entry must be from {low} to {high}, not {wrong[0]}")
    return np.array([row.values for row in table])


def _dense(table: Table) -> Matrix:
    entries = _rectangle(table, 0, 1)
    check_sides(entries.shape)
    rows, columns = np.nonzero(entries)
    return from_edges(rows, columns, entries.shape)


def _rows(table: Table, first: int) -> Matrix:
    listed = []
    for row in table:
        # Short rows may be padded with the number before the first index, which is now -1.
        columns = np.trim_zeros(row.values - first + 1, "b") - 1
        if columns.min(initial=0) < 0:
            raise row.error(f"an index must be at least {first}, not {columns.min() + first}")
        if len(np.unique(columns)) < len(columns):
            raise row.error("it lists a column twice")
        listed.append(columns)
    rows = np.repeat(np.arange(len(table)), [len(columns) for columns in listed])
    return _spanned(rows, np.concatenate(listed), len(table))


def _is_edge(row: Row) -> bool:
    """A row and a column, and perhaps the value 1, as MATLAB's `find` gives them."""
    return len(row.values) == 2 or (len(row.values) == 3 and row.values[2] == 1)


def _edges(table: Table, first: int) -> Matrix:
    seen: dict[tuple[int, int], str] = {}
    for row in table:
        if not _is_edge(row):
            raise row.error("an edge is a row and a column, and perhaps the value 1")
        edge = int(row.values[0]), int(row.values[1])
        if min(edge) < first:
            raise row.error(f"an index must be at least {first}, not {min(edge)}")
        if edge in seen:
            raise row.error(f"the edge {edge} is already on {seen[edge]}")
        seen[edge] = row.where
    rows, columns = np.array(list(seen)).T - first
    return _spanned(rows, columns, int(rows.max()) + 1)


def _spanned(rows: Integers, columns: Integers, m: int) -> Matrix:
    """Lists of indices do not say how many columns there are: the last one listed ends them."""
    shape = m, int(columns.max(initial=0)) + 1
    check_sides(shape)
    return from_edges(rows, columns, shape)
