"""Protographs: merges (`algebra`), thresholds (`density`; quickly, `screen`) and `search`."""

from . import screen
from .algebra import Merge, as_protograph, daughter, intermediate, pairings

__all__ = ["Merge", "as_protograph", "daughter", "intermediate", "pairings", "screen"]
