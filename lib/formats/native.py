"""Our own code file: a versioned `.npz` without pickle (see the reference page on formats)."""

import io
import json
import math
import zipfile
import zlib
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..code import Code
from ..support import validate

FORMAT, VERSION = "protocircle-code", 1
MAX_BYTES = 2**28  # of one array, unpacked


def write(code: Code) -> bytes:
    file, H = io.BytesIO(), code.mother
    np.savez_compressed(
        file,
        format=FORMAT,
        version=VERSION,
        n=code.n,
        indptr=H.indptr,
        indices=H.indices,
        merges=code.merges.astype(np.int32),
        reveals=code.reveals.astype(np.int32),
        info=json.dumps(code.info),
        fingerprint=code.fingerprint,
    )
    return file.getvalue()


def read(content: bytes) -> Code:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return _read(archive)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
        raise ValueError(f"damaged, truncated or not an .npz file ({error})") from None
    except (TypeError, SyntaxError, TokenError, OverflowError) as error:
        raise ValueError(f"damaged code file ({error})") from None


def _array(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    if f"{name}.npy" not in archive.namelist():
        raise ValueError(f"damaged, or not a Proto-Circle code file: it has no array {name!r}")
    if archive.getinfo(f"{name}.npy").file_size > MAX_BYTES:
        raise ValueError(f"damaged code file: {name!r} claims more than {MAX_BYTES} bytes")
    if archive.getinfo(f"{name}.npy").compress_type not in (
        zipfile.ZIP_STORED,
        zipfile.ZIP_DEFLATED,
    ):
        raise ValueError(f"damaged code file: {name!r} has an unknown compression")
    content = archive.read(f"{name}.npy")
    file = io.BytesIO(content)
    np.lib.format.read_magic(file)
    shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    if math.prod(shape) * dtype.itemsize > len(content):
        raise ValueError(f"damaged code file: {name!r} is shorter than its header says")
    return np.lib.format.read_array(io.BytesIO(content), allow_pickle=False)


def _read(archive: zipfile.ZipFile) -> Code:
    if str(_array(archive, "format")) != FORMAT:
        raise ValueError("not a Proto-Circle code file")
    if (version := _array(archive, "version").item()) != VERSION:
        raise ValueError(f"code file of version {version}; this release reads {VERSION}: upgrade")
    n = validate.integer("n", _array(archive, "n").item(), 1, validate.MAX_LENGTH)
    indices = validate.integers("indices", _array(archive, "indices"), n)
    indptr = validate.integers("indptr", _array(archive, "indptr"), indices.size + 1)
    if indptr.ndim != 1 or len(indptr) < 2 or indptr[-1] != indices.size:
        raise ValueError("damaged code file: indptr does not match indices")
    code = Code(
        validate.ones(indptr, indices, n),
        _array(archive, "merges"),
        _array(archive, "reveals"),
        json.loads(str(_array(archive, "info"))),
    )
    if code.fingerprint != str(_array(archive, "fingerprint")):
        raise ValueError("damaged code file: its arrays do not match its fingerprint")
    return code
