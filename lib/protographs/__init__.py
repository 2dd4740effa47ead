"""Protographs: their merges (`algebra`), thresholds (`density`) and optimisation (`search`)."""

from .algebra import Merge, as_protograph, daughter, intermediate, pairings

__all__ = ["Merge", "as_protograph", "daughter", "intermediate", "pairings"]
