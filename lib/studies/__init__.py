"""Rivals, and experiments that serve one chapter."""

from .cascade import cascade
from .variants import Variant, rows_by_bit

__all__ = ["cascade", "Variant", "rows_by_bit"]
