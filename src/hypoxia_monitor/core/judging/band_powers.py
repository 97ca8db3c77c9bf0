"""Each second's power in the EEG's bands, at each electrode and pair of each hemisphere.

The powers are an array of (band, hemisphere, derivation) in µV², with NaN for what is left out.
A wave from the reference is on every electrode, but on no pair.
"""

import numpy as np

from hypoxia_monitor.core.arrays import Doubles, Mask
from hypoxia_monitor.core.compiled import kernel
from hypoxia_monitor.core.conditioning.bands import butterworth
from hypoxia_monitor.core.conditioning.filtering import Filter

SITES_BY_SIDE = (
    *("Fp1", "F7", "F3", "T3", "C3", "T5", "P3", "O1"),
    *("Fp2", "F8", "F4", "T4", "C4", "T6", "P4", "O2"),
)
# A hemisphere's derivations are its electrodes, from front to back, and then all their pairs.
N_ELECTRODES, N_DERIVATIONS = 8, 36
N_FRONTAL, FIRST_POSTERIOR = 2, 5
_PLACES_APART = np.subtract(*np.tril_indices(N_ELECTRODES, -1))  # of each pair's electrodes
NEAR_PAIRS = N_ELECTRODES + np.flatnonzero(_PLACES_APART <= 2)
FAR_PAIRS = N_ELECTRODES + np.flatnonzero(_PLACES_APART >= 4)

# The last two bands are the slow ones again, less the wave of the eyes.
DRIFT, SLOW_DELTA, DELTA, THETA, ALPHA, SLOW_DELTA_NO_EYES, DELTA_THETA_NO_EYES = range(7)
N_BANDS = 7

_SFREQ, _DECIMATION = 50, 5  # enough for a signal below 16 Hz
# The lower edges are steep, to keep sweat and breathing out of delta.
_FILTERS = (
    [butterworth(4, 0.8, _SFREQ)],
    [butterworth(6, 1, _SFREQ, highpass=True), butterworth(4, 2, _SFREQ)],
    [butterworth(6, 1.8, _SFREQ, highpass=True), butterworth(4, 4, _SFREQ)],
    [butterworth(4, 4, _SFREQ, highpass=True), butterworth(6, 7, _SFREQ)],
    [butterworth(6, 8, _SFREQ, highpass=True), butterworth(4, 13, _SFREQ)],
)
_NOTHING = 1e-12


class BandMeter:
    def __init__(self) -> None:
        self._filters = [Filter(np.vstack(band), len(SITES_BY_SIDE)) for band in _FILTERS]

    def measure(self, low: Doubles, usable: Mask) -> Doubles:
        """`low` is a second's signal below 16 Hz, with a row for each of SITES_BY_SIDE."""
        samples = low[:, _DECIMATION - 1 :: _DECIMATION].copy()
        waves = np.empty((N_BANDS, *samples.shape))
        for band, band_filter in enumerate(self._filters):
            waves[band] = band_filter.apply(samples)
        _remove_eyes(waves, usable)
        return _powers(waves, usable)


@kernel
def slow_waves(powers: Doubles) -> Doubles:
    """The power at 1-7 Hz."""
    total: Doubles = powers[SLOW_DELTA] + powers[DELTA] + powers[THETA]
    return total


@kernel
def slow_waves_without_eyes(powers: Doubles) -> Doubles:
    total: Doubles = powers[SLOW_DELTA_NO_EYES] + powers[DELTA_THETA_NO_EYES]
    return total


@kernel
def _remove_eyes(waves: Doubles, usable: Mask) -> None:
    """Fill the last two bands, by regressing out the wave between the forehead and the back."""
    slow_delta, delta_theta = waves[SLOW_DELTA], waves[DELTA] + waves[THETA]
    slow_eyes, fast_eyes = _eye_wave(slow_delta, usable), _eye_wave(delta_theta, usable)
    power = _product(slow_eyes, slow_eyes) + _product(fast_eyes, fast_eyes) + _NOTHING
    for site in range(len(usable)):
        shared = _product(slow_delta[site], slow_eyes) + _product(delta_theta[site], fast_eyes)
        gain = shared / power
        for n in range(_SFREQ):
            waves[SLOW_DELTA_NO_EYES, site, n] = slow_delta[site, n] - gain * slow_eyes[n]
            waves[DELTA_THETA_NO_EYES, site, n] = delta_theta[site, n] - gain * fast_eyes[n]


@kernel
def _eye_wave(waves: Doubles, usable: Mask) -> Doubles:
    front = _mean_wave(waves, usable, 0, N_FRONTAL)
    return front - _mean_wave(waves, usable, FIRST_POSTERIOR, N_ELECTRODES)


@kernel
def _mean_wave(waves: Doubles, usable: Mask, first: int, stop: int) -> Doubles:
    """Of the electrodes from `first` to `stop` in both hemispheres."""
    total, count = np.zeros(_SFREQ), 0
    for site in range(len(usable)):
        if usable[site] and first <= site % N_ELECTRODES < stop:
            total += waves[site]
            count += 1
    return total / max(count, 1)


@kernel
def _powers(waves: Doubles, usable: Mask) -> Doubles:
    powers = np.empty((N_BANDS, 2, N_DERIVATIONS))
    for band in range(N_BANDS):
        for side in range(2):
            first = side * N_ELECTRODES
            found, own, pair = powers[band, side], waves[band, first:], N_ELECTRODES
            for i in range(N_ELECTRODES):
                found[i] = _product(own[i], own[i]) + _NOTHING if usable[first + i] else np.nan
                for j in range(i):
                    found[pair] = abs(found[i] + found[j] - 2 * _product(own[i], own[j])) + _NOTHING
                    pair += 1
    return powers


@kernel
def _product(a: Doubles, b: Doubles) -> float:
    total = 0.0
    for n in range(len(a)):
        total += a[n] * b[n]
    return total / len(a)
