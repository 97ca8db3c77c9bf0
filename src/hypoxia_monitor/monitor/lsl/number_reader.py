"""Pulling a numeric stream's samples straight from liblsl.

pylsl gives up the GIL twice for one chunk, and a full chamber's threads then queue for it twice.
"""

import ctypes
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.monitor.lsl.network import load_lsl

_SUFFIXES = {"float32": "f", "float64": "d", "int8": "c", "int16": "s", "int32": "i", "int64": "l"}
# n_values = lsl_pull_chunk_*(inlet, values, stamps, most_values, most_stamps, timeout_s, error)
_POINTER, _COUNT = ctypes.c_void_p, ctypes.c_ulong
_TYPES = _COUNT, _POINTER, _POINTER, _POINTER, _COUNT, _COUNT, ctypes.c_double, _POINTER


class NumberReader:
    """inlet: pylsl's."""

    def __init__(self, inlet: Any, most_samples: int) -> None:
        self._inlet, self._lsl = inlet, load_lsl()
        self._values = np.empty((most_samples, inlet.channel_count), inlet.np_dtype)
        self._stamps = np.empty(most_samples)
        self._values_at, self._stamps_at = self._values.ctypes.data, self._stamps.ctypes.data
        function = f"lsl_pull_chunk_{_SUFFIXES[self._values.dtype.name]}", self._lsl.lib.lib
        self._without_gil = ctypes.CFUNCTYPE(*_TYPES)(function)
        self._with_gil = ctypes.PYFUNCTYPE(*_TYPES)(function)

    def pull(self, timeout_s: float) -> tuple[NDArray[Any], NDArray[np.float64]]:
        """Wait for one sample, and take all that have come. Raises pylsl's errors."""
        if n_samples := self._fill(0, 1, timeout_s):
            n_samples += self._fill(1, len(self._stamps) - 1, 0.0)
        return self._values[:n_samples].copy(), self._stamps[:n_samples].copy()

    def _fill(self, first: int, most: int, timeout_s: float) -> int:
        n_channels, error = self._values.shape[1], ctypes.c_int32()
        n_values = (self._without_gil if timeout_s else self._with_gil)(
            self._inlet.obj,
            self._values_at + first * self._values.strides[0],
            self._stamps_at + first * self._stamps.itemsize,
            most * n_channels,
            most,
            timeout_s,
            ctypes.byref(error),
        )
        self._lsl.util.handle_error(error.value)
        return int(n_values // n_channels)
