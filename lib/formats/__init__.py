"""Codes on disk, ours and other tools'."""

from .loading import load_code, locate, shipped_names
from .saving import save_code

__all__ = ["load_code", "locate", "save_code", "shipped_names"]
