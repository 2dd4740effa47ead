"""Figures that answer the reader: three that compute in the page, and two forms for a notebook."""

from .figures import cut, decode, merge
from .forms import try_channel, try_protograph

__all__ = ["cut", "decode", "merge", "try_channel", "try_protograph"]
