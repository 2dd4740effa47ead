"""Layered sum-product on LANES frames at once, with nothing but float32 + − × ÷.

A bit's *total* is its likelihood ratio P(0)/P(1). A check's *message* u is tanh(L/2), which
stands for the ratio (1+u)/(1−u). Totals of 0 and inf are certain bits: no finite message moves
them, and no formula below turns them into NaN. A total that leaves float32's range (an LLR
beyond about 83) becomes certain too, where a clamp would let its own messages flip it later.

Stored files are cut at the very length where this arithmetic succeeds, so the constants and the
order of the operations are part of the file format. `tests/golden` pins them.
"""

import numpy as np
from numpy.typing import NDArray

from ..support.jit import kernel, wide
from ..support.validate import Bits, Floats, Integers
from .simd import LANES, less, load, prefetch, select, splat, store

Singles = NDArray[np.float32]
Masks = NDArray[np.uint16]
Indices = NDArray[np.uint32]

MAX_PRIOR = 16.0  # finite LLRs are cut here, so that one sure check can overrule a wrong one
MAX_MESSAGE = 1 - 2.0**-23  # an LLR of 16.6; keeps 1 − u and 1 + u away from zero
TINY = 2.0**-120  # below this a total becomes 0: denormals are slow, and some programs flush them
PROGRESS = 0.002  # the relative fall in a frame's doubt that counts as progress
AHEAD = 24  # edges between a prefetch and its use


@kernel
def _aligned(rows: int) -> Singles:
    """Zeros, with each row of LANES floats in one cache line."""
    spare = np.zeros((rows + 1) * LANES, np.float32)
    skip = wide(-wide(spare.ctypes.data) % 64) // 4
    return spare[skip : skip + rows * LANES]


@kernel
def _ratios(llr: Floats, out: Singles) -> None:
    """exp(llr) as a Taylor polynomial of llr/64, squared six times: libm's exp varies by CPU."""
    one = np.float32(1)
    for j in range(len(llr)):
        x = np.float32(min(max(llr[j], -MAX_PRIOR), MAX_PRIOR) / 64)
        ratio = one
        for term in range(7, 0, -1):
            ratio = one + ratio * (x * np.float32(1 / term))
        for _ in range(6):
            ratio *= ratio
        ratio = np.float32(np.inf) if llr[j] == np.inf else ratio
        out[j] = np.float32(0) if llr[j] == -np.inf else ratio


@kernel
def _iterate(
    indptr: Indices,
    indices: Indices,
    parities: Masks,
    fresh: int,
    totals: Singles,
    messages: Singles,
    scratch: Singles,
    doubt: Singles,
) -> None:
    """Update every check once. `doubt` gets each lane's sum, over checks, of 1 − E[parity]."""
    zero, one, tiny = splat(0.0), splat(1.0), splat(TINY)
    even, odd = splat(MAX_MESSAGE), splat(-MAX_MESSAGE)
    last = len(indices) - 1
    doubts = zero
    for check in range(len(indptr) - 1):
        start, stop = wide(indptr[check]), wide(indptr[check + 1])
        forward = select(parities[check], odd, even)
        slot = 0
        for edge in range(start, stop):
            prefetch(totals, indices[np.uint64(min(edge + AHEAD, last))])
            old = select(fresh, zero, load(messages, edge))
            # The bit's ratio without this check is above / below.
            above = load(totals, indices[np.uint64(edge)]) * (one - old)
            below = one + old
            tanh = one - (below + below) / (above + below)
            store(scratch, slot, tanh)
            store(scratch, slot + 1, forward)
            forward = forward * tanh
            slot += 2
        doubts = doubts + (one - forward)
        backward = one
        for edge in range(stop - 1, start - 1, -1):
            slot -= 2
            new = load(scratch, slot + 1) * backward
            backward = backward * load(scratch, slot)
            # Working `above` and `below` out again is faster than storing them.
            old, bit = select(fresh, zero, load(messages, edge)), indices[np.uint64(edge)]
            total = (load(totals, bit) * (one - old) * (one + new)) / ((one + old) * (one - new))
            store(messages, edge, new)
            store(totals, bit, select(less(total, tiny), zero, total))
    store(doubt, 0, doubts)


