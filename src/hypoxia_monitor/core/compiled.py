"""How every kernel is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Enough for sums to be vectorised, and nothing that assumes away NaN or infinity.
_REORDER_SUMS = {"reassoc", "contract", "nsz"}


def kernel(function: Function) -> Function:
    """For work of microseconds. It keeps the GIL, which would take longer to get back."""
    return _compile(function, nogil=False)


def long_kernel(function: Function) -> Function:
    """For work that can take a millisecond or more. Other threads run meanwhile."""
    return _compile(function, nogil=True)


def _compile(function: Function, *, nogil: bool) -> Function:
    """At the first call. The result is kept on disk where possible."""
    options = {"nogil": nogil, "fastmath": _REORDER_SUMS, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(function, cache=True, **options))
    except RuntimeError:  # No folder is writable, as in a read-only container.
        return cast(Function, numba.njit(function, **options))
