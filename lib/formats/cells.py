"""The one reader of integer tables in text, whatever separates their cells."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..support.validate import Integers
from .reading import MAX_NUMBER

_COMMENT = re.compile(r"(#(?![A-Z/0]+[!?,;])|%|//).*")  # a spreadsheet's #N/A is no comment
_BRACKETED = re.compile(r"[\[{]([^\[\]{}]*)[\]}]")


class Row(NamedTuple):
    where: str
    values: Integers

    def error(self, cause: str) -> ValueError:
        return ValueError(f"{self.where}: {cause}")


Table = list[Row]


def parse(text: str) -> tuple[Table, list[str]]:
    """The rows of numbers, which may differ in length, and a notice for each title above them."""
    table: Table = []
    notices = []
    text = _COMMENT.sub("", text).replace("\N{MINUS SIGN}", "-")
    packed, labelled = _is_packed(text), False
    for number, line in _lines(text):
        where = f"line {number}"
        words = re.sub(r"""[,;|"']""", " ", line).split()
        if not words:
            continue
        if not table and _is_title(words):
            notices.append(f"{where} is taken as a title")
            continue
        if not table and _is_pandas_heading(line, words):
            notices.append(f"{where} and the first column are taken as labels")
            labelled = True
            continue
        _check_separators(where, line)
        if packed:
            words = list(words[0])
        elif labelled:
            words = words[1:] or words
        table.append(Row(where, _integers(where, words)))
    if not table:
        raise ValueError("not a code file: it has no line of numbers")
    return table, notices


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Each row's text with its line number. Rows may be written as in Python, C or MATLAB."""
    groups = list(_BRACKETED.finditer(text))
    if not groups or not all(re.match(r"\s*-?\d", group[1]) for group in groups):
        yield from enumerate(text.split("\n"), 1)
    elif len(groups) > 1:
        number, start = 1, 0
        for group in groups:
            number += text.count("\n", start, group.start())
            start = group.start()
            yield number, group[1]
    elif len(re.findall(r"(?m)^\s*-?\d", _BRACKETED.sub("", text))):
        yield from enumerate(text.split("\n"), 1)  # the brackets are only part of a title
    else:
        first = text.count("\n", 0, groups[0].start()) + 1
        for number, line in enumerate(groups[0][1].split("\n"), first):
            yield from ((number, row) for row in line.split(";"))


def _is_packed(text: str) -> bool:
    """Whether every row is written as one word, such as 0110."""
    rows = re.findall(r"(?m)^[ \t]*(\d.*)", text)
    return bool(rows) and all(re.fullmatch(r"[01]{2,}\s*", row) for row in rows)


def _is_pandas_heading(line: str, words: list[str]) -> bool:
    """An empty corner, and then 0, 1, 2...: the first cell of each later row is its label."""
    empty_corner = line.lstrip('" ')[0] in ",;"
    return empty_corner and len(words) > 1 and words == [str(i) for i in range(len(words))]


def _is_title(words: list[str]) -> bool:
    numeric = [bool(re.fullmatch(r"[-+]?\d[\d.eE+-]*", word)) for word in words]
    return not numeric[0] and 2 * sum(numeric) < len(words)


def _check_separators(where: str, line: str) -> None:
    """Refuse what would move the later cells of a row into other columns."""
    line = line.rstrip(",;| \t")
    if re.search(r"(^|[,;])\s*[,;]", line):
        raise ValueError(f"{where}: a cell is empty; save the numbers alone, with no labels")
    if ";" in line and re.search(r"\d[,\s]+-?\d", line):
        raise ValueError(f"{where}: it mixes semicolons with another separator or decimal commas")


def _integers(where: str, words: list[str]) -> Integers:
    try:
        values = np.array(words, np.float64)
    except ValueError:
        values = np.array([_number(word) for word in words])
    whole = (np.abs(values) <= MAX_NUMBER) & (values == np.floor(values))
    if not whole.all():
        word = words[int(np.argmin(whole))]
        raise ValueError(f"{where}: expected a whole number up to {MAX_NUMBER}, not {word[:20]!r}")
    return values.astype(np.int64)


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return np.nan
