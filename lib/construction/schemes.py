"""From a protograph to a ladder, by any of the schemes."""

import warnings
from collections.abc import Sequence

import numpy as np

from .. import gf2, validate
from ..code import Code
from ..protographs import Merge, as_protograph, intermediate
from ..protographs.search import best_chain
from ..validate import ArrayLike, Integers, Matrix
from . import baselines
from .peg import lift
from .priced import Price
from .proto_circle import proto_circle

CHAINED = ("proto-circle", "literal", "weighted", "accumulator")
SCHEMES = (*CHAINED, "ldpca", "cycle-only", "exhaustive", "rateless")
PAIRED = ("proto-circle", "cycle-only")
LOWEST = 32  # by default a ladder goes down to n / LOWEST bits


def build_code(
    protograph: ArrayLike,
    lifting: int,
    scheme: str = "proto-circle",
    *,
    seed: int = 0,
    chain: Sequence[Merge] | None = None,
    min_length: int | None = None,
    candidates: int = 20,
    repeats: int = 10,
    six_cycles: bool = False,
    avoid_rings: bool = False,
    price: Price | None = None,
) -> Code:
    """Lift a protograph by PEG, and give the mother a ladder from `min_length` to a whole word.

    The block length is `lifting` times the protograph's columns, at most 2²⁰. For one seed,
    all schemes share the mother and the revealed bits, and differ in their merges:

    - `"proto-circle"`: the paper's, with K = `candidates` and the best of `repeats` runs;
      `six_cycles` breaks ties by cycles of length 6, in a time that grows as n².
    - `"literal"`: Algorithm 1 as printed, which counts cycles among the rows already placed.
    - `"weighted"`: beyond the paper; counts all cycles, and most those through light bits.
    - `"ldpca"`: LDPCA, which merges neighbouring rows, here in type order.
    - `"accumulator"`: not LDPCA, but the types of `chain`, with random partners.
    - `"cycle-only"`: Proto-Circle with no regard for types.
    - `"exhaustive"`: the best of all pairings, for at most 12 checks.
    - `"rateless"`: no merges.

    `chain` lists merges (a, b) of check types, counted from 0. By default each is the one with
    the best threshold; with `avoid_rings`, the best of those that close no ring of bits of
    degree 2, which lowers the error floor. `min_length` is n/32 by default.

    `price(H, u, candidates)` replaces the count of 4-cycles by which Algorithm 1 picks a partner
    for row u. It gives a number for each candidate row of the present sparse `H`, in which a row
    that was merged away is empty. An option that the scheme ignores gives a warning.

    >>> build_code([[3, 3]], 64)
    <Code: n=128, lengths 4 to 128>
    """
    types = as_protograph(protograph)
    if scheme not in SCHEMES:
        raise ValueError(f"scheme must be one of {', '.join(SCHEMES)}, not {scheme!r}")
    if len(types) > types.shape[1]:
        raise ValueError(f"a protograph of shape {types.shape} has a rate above 1")
    if chain is not None:
        chain = checked_chain(chain, len(types))
    if not (price is None or callable(price)):
        raise TypeError(f"price must be a function of (H, u, candidates), not {price!r}")
    ignored = {
        "chain": bool(chain) and scheme not in CHAINED,
        "avoid_rings": avoid_rings and (scheme not in CHAINED or chain is not None),
        "min_length": min_length is not None and scheme == "rateless",
        "candidates": candidates != 20 and scheme not in (*PAIRED, "literal"),
        "repeats": repeats != 10 and scheme not in (*PAIRED, "literal"),
        "six_cycles": six_cycles and scheme not in PAIRED,
        "price": price is not None and scheme not in PAIRED,
    }
    if names := [name for name in ignored if ignored[name]]:
        warnings.warn(f"the scheme {scheme!r} ignores {' and '.join(names)} here", stacklevel=2)

    mother = lift(types, lifting, seed)
    m, n = mother.shape
    if min_length is None:
        min_length = min(m, max(1, n // LOWEST))
    min_length = validate.integer("min_length", min_length, 1, m)

    if scheme not in CHAINED:
        chain = []
    elif chain is None:
        chain = best_chain(types, avoid_rings=avoid_rings)
    plan = mother, len(types), chain, min_length, seed
    match scheme:
        case "proto-circle" | "cycle-only":
            merges = proto_circle(*plan, candidates, repeats, six_cycles, price=price)
        case "literal":
            merges = proto_circle(*plan, candidates, repeats, literal=True)
        case "weighted":
            merges = proto_circle(*plan, weighted=True)
        case "ldpca":
            merges = baselines.ldpca(range(m), min_length)
        case "accumulator":
            merges = baselines.accumulator(m, len(types), chain, min_length, seed)
        case "exhaustive":
            merges = baselines.exhaustive(mother, min_length)
        case "rateless":
            merges = np.empty((0, 2), np.int64)
    info = {"scheme": scheme, "protograph": types.tolist(), "chain": chain, "seed": int(seed)}
    return Code(mother, merges, reveal_order(mother), info)


def reveal_order(mother: Matrix) -> Integers:
    """The bits that complete the mother's checks to a whole word, heaviest columns first.

    A bit that the checks and the earlier ones already determine is skipped, so the whole word has
    n bits, and one more for each dependent row of the mother. A very long mother may be too
    dense to tell. Then all bits that peeling needs are revealed, and the word is longer than n.
    """
    try:
        return gf2.Solver(mother).free
    except gf2.TooDense as error:
        return error.aside


def checked_chain(chain: ArrayLike, types: int) -> list[Merge]:
    pairs = validate.integers("chain", chain, types)
    if pairs.size and pairs.shape[1:] != (2,):
        raise ValueError(f"chain must be pairs of check types, but has shape {pairs.shape}")
    merges = [(a, b) for a, b in pairs.reshape(-1, 2).tolist()]
    intermediate(types, merges)  # refuses a type that is already merged away
    return merges
