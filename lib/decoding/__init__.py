"""Belief propagation on syndromes. Read `reference` first; `batches` checks, and runs `kernel`."""

from .batches import (
    MAX_GUESSES,
    MAX_ITERATIONS,
    Decoded,
    decode,
    in_slices,
    looks_like_bits,
    propagate,
)
from .beliefs import Beliefs

__all__ = [
    "MAX_GUESSES",
    "MAX_ITERATIONS",
    "Beliefs",
    "Decoded",
    "decode",
    "in_slices",
    "looks_like_bits",
    "propagate",
]
