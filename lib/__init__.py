"""Proto-Circle: rate-adaptive protograph LDPC codes for Slepian-Wolf coding.

This package is the paper: start reading at `paper.py`. The names in `__all__` are the public
interface, and keep working in later releases. Each is imported on first use, so that the command
line starts without Numba.
"""

import os
import pkgutil
import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import moved

if TYPE_CHECKING:
    from .channels import (
        BSC,
        AsymmetricChannel,
        DiscreteChannel,
        Family,
        GaussianChannel,
        binary_entropy,
    )
    from .code import Code
    from .construction import build_code
    from .decoding import Decoded, decode
    from .moved import (
        DecodingError,
        KeyReceiver,
        KeySender,
        Receiver,
        Report,
        Sender,
        decode_file,
        design_code,
        encode_file,
        extract_file,
        record,
        save_code,
    )
    from .protographs.density import threshold
    from .shipped import load_code
    from .simulation import ErrorRates, error_rates, minimum_rates

__version__ = "0.2.0"

if __name__ == "lib":  # Python passes over a project's plain folder `lib` for this package
    __path__ += [
        folder
        for folder in pkgutil.extend_path(list[str](), "lib")
        if not os.path.exists(os.path.join(folder, "__init__.py"))
    ]

__all__ = [
    "BSC",
    "AsymmetricChannel",
    "Code",
    "Decoded",
    "DecodingError",
    "DiscreteChannel",
    "ErrorRates",
    "Family",
    "GaussianChannel",
    "KeyReceiver",
    "KeySender",
    "Receiver",
    "Report",
    "Sender",
    "binary_entropy",
    "build_code",
    "decode",
    "decode_file",
    "design_code",
    "encode_file",
    "error_rates",
    "extract_file",
    "load_code",
    "minimum_rates",
    "record",
    "save_code",
    "threshold",
]

_HOMES = {
    "channels": "BSC AsymmetricChannel DiscreteChannel Family GaussianChannel binary_entropy",
    "code": "Code",
    "construction": "build_code",
    "decoding": "Decoded decode",
    "protographs.density": "threshold",
    "shipped": "load_code",
    "simulation": "ErrorRates error_rates minimum_rates",
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names.split():
            return globals().setdefault(name, getattr(import_module(f".{home}", __name__), name))
    return moved.attribute("", name)


def __dir__() -> list[str]:
    modules = (name for name in globals() if f"{__name__}.{name}" in sys.modules)
    return sorted({*modules, *__all__, "__version__"})
