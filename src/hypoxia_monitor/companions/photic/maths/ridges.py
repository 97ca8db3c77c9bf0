"""The synchrosqueezed Morlet transform, and the lines of concentrated energy in it."""

import os
from dataclasses import dataclass

import numpy as np

from hypoxia_monitor.companions.shared.narrowband import Band, Complexes
from hypoxia_monitor.core.arrays import Floats

_VOICES = 32  # frequencies in an octave
_OMEGA_0 = 2 * np.pi
_SPARE_OCTAVES = 0.5  # a rhythm at the band's edge spreads this far beyond it
_SEARCH_BINS = 6  # 14 %: about the wavelet's own bandwidth
_RIDGE_BINS = 4  # noise scatters a rhythm's energy over this many bins on either side


@dataclass(frozen=True, eq=False)
class Ridge:
    """At each time. phase: unwrapped, in radians."""

    frequency_hz: Floats
    phase: Floats
    amplitude: Floats


@dataclass(frozen=True, eq=False)
class Transform:
    """values: (n_frequencies, n_times), with the frequencies rising."""

    frequencies: Floats
    values: Complexes

    def ridge_near(self, frequency_hz: float) -> Ridge:
        """The strongest line within the wavelet's bandwidth of a frequency."""
        centre = int(np.abs(np.log(self.frequencies / frequency_hz)).argmin())
        near = slice(max(0, centre - _SEARCH_BINS), centre + _SEARCH_BINS + 1)
        rows = near.start + np.abs(self.values[near]).argmax(axis=0)
        around = (rows + np.arange(-_RIDGE_BINS, _RIDGE_BINS + 1)[:, None]).clip(
            0, len(self.values) - 1
        )
        mode = np.take_along_axis(self.values, around, axis=0).sum(axis=0, dtype=np.complex128)
        return Ridge(self.frequencies[rows], np.unwrap(np.angle(mode)), np.abs(mode))


def synchrosqueeze(samples: Floats, sfreq: float, band: Band) -> Transform:
    # On excerpts this short, its threads cost more time than they save.
    os.environ.setdefault("SSQ_PARALLEL", "0")
    from ssqueezepy import ssq_cwt  # takes seconds, which the other analyses are spared

    octaves = np.log2(band.high / band.low) + 2 * _SPARE_OCTAVES
    rising = band.low * 2 ** (np.arange(round(octaves * _VOICES) + 1) / _VOICES - _SPARE_OCTAVES)
    scale = samples.std() or 1.0  # ssqueezepy drops what is small in absolute terms, such as volts
    squeezed, *_ = ssq_cwt(
        samples / scale,
        ("morlet", {"mu": _OMEGA_0}),
        scales=sfreq / rising[::-1],
        fs=sfreq,
        ssq_freqs=rising,
        flipud=False,
    )
    return Transform(rising, squeezed * scale)
