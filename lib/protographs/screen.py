"""A quick estimate of a threshold, by which `best_chain` chooses among many types of check.

Each edge type keeps one number, D = E[tanh(L/2)]. A check multiplies them, which is exact. A bit
takes what it hears for Gaussian, and adds the BSC's own two-valued LLR: taking that for Gaussian
too is what spoils the usual approximation on the BSC.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..channels import BSC
from ..jit import inner, kernel, wide
from ..validate import Floats, Integers

Unsigned = NDArray[np.uint64]

# A table has 2^FINE entries an octave, so that a float's own bits are its index.
FINE, LOWEST, HIGHEST = 4, -24, 7
SHIFT = 52 - FINE  # the bits of a mantissa that lie between two entries
FIRST = (1023 + LOWEST) << FINE  # the leading bits of 2^LOWEST, whose entry is the first
ENTROPIES = 200  # steps between the rows of the tables; the last row serves the checks
CAUTION = 0.3
TARGET = 1e-4  # the mean of 1 − D at which a block of a few thousand bits is nearly always right
OVERRUN = 1.5  # a run is given up after this many times the iterations allowed
FAILED = 1 / OVERRUN - 1  # what such a run has to spare
STALL = 1e-4  # a relative fall in doubt below which a run has stopped
RUNS = 30  # of one search for a threshold, at most
FIRST_STEP = 0.004  # in entropy, away from the guess; each further step is twice as long
NEAR = 0.03  # so little to spare, or to lack, ends the search
NARROW = 1e-4  # as does a bracket of this width


@cache
def tables(cautious: bool = False) -> Floats:
    """A row an entropy: a bit's −ln D by the mean LLR that it hears. The last row maps back.

    A long search finds protographs that D flatters, by up to 0.015 bit. Following mutual
    information errs the other way, so the `cautious` tables lean towards that.
    """
    octaves = 2.0 ** np.arange(LOWEST, HIGHEST + 1)
    grid = np.outer(octaves, 1 + np.arange(2**FINE) / 2**FINE).ravel()
    nodes = np.linspace(-9, 9, 121)
    weights = np.exp(-(nodes**2) / 2) / np.exp(-(nodes**2) / 2).sum()
    odds = np.exp(grid[:, None] + np.sqrt(2 * grid)[:, None] * nodes)

    def weakness(p: float) -> Floats:
        doubt = 2 * (1 - p) * p * (1 / (p + (1 - p) * odds) + 1 / (1 - p + p * odds))
        return -np.log1p(-(doubt @ weights))

    def entropy(p: float) -> Floats:
        prior = max(p, 1e-87) / (1 - p)
        nats = (1 - p) * np.log1p(prior / odds) + p * np.log1p(1 / prior / odds)
        return np.asarray(nats @ weights / np.log(2))

    flips = [BSC.from_entropy(h / ENTROPIES).p for h in range(ENTROPIES + 1)]
    rows = np.array([weakness(p) for p in flips])
    if cautious:
        # The reciprocal channel: the mean of a Gaussian LLR that tells what this bit lacks.
        tells = np.maximum.accumulate(np.where(grid < 1e-4, grid / np.log(16), 1 - entropy(0.5)))
        lacks = np.log([entropy(p) for p in flips])
        reciprocal = np.exp(np.interp(lacks, np.log(tells), np.log(grid)))
        rows = rows ** (1 - CAUTION) * reciprocal**CAUTION
    mean = np.exp(np.interp(np.log(grid), np.log(rows[-1][::-1]), np.log(grid[::-1])))
    return np.array([*rows, mean])


@inner
def _look_up(table: Floats, x: float) -> float:
    bits = wide(np.float64(min(max(x, 2.0**LOWEST), 2.0**HIGHEST)).view(np.int64))
    place = (bits >> SHIFT) - FIRST
    fraction = (bits & (2**SHIFT - 1)) * 2.0**-SHIFT
    # An unsigned index spares Numba its test for a negative one.
    below, above = table[np.uint64(place)], table[np.uint64(place + 1)]
    return float(below + (above - below) * fraction)


@inner
def _bit_table(table: Floats, entropy: float) -> Floats:
    """The table of a bit at this entropy, between the two nearest rows."""
    place = min(max(entropy, 0.0), 1 - 1e-9) * ENTROPIES
    row = int(place)
    return np.asarray(table[row] + (place - row) * (table[row + 1] - table[row]))


@inner
def _edge_types(types: Integers) -> tuple[Unsigned, Unsigned, Floats]:
    """Row by row: where each row's edge types start, their bit types, and their parallel edges."""
    rows, columns = types.shape
    start, edges = np.zeros(rows + 1, np.uint64), 0
    bit, count = np.empty(types.size, np.uint64), np.empty(types.size)
    for row in range(rows):
        for column in range(columns):
            bit[edges], count[edges] = column, types[row, column]
            edges += types[row, column] > 0  # an entry of 0 is overwritten, which needs no branch
        start[row + 1] = edges
    return start, bit[:edges], count[:edges]


