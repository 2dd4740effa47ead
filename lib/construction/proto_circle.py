"""Proto-Circle: merges that follow the protograph, cancel no edge and add few short cycles."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from .. import moved, validate
from ..cycles import four_cycles, six_cycles
from ..gf2 import as_graph, merged
from ..progress import progress
from ..protographs import Merge, intermediate
from ..validate import Integers, Matrix
from .literal import literal_pairs
from .pairing import greedy_pairs
from .peg import LONG
from .priced import Price, priced_pairs
from .stream import Stream, below, shuffled, stream

MAX_REPAIR = 1024  # pairs in one assignment problem, whose cost matrix is dense
NOISE = 1021  # a prime, above the noise that breaks ties between assignments


def repair(H: Matrix, pairs: Integers, state: Stream) -> Integers:
    """Rematch so that as few edges as possible cancel, changing as few pairs as possible.

    Each row stays on its side, which loses nothing when the sides are two check types. Beyond
    1,024 pairs, the overlapping ones are rematched with the last ones chosen only, which is
    ample: disjoint partners are plentiful in long codes.
    """
    rows = H.astype(np.int64)
    left, right = pairs.T
    overlapping = np.ravel(rows[left].multiply(rows[right]).sum(axis=1)) > 0
    if not overlapping.any():
        return pairs
    chosen = np.argsort(overlapping, kind="stable")[-MAX_REPAIR:]
    shared = (rows[left[chosen]] @ rows[right[chosen]].T).toarray()
    repaired = pairs.copy()
    repaired[chosen, 1] = right[chosen][_assignment(shared, state)]
    return repaired


def _assignment(shared: Integers, state: Stream) -> Integers:
    """A column for each row: least `shared` in all, then as many as possible on the diagonal."""
    from scipy.optimize import linear_sum_assignment  # slow to import, and seldom needed

    size = len(shared)
    changed = 1 - np.eye(size)
    cost = (size + 1) * shared + changed  # one cancelled edge outweighs changing every pair
    # Noise far below one change makes the optimum unique, whatever SciPy does with ties.
    of_row = [below(state, 2**20) for _ in range(size)]
    of_column = [below(state, 2**20) for _ in range(size)]
    noise = np.outer(of_row, of_column) % NOISE
    _, columns = linear_sum_assignment(cost * (NOISE * size) + noise)
    return np.asarray(columns)


def match(
    H: Matrix,
    left: Integers,
    right: Integers,
    state: Stream,
    candidates: int = 20,
    repeats: int = 10,
    six: bool = False,
    literal: bool = False,
    price: Price | None = None,
) -> Integers:
    """Algorithm 1 for one pair of check types, or for `right` with itself if `left` is empty.

    Of `repeats` runs, it keeps the one that cancels fewest edges, then has fewest cycles. Runs on
    a very long code differ too little to pay for, so it gets one.

    A partner is priced against all checks, and dead ends are repaired. With `literal` it is
    priced against the rows already placed, and nothing is repaired, as the paper prints it.
    """
    graph = as_graph(H)

    def run() -> Integers:
        if literal:
            return literal_pairs(H, left, right, candidates, state)
        order = shuffled(state, left)
        if price is not None:
            return repair(H, priced_pairs(H, order, right, candidates, price, state), state)
        return repair(H, greedy_pairs(graph, order, right, candidates, six, state)[0], state)

    def cost(pairs: Integers) -> tuple[int, int, int]:
        daughter = merged(H, pairs)
        cancelled = H.nnz - daughter.nnz
        return cancelled, four_cycles(daughter), six_cycles(daughter) if six else 0

    if repeats == 1 or H.shape[1] > LONG:
        return run()
    return min((run() for _ in range(repeats)), key=cost)


def proto_circle(
    mother: Matrix,
    types: int,
    chain: Sequence[Merge],
    min_length: int,
    seed: int = 0,
    candidates: int = 20,
    repeats: int = 10,
    six: bool = False,
    weighted: bool = False,
    literal: bool = False,
    price: Price | None = None,
) -> Integers:
    """The merges that take a mother with so many check types down to `min_length` checks.

    Each merge of types in `chain` leads to the next anchor rate, one pair of rows at a time.
    After the last, the checks that are left are paired among themselves, again and again.
    """
    H, state = validate.matrix("mother", mother), stream(seed)
    m = H.shape[0]
    intermediate(validate.integer("types", types, 1), chain)
    if m % types:
        raise ValueError(f"a mother of {m} rows cannot have {types} check types of equal size")
    validate.integer("min_length", min_length, 1, m)
    validate.integer("candidates (K)", candidates, 1)
    validate.integer("repeats", repeats, 1)
    rows_of_type, alive = np.arange(m).reshape(types, -1), np.arange(m)
    stages = [(rows_of_type[a], rows_of_type[b]) for a, b in chain]
    no_rows, merges = np.empty(0, np.int64), [np.empty((0, 2), np.int64)]
    for _ in progress(count(), "rounds of merges"):
        if len(alive) <= min_length:
            break
        left, right = stages.pop(0) if stages else (no_rows, alive)
        if weighted:
            pairs = moved.module("construction.weighted").weighted_match(H, left, right, state)
        else:
            pairs = match(H, left, right, state, candidates, repeats, bool(six), literal, price)
        merges.append(pairs)
        H, alive = merged(H, pairs), np.setdiff1d(alive, pairs[:, 1])
    return np.concatenate(merges)[: m - min_length]
