"""Simulated annealing over a mother protograph and its chain of merges together.

Check type k is merged into `parent[k]` < k, last type first, so the first k types are what is
left at the anchor rate k/columns. Every chain has that form once its types are renumbered. A
check type with a single edge is a revealed bit type, which the search may so place at any rate.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..library import Floats, Integers, Merge, Stream, below, inner, kernel, screen, stream

MAX_ENTRY = 3
HOT, COLD = 4e-4, 1e-5  # temperatures, in bits of mean gap
SLOPE = 0.8  # the threshold that an iteration to spare is worth, times the iterations, roughly
SLICE = 500  # steps between two returns to Python, which hears Ctrl-C
FIRST_DEGREE = 3  # of every column, at the start

# The moves, each as often as it should be drawn.
ADD_EDGE, DROP_EDGE, EXCHANGE_EDGES, MOVE_EDGE, NEW_PARENT, EXCHANGE_MERGES = range(6)
MOVES = np.repeat(np.arange(6), [2, 2, 5, 5, 1, 1])
SECOND_MOVE = 4  # one step in so many makes two moves


@dataclass(frozen=True)
class Guards:
    """What keeps a protograph usable at a finite length, which thresholds alone ignore."""

    iterations: int  # a long, narrow tunnel is closed by the noise of a short block
    max_degree: int  # heavy columns crowd the few checks of a low rate with short cycles
    max_twos: int  # columns of degree 2 form light codewords once they outnumber the checks
    edge_price: float = 0.0  # in bits of gap for each edge of the mean column, as edges make cycles
    crowd_price: float = 0.0  # the same for each unit of `crowding`, which makes error floors


@dataclass(frozen=True)
class Candidate:
    protograph: list[list[int]]
    chain: list[Merge]
    estimate: float  # of the mean gap at infinite length


def anneal(
    shape: tuple[int, int],
    entropies: Floats,
    guards: Guards,
    steps: int,
    seed: int,
    stop: Callable[[], bool] = lambda: False,
    table: Floats | None = None,
) -> Candidate:
    """A protograph and chain with a small mean gap at these entropies; `stop` ends it early.

    A `table` like `screen.tables()` stands for other channels than the BSC.
    """
    table = screen.tables() if table is None else table
    state, (rows, columns) = stream(seed), shape
    types = np.zeros(shape, np.int64)
    for edge in range(FIRST_DEGREE * columns):
        types[edge % rows, edge // FIRST_DEGREE] += 1
    # A balanced tree: a type's parent is its number without the highest binary 1.
    parent = np.array([0] + [k - 2 ** (k.bit_length() - 1) for k in range(1, rows)])
    prices = float(guards.edge_price), float(guards.crowd_price)
    limits = (guards.iterations, guards.max_degree, guards.max_twos, *prices)
    borne = np.zeros(rows + 1)
    temperatures = np.geomspace(HOT, COLD, max(steps, 1))
    for start in range(0, len(temperatures), SLICE):
        part = temperatures[start : start + SLICE]
        gap = _anneal(types, parent, borne, entropies, limits, part, table, state)
        if stop():
            break
    chain = [(int(parent[k]), k) for k in range(rows - 1, 0, -1)]
    return Candidate(types.tolist(), chain, gap)


@inner
def _mean_gap(borne: Floats, columns: int, entropies: Floats) -> float:
    """`borne[k]` is the entropy that k check types bear. Between anchors, go in a straight line."""
    total, k = 0.0, 1
    for entropy in entropies:
        while k < len(borne) and borne[k] < entropy:
            k += 1
        if k < len(borne):
            rate = (k - (borne[k] - entropy) / (borne[k] - borne[k - 1])) / columns
        else:  # bits must be revealed, and tell less than they cost
            rate = (k - 1) / columns + 2 * (entropy - borne[-1])
        total += rate - entropy
    return total / len(entropies)


@inner
def _total(values: NDArray[Any]) -> Any:
    """`values.sum()`, which like the other methods of arrays takes Numba seconds to compile."""
    total = 0
    for value in values.flat:
        total += value
    return total


@inner
def _copy(source: NDArray[Any], target: NDArray[Any]) -> None:
    for i in range(source.size):
        target.flat[i] = source.flat[i]


@inner
def _any_edge(line: Integers, state: Stream) -> int:
    """A random place at which this row or column has an edge."""
    count = 0
    for entry in line:
        count += entry > 0
    place, left = -1, below(state, count)
    while left >= 0:
        place += 1
        left -= line[place] > 0
    return place


@inner
def _move(types: Integers, parent: Integers, state: Stream) -> None:
    """Change the protograph or its chain a little, in place."""
    rows, columns = types.shape
    move = MOVES[below(state, len(MOVES))]
    row, column = below(state, rows), below(state, columns)
    old_row = _any_edge(types[:, column], state)
    if move == ADD_EDGE:
        types[row, column] += 1
    elif move == DROP_EDGE:
        types[old_row, column] -= 1
    elif move in (MOVE_EDGE, EXCHANGE_EDGES):
        types[old_row, column] -= 1
        types[row, column] += 1
        other = _any_edge(types[row], state)
        if move == EXCHANGE_EDGES:  # another edge goes the other way, which keeps every degree
            types[row, other] -= 1
            types[old_row, other] += 1
    elif move == NEW_PARENT and row > 0:
        parent[row] = below(state, row)
    elif move == EXCHANGE_MERGES and row > 1 and parent[row] != row - 1:
        _exchange_types(types, parent, row - 1, row)


@inner
def _exchange_types(types: Integers, parent: Integers, a: int, b: int) -> None:
    """Let two check types trade numbers, and so their turns to be merged."""
    for column in range(types.shape[1]):
        types[a, column], types[b, column] = types[b, column], types[a, column]
    parent[a], parent[b] = parent[b], parent[a]
    for k in range(b + 1, len(parent)):
        if parent[k] == a:
            parent[k] = b
        elif parent[k] == b:
            parent[k] = a


@inner
def _allowed(types: Integers, max_degree: int, max_twos: int) -> bool:
    allowed, twos = True, 0
    for column in range(types.shape[1]):
        degree = _total(types[:, column])
        allowed &= 2 <= degree <= max_degree
        twos += degree == 2
    for row in types:
        allowed &= _total(row) > 0
        for entry in row:
            allowed &= entry <= MAX_ENTRY or entry <= 2 * max_degree // len(types)
    return allowed and twos <= max_twos


@inner
def _daughters(types: Integers, parent: Integers) -> Integers:
    """Entry k, in its first k rows, is the protograph with k check types."""
    rows, columns = types.shape
    result = np.empty((rows + 1, rows, columns), np.int64)
    for k in range(rows, 0, -1):
        source = types if k == rows else result[k + 1]
        for row in range(k):
            merged = k < rows and row == parent[k]
            for column in range(columns):
                result[k, row, column] = source[row, column] + (source[k, column] if merged else 0)
    return result


@kernel
def crowding(types: Integers) -> float:
    """The log of how much faster paths through light bits multiply than if spread evenly.

    A bit of degree d weighs 1 / (d − 1)³. If light bits crowd into a few check types, they form a
    small dense code of their own there, whose short cycles trap BP at any length.
    """
    rows, columns = types.shape
    steps = np.zeros((rows, rows))  # from one check type to another
    for column in range(columns):
        weight = 1 / max(_total(types[:, column]) - 1, 1) ** 3
        for a in range(rows):
            for b in range(rows if types[a, column] else 0):
                steps[a, b] += weight * types[a, column] * (types[b, column] - (a == b))
    paths, growth = np.ones(rows), 1.0
    for _ in range(12):  # towards the largest eigenvalue; adding `paths` stops it from swinging
        longer = np.zeros(rows)
        for a in range(rows):
            for b in range(rows):
                longer[a] += steps[a, b] * paths[b]
            longer[a] += paths[a]
        growth, paths = _total(longer) / _total(paths), longer
    return float(np.log(max(growth - 1, 1e-9) * rows / max(_total(steps), 1e-9)))


@inner
def _crowding(daughters: Integers, anchors: Integers) -> float:
    total = 0.0
    for k in anchors:
        total += crowding(daughters[k, :k])
    return total / len(anchors)


@inner
def _differing(a: Integers, b: Integers, anchors: Integers) -> Integers:
    differing, count = anchors.copy(), 0
    for k in anchors:
        differs = False
        for row in range(k):
            for column in range(a.shape[2]):
                differs |= a[k, row, column] != b[k, row, column]
        differing[count] = k
        count += differs
    return differing[:count]


@kernel
def _anneal(
    types: Integers,
    parent: Integers,
    borne: Floats,
    entropies: Floats,
    limits: tuple[int, int, int, float, float],
    temperatures: Floats,
    table: Floats,
    state: Stream,
) -> float:
    """A step for each temperature, in place. Returns the mean gap at the end."""
    rows, columns = types.shape
    iterations, max_degree, max_twos, price, crowd_price = limits
    anchors = np.arange(min(rows, max(1, int(entropies[0] * columns))), rows + 1)
    current = _daughters(types, parent)
    for k in anchors:
        borne[k] = screen.bearable(current[k, :k], iterations, table, borne[k])
    gap = _mean_gap(borne, columns, entropies)
    for temperature in temperatures:
        new_types, new_parent = types.copy(), parent.copy()
        moves = 2 if below(state, SECOND_MOVE) == 0 else 1
        for _ in range(moves):
            _move(new_types, new_parent, state)
        if not _allowed(new_types, max_degree, max_twos):
            continue
        # Metropolis's rule, as the largest gap that this step accepts.
        uniform = (1 + below(state, 2**30)) / 2**30
        bar = gap - temperature * np.log(uniform)
        bar -= price * (_total(new_types) - _total(types)) / columns
        trial, guess = _daughters(new_types, new_parent), borne.copy()
        if crowd_price:
            bar -= crowd_price * (_crowding(trial, anchors) - _crowding(current, anchors))
        changed = _differing(current, trial, anchors)
        # One run at each incumbent threshold rejects most candidates without a root search.
        for k in changed:
            spare = screen.spare(trial[k, :k], borne[k], iterations, table)
            guess[k] += SLOPE * min(spare, 1.0) / iterations * np.sqrt(borne[k] * (1.05 - borne[k]))
        if _mean_gap(guess, columns, entropies) > bar + temperature:
            continue
        for k in changed:
            guess[k] = screen.bearable(trial[k, :k], iterations, table, guess[k])
        new_gap = _mean_gap(guess, columns, entropies)
        if new_gap <= bar:
            _copy(new_types, types)
            _copy(new_parent, parent)
            _copy(guess, borne)
            current, gap = trial, new_gap
    return gap
