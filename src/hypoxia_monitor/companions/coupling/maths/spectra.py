"""Power and coherence on long Bartlett windows, none of which spans a gap."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage, signal

from hypoxia_monitor.companions.coupling.maths.surrogates import (
    ALPHA,
    Surrogates,
    critical_level,
    p_value,
)
from hypoxia_monitor.companions.shared.narrowband import Band, Complexes
from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.errors import InputError

WINDOW_S = 100.0
DANIELL_HZ = 0.03
_MIN_WINDOWS = 2  # the coherence of one window is always 1


@dataclass(frozen=True, eq=False)
class Spectra:
    """power: (2, n_frequencies) in units^2/Hz. coherence: the magnitude, not its square."""

    frequencies: Floats
    power: Floats
    coherence: Floats
    n_windows: int


class BandSpectrum(NamedTuple):
    """Each channel's power in a band, and the band's mean coherence against the surrogates'."""

    power_x: float
    power_y: float
    coherence: float
    coherence_level: float
    coherence_p: float


class Levels(NamedTuple):
    """The coherence that chance exceeds with p = ALPHA: at one frequency, and at any of them."""

    pointwise: float
    overall: float


def check_length(lengths_s: Sequence[float], window_s: float) -> None:
    """lengths_s: of the unbroken stretches."""
    if sum(max(0, int(2 * length / window_s + 1e-6) - 1) for length in lengths_s) < _MIN_WINDOWS:
        longest = max(lengths_s, default=0)
        raise InputError(
            f"Two windows of {window_s:g} s need {1.5 * window_s:g} s without a break, and the "
            f"longest unbroken stretch has {int(longest)} s. Record for longer, or choose a "
            "shorter --window."
        )


def welch_spectra(pairs: Sequence[Floats], sfreq: float, window_s: float, top_hz: float) -> Spectra:
    """pairs: (2, n_samples) for each unbroken stretch. The spectra run up to `top_hz`."""
    size = _window_size(sfreq, window_s)
    frequencies = fft.rfftfreq(size, 1 / sfreq)[1:]
    frequencies = frequencies[frequencies <= top_hz]
    x, y = (_transforms([pair[row] for pair in pairs], size, frequencies.size) for row in (0, 1))
    power = np.array([_mean_power(x), _mean_power(y)]) * 2 / sfreq
    bins = 2 * int(DANIELL_HZ * window_s / 2 + 1e-6) + 1
    smooth = ndimage.convolve1d(power, np.full(bins, 1 / bins), mode="nearest")
    return Spectra(frequencies, smooth, _coherence(x, y), len(x))


def chance_coherence(
    pairs: Sequence[Floats],
    sfreq: float,
    window_s: float,
    spectra: Spectra,
    count: int,
    rng: np.random.Generator,
) -> Floats:
    """(count, n_frequencies): the coherence of x with surrogates of y."""
    size = _window_size(sfreq, window_s)
    n_bins = spectra.frequencies.size
    # Ranking is slow, so it is done at a rate that just holds the frequencies in question.
    reduced = min(size, 2 * fft.next_fast_len(round(1.25 * n_bins)))
    whole = [p[:, : p.shape[1] - p.shape[1] % (size // 2)] for p in pairs if p.shape[1] >= size]
    slow = [signal.resample(signal.detrend(p), p.shape[1] * reduced // size, axis=1) for p in whole]
    x = _transforms([pair[0] for pair in slow], reduced, n_bins)
    sources = [Surrogates(pair[1], rng) for pair in slow]
    draws = ([source.draw() for source in sources] for _ in range(count))
    return np.array([_coherence(x, _transforms(y, reduced, n_bins)) for y in draws])


def coherence_levels(chance: Floats) -> Levels:
    return Levels(float(np.quantile(chance, 1 - ALPHA)), critical_level(chance.max(axis=1)))


def band_spectrum(spectra: Spectra, chance: Floats, band: Band) -> BandSpectrum | None:
    """None if the windows are too short to resolve the band."""
    step = spectra.frequencies[0]
    inside = (spectra.frequencies > band.low - 1e-9) & (spectra.frequencies < band.high - 1e-9)
    if not inside.any():
        return None
    power_x, power_y = (spectra.power[:, inside].sum(axis=1) * step).tolist()
    coherence, by_chance = float(spectra.coherence[inside].mean()), chance[:, inside].mean(axis=1)
    level, p = critical_level(by_chance), p_value(coherence, by_chance)
    return BandSpectrum(power_x, power_y, coherence, level, p)


def _window_size(sfreq: float, window_s: float) -> int:
    return 2 * int(window_s * sfreq / 2 + 1e-6)


def _transforms(stretches: Sequence[Floats], size: int, n_bins: int) -> Complexes:
    """(n_windows, n_bins) of half-overlapping windows, without the bin at 0 Hz."""
    taper = signal.get_window("bartlett", size)
    taper /= np.sqrt(taper @ taper)
    whole = (stretch for stretch in stretches if stretch.size >= size)
    windows = (each for one in whole for each in sliding_window_view(one, size)[:: size // 2])
    return np.array([fft.rfft((w - w.mean()) * taper)[1 : n_bins + 1].copy() for w in windows])


def _mean_power(transforms: Complexes) -> Floats:
    return np.asarray(np.mean(np.abs(transforms) ** 2, axis=0))


def _coherence(x: Complexes, y: Complexes) -> Floats:
    scale = np.sqrt(_mean_power(x) * _mean_power(y)).clip(np.finfo(float).tiny)
    return np.asarray(np.abs(np.mean(x * y.conj(), axis=0)) / scale)
