"""Rivals, and experiments that serve one chapter."""

from .variants import Variant, rows_by_bit

__all__ = ["Variant", "rows_by_bit"]
