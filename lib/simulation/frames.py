"""Random frames. Frame i depends on the seed and i alone: codes of one length see the same."""

import math
from typing import Any

import numpy as np

from .. import validate
from ..channels.models import BSC, Channel, log_ratio
from ..jit import inner, kernel
from ..validate import Bits, Floats

Long = tuple[np.uint64, np.uint64]  # the high and the low half of 128 bits

DRAW = 32  # frames from one random stream
AHEAD = 256  # random numbers that are made at once
FACTOR = np.uint64(0x2360ED051FC65DA4), np.uint64(0x4385DF649FCCF645)  # of PCG64


def draw(channel: Channel, n: int, frames: range, seed: int) -> tuple[Bits, Floats]:
    """These frames' x and LLRs."""
    sources, beliefs = np.empty((len(frames), n), np.uint8), np.empty((len(frames), n))
    for block in range(frames.start // DRAW, -(-frames.stop // DRAW)):
        rng, first = np.random.default_rng([seed, block]), block * DRAW - frames.start
        wanted = slice(max(0, -first), min(DRAW, len(frames) - first))
        place = slice(max(0, first), first + DRAW)
        if type(channel) is BSC:
            _draw_bsc(channel, rng.bit_generator, wanted.start * n, sources[place], beliefs[place])
            continue
        x, y = channel.sample((DRAW, n), rng)
        x, llr = validate.bits("the channel's x", x[wanted]), np.asarray(channel.llr(y[wanted]))
        if not x.shape == llr.shape == sources[place].shape or np.isnan(llr.min()):
            raise ValueError("the channel must give x and LLRs of the shape asked for, without NaN")
        sources[place], beliefs[place] = x, llr
    return sources, beliefs


def _draw_bsc(channel: BSC, source: Any, skip: int, x: Bits, llr: Floats) -> None:
    """What `BSC.sample` would draw from this PCG64, after `skip` bits, in a third of the time."""
    words = source.random_raw(-(-DRAW * x.shape[1] // 64)).astype("<u8")
    x.ravel()[:] = np.unpackbits(words.view(np.uint8), bitorder="little")[skip : skip + x.size]
    now = source.advance(skip + 1).state["state"]
    states = np.empty((2, AHEAD), np.uint64)
    states[:, 0], bar = _halves(now["state"]), np.uint64(math.ceil(channel.p * 2**53))
    strength = log_ratio(1 - channel.p, channel.p)
    _flip(states, _halves(now["inc"]), bar, x.ravel(), strength, llr.ravel())


def _halves(number: int) -> Long:
    return np.uint64(number >> 64), np.uint64(number % 2**64)


@inner
def _multiply_add(a: Long, b: Long, c: Long) -> Long:
    """a × b + c modulo 2¹²⁸, by long multiplication in digits of 32 bits, which vectors have."""
    digit, mask = np.uint64(32), np.uint64(2**32 - 1)
    a1, a0, b1, b0 = a[1] >> digit, a[1] & mask, b[1] >> digit, b[1] & mask
    first = a0 * b0 + (c[1] & mask)
    second = a1 * b0 + (c[1] >> digit) + (first >> digit)
    third = a0 * b1 + (second & mask)
    carry = a1 * b1 + (second >> digit) + (third >> digit)
    return a[0] * b[1] + a[1] * b[0] + c[0] + carry, third << digit | first & mask


@kernel
def _flip(states: Any, term: Long, bar: np.uint64, x: Bits, strength: float, llr: Floats) -> None:
    """O'Neill's PCG64 steps to state × factor + term. Many steps at once have the same form."""
    high, low, factor, size = states[0], states[1], FACTOR, 1
    while size < AHEAD:
        for j in range(size):
            high[size + j], low[size + j] = _multiply_add(factor, (high[j], low[j]), term)
        term, size = _multiply_add(factor, term, term), 2 * size
        factor = _multiply_add(factor, factor, (np.uint64(0), np.uint64(0)))
    for start in range(0, len(x), AHEAD):
        bits, out = x[start : start + AHEAD], llr[start:]
        for j in range(len(bits)):
            mixed, turn = high[j] ^ low[j], high[j] >> np.uint64(58)
            random = mixed >> turn | mixed << (-turn & np.uint64(63))
            out[j] = strength if bits[j] == (random >> np.uint64(11) < bar) else -strength
            high[j], low[j] = _multiply_add(factor, (high[j], low[j]), term)
