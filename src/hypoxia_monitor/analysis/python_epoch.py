"""One epoch brought to the paper's rate and band, without the signal that came before it."""

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.conditioning.bands import PAPER_BAND
from hypoxia_monitor.core.conditioning.filtering import Filter
from hypoxia_monitor.core.conditioning.resampling import Resampler

_MAINS_HZ = (50, 60)
_HUM_FITTED_S = 0.5  # short, since the mains frequency is never exact


def conditioned(epoch: Doubles, sfreq: float) -> Doubles:
    """(n_channels, n_samples) at 250 Hz and 0.5-70 Hz, by the resampler and filter of `analyze`."""
    resampler = Resampler(sfreq)
    n_samples = resampler.n_outputs(epoch.shape[1])
    low, high = resampler.inputs_for(0, n_samples)
    margins = -low, max(high - epoch.shape[1], 0)
    padded = np.pad(_without_drift_and_hum(epoch, sfreq), ((0, 0), margins), "edge")
    resampled = resampler.resample(padded, 0, n_samples)
    # The filter settles on the epoch's mirror image, which stands in for its past.
    with_past = np.hstack([resampled[:, :0:-1], resampled])
    filtered = Filter(PAPER_BAND, len(epoch)).apply(with_past)[:, -n_samples:]
    # Rounding must not turn a constant channel into a signal.
    return np.where(np.ptp(epoch, axis=1, keepdims=True) > 0, filtered, 0.0)


def _without_drift_and_hum(epoch: Doubles, sfreq: float) -> Doubles:
    """A settled filter passes neither, but one that starts on them rings, and that shifts Pt."""
    times = np.arange(epoch.shape[1]) / sfreq
    line = np.array([np.ones_like(times), times])
    hum = np.array([wave(2 * np.pi * hz * times) for hz in _MAINS_HZ for wave in (np.sin, np.cos)])
    for shapes, n_fitted in (line, len(times)), (hum, round(_HUM_FITTED_S * sfreq)):
        weights = np.linalg.lstsq(shapes[:, :n_fitted].T, epoch[:, :n_fitted].T, rcond=1e-3)[0]
        epoch = epoch - weights.T @ shapes
    return epoch
