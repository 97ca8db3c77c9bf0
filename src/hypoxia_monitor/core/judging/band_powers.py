"""Each hemisphere's band powers in each second, with the eyes' field taken out.

A hemisphere's powers in a band are a matrix over its sites: each electrode against the reference
on the diagonal, each bipolar pair below it, and NaN elsewhere and for what is left out.
"""

from typing import NamedTuple

import numpy as np

from hypoxia_monitor.core.compiled import kernel
from hypoxia_monitor.core.conditioning.bands import butterworth
from hypoxia_monitor.core.conditioning.filtering import Filter, Mask
from hypoxia_monitor.core.conditioning.resampling import Doubles

# From front to back: two sites beside the eye, then F3, two central and three posterior ones.
_SITES = (
    *("Fp1", "F7", "F3", "T3", "C3", "T5", "P3", "O1"),
    *("Fp2", "F8", "F4", "T4", "C4", "T6", "P4", "O2"),
)
_N_SITES, _F7, _N_OCULAR, _FIRST_CENTRAL, _FIRST_POSTERIOR = 8, 1, 2, 3, 5
POSTERIOR = _SITES[_FIRST_POSTERIOR:_N_SITES] + _SITES[_N_SITES + _FIRST_POSTERIOR :]

_SFREQ, _DECIMATION = 50, 5  # enough for a signal below 16 Hz
DRIFT, DELTA, THETA, ALPHA = range(4)
_BANDS = (
    [butterworth(4, 1.5, _SFREQ)],
    # A gentle edge, since some patients' delta lies largely below 1.5 Hz.
    [butterworth(2, 1.5, _SFREQ, highpass=True), butterworth(4, 3.5, _SFREQ)],
    [butterworth(4, 3.5, _SFREQ, highpass=True), butterworth(6, 6.5, _SFREQ)],
    [butterworth(6, 8, _SFREQ, highpass=True), butterworth(4, 13, _SFREQ)],
)

# The eyes are at work when the wave between front and back is this many times the amplitude
# behind them: of the posterior electrodes, or of the central and posterior pairs.
_EYES_OVER_ELECTRODES, _EYES_OVER_PAIRS = 2.5, 4.5
# It must also exceed the resting posterior EEG, since frontal delta has such a field too.
_EYES_OVER_REST = 1.5
_POLE_ALONE = 1.3  # how much more of it Fp1 sees than its mean with F7
# A wave comes from the reference if, over some seconds, its gain varies less than this: among the
# electrodes on average, and from front to back.
_SAME_GAIN, _SAME_ENDS, _SAME_GAIN_S = 0.1, 0.15, 3
_NOTHING = 1e-12
_UNKNOWN = np.zeros((2, len(_BANDS), _N_SITES, _N_SITES))


class BandPowers(NamedTuple):
    """powers: (hemisphere, band, site, site) in µV².

    eyes, reference: by hemisphere, whether the slow waves were found to come from there.
    """

    powers: Doubles
    eyes: Mask
    reference: Mask


class BandMeter:
    def __init__(self, ch_names: tuple[str, ...]) -> None:
        self._channels = np.array([ch_names.index(s) if s in ch_names else -1 for s in _SITES])
        self._filters = [Filter(np.vstack(band), len(_SITES)) for band in _BANDS]
        self._recent = np.zeros((2, 2, _N_SITES, _SAME_GAIN_S * _SFREQ))

    def measure(self, low: Doubles, left_out: Mask, usual: Doubles | None) -> BandPowers:
        """`low` is a second's signal below 16 Hz, and `usual` the subject's resting powers."""
        samples, usable = _arrange(low, left_out, self._channels)
        waves = tuple([band.apply(samples) for band in self._filters])
        return BandPowers(
            *_measure(waves, usable, self._recent, _UNKNOWN if usual is None else usual)
        )


def amplitude(powers: Doubles) -> float:
    """The median electrode's, at 1.5-13 Hz."""
    return float(np.sqrt(np.median(powers[:, DELTA:].sum(axis=1).diagonal(axis1=1, axis2=2))))


def slowest_sites(powers: Doubles) -> list[str]:
    """The sites whose delta most exceeds their alpha, the worst first."""
    ratios = (powers[:, DELTA] / powers[:, ALPHA]).diagonal(axis1=1, axis2=2).ravel()
    return [_SITES[index] for index in np.argsort(-ratios) if not np.isnan(ratios[index])]


@kernel
def of_electrodes(powers: Doubles, share: float, first: int = 0) -> float:
    """A quantile of a matrix's diagonal, from the site `first` to the back of the head."""
    return _quantile([powers[i, i] for i in range(first, _N_SITES)], share)


@kernel
def of_pairs(powers: Doubles, share: float, first: int = 0) -> float:
    """The same of its bipolar pairs."""
    return _quantile([powers[i, j] for i in range(_N_SITES) for j in range(first, i)], share)


@kernel
def _quantile(values: list[float], share: float) -> float:
    """NaN is passed over. By an insertion sort, since NumPy's takes seconds to compile."""
    n = 0
    for value in values:
        if not np.isnan(value):
            at = n
            while at and values[at - 1] > value:
                values[at] = values[at - 1]
                at -= 1
            values[at], n = value, n + 1
    if n == 0:
        return np.nan
    below = int(share * (n - 1))
    above = min(below + 1, n - 1)
    return values[below] + (share * (n - 1) - below) * (values[above] - values[below])


