"""Random waves, and fields over the head, from which artefacts and collapses are built."""

import numpy as np
from numpy.random import Generator
from scipy import fft

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.settings import SFREQ, SITES

# The sites seen from above, in the order of SITES: left to right, and back to front.
ACROSS = np.array([-3, 3, -8, -4, 4, 8, -10, -5, 5, 10, -8, -4, 4, 8, -3, 3])[:, None] / 10
FORWARD = np.array([10, 10, 6, 5, 5, 6, 0, 0, 0, 0, -6, -5, -5, -6, -10, -10])[:, None] / 10
N_SITES = len(SITES)


def between(rng: Generator, low: float, high: float) -> float:
    """Uniform on a logarithmic scale."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def ramp(times: Doubles, start_s: float, length_s: float) -> Doubles:
    return np.clip((times - start_s) / length_s, 0, 1)


def unit(waves: Doubles) -> Doubles:
    """Scaled so that the median site has an RMS of 1."""
    return waves / np.median(waves.std(axis=1))


def _gains(n_samples: int, low_hz: float, high_hz: float, order: float) -> Doubles:
    hz = fft.rfftfreq(n_samples, 1 / SFREQ).clip(1e-3)
    return ((1 + (low_hz / hz) ** (2 * order)) * (1 + (hz / high_hz) ** (2 * order))) ** -0.5


def passed(waves: Doubles, low_hz: float, high_hz: float) -> Doubles:
    n_samples = waves.shape[1]
    return fft.irfft(fft.rfft(waves) * _gains(n_samples, low_hz, high_hz, 6), n_samples)


def noise(rng: Generator, n_rows: int, n_samples: int, low_hz: float, high_hz: float) -> Doubles:
    """Independent rows of RMS 1, with band edges of random steepness."""
    n_padded = fft.next_fast_len(n_samples, real=True)
    gains = _gains(n_padded, low_hz, high_hz, rng.uniform(3, 8))
    gains = gains[: np.flatnonzero(gains > 1e-3)[-1]]
    white = rng.standard_normal((n_rows, 2 * len(gains)), np.float32).view(np.complex64)
    return unit(fft.irfft(white * gains.astype(np.float32), n_padded)[:, :n_samples])


def uneven(rng: Generator, spread: float) -> Doubles:
    """A gain for each site, around 1."""
    return np.exp(rng.normal(0, spread, (N_SITES, 1)))


def brain_waves(rng: Generator, n_samples: int, low_hz: float, high_hz: float) -> Doubles:
    """A blend of one wave over the whole head, six broad sources, and each site's own wave."""
    common, broad, own = np.split(noise(rng, 7 + N_SITES, n_samples, low_hz, high_hz), [1, 7])
    across, forward = rng.uniform(-0.9, 0.9, (2, len(broad)))
    fields = np.exp(-((ACROSS - across) ** 2 + (FORWARD - forward) ** 2) / rng.uniform(0.5, 1.2))
    waves = rng.choice([0, 0.5, 1, 1]) * common + between(rng, 0.15, 0.7) * own
    waves += between(rng, 0.1, 1) * unit(fields @ broad)
    if rng.random() < 0.15:  # Slow waves need not be in step at all.
        waves = own
    tilt = rng.uniform(-0.25, 0.7) * FORWARD + rng.normal(0, 0.12) * ACROSS
    return unit(waves * np.exp(tilt - rng.uniform(0, 0.5) * ACROSS**2) * uneven(rng, 0.08))
