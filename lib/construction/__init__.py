"""From a protograph to a ladder: `peg` lifts it, and `proto_circle` or a baseline merges rows."""

from .peg import lift
from .schemes import build_code, reveal_order

__all__ = ["build_code", "lift", "reveal_order"]
