"""Ongoing EEG: noise sources with the spectra of the brain's rhythms, mixed onto the scalp.

Frames are drawn in the frequency domain and overlapped by half. So the spectra can follow the
subject's state, and the cost is one inverse FFT a channel.
"""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.settings import SFREQ, SITES
from hypoxia_monitor.simulator.course import BrainState
from hypoxia_monitor.simulator.head import POSITIONS, fields

PIECE_S = 2
_PIECE = PIECE_S * SFREQ
_HZ = np.fft.rfftfreq(2 * _PIECE, 1 / SFREQ)
# The squares of overlapping sine windows sum to one, so the variance is steady.
_WINDOW = np.sin(np.pi * (np.arange(2 * _PIECE) + 0.5) / (2 * _PIECE))
_ALPHA_SOURCES = ((-0.35, -0.95), (0.35, -0.95), (0, -0.75), (-0.6, -0.3), (0.6, -0.3), (0, 0.4))
_ALPHA_STRENGTHS = (1.0, 1.0, 1.0, 0.55, 0.55, 0.6)
_SLOW_SOURCES = ((0, 0.6), (-0.6, 0.4), (0.6, 0.4), (0, 0), (-0.55, -0.55), (0.55, -0.55))


def _normalised(amplitudes: Floats) -> Floats:
    """An amplitude spectrum of unit power."""
    scaled: Floats = amplitudes / np.sqrt(amplitudes @ amplitudes)
    return scaled


def _peak(centre_hz: float, width_hz: float) -> Floats:
    """Cut off where the peak has died away, which spares drawing the higher frequencies."""
    hz = _HZ[: np.searchsorted(_HZ, centre_hz + 6 * width_hz)]
    return _normalised(np.exp(-((hz - centre_hz) ** 2) / (4 * width_hz**2)) * (hz > 0))


def _one_over_f(exponent: float) -> Floats:
    """Behind an amplifier that passes about 0.5-70 Hz."""
    passed = _HZ / np.hypot(_HZ, 0.5) / np.sqrt(1 + (_HZ / 70) ** 8)
    return _normalised(passed * (1 + _HZ**2) ** (-exponent / 4))


@dataclass(frozen=True, eq=False)
class Brain:
    """One person. Each mixing matrix is (n_sites, n_sources), in microvolts RMS."""

    alpha_hz: float
    background_spectrum: Floats
    background: Floats
    alpha: Floats
    beta: Floats
    slow: Floats

    def sources(self, state: BrainState, waxing: float) -> list[tuple[Floats, Floats]]:
        """The mixing matrix and the amplitude spectrum of each rhythm in this state."""
        activation, hypoxia, collapse = state
        alpha = waxing * (1 - 0.35 * activation) * (1 - 0.3 * hypoxia) * (1 - 0.6 * collapse)
        beta = (1 + 0.15 * activation) * (1 - 0.3 * hypoxia) * (1 - 0.6 * collapse)
        theta = 0.15 + 0.72 * hypoxia
        delta = 0.48 * hypoxia**2 + 4.2 * collapse
        return [
            (self.background, self.background_spectrum),
            (self.alpha * alpha, _peak(self.alpha_hz - 1.3 * hypoxia, 0.6)),
            (self.beta * beta, _peak(19.0, 4.0)),
            (self.slow * theta, _peak(6.0 - 0.7 * hypoxia, 1.0)),
            (self.slow * delta, _peak(2.4 - 0.7 * collapse, 0.55)),
        ]


def draw_brain(rng: np.random.Generator) -> Brain:
    size = rng.uniform(0.8, 1.25)
    electrodes = np.array([POSITIONS[site] for site in SITES])

    def mixing(centres: ArrayLike, width: float, rms_uv: float, strengths: ArrayLike = 1) -> Floats:
        places = np.array(centres, dtype=float)
        gains = fields(places + rng.normal(0, 0.04, places.shape), width)
        gains = gains * np.asarray(strengths) * rng.uniform(0.85, 1.15, len(places))
        scaled: Floats = gains * size * rms_uv / np.sqrt((gains**2).sum(axis=1).mean())
        return scaled

    # What is local to one electrode keeps the covariance as far from singular as a real one.
    local = np.eye(len(SITES)) * size * rng.uniform(2.3, 3.0)
    return Brain(
        alpha_hz=rng.uniform(9.4, 10.8),
        background_spectrum=_one_over_f(rng.uniform(1.35, 1.5)),
        background=mixing(electrodes, 0.6, 7.0) + local,
        alpha=mixing(_ALPHA_SOURCES, 0.55, rng.uniform(6.5, 10.0), _ALPHA_STRENGTHS),
        beta=mixing(_SLOW_SOURCES, 0.5, rng.uniform(2.0, 2.8)),
        slow=mixing(_SLOW_SOURCES, 0.65, 12.0),
    )


def pieces(
    brain: Brain, state_at: Callable[[float], BrainState], rng: np.random.Generator
) -> Iterator[Floats]:
    """Consecutive (n_sites, n_samples) pieces of `PIECE_S` in microvolts, without end."""
    frames = (_frame(brain, state_at(i * PIECE_S), rng) for i in itertools.count())
    for fading, rising in itertools.pairwise(frames):
        yield fading[:, _PIECE:] + rising[:, :_PIECE]


def _frame(brain: Brain, state: BrainState, rng: np.random.Generator) -> Floats:
    # Real and imaginary parts lie side by side, so that the mixing is a real product.
    parts = np.zeros((len(SITES), 2 * len(_HZ)))
    for mixing, amplitudes in brain.sources(state, waxing=rng.uniform(0.6, 1.35)):
        noise = rng.standard_normal((mixing.shape[1], 2 * len(amplitudes)), dtype=np.float32)
        parts[:, : noise.shape[1]] += mixing @ (noise * amplitudes.repeat(2))
    frame: Floats = np.fft.irfft(parts.view(np.complex128)) * (_PIECE * _WINDOW)
    return frame
