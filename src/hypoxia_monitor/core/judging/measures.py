"""The amplitudes of each channel in each second. Quality and the alarm's Pt rest on them."""

import math

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.compiled import kernel
from hypoxia_monitor.core.conditioning.bands import butterworth
from hypoxia_monitor.core.settings import SFREQ

BELOW_16_HZ = butterworth(4, 16, SFREQ)  # where muscle hardly reaches

# The rows of the measures: root mean squares in microvolts. Pt is about SLOPE / SPREAD.
SLOPE = 0  # of the change from one sample to the next
LOW_SLOPE = 1  # its part below 16 Hz
FAST_SLOPE = 2  # its part above 16 Hz
SPREAD = 3  # of the difference between any two samples, below 16 Hz
AMPLITUDE = 4  # about the second's own mean, below 16 Hz
N_MEASURES = 5

_NOTHING = 1e-12


@kernel
def measure(full: Doubles, low: Doubles) -> Doubles:
    """(N_MEASURES, n_channels), from a second's signal and its part below 16 Hz."""
    measures = np.empty((N_MEASURES, len(full)))
    zero = np.zeros(full.shape[1])
    for i in range(len(full)):
        rms = _rms(low[i], zero)
        slope = measures[SLOPE, i] = _rms(full[i, 1:], full[i, :-1])
        low_slope = measures[LOW_SLOPE, i] = _rms(low[i, 1:], low[i, :-1])
        measures[FAST_SLOPE, i] = math.sqrt(abs(slope**2 - low_slope**2)) + _NOTHING
        measures[SPREAD, i] = math.sqrt(2) * rms
        measures[AMPLITUDE, i] = math.sqrt(max(rms**2 - low[i].mean() ** 2, _NOTHING**2))
    return measures


@kernel
def _rms(wave: Doubles, less: Doubles) -> float:
    squares = 0.0
    for n in range(len(wave)):
        squares += (wave[n] - less[n]) ** 2
    return math.sqrt(squares / len(wave)) + _NOTHING
