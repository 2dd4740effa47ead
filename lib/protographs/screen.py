"""A quick estimate of a protograph's threshold, to screen the candidates of a search.

Each edge type keeps one number, D = E[tanh(L/2)]. A check multiplies them, which is exact. A bit
takes what it hears for Gaussian, and adds the BSC's own two-valued LLR: taking that for Gaussian
too is what spoils the usual approximation on the BSC.
"""

from functools import cache

import numpy as np

from ..channels import BSC
from ..support.jit import kernel, wide
from ..support.validate import Floats, Integers

# A table has 2^FINE entries an octave, so that a float's own bits are its index.
FINE, LOWEST, HIGHEST = 4, -24, 7
SHIFT = 52 - FINE
ENTROPIES = 200  # steps between the rows of the tables; the last row serves the checks
TARGET = 1e-4  # the mean of 1 − D at which a block of a few thousand bits is nearly always right
OVERRUN = 1.5  # a run is given up after this many times the iterations allowed


@cache
def tables() -> Floats:
    """For each entropy, −ln D of a bit against the mean LLR that it hears. Then the way back."""
    octaves = 2.0 ** np.arange(LOWEST, HIGHEST + 1)
    grid = np.outer(octaves, 1 + np.arange(2**FINE) / 2**FINE).ravel()
    nodes = np.linspace(-9, 9, 121)
    weights = np.exp(-(nodes**2) / 2) / np.exp(-(nodes**2) / 2).sum()
    odds = np.exp(grid[:, None] + np.sqrt(2 * grid)[:, None] * nodes)

    def weakness(p: float) -> Floats:
        doubt = 2 * (1 - p) * p * (1 / (p + (1 - p) * odds) + 1 / (1 - p + p * odds))
        return -np.log1p(-(doubt @ weights))

    rows = [weakness(BSC.from_entropy(h / ENTROPIES).p) for h in range(ENTROPIES + 1)]
    mean = np.exp(np.interp(np.log(grid), np.log(rows[-1][::-1]), np.log(grid[::-1])))
    return np.array([*rows, mean])


@kernel
def _look_up(table: Floats, x: float) -> float:
    bits = wide(np.float64(min(max(x, 2.0**LOWEST), 2.0**HIGHEST)).view(np.int64))
    place = (bits >> SHIFT) - ((1023 + LOWEST) << FINE)
    below, above = table[np.uint64(place)], table[np.uint64(place + 1)]
    return float(below + (above - below) * ((bits & (2**SHIFT - 1)) * 2.0**-SHIFT))


@kernel
def spare(types: Integers, entropy: float, iterations: int, table: Floats) -> float:
    """The iterations allowed over those needed, less 1: it falls smoothly through 0."""
    rows, columns = types.shape
    place = min(max(entropy, 0.0), 1 - 1e-9) * ENTROPIES
    row = int(place)
    at_bit, at_check = table[row] + (place - row) * (table[row + 1] - table[row]), table[-1]
    start, edges = np.zeros(rows + 1, np.int64), 0
    bit, count = np.empty(types.size, np.uint64), np.empty(types.size)
    for row in range(rows):
        for column in range(columns):
            bit[edges], count[edges] = column, types[row, column]
            edges += types[row, column] > 0
        start[row + 1] = edges
    heard, message, weak = np.zeros(columns), np.zeros(edges), np.zeros(edges)
    before = np.inf
    for iteration in range(int(OVERRUN * iterations)):
        # Flooding, because a layered pass over a few merged types would flatter the high rates.
        for edge in range(edges):
            weak[edge] = _look_up(at_bit, heard[bit[edge]] - message[edge])
        heard[:] = 0
        for row in range(rows):
            total = 0.0
            for edge in range(np.uint64(start[row]), np.uint64(start[row + 1])):
                total += count[edge] * weak[edge]
            for edge in range(np.uint64(start[row]), np.uint64(start[row + 1])):
                message[edge] = _look_up(at_check, total - weak[edge])
                heard[bit[edge]] += count[edge] * message[edge]
        doubt = 1e-300
        for column in range(columns):
            doubt += _look_up(at_bit, heard[column]) / columns
        if doubt < TARGET:
            last = np.log(before / TARGET) / np.log(before / doubt) if iteration else 1.0
            return float(iterations / (iteration + last) - 1)
        if doubt > before * (1 - 1e-4):
            break
        before = doubt
    return 1 / OVERRUN - 1


@kernel
def bearable(types: Integers, iterations: int, table: Floats, guess: float = 0.0) -> float:
    """The largest H(p) that decodes within so many iterations, by false position from `guess`."""
    low, high = 0.0, min(1.0, types.shape[0] / types.shape[1])
    at_low, at_high, step = np.inf, -np.inf, 0.002
    entropy = guess if low < guess < high else 0.9 * high
    for _ in range(30):
        value = spare(types, entropy, iterations, table)
        if value > 0:
            low, at_low = entropy, value
        else:
            high, at_high = entropy, value if value > 1 / OVERRUN - 1 else -np.inf
        if at_low - at_high < np.inf:
            entropy = low + (high - low) * at_low / (at_low - at_high)
            if min(at_low, -at_high) < 0.03:
                break
        else:
            middle, step = (low + high) / 2, 2 * step
            entropy = min(low + step, middle) if value > 0 else max(high - step, middle)
        if high - low < 1e-4:
            break
    return entropy
