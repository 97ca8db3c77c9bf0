"""The parameters of one epoch, which is conditioned without the signal that came before it."""

import math

import numpy as np
from numpy.typing import ArrayLike

from hypoxia_monitor.analysis.scripting.arguments import real_array
from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.conditioning.bands import PAPER_BAND
from hypoxia_monitor.core.conditioning.filtering import Filter
from hypoxia_monitor.core.conditioning.resampling import Resampler
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.indices import structure
from hypoxia_monitor.core.settings import SFREQ
from hypoxia_monitor.core.signal.montage import MAX_SFREQ, MIN_SFREQ

_SHORTEST_EPOCH_S = 0.2  # as in `analyze`

_MAINS_HZ = (50, 60)
_HUM_FITTED_S = 0.5  # short, since the mains frequency is never exact


def _conditioned(epoch: Doubles, sfreq: float) -> Doubles:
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


def parameters(
    epoch: ArrayLike, sfreq: float = SFREQ, *, as_recorded: bool | None = None
) -> structure.Parameters:
    """Pt, Ps, Rsf, Asf and energy of one epoch (Rozhkov et al. 2019).

    Pt is the step between neighbouring samples, so it compares with the paper's, and with the
    alarm's threshold, only at 250 Hz and in the band 0.5-70 Hz.

    epoch: (n_channels, n_samples), all in one unit.
    sfreq: in Hz.
    as_recorded: True takes the samples as they are. False resamples and filters them as `analyze`
        does. By default that is done at every rate but 250 Hz.
    """
    wanted = "An epoch must be real numbers in an array of shape (n_channels, n_samples)"
    samples = real_array(epoch, wanted)
    if samples.ndim != 2 or not samples.size:
        raise InputError(f"{wanted}, not {samples.shape}.")
    if not 0 < sfreq < math.inf:
        raise InputError(f"`sfreq` is {sfreq}. Give the sampling rate in Hz, such as 250.")
    if samples.shape[0] >= samples.shape[1]:
        # Transposing helps only if the rows are enough to be the samples of an epoch.
        is_transposed = (
            len(samples) > samples.shape[1] and len(samples) / sfreq >= _SHORTEST_EPOCH_S
        )
        remedy = "Transpose it." if is_transposed else "Give a longer epoch, such as one of 4 s."
        raise InputError(f"{wanted} with more samples than channels, not {samples.shape}. {remedy}")
    if as_recorded or (as_recorded is None and sfreq == SFREQ):
        return structure.parameters(samples, float(sfreq))
    if not MIN_SFREQ <= sfreq <= MAX_SFREQ or samples.shape[1] / sfreq < _SHORTEST_EPOCH_S:
        raise InputError(
            f"A Pt like the paper's needs {_SHORTEST_EPOCH_S:g} s or more at 125 to {MAX_SFREQ} "
            f"Hz, and this is {samples.shape[1] / sfreq:.3g} s at {sfreq:g} Hz. Give "
            "as_recorded=True to take the samples as they are."
        )
    if not np.isfinite(samples).all():
        return structure.UNDEFINED
    return structure.parameters(_conditioned(samples, float(sfreq)))