@kernel
def spare(types: Integers, entropy: float, iterations: int, table: Floats) -> float:
    """The iterations allowed over those needed, less 1: it falls smoothly through 0."""
    rows, columns = types.shape
    at_bit, at_check = _bit_table(table, entropy), table[-1]
    start, bit, count = _edge_types(types)
    heard = np.zeros(columns)  # the mean LLR that a bit has from all its checks
    message = np.zeros(len(bit))  # the mean LLR from a check to a bit
    weakness = np.zeros(len(bit))  # −ln D from a bit to a check
    last_doubt = np.inf
    for iteration in range(int(OVERRUN * iterations)):
        # Flooding, because a layered pass over a few merged types would flatter the high rates.
        for edge in range(len(bit)):
            weakness[edge] = _look_up(at_bit, heard[bit[edge]] - message[edge])
        heard[:] = 0
        for row in range(rows):
            total = 0.0
            for edge in range(start[row], start[row + 1]):
                total += count[edge] * weakness[edge]
            for edge in range(start[row], start[row + 1]):
                message[edge] = _look_up(at_check, total - weakness[edge])
                heard[bit[edge]] += count[edge] * message[edge]
        doubt = 1e-300  # never 0, for the logarithm
        for column in range(columns):
            doubt += _look_up(at_bit, heard[column]) / columns
        if doubt < TARGET:
            # So much of the last iteration was needed, if doubt falls exponentially.
            share = np.log(last_doubt / TARGET) / np.log(last_doubt / doubt) if iteration else 1.0
            return float(iterations / (iteration + share) - 1)
        if doubt > last_doubt * (1 - STALL):
            break
        last_doubt = doubt
    return FAILED


@kernel
def bearable(types: Integers, iterations: int, table: Floats, guess: float = 0.0) -> float:
    """The largest H(p) that decodes within so many iterations, by false position from `guess`."""
    rows, columns = types.shape
    low, high = 0.0, min(1.0, rows / columns)
    spare_low, spare_high = np.inf, -np.inf  # infinite until a run there has ended in time
    entropy = guess if low < guess < high else 0.9 * high
    step = FIRST_STEP
    for _ in range(RUNS):
        to_spare = spare(types, entropy, iterations, table)
        if to_spare > 0:
            low, spare_low = entropy, to_spare
        else:
            high = entropy
            spare_high = to_spare if to_spare > FAILED else -np.inf
        if np.isfinite(spare_low) and np.isfinite(spare_high):
            entropy = low + (high - low) * spare_low / (spare_low - spare_high)
            if min(spare_low, -spare_high) < NEAR:
                break
        else:
            middle = (low + high) / 2
            entropy = min(low + step, middle) if to_spare > 0 else max(high - step, middle)
            step *= 2
        if high - low < NARROW:
            break
    return entropy
