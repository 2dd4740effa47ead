"""Proto-Circle: rate-adaptive protograph LDPC codes for Slepian-Wolf coding.

The names in `__all__` are the public interface, and keep working in later releases. Each is
imported on first use, so that the command line starts without Numba.
"""

import os
import pkgutil
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .channels import BSC, AsymmetricChannel, GaussianChannel, binary_entropy
    from .code import Code
    from .codec import Report, decode_file, encode_file, extract_file
    from .construction import build_code
    from .decoding import Decoded, decode
    from .design import design_code
    from .formats import load_code, save_code
    from .keys import KeyReceiver, KeySender, Receiver, Sender
    from .protographs.density import threshold
    from .simulation import ErrorRates, error_rates, minimum_rates
    from .support.integrity import DecodingError
    from .support.recording import record

__version__ = "0.1.0"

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
    "ErrorRates",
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
    "support.recording": ("record",),
    "channels": ("BSC", "AsymmetricChannel", "GaussianChannel", "binary_entropy"),
    "code": ("Code",),
    "codec": ("Report", "decode_file", "encode_file", "extract_file"),
    "support.integrity": ("DecodingError",),
    "construction": ("build_code",),
    "decoding": ("Decoded", "decode"),
    "design": ("design_code",),
    "keys": ("KeyReceiver", "KeySender", "Receiver", "Sender"),
    "formats": ("load_code", "save_code"),
    "protographs.density": ("threshold",),
    "simulation": ("ErrorRates", "error_rates", "minimum_rates"),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(import_module(f".{home}", __name__), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
