"""Belief propagation on syndromes. Read `reference` first; `batches` checks, and runs `kernel`."""

from .batches import MAX_ITERATIONS, Decoded, decode, in_slices, looks_like_bits, propagate

__all__ = ["MAX_ITERATIONS", "Decoded", "decode", "in_slices", "looks_like_bits", "propagate"]
