"""Discretised density evolution of a protograph, on any family of channels.

A density is a histogram of LLRs times 1 − 2x, on a grid that the family chooses. Its middle entry,
number `top`, is the LLR 0. Every edge type has its own density. Checks are updated one after
another, as in the decoder: that reaches the fixed point of flooding in about half the iterations.
"""

import math
from collections.abc import Sequence
from itertools import count

import numpy as np
from numpy.typing import NDArray

from .. import validate
from ..channels import FAMILIES, Noise, family
from ..jit import inner, kernel
from ..progress import progress
from ..validate import ArrayLike, Floats, Integers
from .algebra import as_protograph

Runs = NDArray[np.uint32]  # unsigned, which spares Numba its test for a negative index
Columns = Sequence[int]

STEP = 0.1  # of the LLR grid, at most
ACCURACY = {name: noise.accuracy for name, noise in FAMILIES.items()}
TARGET = 1e-6  # the bit error rate that counts as success
ITERATIONS = 1000
STALL = 2e-5  # a relative fall in the error rate below which evolution has stopped
NEGLIGIBLE = 1e-24  # a mass that checks and bits skip
TAPS = 8  # masses that a convolution takes in one pass


def threshold(protograph: ArrayLike, channel: Noise = "bsc", punctured: Columns = ()) -> float:
    """The most noise at which BP decodes an infinitely long lifting.

    That is the p of a BSC, to about ±0.0003, the σ of `"gaussian"`, to about ±0.001, or the level
    of another `Family`. The `punctured` columns, counted from 0, have no side information.
    Decoding succeeds when the bit error rate falls below 10⁻⁶. A protograph with many columns of
    degree 2 can pass that test at noise up to a fifth above its stability limit, although its
    error rate never reaches 0 there.

    >>> round(threshold([[3, 3]]), 3), round(threshold([[3, 3]], "gaussian"), 2)
    (0.084, 0.88)
    """
    return bisect(as_protograph(protograph), 0.0, STEP, channel, punctured)


def bisect(
    types: Integers, low: float, step: float = STEP, channel: Noise = "bsc", punctured: Columns = ()
) -> float:
    """The threshold of a checked protograph that is known to decode at the noise level `low`."""
    noise, unseen = family(channel), _columns(types, punctured)
    rows, columns = (size - len(unseen) for size in types.shape)
    # Rounded, as the last digits of a logarithm vary with the CPU.
    high = round(noise.level(min(1, rows / columns)), 12)
    for _ in progress(count(), "threshold"):
        if high - low <= noise.precision * step:
            break
        middle = (low + high) / 2
        if evolve(types, middle, ITERATIONS, step, noise, unseen)[0][-1] < TARGET:
            low = middle
        else:
            high = middle
    return low


def decodes(types: Integers, level: float, step: float = STEP, channel: Noise = "bsc") -> bool:
    exists = level <= family(channel).highest
    return exists and bool(evolve(types, level, ITERATIONS, step, channel)[0][-1] < TARGET)


def _columns(types: Integers, punctured: Columns) -> list[int]:
    found = {validate.integer("punctured", j, 0, types.shape[1] - 1) for j in np.ravel(punctured)}
    if len(found) >= min(types.shape):
        raise ValueError("punctured must name fewer columns than there are rows, or columns")
    return sorted(found)


def evolve(
    protograph: ArrayLike,
    p: float,
    iterations: int = ITERATIONS,
    step: float = STEP,
    channel: Noise = "bsc",
    punctured: Columns = (),
) -> tuple[Floats, Floats, Floats]:
    """The bit error rate after each iteration; the LLR grid; and the bits' last density on it.

    `p` is the family's noise level, such as the σ of `"gaussian"`.
    """
    types = as_protograph(protograph)
    prior, step = family(channel).first_density(p, validate.real("step", step, 0.01, 1))
    top, priors = len(prior) // 2, np.tile(prior, (types.shape[1], 1))
    priors[_columns(types, punctured)] = np.arange(len(prior)) == top
    tanh = np.tanh(np.arange(top + 1) * step / 2)
    table = np.rint(2 * np.arctanh(np.outer(tanh, tanh)) / step).astype(np.int64)
    errors = np.ones(validate.integer("iterations", iterations, 1))
    # What a bit hears from a check type: over all its parallel edges, and over all but one.
    heard = np.zeros((2, *types.shape, len(prior)))
    heard[..., top] = 1
    at_check = np.zeros((3, types.sum(axis=1).max(), len(prior)))
    density = np.zeros(len(prior))
    done = _evolve(types, priors, priors.copy(), _runs(table), heard, at_check, errors, density)
    return errors[:done], np.linspace(-top * step, top * step, len(density)), density


