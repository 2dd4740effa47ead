"""Discretised density evolution of a protograph on the BSC.

A density is a histogram of LLRs, given that the bit is 0, on a grid that holds the channel's LLR
exactly. Every edge type has its own. Checks are updated one after another, as in the decoder:
that leads to the same fixed point as flooding, in about half the iterations.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..channels import BSC
from ..support import validate
from ..support.jit import kernel
from ..support.validate import Floats, Integers
from .algebra import as_protograph

STEP = 0.1  # of the LLR grid, at most
PRECISION = 5e-4  # of a bisection in p, as a share of the grid's step
REACH = 16.0  # the largest LLR on the grid
TARGET = 1e-6  # the bit error rate that counts as success
ITERATIONS = 1000
STALL = 2e-5  # a relative fall in the error rate below which evolution has stopped


def threshold(protograph: ArrayLike) -> float:
    """The largest p of a BSC at which BP decodes an infinitely long lifting, to about ±0.0003.

    Decoding succeeds when the bit error rate falls below 10⁻⁶. A protograph with many columns of
    degree 2 can do that up to a fifth above its stability limit, where the rate never reaches 0.

    >>> round(threshold([[3, 3]]), 3)
    0.084
    """
    return bisect(as_protograph(protograph), 0.0)


def bisect(types: Integers, low: float, step: float = STEP) -> float:
    """The threshold of a checked protograph that is known to decode at p = `low`."""
    high = BSC.from_entropy(min(1, len(types) / types.shape[1])).p
    while high - low > PRECISION * step:
        middle = (low + high) / 2
        low, high = (middle, high) if decodes(types, middle, step) else (low, middle)
    return low


def decodes(types: Integers, p: float, step: float = STEP) -> bool:
    return bool(evolve(types, p, step=step)[0][-1] < TARGET)


def evolve(
    protograph: ArrayLike, p: float, iterations: int = ITERATIONS, step: float = STEP
) -> tuple[Floats, Floats, Floats]:
    """The bit error rate after each iteration; the LLR grid; and the bits' last density on it."""
    types = as_protograph(protograph)
    p = validate.real("p", p, 1e-6, 0.499999)
    llr = math.log((1 - p) / p)
    place = math.ceil(llr / validate.real("step", step, 0.01, 1))
    step = max(llr / place, step / 2)  # near p = 1/2 an exact grid would be too fine to afford
    place, top = round(llr / step), math.ceil(REACH / step)
    channel = np.zeros(2 * top + 1)
    channel[top + place] += 1 - p
    channel[top - place] += p
    tanh = np.tanh(np.arange(top + 1) * step / 2)
    table = np.rint(2 * np.arctanh(np.outer(tanh, tanh)) / step).astype(np.int64)
    errors, density = _evolve(
        types, channel, _runs(table), validate.integer("iterations", iterations, 1)
    )
    return errors, np.linspace(-top * step, top * step, len(density)), density


def stability_limit(protograph: ArrayLike) -> float:
    """The p above which chains of degree-2 bits keep the error rate from reaching 0.

    >>> round(stability_limit([[2, 2]]), 4)
    0.0286
    """
    types = as_protograph(protograph)
    ends = [
        check
        for column in types.T[types.sum(axis=0) == 2]
        for check in np.repeat(np.arange(len(types)), column)
    ]
    # An error enters a check by one edge, leaves by another, and crosses that edge's bit.
    growth = np.equal.outer(ends, ends) - np.eye(len(ends))
    radius = max(abs(np.linalg.eigvals(growth[np.arange(len(ends)) ^ 1])), default=0)
    return 0.5 if radius <= 1 + 1e-6 else (1 - math.sqrt(1 - 1 / radius**2)) / 2


@kernel
def _runs(table: Integers) -> Integers:
    """Rows (i, start, stop, k): a check turns magnitudes i and start ≤ j < stop, j ≥ i, into k."""
    runs = np.empty((table.size, 4), np.int64)
    count = 0
    for i in range(len(table)):
        start = i
        for j in range(i + 1, len(table) + 1):
            if j == len(table) or table[i, j] != table[i, start]:
                runs[count, 0], runs[count, 1], runs[count, 2] = i, start, j
                runs[count, 3] = table[i, start]
                count, start = count + 1, j
    return runs[:count]


