"""The scheme "weighted": Algorithm 1 with cycles of any length, weighted by their bits' degrees.

A cycle through bits of degree 2 is a codeword, while one through heavy bits is nearly harmless,
as they hear many other checks. That is the idea of the ACE measure. Algorithm 1 counts both
alike, and so spends its choices on the heavy bits, which make most of the cycles.
"""

import numpy as np

from ..library import (
    LONG,
    Floats,
    Integers,
    Matrix,
    Stream,
    draw_into,
    gf2,
    inner,
    kernel,
    shuffled,
    wide,
)

WEIGHT = 0.15  # of a bit of degree d, times (d − 1)²; a cycle weighs the product over its bits
CANCEL = 3.0  # the price of a cancelled edge, in weights of its bit
CANDIDATES = 64
WALKS = 300  # checks from which the paths of one row are followed further
LONG_WALKS, LONG_CANDIDATES = 12, 16  # for more than LONG bits, which leave the cache
LIGHT = 3  # the heaviest bit through which they are
NONE = -1


def weighted_match(H: Matrix, left: Integers, right: Integers, state: Stream) -> Integers:
    """Pair the rows of two check types, or `right` with itself if `left` is empty."""
    if len(left) == 0:
        left, right = np.split(shuffled(state, right), [len(right) // 2])
    other_checks = np.maximum(np.diff(H.tocsc().indptr) - 1.0, 1)
    weights = WEIGHT / (other_checks * other_checks)
    return _match(gf2.as_graph(H), weights, shuffled(state, left), right.copy(), state)


@inner
def _walk(graph: gf2.Graph, weights: Floats, partner: Integers, u: int, reach: Floats) -> list[int]:
    """Add to `reach` the weight of the paths from u to each check. Returns those touched.

    The walk is breadth first. A row and its `partner` are one check, as they are already merged.
    """
    indptr, indices, colptr, rows = graph
    paths = [(u, NONE, 1.0)]  # the check at which each ends, its last bit, and its weight
    touched, head, walks = [u], 0, WALKS if len(weights) <= LONG else LONG_WALKS
    while head < len(paths):
        check, last_bit, weight = paths[head]
        at_u = head == 0
        head += 1
        for row in (check, partner[check]):
            if row == NONE:
                continue
            for edge in range(indptr[row], indptr[row + 1]):
                bit = wide(indices[edge])
                degree = colptr[bit + 1] - colptr[bit]
                counts = at_u or degree <= LIGHT + 1
                if bit == last_bit or not counts:
                    continue
                onward = weight * weights[bit]
                for place in range(colptr[bit], colptr[bit + 1]):
                    end = wide(rows[place])
                    if end == row:
                        continue
                    for part in (end, partner[end]):
                        if part != NONE:
                            reach[part] += onward
                            touched.append(part)
                    if degree <= LIGHT and len(paths) < walks:
                        paths.append((end, bit, onward))
    return touched


@inner
def _cost(graph: gf2.Graph, weights: Floats, u: int, v: int, reach: Floats) -> float:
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
    graph: gf2.Graph, weights: Floats, left: Integers, right: Integers, state: Stream
) -> Integers:
    """Give each row of `left` the cheapest of its candidates, and move that up in `right`."""
    m = len(graph[0]) - 1
    partner, reach = np.full(m, NONE), np.zeros(m)
    candidates = CANDIDATES if len(weights) <= LONG else LONG_CANDIDATES
    for step, u in enumerate(left):
        touched = _walk(graph, weights, partner, u, reach)
        best, least = step, np.inf
        for place in range(step, min(len(right), step + candidates)):
            v = draw_into(state, right, place)
            cost = _cost(graph, weights, u, v, reach)
            if cost < least:
                best, least = place, cost
        for row in touched:
            reach[row] = 0
        right[step], right[best] = right[best], right[step]
        partner[u], partner[right[step]] = right[step], u
    return np.column_stack((left, right[: len(left)]))
