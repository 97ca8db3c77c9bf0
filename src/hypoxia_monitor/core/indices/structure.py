"""The structure function of multichannel EEG, and its parameters (Rozhkov et al. 2019)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.indices.covariance import generalised_variance, standardise
from hypoxia_monitor.core.indices.distances import distance_sums
from hypoxia_monitor.core.settings import SFREQ

_RADIUS_LEVEL = 0.7


class Parameters(NamedTuple):
    """The parameters of one epoch. All are None if it is constant or holds NaN or infinity.

    pt: the mean step between neighbouring samples, over the mean distance between any two.
    ps: the asymptote that white noise would have, over `asf`.
    rsf_ms: the lag at which the structure function first reaches 0.7 of its asymptote; None if
        that takes more than half the epoch.
    asf: the asymptote, once the covariance is scaled to a determinant of 1.
    energy: the mean square on that scale.

    A singular covariance has no such scale, so `ps`, `asf` and `energy` are then None.
    """

    pt: float | None
    ps: float | None
    rsf_ms: float | None
    asf: float | None
    energy: float | None


class Structure(NamedTuple):
    """curve: the structure function over its asymptote, at lags 0 to n_samples // 2."""

    parameters: Parameters
    curve: NDArray[np.float64] | None


UNDEFINED = Parameters(None, None, None, None, None)


def parameters(epoch: Floats, sfreq: float = SFREQ) -> Parameters:
    """Of an (n_channels, n_samples) epoch in any one unit."""
    return structure(epoch, sfreq).parameters


def structure(epoch: Floats, sfreq: float = SFREQ) -> Structure:
    """The structure function and its parameters, from one pass over all pairs of samples."""
    # One type of array, so that nothing is compiled after warm_up().
    signal = standardise(np.require(epoch, np.float64, ("C", "A", "W", "E")))
    if not signal.size:
        return Structure(UNDEFINED, None)
    n_channels, n_samples = signal.shape
    sums = distance_sums(signal)
    asymptote = float(sums.sum()) / math.comb(n_samples, 2)
    n_lags = n_samples // 2 + 1
    curve = sums[:n_lags] / np.arange(n_samples, n_samples - n_lags, -1.0)
    curve /= asymptote
    pt, rsf_ms = float(curve[1]), _radius_ms(curve, sfreq)
    variance = generalised_variance(signal)
    if not variance:
        return Structure(Parameters(pt, None, rsf_ms, None, None), curve)
    asf = asymptote / math.sqrt(variance)
    return Structure(Parameters(pt, _noise_asf(n_channels) / asf, rsf_ms, asf, 1 / variance), curve)


def warm_up() -> None:
    """Compile the kernels, or load them from the cache, before the first epoch needs them."""
    parameters(np.eye(2, 8))


def _radius_ms(curve: NDArray[np.float64], sfreq: float) -> float | None:
    lag = int((curve >= _RADIUS_LEVEL).argmax())
    if not lag:
        return None
    below, above = float(curve[lag - 1]), float(curve[lag])
    return (lag - 1 + (_RADIUS_LEVEL - below) / (above - below)) / sfreq * 1000


def _noise_asf(n_channels: int) -> float:
    """The mean distance between two independent standard normal vectors."""
    return 2 * math.exp(math.lgamma((n_channels + 1) / 2) - math.lgamma(n_channels / 2))
