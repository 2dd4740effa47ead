"""A ladder whose anchors are all quasi-cyclic."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..floors.prediction import low_noise, predicted_floor
from ..floors.words import search
from ..formats.reading import expand
from ..library import (
    LOWEST,
    Code,
    Integers,
    Merge,
    Stream,
    as_protograph,
    below,
    best_chain,
    checked_chain,
    inner,
    intermediate,
    kernel,
    progress,
    proto_circle,
    reveal_order,
    stream,
    validate,
)

STARTS = 16  # of the climb, of which the best is kept
WORK = 2 * 10**7  # pairs of edges that one climb may count
TRIED = 128  # shifts that a step tries for its edge
JOLT = 16  # one step in so many must move its edge, even for the worse
CANCELLED = 2**20  # the price of two edges that coincide, where a 4-cycle costs about 1
STEPS = 3 * 10**6  # of a search for light words


def cyclic_code(
    protograph: ArrayLike, lifting: int, seed: int = 0, *, chain: Sequence[Merge] | None = None
) -> Code:
    """Lift a protograph by circulants, and merge row r of one type with row r of the other.

    So the mother's shifts settle every anchor. They are chosen for the fewest cancelled edges and
    4-cycles there, and then for the lowest predicted floor. `info["shifts"][i][j]` lists those of
    block (i, j), where a shift s puts ones at (r, (r + s) mod Z). `chain` is as in `build_code`.
    Below the last anchor, the merges are Proto-Circle's.
    """
    types, state = as_protograph(protograph), stream(seed)
    m, n = types.shape
    lifting = validate.integer("lifting", lifting, int(types.max()), validate.MAX_LENGTH // n)
    if m > n:
        raise ValueError(f"a protograph of shape {types.shape} has a rate above 1")
    chain = best_chain(types) if chain is None else checked_chain(chain, m)
    column, row = np.repeat(np.indices((n, m)).reshape(2, -1), types.T.ravel(), axis=1)
    # Merges only add cycles, so a few anchors can stand for all.
    anchors = sorted({len(chain) * k // 3 for k in range(4)})
    groups = np.array([intermediate(m, chain[:k]).argmax(axis=0)[row] for k in anchors])
    same_bit = np.searchsorted(column, [column, column + 1])
    merges = (np.array(chain, int).reshape(-1, 1, 2) * lifting + np.c_[:lifting]).reshape(-1, 2)

    climbs = []
    for _ in progress(range(STARTS), "shifts"):
        table = np.zeros((len(anchors), m, m, lifting), np.int64)
        climbs.append(_climb(groups, same_bit, table, state))
    least = min(cost for cost, _ in climbs)
    finalists = [shifts for cost, shifts in climbs if cost == least]
    codes = [Code(expand(row, column, s, (m, n), lifting), merges) for s in finalists]
    floors = [_floors(codes, (m - k) * lifting, lifting) for k in anchors]
    best = int(np.sum(floors, axis=0).argmin())

    code, blocks = codes[best], np.split(finalists[best], types.T.cumsum()[:-1])
    last, alive = code.matrix(code.min_length), np.setdiff1d(range(m * lifting), merges[:, 1])
    further = proto_circle(last, 1, [], min(len(alive), max(1, code.n // LOWEST)), seed)
    info = {"scheme": "cyclic", "protograph": types.tolist(), "chain": chain, "seed": int(seed)}
    info["shifts"] = [[sorted(block.tolist()) for block in blocks[i::m]] for i in range(m)]
    return Code(code.mother, [*merges, *alive[further]], reveal_order(code.mother), info)


def _floors(codes: list[Code], length: int, lifting: int) -> list[float]:
    """The codes' floors at one anchor, up to a factor: every word is a shift of one found here."""
    starts, channel = np.arange(0, codes[0].n, lifting), low_noise(length / codes[0].n)
    found = [search(code.matrix(length), 12, STEPS, starts) for code in codes]
    weight = min(each.weight for each in found)
    words = ([word for word in each.words if len(word) <= weight] for each in found)
    return [predicted_floor(each, channel) for each in words]


@inner
def _tally(job: tuple[Integers, Integers, Integers, Integers], edge: int, sign: int) -> int:
    """Put an edge into the table (+1) or take it out (−1), and return what it costs there.

    Two edges of one bit lead from a check to another, at a difference of their shifts. A 4-cycle
    is two such ways between the same checks. An edge that is not yet placed has the shift −1.
    """
    groups, same_bit, table, shifts = job
    cost, lifting = 0, table.shape[3]
    for other in range(same_bit[0, edge], same_bit[1, edge]):
        if other == edge or shifts[other] < 0:
            continue
        gap = shifts[edge] - shifts[other] + lifting * (shifts[edge] < shifts[other])
        for anchor in range(len(groups)):
            a, b = groups[anchor, edge], groups[anchor, other]
            if a == b and gap == 0:
                cost += CANCELLED if anchor else CANCELLED**2  # the mother must keep every edge
            for way in ((anchor, a, b, gap), (anchor, b, a, lifting - gap if gap else 0)):
                cost += (table[way] - (sign < 0)) << 2 * (len(groups) - 1 - anchor)
                table[way] += sign
    return cost


@kernel
def _climb(
    groups: Integers, same_bit: Integers, table: Integers, state: Stream
) -> tuple[int, Integers]:
    """Give an edge its cheapest shift, again and again. Returns the least cost and its shifts."""
    edges, lifting = groups.shape[1], table.shape[3]
    shifts, best = np.full(edges, -1), np.full(edges, -1)
    job, total, least, work, step = (groups, same_bit, table, shifts), 0, 2**62, 0, 0
    while step < edges or (least and work < WORK):
        edge = step if step < edges else below(state, edges)
        old, degree = shifts[edge], same_bit[1, edge] - same_bit[0, edge]
        total -= _tally(job, edge, -1) if old >= 0 else 0
        jolted, first, cheapest, price = below(state, JOLT) == 0, below(state, lifting), old, 2**62
        for k in range(min(lifting, TRIED + degree)):
            shifts[edge] = (first + k) % lifting
            cost = _tally(job, edge, 1) + CANCELLED * (jolted and shifts[edge] == old)
            work, _ = work + degree * len(groups), _tally(job, edge, -1)
            if cost < price:
                cheapest, price = shifts[edge], cost
        shifts[edge], step = cheapest, step + 1
        total += _tally(job, edge, 1)
        if step >= edges and total < least:
            least, best = total, shifts.copy()
    return least, best
