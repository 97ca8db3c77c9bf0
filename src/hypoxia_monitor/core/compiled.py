"""How every kernel is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Enough for sums to be vectorised, and nothing that assumes away NaN or infinity.
_REORDER_SUMS = {"reassoc", "contract", "nsz"}


def kernel(function: Function) -> Function:
    """Compile at the first call, release the GIL, and keep the result on disk where possible."""
    options = {"nogil": True, "fastmath": _REORDER_SUMS, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(function, cache=True, **options))
    except RuntimeError:  # No folder is writable, as in a read-only container.
        return cast(Function, numba.njit(function, **options))
