"""The upward scan: the shortest prefix from which each frame is recovered exactly."""

import math
from bisect import bisect_left
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..code import Code, decode_prefix
from ..progress import progress
from ..validate import Bits, Floats, Integers
from .decoders import Decoder, decode_by

PATIENCE = 8  # iterations without progress after which the way up tries the next length
LONG_PATIENCE = 30  # the same on the way down
STRIDE = 1 / 4  # of the way up, in √n bits
WINDOW = 2  # of the way down, in ⁴√n bits


def self_information(x: Bits, llr: Floats) -> Floats:
    """−log₂ P(x|y) of each frame, in bits. Its mean is n·H(X|Y)."""
    return np.asarray(np.logaddexp(0, np.where(x, llr, -llr)).sum(axis=1) / math.log(2))


def hopeless_below(x: Bits, llr: Floats) -> Floats:
    """For each frame, a length below which no decoder succeeds, but for a chance of 10⁻⁶.

    From m bits and y, a decoder can output at most 2^m words. Those with a self-information of
    m + d or more have a total probability of 2^−d or less. Summed over all m, with
    d = log₂ n + 20, that is 2^−20.
    """
    return self_information(x, llr) - math.log2(x.shape[1]) - 20


def shortest_prefixes(
    code: Code,
    x: Bits,
    llr: Floats,
    lengths: Sequence[int],
    starts: Floats,
    max_iterations: int,
    exhaustive: bool = False,
    guesses: int = 0,
    decoder: Decoder | None = None,
) -> Integers:
    """The shortest of `lengths`, from each frame's start on, that decodes to x; 0 if none does.

    Success is not monotone in the length, which rules out bisection. The exhaustive scan runs the
    full decoder at every length on the way up. The quick one goes up in strides and leaves a
    length as soon as the decoder stalls; it then walks back down with more patience, until a
    whole window of lengths has failed. Every attempt starts afresh, so in both cases
    `code.decode` succeeds at the length found. Guesses are dear, and wait for the way down.
    """
    word, found = code.encode(x), np.zeros(len(x), np.int64)
    longest = lengths[-1]

    def attempt(m: int, wanted: NDArray[np.bool_], patience: int | None, guesses: int = 0) -> None:
        """Decode the `wanted` frames from m bits, and note m for those that come out right."""
        if m != longest:
            wanted = wanted & (starts <= m)
        frames = np.flatnonzero(wanted)
        if len(frames):
            job = code, word[frames, :m], llr[frames]
            if decoder is None:
                decoded = decode_prefix(*job, max_iterations, patience, guesses)
            else:
                decoded = decode_by(decoder, *job)
            converged = frames[decoded.converged]
            right = (decoded.bits[decoded.converged] == x[converged]).all(axis=1)
            found[converged[right]] = m

    if exhaustive or decoder is not None:  # the short cuts rest on how BP stalls
        for m in progress(lengths, "lengths"):
            attempt(m, found == 0, None, guesses)
        return found

    # The lengths between sure failure and sure success span a number of bits that grows as √n.
    step = lengths[1] - lengths[0] if len(lengths) > 1 else 1
    stride = max(1, round(STRIDE * math.sqrt(code.n) / step))
    for m in progress(lengths[:-1:stride], "lengths"):
        attempt(m, found == 0, PATIENCE)
    attempt(longest, found == 0, None, guesses)

    window = max(step, WINDOW * code.n**0.25)
    for m in reversed(lengths[: bisect_left(lengths, found.max(initial=0))]):
        if not ((found > 0) & (found <= m + window)).any():
            break
        just_above = (m < found) & (found <= m + window)
        attempt(m, just_above, None if guesses else LONG_PATIENCE, guesses)
    return found
