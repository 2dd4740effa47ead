"""The one way this package compiles a kernel."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile with Numba: no GIL, no bounds checks, and no `fastmath`, which varies by CPU."""
    compile_ = numba.njit(nogil=True, error_model="numpy")
    compiled = compile_(function)
    try:
        compiled.enable_caching()
    except RuntimeError:  # no writable cache folder anywhere: compile in each process
        pass
    return cast(F, compiled)
