"""One frequency band of a signal, as the companion analyses need it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft, signal

from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.errors import InputError

Complexes = NDArray[np.complex128]

_MIN_WIDTH_HZ = 0.02
_PADDING_CYCLES = 8  # of the band's width: the filter's ringing has fallen to 4 % by then


class Band(NamedTuple):
    """Edges in Hz."""

    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.low:g}-{self.high:g} Hz"

    def check(self, sfreq: float) -> None:
        if not 0 < self.low < self.high:
            raise InputError(f"The band {self} is empty. Give LOW-HIGH, with 0 < LOW < HIGH.")
        if self.high - self.low < _MIN_WIDTH_HZ:
            raise InputError(
                f"The band {self} is too narrow. Give one of {_MIN_WIDTH_HZ} Hz or more."
            )
        if not self.high < sfreq / 2:
            raise InputError(
                f"The band {self} needs a sampling rate above {2 * self.high:g} Hz, and the "
                f"recording has {sfreq:g} Hz. Choose a lower band."
            )


def analytic_band(samples: Floats, sfreq: float, band: Band, rate: float) -> Complexes:
    """The analytic signal of a band, at a new rate. Its modulus is the Hilbert envelope.

    One FFT filters, resamples and takes the Hilbert transform. `rate` must exceed `band.high`.
    """
    band.check(sfreq)
    padded = _continue_smoothly(samples, round(_PADDING_CYCLES * sfreq / (band.high - band.low)))
    n_in, n_out = _matching_lengths(padded.size, rate / sfreq)
    margin = (padded.size - samples.size) // 2
    spectrum = fft.rfft(np.roll(np.pad(padded, (0, n_in - padded.size)), -margin))
    frequencies = fft.rfftfreq(n_in, 1 / sfreq)
    spectrum[(frequencies < band.low) | (frequencies > band.high)] = 0
    analytic = fft.ifft(spectrum[:n_out], n_out) * (2 * n_out / n_in)
    return np.asarray(analytic[: round(samples.size * rate / sfreq)], dtype=np.complex128)


def _continue_smoothly(samples: Floats, margin: int) -> Floats:
    """Mirror both ends and fade them out, so that an offset or a drift makes no step."""
    padded = np.pad(signal.detrend(samples.astype(np.float64)), margin, mode="reflect")
    fade = np.sin(np.linspace(0, np.pi / 2, margin)) ** 2
    padded[:margin] *= fade
    padded[padded.size - margin :] *= fade[::-1]
    return padded


def _matching_lengths(at_least: int, ratio: float) -> tuple[int, int]:
    """Lengths before and after resampling whose ratio is as near the wanted one as can be."""
    lengths = np.arange(at_least, at_least + 1024)
    best = int(lengths[np.argmin(np.abs(lengths * ratio - np.round(lengths * ratio)).round(9))])
    return best, round(best * ratio)
