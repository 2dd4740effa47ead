"""Belief propagation on syndromes: the checked entry point."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..support import parallel, validate
from ..support.validate import Bits, Floats, Integers, Matrix
from .kernel import decode_frames
from .simd import LANES

MAX_ITERATIONS = 100


@dataclass(frozen=True, eq=False)
class Decoded:
    """What a decoder returns: a row or an entry a frame (one row, or scalars, for a 1-D frame).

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
) -> Decoded:
    """Find x with Hx = syndrome, by layered sum-product.

    `H` is any binary (m, n) matrix, dense or sparse. `syndromes` is (frames, m) and `llr` is
    (frames, n), or both are one 1-D frame. An LLR is log P(x=0|y) / P(x=1|y): 0 is an erasure,
    ±inf a known bit, and finite values are cut at ±16. A frame's result does not depend on its
    batch, on `threads` (by default, all cores) or on the CPU.

    >>> decode([[1, 1, 0], [0, 1, 1]], [1, 1], [2.0, 2.0, 2.0]).bits
    array([0, 1, 0], dtype=uint8)
    """
    checks = validate.matrix("H", H)
    known = validate.bits("syndromes", syndromes)
    validate.frames("syndromes", known, checks.shape[0])
    max_iterations = validate.integer("max_iterations", max_iterations)
    return in_slices(
        lambda part, beliefs: propagate(checks, part, beliefs, max_iterations),
        known,
        llr,
        checks.shape[1],
        threads,
    )


def propagate(
    checks: Matrix, syndromes: Bits, llr: Floats, max_iterations: int, patience: int | None = None
) -> Decoded:
    """Run the kernel on this thread. The caller has validated every argument."""
    frames = len(llr)
    out = Decoded(np.empty(llr.shape, np.uint8), np.empty(frames, bool), np.empty(frames, np.int64))
    decode_frames(
        checks.indptr.view(np.uint32),
        checks.indices.view(np.uint32),
        syndromes,
        llr,
        max_iterations,
        max_iterations if patience is None else patience,
        out.bits,
        out.converged,
        out.iterations,
    )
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

    def run(part: slice) -> Decoded:
        floats = np.require(beliefs[part], np.float64, ("C", "A", "W"))
        if np.isnan(floats.min(initial=0)):
            frame, bit = np.argwhere(np.isnan(floats))[0]
            raise ValueError(f"llr holds NaN, in frame {part.start + frame} at bit {bit}")
        return work(np.require(batch[part], requirements=("C", "A", "W")), floats)

    # Slices are capped so that copies stay small, and Ctrl-C is heard between them.
    size = -(-len(batch) // parallel.count(threads))
    size = max(LANES, min(size, max(2**22 // n, 16 * LANES)))
    slices = [slice(start, start + size) for start in range(0, max(len(batch), 1), size)]
    parts = parallel.each(run, slices, threads)
    fields = [
        np.concatenate([getattr(part, name) for part in parts])
        for name in ("bits", "converged", "iterations")
    ]
    single = known.ndim == values.ndim == 1
    return Decoded(*(field[0] if single else field for field in fields))
