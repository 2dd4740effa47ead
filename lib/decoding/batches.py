"""Belief propagation on syndromes: the checked entry point."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import parallel, validate
from ..validate import ArrayLike, Bits, Floats, Integers, Matrix
from . import waves
from .float_mode import standard_mode
from .guessing import guess
from .kernel import decode_frames
from .lone import decode_each
from .simd import LANES

MAX_ITERATIONS = 100
MAX_GUESSES = 16
FEW = 2  # frames that are quicker one by one than in the lanes


@dataclass(frozen=True, eq=False)
class Decoded:
    """What a decoder returns. Each field has a row or an entry for each frame of a batch.

    `bits` is the estimate of x. `converged` says that it meets every check, which a wrong word
    can do too. `iterations` counts the passes over the checks; it is 0 if none was needed.
    """

    bits: Bits
    converged: NDArray[np.bool_]
    iterations: Integers


def decode(
    H: Any,
    syndromes: ArrayLike,
    llr: ArrayLike,
    max_iterations: int = MAX_ITERATIONS,
    threads: int | None = None,
    guesses: int = 0,
) -> Decoded:
    """Find x with Hx = syndrome, by layered sum-product.

    `H` is any binary (m, n) matrix, dense or sparse. `syndromes` is (frames, m) and `llr` is
    (frames, n), or both are one 1-D frame. An LLR is log P(x=0|y) / P(x=1|y): 0 is an erasure,
    ±inf a known bit, and finite values are cut at ±16. A frame's result does not depend on its
    batch, on `threads` (by default, all cores) or on the CPU.

    With `guesses`, a frame on which BP fails is tried again with that many doubtful bits set both
    ways, and gets the likeliest word that meets its syndrome. Each guess past 4 doubles that work.

    >>> decode([[1, 1, 0], [0, 1, 1]], [1, 1], [2.0, 2.0, 2.0]).bits
    array([0, 1, 0], dtype=uint8)
    """
    checks = validate.matrix("H", H)
    known = validate.bits("syndromes", syndromes)
    validate.frames("syndromes", known, checks.shape[0])
    max_iterations = validate.integer("max_iterations", max_iterations)
    guesses = validate.integer("guesses", guesses, 0, MAX_GUESSES)
    return in_slices(
        lambda part, beliefs: propagate(checks, part, beliefs, max_iterations, guesses=guesses),
        known,
        llr,
        checks.shape[1],
        threads,
    )


def propagate(
    checks: Matrix,
    syndromes: Bits,
    llr: Floats,
    max_iterations: int,
    patience: int | None = None,
    guesses: int = 0,
) -> Decoded:
    """Run the kernel on this thread. The caller has validated every argument."""
    frames = len(llr)
    out = Decoded(np.empty(llr.shape, np.uint8), np.empty(frames, bool), np.empty(frames, np.int64))
    graph = checks.indptr.view(np.uint32), checks.indices.view(np.uint32)
    limits = max_iterations, max_iterations if patience is None else patience
    job = (*graph, syndromes, llr, *limits, out.bits, out.converged, out.iterations)
    with standard_mode():
        if (plan := waves.plan(checks, frames)) is not None:
            waves.decode_each(plan, *job)
        else:
            run = decode_each if frames <= FEW else decode_frames
            run(*job)
        for frame in np.flatnonzero(~out.converged) if guesses and max_iterations else ():
            met, passes = guess(*graph, syndromes[frame], llr[frame], guesses, out.bits[frame])
            out.converged[frame] = met
            out.iterations[frame] += passes
    return out


def in_slices(
    work: Callable[[Bits, Floats], Decoded],
    known: Bits,
    llr: ArrayLike,
    n: int,
    threads: int | None,
) -> Decoded:
    """Check the LLRs, and give each thread a slice of the batch to `work` on."""
    values = validate.numeric("llr", llr)
    if values.dtype.kind == "b":
        raise TypeError("llr must hold log-likelihood ratios, not bits: use channel.llr(y)")
    beliefs, batch = validate.frames("llr", values, n), np.atleast_2d(known)
    if len(beliefs) != len(batch):
        raise ValueError(f"llr has {len(beliefs)} frames, but the bits received have {len(batch)}")
    if looks_like_bits(beliefs):
        warnings.warn(
            "llr holds only 0 and 1, which look like bits, not log-likelihood ratios: "
            "use channel.llr(y)",
            stacklevel=3,
        )

    def run(part: slice) -> Decoded:
        floats = np.require(beliefs[part], np.float64, validate.PLAIN)
        if math.isnan(floats.min(initial=0)):
            frame, bit = np.argwhere(np.isnan(floats))[0]
            raise ValueError(f"llr holds NaN, in frame {part.start + frame} at bit {bit}")
        return work(np.require(batch[part], np.uint8, validate.PLAIN), floats)

    slices = _slices(len(batch), n, parallel.count(threads))
    parts = parallel.each(run, slices, threads, what="decoding" * (len(slices) > 1))
    if known.ndim == values.ndim == 1:
        return Decoded(parts[0].bits[0], parts[0].converged[0], parts[0].iterations[0])
    if len(parts) == 1:
        return parts[0]
    return Decoded(
        np.concatenate([part.bits for part in parts]),
        np.concatenate([part.converged for part in parts]),
        np.concatenate([part.iterations for part in parts]),
    )


def looks_like_bits(llr: NDArray[Any]) -> bool:
    """Whether these are a mix of 0 and 1 and nothing else: y, given in place of its LLRs."""
    if llr.size == 0 or llr.flat[0] not in (0, 1):
        return False
    ones = np.count_nonzero(llr == 1)
    return bool(0 < ones < llr.size and ones == np.count_nonzero(llr))


def _slices(frames: int, n: int, threads: int) -> list[slice]:
    """A slice a thread, but so small that copies are cheap and Ctrl-C is heard between them."""
    largest = max(2**22 // n, min(16 * LANES, 2**24 // n))
    size = max(LANES if n < waves.SHORTEST else 1, min(math.ceil(frames / threads), largest))
    return [slice(start, start + size) for start in range(0, max(frames, 1), size)]
