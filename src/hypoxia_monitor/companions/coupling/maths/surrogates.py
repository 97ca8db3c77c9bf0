"""Signals that keep a channel's spectrum and values but have no tie to any other channel."""

import numpy as np
from scipy import fft

from hypoxia_monitor.core.arrays import Floats

ALPHA = 0.05


class Surrogates:
    """Amplitude-adjusted Fourier transform (AAFT) surrogates of one unbroken signal."""

    def __init__(self, samples: Floats, rng: np.random.Generator) -> None:
        self._rng = rng
        self._order = np.argsort(samples)
        self._values = samples[self._order]

    def draw(self) -> Floats:
        size = self._values.size
        gaussian = np.empty(size)
        gaussian[self._order] = np.sort(self._rng.standard_normal(size))
        spectrum = fft.rfft(gaussian)
        spectrum *= np.exp(2j * np.pi * self._rng.random(spectrum.size))
        surrogate = np.empty(size)
        surrogate[np.argsort(fft.irfft(spectrum, size))] = self._values
        return surrogate


class PhaseSurrogates:
    """Phases, in radians, that wander as a given one does.

    Surrogates of a rhythm itself slip in phase far more than an oscillator does, and then nothing
    is significant. So these are made from its instantaneous frequency, and then given the
    periodogram of exp(i phase), without which noise is significant too often.
    """

    def __init__(self, phase: Floats, rng: np.random.Generator) -> None:
        self._speeds = Surrogates(np.gradient(phase), rng)
        self._size = fft.next_fast_len(phase.size)
        self._moduli = np.abs(fft.fft(np.exp(1j * phase), self._size))

    def draw(self) -> Floats:
        phase = np.cumsum(self._speeds.draw())
        spectrum = fft.fft(np.exp(1j * phase), self._size)
        return np.angle(fft.ifft(self._moduli * np.sign(spectrum))[: phase.size])


def p_value(observed: float, chance: Floats) -> float:
    """The observed value's rank among the surrogates', which is never zero."""
    return float((1 + np.count_nonzero(chance >= observed)) / (1 + chance.size))


def critical_level(chance: Floats) -> float:
    """What an observed value must exceed for p <= ALPHA."""
    allowed = int(ALPHA * (chance.size + 1) + 1e-9)
    return float(np.sort(chance, axis=None)[-allowed])