@kernel
def _arrange(low: Doubles, left_out: Mask, channels: Doubles) -> tuple[Doubles, Mask]:
    samples = np.zeros((len(channels), _SFREQ))
    usable = np.zeros(len(channels), np.bool_)
    for site, channel in enumerate(channels):
        if channel >= 0:
            usable[site] = not left_out[channel]
            for n in range(_SFREQ):
                samples[site, n] = low[channel, (n + 1) * _DECIMATION - 1]
    return samples, usable


@kernel
def _measure(
    waves: tuple[Doubles, ...], usable: Mask, recent: Doubles, usual: Doubles
) -> tuple[Doubles, Mask, Mask]:
    powers = np.empty((2, len(waves), _N_SITES, _N_SITES))
    eyes, reference = np.zeros(2, np.bool_), np.zeros(2, np.bool_)
    for side in range(2):
        first, stop = side * _N_SITES, (side + 1) * _N_SITES
        used, bands = usable[first:stop], [band[first:stop] for band in waves]
        eyes[side] = _remove_eyes(bands, used, usual[side])
        slow, with_drift = recent[side]
        _append(slow, bands[DELTA] + bands[THETA])
        _append(with_drift, bands[DRIFT] + bands[DELTA] + bands[THETA])
        reference[side] = _is_one_wave(slow, used) or _is_one_wave(with_drift, used)
        for index, band in enumerate(bands):
            _fill_powers(powers[side, index], band, used)
    return powers, eyes, reference


@kernel
def _remove_eyes(bands: list[Doubles], used: Mask, usual: Doubles) -> bool:
    """Regress the wave between front and back out of every site, if it is far the largest."""
    if not (used[:_N_OCULAR].any() and used[_FIRST_POSTERIOR:].any()):
        return False
    slow = bands[DELTA] + bands[THETA]
    eye = _front_less_back(slow, used)
    power = _product(eye, eye)
    if not _is_ocular(power if used[_F7] else power / _POLE_ALONE**2, slow, used, usual):
        return False
    for band in bands[:ALPHA]:
        part = _front_less_back(band, used)
        for site in range(_N_SITES):
            gain = _product(slow[site], eye) / power
            for n in range(_SFREQ):
                band[site, n] -= gain * part[n]
    return True


@kernel
def _is_ocular(power: float, slow: Doubles, used: Mask, usual: Doubles) -> bool:
    powers = np.empty((_N_SITES, _N_SITES))
    _fill_powers(powers, slow, used)
    rest = of_electrodes(usual[DELTA] + usual[THETA] + usual[ALPHA], 0.5, _FIRST_POSTERIOR)
    return power > _EYES_OVER_REST**2 * rest and (
        power > _EYES_OVER_ELECTRODES**2 * of_electrodes(powers, 0.5, _FIRST_POSTERIOR)
        or power > _EYES_OVER_PAIRS**2 * of_pairs(powers, 0.5, _FIRST_CENTRAL)
    )


@kernel
def _is_one_wave(waves: Doubles, used: Mask) -> bool:
    common = _mean_wave(waves, used, 0, _N_SITES)
    power, deviation = _product(common, common), 0.0
    for site in range(_N_SITES):
        deviation += used[site] * abs(_product(waves[site], common) - power)
    has_ends = used[:_N_OCULAR].any() and used[_FIRST_POSTERIOR:].any()
    gradient = has_ends * abs(_product(_front_less_back(waves, used), common))
    return bool(deviation < _SAME_GAIN * power * used.sum() and gradient < _SAME_ENDS * power)


@kernel
def _fill_powers(powers: Doubles, waves: Doubles, used: Mask) -> None:
    powers.fill(np.nan)
    for i in range(_N_SITES):
        if used[i]:
            powers[i, i] = _product(waves[i], waves[i]) + _NOTHING
            for j in range(i):
                difference = powers[i, i] + powers[j, j] - 2 * _product(waves[i], waves[j])
                powers[i, j] = abs(difference) + _NOTHING


@kernel
def _append(recent: Doubles, waves: Doubles) -> None:
    kept = recent.shape[1] - _SFREQ
    for site in range(_N_SITES):
        for n in range(recent.shape[1]):
            recent[site, n] = recent[site, n + _SFREQ] if n < kept else waves[site, n - kept]


@kernel
def _front_less_back(waves: Doubles, used: Mask) -> Doubles:
    front = _mean_wave(waves, used, 0, _N_OCULAR)
    return front - _mean_wave(waves, used, _FIRST_POSTERIOR, _N_SITES)


@kernel
def _mean_wave(waves: Doubles, used: Mask, first: int, stop: int) -> Doubles:
    mean, n_used = np.zeros(waves.shape[1]), max(used[first:stop].sum(), 1)
    for site in range(first, stop):
        for n in range(len(mean)):
            mean[n] += used[site] * waves[site, n] / n_used
    return mean


@kernel
def _product(a: Doubles, b: Doubles) -> float:
    total = 0.0
    for n in range(len(a)):
        total += a[n] * b[n]
    return total / len(a)
