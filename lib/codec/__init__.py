"""Files in and out: store one codeword, and give each user the part that they need.

`operations` is the way in. `data`, `sides`, `images`, `tiff` and `output` read and write people's
files. `container`, `models`, `segments`, `blind` and `promise` are version 1 of the .swc format.
"""

from .operations import decode_file, encode_file, extract_file
from .report import Report

__all__ = ["Report", "decode_file", "encode_file", "extract_file"]