@kernel
def _at_check(a: Floats, b: Floats, runs: Integers) -> Floats:
    """The density of 2 atanh(tanh(A/2) tanh(B/2))."""
    top = len(a) // 2
    # Mass at and above each magnitude: for a and b, positive and negative.
    tails = np.zeros((top + 2, 4))
    for i in range(top, -1, -1):
        tails[i, 0] = tails[i + 1, 0] + a[top + i]
        tails[i, 1] = tails[i + 1, 1] + (a[top - i] if i else 0.0)
        tails[i, 2] = tails[i + 1, 2] + b[top + i]
        tails[i, 3] = tails[i + 1, 3] + (b[top - i] if i else 0.0)
    out = np.zeros(len(a))
    for run in range(len(runs)):
        i, start, stop, k = runs[run, 0], runs[run, 1], runs[run, 2], runs[run, 3]
        a_plus, a_minus = a[top + i], a[top - i] if i else 0.0
        b_plus, b_minus = b[top + i], b[top - i] if i else 0.0
        plus, minus = tails[start, 2] - tails[stop, 2], tails[start, 3] - tails[stop, 3]
        same, opposite = a_plus * plus + a_minus * minus, a_plus * minus + a_minus * plus
        start = max(start, i + 1)  # equal magnitudes are already counted
        plus, minus = tails[start, 0] - tails[stop, 0], tails[start, 1] - tails[stop, 1]
        out[top + k] += same + b_plus * plus + b_minus * minus
        out[top - k] += opposite + b_plus * minus + b_minus * plus
    return out


@kernel
def _at_bit(a: Floats, b: Floats) -> Floats:
    """The density of A + B, saturated at the ends of the grid."""
    size, top = len(a), len(a) // 2
    full = np.zeros(2 * size - 1)
    for i in range(size):
        if a[i] > 1e-24:
            weight, shifted = a[i], full[i : i + size]
            for j in range(size):
                shifted[j] += weight * b[j]
    out = full[top : top + size].copy()
    out[0] += full[:top].sum()
    out[-1] += full[top + size :].sum()
    out /= out.sum()  # rounding errors in the total mass grow exponentially otherwise
    return out


@kernel
def _evolve(
    types: Integers, channel: Floats, runs: Integers, iterations: int
) -> tuple[Floats, Floats]:
    rows, columns = types.shape
    size, top = len(channel), len(channel) // 2
    nothing = np.zeros(size)
    nothing[top] = 1
    # What a bit hears from a check type: over all its parallel edges, and over all but one.
    heard, heard_but_one = np.zeros((rows, columns, size)), np.zeros((rows, columns, size))
    heard[:, :, top] = heard_but_one[:, :, top] = 1
    errors, density, last_doubt = np.ones(iterations), np.zeros(size), np.inf
    for iteration in range(iterations):
        for row in range(rows):
            incoming = [nothing for _ in range(0)]
            for column in np.flatnonzero(types[row]):
                message = channel
                for other in np.flatnonzero(types[:, column]):
                    if other != row:
                        message = _at_bit(message, heard[other, column])
                message = _at_bit(heard_but_one[row, column], message)
                for _ in range(types[row, column]):
                    incoming.append(message)
            before, after = incoming.copy(), incoming.copy()
            degree = len(incoming)
            for i in range(1, degree - 1):
                before[i] = _at_check(before[i - 1], incoming[i], runs)
                after[-1 - i] = _at_check(after[-i], incoming[-1 - i], runs)
            edge = 0
            for column in np.flatnonzero(types[row]):
                if degree == 1:
                    message = np.zeros(size)
                    message[-1] = 1
                elif edge == 0:
                    message = after[1]
                elif edge == degree - 1:
                    message = before[edge - 1]
                else:
                    message = _at_check(before[edge - 1], after[edge + 1], runs)
                total = nothing
                for _ in range(types[row, column]):
                    heard_but_one[row, column] = total
                    total = _at_bit(total, message)
                heard[row, column] = total
                edge += types[row, column]
        density[:] = 0
        for bit in range(columns):
            total = channel
            for other in np.flatnonzero(types[:, bit]):
                total = _at_bit(total, heard[other, bit])
            density += total / columns
        error = errors[iteration] = density[:top].sum() + density[top] / 2
        # On a BSC the error rate stays at p until messages outweigh the channel, so progress
        # is judged by the Bhattacharyya parameter, which moves from the start.
        doubt = np.sqrt(density * density[::-1]).sum()
        if error < TARGET or doubt > last_doubt * (1 - STALL):
            return errors[: iteration + 1], density
        last_doubt = doubt
    return errors, density
