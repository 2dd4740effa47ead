"""MacKay's alist."""

import numpy as np

from ..code import Code
from ..support.validate import MAX_LENGTH
from .numbers import MAX_ROWS, Numbers, from_edges, lines


def read(text: str) -> Code:
    numbers = Numbers(lines(text))
    n = numbers.one("the number of columns", 1, MAX_LENGTH)
    m = numbers.one("the number of rows", 1, MAX_ROWS)
    numbers.many(2, "a largest weight", 0, max(m, n))
    down = numbers.many(n, "a column's weight", 0, m)
    across = numbers.many(m, "a row's weight", 0, n)
    if down.sum() != across.sum():
        raise numbers.error(f"the columns weigh {down.sum()} in all, but the rows {across.sum()}")
    numbers.drop_zeros()
    listed = []
    for column, weight in enumerate(down, 1):
        listed.append(numbers.many(weight, f"a row of column {column}", 1, m) - 1)
        if len(set(listed[-1])) < weight:
            raise numbers.error(f"column {column} lists a row twice, or has a wrong weight")
    H = from_edges(np.concatenate(listed), np.repeat(np.arange(n), down), (m, n))
    for row, weight in enumerate(across):
        columns = numbers.many(weight, f"a column of row {row + 1}", 1, n) - 1
        if not np.array_equal(np.sort(columns), H.indices[H.indptr[row] : H.indptr[row + 1]]):
            raise numbers.error(f"row {row + 1} disagrees with the columns' lists")
    return Code(H)


def write(code: Code) -> str:
    sides = [code.mother.tocsc(), code.mother]
    weights = [np.diff(side.indptr).tolist() for side in sides]
    rows = [[len(w) for w in weights], [max(w) for w in weights], *weights]
    for side, widest in zip(sides, rows[1], strict=True):
        for part in np.split(side.indices + 1, side.indptr[1:-1]):
            rows.append(part.tolist() + [0] * (widest - len(part)))
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)
