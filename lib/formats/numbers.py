"""The whole numbers of a text file, each with its line, for errors that say where."""

import re
from collections.abc import Iterable

import numpy as np

from ..support import validate
from ..support.validate import Integers, Matrix

MAX_ROWS = 4 * validate.MAX_LENGTH
MAX_EDGES = 2**24
_NUMBER = re.compile(r"[+-]?\d{1,20}(\.\d{0,30})?([eE][+-]?\d{1,2})?", re.ASCII)


def lines(text: str, comment: str = "#") -> list[tuple[int, list[str]]]:
    """The number and the words of each line that has any."""
    split = (line.partition(comment)[0].split() for line in text.split("\n"))
    return [(number, words) for number, words in enumerate(split, 1) if words]


class Numbers:
    def __init__(self, rows: Iterable[tuple[int, list[str]]]) -> None:
        self._words = [(line, word) for line, words in rows for word in words]
        self._next, self.line = 0, 1

    def __len__(self) -> int:
        return len(self._words) - self._next

    def error(self, cause: str) -> ValueError:
        """An error at the number that was read last."""
        return ValueError(f"line {self.line}: {cause}")

    def one(self, what: str, low: int, high: int) -> int:
        if not self:
            raise self.error(f"the file ends before {what}: it is truncated")
        self.line, word = self._words[self._next]
        self._next += 1
        if not _NUMBER.fullmatch(word) or not (value := float(word)).is_integer():
            raise self.error(f"{what} must be a whole number, not {word[:20]!r}")
        if not low <= value <= high:
            raise self.error(f"{what} must be from {low} to {high}, not {word}")
        return int(value)

    def many(self, count: int, what: str, low: int, high: int) -> Integers:
        return np.array([self.one(what, low, high) for _ in range(count)], np.int64)

    def drop_zeros(self) -> None:
        self._words = [entry for entry in self._words[self._next :] if entry[1].strip("0.")]
        self._next = 0

    def end(self, what: str) -> None:
        if self:
            self.line, word = self._words[self._next]
            raise self.error(f"{word[:20]!r} comes after {what}")


def from_edges(rows: Integers, columns: Integers, shape: tuple[int, int]) -> Matrix:
    """Edges that are in range, as a matrix. One that is listed twice cancels."""
    keys, counts = np.unique(rows * shape[1] + columns, return_counts=True)
    rows, columns = np.divmod(keys[counts % 2 == 1], shape[1])
    return validate.ones(np.searchsorted(rows, np.arange(shape[0] + 1)), columns, shape[1])


def expand(
    rows: Integers, columns: Integers, shifts: Integers, base: tuple[int, int], size: int
) -> Matrix:
    """A quasi-cyclic matrix: a block with shift s has its ones at (r, (r + s) mod size)."""
    validate.integer("the block length n", base[1] * size, 1, validate.MAX_LENGTH)
    validate.integer("the number of checks", base[0] * size, 1, MAX_ROWS)
    validate.integer("the number of edges", len(rows) * size, 0, MAX_EDGES)
    r = np.arange(size)[:, None]
    edges = (rows * size + r).ravel(), (columns * size + (r + shifts) % size).ravel()
    return from_edges(*edges, (base[0] * size, base[1] * size))
