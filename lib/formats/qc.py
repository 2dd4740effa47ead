"""AFF3CT's quasi-cyclic .qc."""

import numpy as np

from ..code import Code
from ..support.validate import MAX_LENGTH
from .numbers import MAX_ROWS, Numbers, expand, lines


def read(text: str) -> Code:
    rows = lines(text)
    numbers = Numbers(rows)
    n = numbers.one("the number of base columns", 1, MAX_LENGTH)
    m = numbers.one("the number of base rows", 1, MAX_ROWS)
    size = numbers.one("the block size Z", 1, min(MAX_LENGTH // n, MAX_ROWS // m))
    for line, words in rows[1:]:
        if len(words) != n:
            raise ValueError(f"line {line}: a base row needs {n} entries, but has {len(words)}")
    base = numbers.many(m * n, "a shift", -1, 2**31).reshape(m, n)
    sent = numbers.many(n, "a puncturing flag", 0, 1) if numbers else np.ones(n)
    numbers.end("the puncturing flags")
    i, j = np.nonzero(base >= 0)
    info = {} if sent.all() else {"punctured_base_columns": np.flatnonzero(sent == 0).tolist()}
    return Code(expand(i, j, base[i, j], (m, n), size), info=info)
