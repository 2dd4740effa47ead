"""Matrix Market. SciPy's reader allocates what a header claims, and accepts any value."""

import numpy as np

from ..code import Code
from ..support.validate import MAX_LENGTH
from .numbers import MAX_ROWS, Numbers, from_edges, lines

BANNER = "%%matrixmarket"
KINDS = (
    ("matrix",),
    ("coordinate", "array"),
    ("pattern", "integer", "unsigned-integer", "real"),
    ("general", "symmetric"),
)


def read(text: str) -> Code:
    line, banner = (lines(text.lower()) or [(1, [""])])[0]
    if banner[0] != BANNER or len(banner) != 5:
        raise ValueError(f"line {line}: expected '%%MatrixMarket matrix' and three more words")
    for word, known in zip(banner[1:], KINDS, strict=True):
        if word not in known:
            raise ValueError(f"line {line}: expected {' or '.join(known)}, not {word[:20]!r}")
    numbers, symmetric = Numbers(lines(text, "%")), banner[4] == "symmetric"
    m = numbers.one("the number of rows", 1, MAX_ROWS)
    n = numbers.one("the number of columns", 1, MAX_LENGTH)
    if symmetric and m != n:
        raise numbers.error(f"a symmetric matrix must be square, not {m} by {n}")
    entries: dict[tuple[int, int], int] = {}
    if banner[2] == "array":
        for j in range(n):
            for i in range(j if symmetric else 0, m):
                if numbers.one("an entry", 0, 1):
                    entries[i, j] = 1
    else:
        for _ in range(numbers.one("the number of entries", 0, m * n)):
            i, j = numbers.one("a row", 1, m) - 1, numbers.one("a column", 1, n) - 1
            if (i, j) in entries:
                raise numbers.error(f"entry ({i + 1}, {j + 1}) is listed twice")
            entries[i, j] = banner[3] == "pattern" or numbers.one("an entry", 0, 1)
    numbers.end("the last entry that the header counts")
    ones = {place for place, value in entries.items() if value}
    if symmetric:
        ones |= {(j, i) for i, j in ones}
    rows, columns = np.array(list(ones), np.int64).reshape(-1, 2).T
    return Code(from_edges(rows, columns, (m, n)))


def write(code: Code) -> str:
    H = code.mother.tocoo()
    head = f"%%MatrixMarket matrix coordinate integer general\n{H.shape[0]} {code.n} {H.nnz}\n"
    return head + "".join(f"{i + 1} {j + 1} 1\n" for i, j in zip(H.row, H.col, strict=True))
