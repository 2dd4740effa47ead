"""Files in and out: store one codeword, and give each user the part that they need.

`operations` is the way in. `data`, `sides`, `images`, `tiff` and `output` read and write people's
files. `container`, `models`, `segments`, `blind` and `promise` are version 1 of the .swc format.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .operations import decode_file, encode_file, extract_file
    from .report import Report

__all__ = ["Report", "decode_file", "encode_file", "extract_file"]


def __getattr__(name: str) -> Any:
    # On first use, so that describing a codeword does not load the decoder.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(".operations", __name__), name)
