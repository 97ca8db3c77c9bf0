"""Slow waves for constructed episodes, other than those that the scorer fades in.

Each kind maps (the patients' clips, a person's number, a generator) to 16 channels at 250 Hz.
"""

import numpy as np
from scipy import signal

from hypoxia_monitor.core.settings import SFREQ

# The sites seen from above, in the order of SITES: left to right, and back to front.
_ACROSS = np.array([-3, 3, -8, -4, 4, 8, -10, -5, 5, 10, -8, -4, 4, 8, -3, 3])[:, None] / 10
_FORWARD = np.array([10, 10, 6, 5, 5, 6, 0, 0, 0, 0, -6, -5, -5, -6, -10, -10])[:, None] / 10
_TIMES = np.arange(30 * SFREQ) / SFREQ


def waves(rng, low_hz, high_hz, slope=0.0):
    """Noise in a band, from six broad sources at random places; 30 µV RMS."""
    hz = np.fft.rfftfreq(len(_TIMES), 1 / SFREQ)
    gains = ((hz >= low_hz) & (hz <= high_hz)) / np.maximum(hz, low_hz) ** slope
    sources = np.fft.irfft(np.fft.rfft(rng.standard_normal((6, len(_TIMES)))) * gains)
    across, forward = rng.uniform(-0.8, 0.8, (2, 6))
    eeg = np.exp(-((_ACROSS - across) ** 2 + (_FORWARD - forward) ** 2) / 0.72) @ sources
    return 30 * eeg / eeg.std()


def _stretched(clip, percent):
    return signal.resample_poly(clip, percent, 100, axis=1)


def _waxing(rng):
    return waves(rng, 1, 4) * (1 + 0.7 * np.sin(2 * np.pi * _TIMES / rng.uniform(3, 6)))


KINDS = {
    "The other patient's": lambda clips, i, rng: clips[1 - i % 2],
    "Stretched to 140 %": lambda clips, i, rng: _stretched(clips[i % 2], 140),
    "Squeezed to 80 %": lambda clips, i, rng: _stretched(clips[1 - i % 2], 80),
    "Four times larger at the back": lambda clips, i, rng: clips[i % 2] * 2**-_FORWARD,
    "Four times larger on the left": lambda clips, i, rng: clips[1 - i % 2] * 2**-_ACROSS,
    "Synthetic theta, 3.5-6 Hz": lambda clips, i, rng: waves(rng, 3.5, 6),
    "Synthetic irregular, 0.7-6 Hz": lambda clips, i, rng: waves(rng, 0.7, 6, slope=0.7),
    "Synthetic waxing and waning": lambda clips, i, rng: _waxing(rng),
    "Synthetic frontal delta": lambda clips, i, rng: waves(rng, 1.5, 3.5) * 2**_FORWARD,
}
