"""The inner loop of Algorithm 1: give each check the best of K random partners."""

import numpy as np

from ..gf2 import Indices
from ..support.jit import kernel
from ..support.validate import Integers
from .stream import Stream, below

DRAWS = 50  # draws for each of the K candidates before the search for disjoint ones is given up

Graph = tuple[Indices, Indices, Indices, Indices]
"""A matrix as compressed rows (pointers, columns), then as compressed columns."""


@kernel
def _tally(graph: Graph, owner: Integers, row: int, sign: int, shared: Integers) -> None:
    """Add to `shared`, for every check, the number of bits that it has in common with `row`."""
    indptr, indices, colptr, rows = graph
    for bit in indices[indptr[row] : indptr[row + 1]]:
        for edge in range(colptr[bit], colptr[bit + 1]):
            if rows[edge] != row:
                shared[owner[rows[edge]]] += sign


@kernel
def _new_four_cycles(graph: Graph, owner: Integers, v: int, with_u: Integers) -> int:
    """A check that shares a bits with u and b bits with v gains a·b cycles when they merge."""
    indptr, indices, colptr, rows = graph
    cycles = 0
    for bit in indices[indptr[v] : indptr[v + 1]]:
        for edge in range(colptr[bit], colptr[bit + 1]):
            cycles += with_u[owner[rows[edge]]]
    return cycles


@kernel
def _new_six_cycles(
    graph: Graph, owner: Integers, u: int, v: int, with_u: Integers, with_v: Integers
) -> int:
    """Paths u – bit – check – middle bit – check – bit – v, each of which the merge closes."""
    _, _, colptr, rows = graph
    _tally(graph, owner, v, 1, with_v)
    cycles = 0
    for middle in range(len(colptr) - 1):
        checks = rows[colptr[middle] : colptr[middle + 1]]
        in_u = in_v = from_u = from_v = both = 0
        for row in checks:
            in_u += row == u
            in_v += row == v
        for row in checks:
            if row != u and row != v:
                a, b = with_u[owner[row]] - in_u, with_v[owner[row]] - in_v
                from_u, from_v, both = from_u + a, from_v + b, both + a * b
        cycles += from_u * from_v - both
    _tally(graph, owner, v, -1, with_v)
    return cycles


@kernel
def greedy_pairs(
    graph: Graph, left: Integers, right: Integers, candidates: int, six: bool, state: Stream
) -> tuple[Integers, Integers]:
    """Pair each row of `left`, in order, with one of `right`; with no `left`, pair up `right`.

    Returns the pairs, and for each the bits that its rows share and the cycles of length 4 and
    (if they broke a tie) 6 that it adds. A row with no disjoint partner takes the nearest to it.
    """
    m = len(graph[0]) - 1
    owner, free, size = np.arange(m), right.copy(), len(right)
    with_u, with_v = np.zeros(m, np.int64), np.zeros(m, np.int64)
    count = len(left) if len(left) else len(right) // 2
    pairs, costs = np.empty((count, 2), np.int64), np.empty((count, 3), np.int64)
    for step in range(count):
        if len(left):
            u = left[step]
        else:
            place, size = below(state, size), size - 1
            u, free[place] = free[place], free[size]
        _tally(graph, owner, u, 1, with_u)
        best, overlap, fours, sixes, found = 0, -1, 0, -1, 0
        for place in range(min(size, DRAWS * candidates)):
            other = place + below(state, size - place)
            free[place], free[other] = free[other], free[place]
            v = free[place]
            if 0 <= overlap < with_u[v]:
                continue
            added = _new_four_cycles(graph, owner, v, with_u)
            if overlap < 0 or (with_u[v], added) < (overlap, fours):
                best, overlap, fours, sixes = place, with_u[v], added, -1
            elif six and added == fours:
                if sixes < 0:
                    sixes = _new_six_cycles(graph, owner, u, free[best], with_u, with_v)
                rival = _new_six_cycles(graph, owner, u, v, with_u, with_v)
                if rival < sixes:
                    best, sixes = place, rival
            found += with_u[v] == 0
            if found == candidates:
                break
        _tally(graph, owner, u, -1, with_u)
        v, size = free[best], size - 1
        free[best], owner[v] = free[size], u
        pairs[step, 0], pairs[step, 1] = u, v
        costs[step, 0], costs[step, 1], costs[step, 2] = overlap, fours, sixes
    return pairs, costs
