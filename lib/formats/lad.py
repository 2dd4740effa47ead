"""Varodayan's LDPCA .lad: a matrix for each rate, from which the merges are worked out."""

import numpy as np

from ..code import Code
from ..construction import reveal_order
from ..support.validate import MAX_LENGTH, Integers
from .numbers import MAX_EDGES, Numbers, from_edges, lines


def read(text: str) -> Code:
    numbers = Numbers(lines(text))
    claimed = numbers.one("the number of codes", 1, MAX_LENGTH)
    n = numbers.one("the block length n", 1, MAX_LENGTH)
    edges = numbers.one("the number of edges", 1, MAX_EDGES)
    period = numbers.one("the period", 1, n)
    if n % period:
        raise numbers.error(f"the period {period} does not divide n = {n}")
    pointers = numbers.many(n + 1, "a column pointer", 0, edges)
    if pointers[0] or pointers[-1] != edges or np.diff(pointers).min() < 0:
        raise numbers.error(f"the column pointers must rise from 0 to {edges}")
    columns = np.repeat(np.arange(n), np.diff(pointers))
    codes: list[tuple[int, Integers, Integers]] = []
    known = {period - 1}
    while not codes or (numbers and len(codes) < claimed):  # some files hold fewer than they claim
        k = numbers.one("a code's number of positions", 1, period)
        positions = np.unique(numbers.many(k, "a position", 0, period - 1))
        if len(positions) < k or not known <= set(positions):
            raise numbers.error(
                f"the positions must differ, and include {period - 1} and the previous code's"
            )
        known, line = set(positions), numbers.line
        codes.append((line, positions, numbers.many(edges, "a row", 0, n // period * k - 1)))
    numbers.end("the last code")
    if len(known) < period:
        raise numbers.error("the file ends before the code of rate 1: it is truncated")

    rows, starts = codes[-1][2], np.arange(0, n, period)
    merges, cuts = [], list(range(period))
    for line, positions, own in codes[::-1]:
        summed = rows // period * len(positions) + np.searchsorted(positions, rows % period)
        if not np.array_equal(np.sort(columns * n + summed), np.sort(columns * n + own)):
            raise ValueError(f"line {line}: this code's rows are not sums of the last code's")
        # Dropping an accumulated bit joins the checks on either side of it, in every period.
        for cut in sorted(set(cuts) - set(positions)):
            place = cuts.index(cut)
            first = cuts[place - 1] + 1 if place else 0
            merges += list(np.column_stack([starts + first, starts + cut + 1]))
            cuts.remove(cut)
    mother = from_edges(rows, columns, (n, n))
    return Code(mother, merges, reveal_order(mother), {"scheme": "ldpca", "period": period})
