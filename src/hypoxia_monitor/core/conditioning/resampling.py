"""Polyphase resampling to 250 Hz, whose result does not depend on the chunking."""

import math
from functools import lru_cache

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.compiled import long_kernel
from hypoxia_monitor.core.settings import SFREQ

# The low-pass of scipy.signal.resample_poly. It looks ahead 10 periods of the slower rate:
# 40 ms from 250 Hz upwards, and 80 ms at 125 Hz.
_HALF_WIDTH = 10
_KAISER_BETA = 5.0
_PHASES = 1000  # to an output sample; exact for the usual rates, within 2 µs for any other


class Resampler:
    """Output sample n lies at input position n * ratio, so the two start together."""

    def __init__(self, sfreq: float) -> None:
        self.ratio = sfreq / SFREQ
        self._taps = None if sfreq == SFREQ else _design(self.ratio)

    def n_outputs(self, n_inputs: int) -> int:
        return math.ceil(n_inputs / self.ratio - 1e-6)

    def inputs_for(self, first: int, stop: int) -> tuple[int, int]:
        """The range of input samples that outputs `first` to `stop` depend on."""
        if self._taps is None:
            return first, stop
        half = self._taps.shape[1] // 2
        return int(first * self.ratio) - half + 1, int((stop - 1) * self.ratio) + half + 1

    def resample(self, window: Doubles, first: int, stop: int) -> Doubles:
        """Outputs `first` to `stop` from the inputs that `inputs_for` names, channels first."""
        if self._taps is None:
            return window
        return _convolve(window, self._taps, self.ratio, first, stop)


@lru_cache(maxsize=8)
def _design(ratio: float) -> Doubles:
    """(n_phases + 1, n_taps). Each row sums to 1, so that a large offset leaves no ripple."""
    stretch = max(ratio, 1.0)
    half = math.ceil(_HALF_WIDTH * stretch)
    phases = np.linspace(0, 1, _PHASES // int(stretch) + 1)[:, None]
    distance = (np.arange(1 - half, half + 1) - phases) / stretch
    inside = np.maximum(1 - (distance / _HALF_WIDTH) ** 2, 0)
    taps = np.sinc(distance) * np.i0(_KAISER_BETA * np.sqrt(inside)) * (inside > 0)
    return np.asarray(taps / taps.sum(axis=1, keepdims=True))


@long_kernel
def _convolve(window: Doubles, taps: Doubles, ratio: float, first: int, stop: int) -> Doubles:
    """Four channels at a time share each weight. Unsigned indices spare a check of the sign."""
    n_channels, n_taps = len(window), taps.shape[1]
    out = np.empty((n_channels, stop - first))
    origin = int(first * ratio)
    for a in range(0, n_channels, 4):
        b, c, d = min(a + 1, n_channels - 1), min(a + 2, n_channels - 1), min(a + 3, n_channels - 1)
        for n in range(stop - first):
            position = (first + n) * ratio
            phase = int((position - int(position)) * (len(taps) - 1) + 0.5)
            sum_a = sum_b = sum_c = sum_d = 0.0
            for k in range(n_taps):
                weight, i = taps[phase, k], np.uintp(int(position) - origin + k)
                sum_a += weight * window[a, i]
                sum_b += weight * window[b, i]
                sum_c += weight * window[c, i]
                sum_d += weight * window[d, i]
            out[a, n], out[b, n], out[c, n], out[d, n] = sum_a, sum_b, sum_c, sum_d
    return out