def stability_limit(protograph: ArrayLike, channel: Noise = "bsc") -> float:
    """The noise level above which chains of degree-2 bits keep the error rate from reaching 0.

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
    other_end = np.arange(len(ends)) ^ 1  # a bit's two ends are listed side by side
    radius = max(abs(np.linalg.eigvals(growth[other_end])), default=0)
    return family(channel).stability(float(radius) if radius > 1 + 1e-6 else 1.0)


def _runs(table: Integers) -> Runs:
    """Pairs (stop, k): a check turns the magnitudes i and j ≥ i into k, for j up to `stop`.

    The runs of each i follow on from one another, and the last one stops at the end of the grid.
    """
    i, last = np.nonzero(np.triu(np.diff(table, append=-1) != 0))
    return np.column_stack([last + 1, table[i, last]]).astype(np.uint32).ravel()


@inner
def _copy(source: Floats, target: Floats) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@inner
def _sum(masses: Floats) -> float:
    total = 0.0
    for i in range(len(masses)):
        total += masses[i]
    return total


@inner
def _tails(density: Floats) -> tuple[Floats, Floats]:
    """The mass at or above each magnitude, positive and negative."""
    top = len(density) // 2
    room = np.zeros(2 * top + 4)
    plus_tail, minus_tail = room[: top + 2], room[top + 2 :]
    plus = minus = 0.0
    for i in range(top, -1, -1):
        plus += density[np.uint64(top + i)]
        minus += density[np.uint64(top - i)] if i else 0.0
        plus_tail[i], minus_tail[i] = plus, minus
    return plus_tail, minus_tail


@inner
def _at_check(a: Floats, b: Floats, runs: Runs) -> Floats:
    """The density of 2 atanh(tanh(A/2) tanh(B/2))."""
    a_plus_tail, a_minus_tail = _tails(a)
    b_plus_tail, b_minus_tail = _tails(b)
    out, top = np.zeros(len(a)), len(a) // 2
    run = 0
    for i in range(top + 1):
        if min(a_plus_tail[i] + a_minus_tail[i], b_plus_tail[i] + b_minus_tail[i]) <= NEGLIGIBLE:
            break  # i is the smaller of the two magnitudes, and one of them is never so large
        a_up, a_down = a[top + i], a[top - i] if i else 0.0
        b_up, b_down = b[top + i], b[top - i] if i else 0.0
        # What is left of each tail. Equal magnitudes are counted once, among B's.
        b_left = b_plus_tail[i], b_minus_tail[i]
        a_left = a_plus_tail[i + 1], a_minus_tail[i + 1]
        stop = np.uint32(0)
        while stop <= top:
            stop, k = runs[np.uint64(run)], runs[np.uint64(run + 1)]
            # |A| is i, and |B| lies in the run.
            plus, minus = b_left[0] - b_plus_tail[stop], b_left[1] - b_minus_tail[stop]
            same_sign = a_up * plus + a_down * minus
            opposite_sign = a_up * minus + a_down * plus
            # |B| is i, and |A| lies in the run.
            plus, minus = a_left[0] - a_plus_tail[stop], a_left[1] - a_minus_tail[stop]
            b_left = b_plus_tail[stop], b_minus_tail[stop]
            a_left = a_plus_tail[stop], a_minus_tail[stop]
            out[np.uint64(top + k)] += same_sign + b_up * plus + b_down * minus
            out[np.uint64(top - k)] += opposite_sign + b_up * minus + b_down * plus
            run += 2
    return out


@inner
def _support(masses: Floats) -> tuple[int, int]:
    """The range outside which every mass is negligible."""
    low, high = 0, len(masses)
    while low < high and masses[low] <= NEGLIGIBLE:
        low += 1
    while low < high and masses[high - 1] <= NEGLIGIBLE:
        high -= 1
    return low, high


@inner
def _at_bit(a: Floats, b: Floats) -> Floats:
    """The density of A + B, saturated at the ends of the grid."""
    size, top = len(a), len(a) // 2
    a_low, a_high = _support(a)
    b_low, b_high = _support(b)
    span = size + 2 * TAPS
    room = np.zeros(4 * span)  # one array is quicker to make than three
    weights, padded, full = room[:span], room[span : 2 * span], room[2 * span :]
    _copy(a[a_low:a_high], weights)
    _copy(b[b_low:b_high], padded[TAPS - 1 :])
    low, high = a_low + b_low, a_high + b_high
    for first in range(0, a_high - a_low, TAPS):
        taps, shifted = weights[first : first + TAPS], full[low + first :]
        if _sum(taps):
            for j in range(b_high - b_low + TAPS - 1):
                total = shifted[j]
                for tap in range(TAPS):
                    total += taps[tap] * padded[np.uint64(j + TAPS - 1 - tap)]
                shifted[j] = total
    out = full[top : top + size]
    out[0] += _sum(full[low:top])
    out[-1] += _sum(full[top + size : high])
    mass = _sum(out)  # rounding errors in it grow exponentially unless it is divided out
    for i in range(size):
        out[i] /= mass
    return out


@inner
def _update_check(
    types: Integers, row: int, beliefs: Floats, heard: Floats, at_check: Floats, runs: Runs
) -> None:
    """One check type listens to its bits, and renews what they hear from it.

    `beliefs` holds what each bit type knows from the channel and from the rows above, and gains
    this row's reply.
    """
    last, last_group = -1, 0
    incoming, up_to, from_on = at_check[0], at_check[1], at_check[2]
    for column in range(types.shape[1]):
        if types[row, column]:
            message = beliefs[column]
            for below in range(row + 1, len(types)):
                if types[below, column]:
                    message = _at_bit(message, heard[0, below, column])
            if types[row, column] > 1:
                message = _at_bit(heard[1, row, column], message)
            last_group = last + 1
            for _ in range(types[row, column]):
                last += 1
                _copy(message, incoming[last])

    # Edges 0 to i together, up to the last group of parallel ones, and edges i to the last.
    _copy(incoming[0], up_to[0])
    _copy(incoming[last], from_on[last])
    for i in range(1, last_group):
        _copy(_at_check(up_to[i - 1], incoming[i], runs), up_to[i])
    for i in range(1, last):
        _copy(_at_check(from_on[last - i + 1], incoming[last - i], runs), from_on[last - i])

    edge = 0  # parallel edges get the same reply, so the first stands for all
    for column in range(types.shape[1]):
        if not types[row, column]:
            continue
        if last == 0:
            reply = np.zeros(beliefs.shape[1])
            reply[-1] = 1  # a check on one bit reveals it
        elif edge == 0:
            reply = from_on[1]
        elif edge == last:
            reply = up_to[last - 1]
        else:
            reply = _at_check(up_to[edge - 1], from_on[edge + 1], runs)
        total = reply
        for _ in range(1, types[row, column]):
            _copy(total, heard[1, row, column])
            total = _at_bit(total, reply)
        _copy(total, heard[0, row, column])
        _copy(_at_bit(beliefs[column], total), beliefs[column])
        edge += types[row, column]


@kernel
def _evolve(
    types: Integers,
    channel: Floats,
    beliefs: Floats,
    runs: Runs,
    heard: Floats,
    at_check: Floats,
    errors: Floats,
    density: Floats,
) -> int:
    """Fill in `errors` and `density`, and return the number of iterations."""
    rows, columns = types.shape
    size, top, last_doubt = len(density), len(density) // 2, np.inf
    for iteration in range(len(errors)):
        for column in range(columns):
            _copy(channel[column], beliefs[column])
        for row in range(rows):
            _update_check(types, row, beliefs, heard, at_check, runs)
        for column in range(columns):
            for i in range(size):
                density[i] = (density[i] if column else 0.0) + beliefs[column, i] / columns
        errors[iteration] = _sum(density[:top]) + density[top] / 2
        # On a BSC the error rate stays at p until messages outweigh the channel, so progress
        # is judged by the Bhattacharyya parameter, which moves from the start.
        doubt = 0.0
        for i in range(size):
            doubt += math.sqrt(density[i] * density[size - 1 - i])
        if errors[iteration] < TARGET or doubt > last_doubt * (1 - STALL):
            return iteration + 1
        last_doubt = doubt
    return len(errors)
