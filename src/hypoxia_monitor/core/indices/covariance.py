"""The float64 side of the structure function: centring, and the size of the covariance."""

import math

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.compiled import kernel

# A channel is dead below this share of the mean variance, and a copy of the others when they
# leave less than this share of its own unexplained. What remains there is rounding.
_DEAD = 1e-16
_DEPENDENT = 1e-12


@kernel
def standardise(epoch: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each channel centred, and all scaled together to a mean square of 1.

    The result is empty if the epoch is constant or not finite.
    """
    n_channels, n_samples = epoch.shape
    signal = np.empty((n_channels, n_samples))
    squares = 0.0
    for channel in range(n_channels):
        raw, centred = epoch[channel], signal[channel]
        total = 0.0
        # Measured from its first sample, a flat channel is exactly zero whatever its offset.
        first = raw[0] if n_samples else 0.0
        for sample in range(n_samples):
            centred[sample] = raw[sample] - first
            total += centred[sample]
        mean = total / n_samples
        for sample in range(n_samples):
            centred[sample] -= mean
            squares += centred[sample] * centred[sample]
    if not 1e-300 < squares < math.inf:
        return signal[:, :0].copy()
    gain = math.sqrt(signal.size / squares)
    for channel in range(n_channels):
        for sample in range(n_samples):
            signal[channel, sample] *= gain
    return signal


@kernel
def generalised_variance(signal: NDArray[np.float64]) -> float:
    """det(covariance)^(1 / n_channels) of a standardised signal; 0 if that is singular."""
    n_channels = len(signal)
    residual = _covariance(signal)
    variances = np.empty(n_channels)
    for channel in range(n_channels):
        variances[channel] = residual[channel, channel]
        if variances[channel] < _DEAD:
            return 0.0
    log_determinant = 0.0
    for _ in range(n_channels):
        # Taking the least explained channel first keeps rounding from passing for a dimension.
        pivot, share = 0, 0.0
        for channel in range(n_channels):
            if residual[channel, channel] > share * variances[channel]:
                pivot, share = channel, residual[channel, channel] / variances[channel]
        if share < _DEPENDENT:
            return 0.0
        log_determinant += math.log(residual[pivot, pivot])
        _eliminate(residual, pivot)
    return math.exp(log_determinant / n_channels)


@kernel
def _covariance(signal: NDArray[np.float64]) -> NDArray[np.float64]:
    """Not by BLAS, whose idle threads would spin beside the live monitor."""
    n_channels, n_samples = signal.shape
    covariance = np.empty((n_channels, n_channels))
    for i in range(n_channels):
        for j in range(i + 1):
            total = 0.0
            for sample in range(n_samples):
                total += signal[i, sample] * signal[j, sample]
            covariance[i, j] = covariance[j, i] = total / n_samples
    return covariance


@kernel
def _eliminate(covariance: NDArray[np.float64], pivot: int) -> None:
    """Leave the covariance of what the pivot channel does not explain."""
    row = covariance[pivot].copy()
    for i in range(len(row)):
        factor = row[i] / row[pivot]
        for j in range(len(row)):
            covariance[i, j] -= factor * row[j]
    covariance[pivot, pivot] = 0
