"""Algorithm 1 with a finer measure: cycles of any length, weighted by how light their bits are.

A cycle through bits of degree 2 is a codeword, while one through heavy bits is nearly harmless,
as they hear many other checks. That is the idea of the ACE measure. Algorithm 1 counts both
alike, and so spends its choices on the heavy bits, which make most of the cycles.
"""

import numpy as np

from ..support.jit import kernel, wide
from ..support.validate import Floats, Integers, Matrix
from .pairing import Graph
from .stream import Stream, below, shuffled

WEIGHT = 0.15  # of a bit of degree d, times (d − 1)²; a cycle weighs the product over its bits
CANCEL = 3.0  # the price of a cancelled edge, in weights of its bit
CANDIDATES = 64
WALKS = 300  # checks from which the paths of one row are followed further
LIGHT = 3  # the heaviest bit through which they are


def weighted_match(H: Matrix, left: Integers, right: Integers, state: Stream) -> Integers:
    """Pair the rows of two check types, or `right` with itself if `left` is empty."""
    if len(left) == 0:
        left, right = np.split(shuffled(state, right), [len(right) // 2])
    columns = H.tocsc()
    others = np.maximum(np.diff(columns.indptr) - 1.0, 1)
    graph = (H.indptr, H.indices, columns.indptr, columns.indices)
    return _match(graph, WEIGHT / (others * others), shuffled(state, left), right.copy(), state)


@kernel
def _walk(graph: Graph, weights: Floats, partner: Integers, u: int, reach: Floats) -> list[int]:
    """Add to `reach` the weight of the paths from u to each check. Returns those touched."""
    indptr, indices, colptr, rows = graph
    queue, touched, head = [(u, -1, 1.0)], [u], 0
    while head < len(queue):
        check, entry, mass = queue[head]
        head += 1
        for row in (check, partner[check]):
            for edge in range(indptr[row], indptr[row + 1] if row >= 0 else 0):
                bit = wide(indices[edge])
                degree = colptr[bit + 1] - colptr[bit]
                if bit == entry or (head > 1 and degree > LIGHT + 1):
                    continue
                for place in range(colptr[bit], colptr[bit + 1]):
                    other = wide(rows[place])
                    if other == row:
                        continue
                    for end in (other, partner[other]):
                        if end >= 0:
                            reach[end] += mass * weights[bit]
                            touched.append(end)
                    if len(queue) < WALKS and degree <= LIGHT:
                        queue.append((other, bit, mass * weights[bit]))
    return touched


@kernel
def _cost(graph: Graph, weights: Floats, u: int, v: int, reach: Floats) -> float:
    """The weight of the cycles that merging u with v closes, given the `reach` of u."""
    indptr, indices, colptr, rows = graph
    cost = 0.0
    for edge in range(indptr[v], indptr[v + 1]):
        bit, paths = indices[edge], 0.0
        for place in range(colptr[bit], colptr[bit + 1]):
            if rows[place] != v:
                paths += CANCEL if rows[place] == u else reach[rows[place]]
        cost += weights[bit] * paths
    return cost


@kernel
def _match(
    graph: Graph, weights: Floats, left: Integers, right: Integers, state: Stream
) -> Integers:
    m = len(graph[0]) - 1
    partner, reach = np.full(m, -1), np.zeros(m)
    for step, u in enumerate(left):
        touched = _walk(graph, weights, partner, u, reach)
        best, least = step, np.inf
        for place in range(step, min(len(right), step + CANDIDATES)):
            other = place + below(state, len(right) - place)
            right[place], right[other] = right[other], right[place]
            cost = _cost(graph, weights, u, right[place], reach)
            if cost < least:
                best, least = place, cost
        for row in touched:
            reach[row] = 0
        right[step], right[best] = right[best], right[step]
        partner[u], partner[right[step]] = right[step], u
    return np.column_stack((left, right[: len(left)]))