@kernel
def _failing(indptr: Indices, indices: Indices, parities: Masks, hard: Masks, lanes: int) -> int:
    """Which of `lanes` hold a word that fails some check."""
    failing = 0
    for check in range(len(indptr) - 1):
        parity = wide(parities[check])
        for edge in range(indptr[check], indptr[check + 1]):
            parity ^= hard[indices[edge]]
        failing |= parity & lanes
        if failing == lanes:
            break
    return failing


@kernel
def _already_met(indptr: Indices, indices: Indices, syndrome: Bits, ratios: Singles) -> bool:
    for check in range(len(indptr) - 1):
        parity = syndrome[check] == 1
        for edge in range(indptr[check], indptr[check + 1]):
            parity ^= ratios[indices[edge]] < 1
        if parity:
            return False
    return True


@kernel
def decode_frames(
    indptr: Indices,
    indices: Indices,
    syndromes: Bits,
    llr: Floats,
    max_iterations: int,
    patience: int,
    bits: Bits,
    converged: NDArray[np.bool_],
    iterations: Integers,
) -> None:
    """Decode a batch into the last three arrays, refilling each lane as its frame ends.

    A frame is given up after `patience` iterations in a row without progress.
    """
    frames, n = llr.shape
    m = len(indptr) - 1
    degree = 0
    for check in range(m):
        degree = max(degree, wide(indptr[check + 1] - indptr[check]))
    totals, messages = _aligned(n), _aligned(len(indices))
    scratch, doubt = _aligned(2 * degree), _aligned(1)
    parities, hard = np.zeros(m, np.uint16), np.zeros(n, np.uint16)
    ratios = np.empty(n, np.float32)
    frame_in = np.zeros(LANES, np.int64)
    least_doubt, stalled = np.zeros(LANES), np.zeros(LANES, np.int64)
    busy = waiting = 0
    while True:
        fresh = 0
        for lane in range(LANES):
            bit = 1 << lane
            while not busy & bit and waiting < frames:
                frame, waiting = waiting, waiting + 1
                syndrome = syndromes[frame]
                _ratios(llr[frame], ratios)
                iterations[frame] = 0
                converged[frame] = _already_met(indptr, indices, syndrome, ratios)
                if converged[frame] or max_iterations == 0:
                    for j in range(n):
                        bits[frame, j] = ratios[j] < 1
                    continue
                for j in range(n):
                    totals[np.uint64(j * LANES + lane)] = ratios[j]
                for check in range(m):
                    parities[check] = parities[check] & ~bit | syndrome[check] << lane
                frame_in[lane], least_doubt[lane], stalled[lane] = frame, np.inf, 0
                busy |= bit
                fresh |= bit
        if not busy:
            return
        _iterate(indptr, indices, parities, fresh, totals, messages, scratch, doubt)
        for j in range(n):
            hard[j] = less(load(totals, j), splat(1.0))
        failing = _failing(indptr, indices, parities, hard, busy)
        for lane in range(LANES):
            if not busy >> lane & 1:
                continue
            frame = frame_in[lane]
            iterations[frame] += 1
            converged[frame] = not failing >> lane & 1
            stalled[lane] += 1
            if doubt[lane] < least_doubt[lane] * (1 - PROGRESS):
                least_doubt[lane], stalled[lane] = doubt[lane], 0
            if converged[frame] or iterations[frame] == max_iterations or stalled[lane] >= patience:
                word = bits[frame]
                for j in range(n):
                    word[j] = hard[j] >> lane & 1
                busy &= ~(1 << lane)
