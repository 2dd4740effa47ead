"""Lifting a protograph by progressive edge growth (PEG)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..protographs import as_protograph
from ..support import validate
from ..support.jit import kernel, wide
from ..support.validate import Integers, Matrix
from .stream import Stream, below, stream

Table = NDArray[np.int32]

SEARCH = 6000  # edges that one search may visit, which makes the lifting's time linear in n
WINDOW = 256  # checks that compete for one edge
SWAPS = 200  # attempts to move an edge out of a 4-cycle


def lift(protograph: ArrayLike, lifting: int, seed: int = 0) -> Matrix:
    """A matrix with `lifting` copies of each check and bit, and exactly the protograph's edges.

    Copy k of type i has the number i·lifting + k. Light columns come first, and each new edge
    goes to the farthest check that still has room. The last edges of a type have little choice,
    so those left in 4-cycles are then swapped with others of the same type.

    >>> lift([[1, 2]], 2).toarray()[:, 2:]
    array([[1, 1],
           [1, 1]], dtype=uint8)
    """
    types = as_protograph(protograph)
    lifting = validate.integer("lifting", lifting, 1)
    if lifting < types.max():
        raise ValueError(
            f"the protograph cannot be lifted by {lifting}: its entry {types.max()} needs "
            f"{types.max()} different checks, so lifting must be at least {types.max()}"
        )
    n = types.shape[1] * lifting
    validate.integer("the block length n", n, 1, validate.MAX_LENGTH)
    state = stream(seed)
    # Neighbour lists, each with its length in front.
    checks_of = np.zeros((n, types.sum(axis=0).max() + 1), np.int32)
    bits_of = np.zeros((len(types) * lifting, types.sum(axis=1).max() + 1), np.int32)
    for column in np.argsort(types.sum(axis=0), kind="stable"):
        _grow(types[:, column].copy(), column * lifting, lifting, checks_of, bits_of, state)
    _untangle(lifting, checks_of, bits_of, state)
    degrees = bits_of[:, 0]
    indices = bits_of[:, 1:][np.arange(bits_of.shape[1] - 1) < degrees[:, None]]
    H = validate.ones(np.concatenate([[0], np.cumsum(degrees)]), indices, n)
    H.sort_indices()
    return H


@kernel
def _search(
    bit: int, checks_of: Table, bits_of: Table, distance: Table, seen: Table, queue: Table
) -> int:
    """Breadth first from `bit`: fill in `distance`, and return how many checks are in `queue`."""
    reached = checks_of[bit, 0]
    for i in range(reached):
        queue[i] = checks_of[bit, i + 1]
        distance[queue[i]] = 0
    seen[0] += 1
    stamp = seen[bit + 1] = seen[0]
    head = visited = 0
    while head < reached < len(bits_of) and visited < SEARCH:
        check = queue[head]
        head += 1
        visited += bits_of[check, 0]
        for i in range(1, bits_of[check, 0] + 1):
            other = bits_of[check, i]
            if seen[other + 1] == stamp:
                continue
            seen[other + 1] = stamp
            visited += checks_of[other, 0]
            for j in range(1, checks_of[other, 0] + 1):
                if distance[checks_of[other, j]] == len(bits_of):
                    queue[reached] = checks_of[other, j]
                    distance[queue[reached]] = distance[check] + 1
                    reached += 1
    return int(reached)


@kernel
def _grow(
    counts: Integers, first: int, lifting: int, checks_of: Table, bits_of: Table, state: Stream
) -> None:
    """Connect the bits of one type, which have `counts[i]` edges to checks of type i."""
    m = len(bits_of)
    distance, queue = np.full(m, m, np.int32), np.empty(m, np.int32)
    seen = np.zeros(len(checks_of) + 1, np.int32)
    room = np.repeat(counts, lifting)
    open_checks = np.arange(m).reshape(len(counts), lifting)
    open_count = np.full(len(counts), lifting)
    for bit in range(first, first + lifting):
        bits_left = first + lifting - bit
        for kind in range(len(counts)):
            for _ in range(counts[kind]):
                reached = _search(bit, checks_of, bits_of, distance, seen, queue)
                size = open_count[kind]
                offset = below(state, size)
                best, best_score = 0, (-1, -1, -1)
                for i in range(
                    size if bits_left <= counts[kind] else min(size, WINDOW + counts[kind])
                ):
                    place = (offset + i) % size
                    check = open_checks[kind, place]
                    # A check that needs every remaining bit must be served now.
                    score = (int(room[check] == bits_left), wide(distance[check]), room[check])
                    if distance[check] > 0 and score > best_score:
                        best, best_score = place, score
                for i in range(reached):
                    distance[queue[i]] = m
                check = open_checks[kind, best]
                checks_of[bit, 0] += 1
                checks_of[bit, checks_of[bit, 0]] = check
                bits_of[check, 0] += 1
                bits_of[check, bits_of[check, 0]] = bit
                room[check] -= 1
                if room[check] == 0:
                    open_count[kind] -= 1
                    open_checks[kind, best] = open_checks[kind, size - 1]


@kernel
def _position(table: Table, row: int, value: int) -> int:
    """Where `value` is in a neighbour list, or 0."""
    for i in range(1, table[row, 0] + 1):
        if table[row, i] == value:
            return i
    return 0


@kernel
def _cycles_through(bit: int, check: int, checks_of: Table, bits_of: Table) -> int:
    cycles = 0
    for i in range(1, bits_of[check, 0] + 1):
        other = bits_of[check, i]
        if other != bit:
            for j in range(1, checks_of[other, 0] + 1):
                second = checks_of[other, j]
                cycles += second != check and _position(checks_of, bit, second) > 0
    return cycles


@kernel
def _exchange(a: int, c: int, b: int, d: int, checks_of: Table, bits_of: Table) -> None:
    """Turn the edges a–c and b–d into a–d and b–c."""
    checks_of[a, _position(checks_of, a, c)] = d
    checks_of[b, _position(checks_of, b, d)] = c
    bits_of[c, _position(bits_of, c, a)] = b
    bits_of[d, _position(bits_of, d, b)] = a


@kernel
def _untangle(lifting: int, checks_of: Table, bits_of: Table, state: Stream) -> None:
    budget = 50 * len(checks_of)  # a graph too dense to be rid of its 4-cycles must still end
    for a in range(len(checks_of)):
        for i in range(1, checks_of[a, 0] + 1):
            for _ in range(SWAPS):
                c = checks_of[a, i]
                before = _cycles_through(a, c, checks_of, bits_of) if budget else 0
                if before == 0:
                    break
                budget -= 1
                # Bits of one type list their checks in the same order of types.
                b = a - a % lifting + below(state, lifting)
                d = checks_of[b, i]
                if _position(checks_of, a, d) or _position(checks_of, b, c):
                    continue
                before += _cycles_through(b, d, checks_of, bits_of)
                _exchange(a, c, b, d, checks_of, bits_of)
                after = _cycles_through(a, d, checks_of, bits_of)
                if after + _cycles_through(b, c, checks_of, bits_of) >= before:
                    _exchange(a, d, b, c, checks_of, bits_of)
