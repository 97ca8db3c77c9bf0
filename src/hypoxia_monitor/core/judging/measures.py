"""What is measured on each channel in each second. Quality and guard both rest on it."""

import math

import numpy as np

from hypoxia_monitor.core.compiled import kernel
from hypoxia_monitor.core.conditioning.bands import ABOVE_7_HZ, BELOW_7_HZ, BELOW_16_HZ
from hypoxia_monitor.core.conditioning.conditioner import Step
from hypoxia_monitor.core.conditioning.filtering import Filter, Mask
from hypoxia_monitor.core.conditioning.resampling import Doubles

# The rows of the measures. The first four are root mean squares in microvolts.
STRIDE = 0  # from one sample to the next
LOW_STRIDE = 1  # the same below 16 Hz, where muscle hardly reaches
SPREAD = 2  # between any two samples, below 16 Hz
SIZE = 3  # about the second's own mean, below 16 Hz
BRISKNESS = 4  # the amplitude at 7-16 Hz over that below 7 Hz
OWN_BRISKNESS = 5  # the same, without what all channels have in common
N_MEASURES = 6

SWAMPED = 5.0  # stride over low stride. EEG gives 1 to 3, white noise 8

_NOTHING = 1e-12


class Meter:
    def __init__(self, n_channels: int) -> None:
        self._low = Filter(BELOW_16_HZ, n_channels)
        self._slow = Filter(BELOW_7_HZ, n_channels)
        self._brisk = Filter(ABOVE_7_HZ, n_channels)

    def measure(self, step: Step) -> Doubles:
        """(N_MEASURES, n_channels)"""
        low = self._low.apply(step.samples)
        alive = np.ones(len(low), dtype=bool)
        if step.dead:
            alive[list(step.dead)] = False
        return _measure(step.samples, low, self._slow.apply(low), self._brisk.apply(low), alive)


@kernel
def _measure(full: Doubles, low: Doubles, slow: Doubles, brisk: Doubles, alive: Mask) -> Doubles:
    measures = np.zeros((N_MEASURES, len(full)))
    zero = np.zeros(full.shape[1])
    common_slow, common_brisk = _median_wave(slow, alive), _median_wave(brisk, alive)
    for i in range(len(full)):
        if alive[i]:
            measures[STRIDE, i] = _rms(full[i, 1:], full[i, :-1])
            measures[LOW_STRIDE, i] = _rms(low[i, 1:], low[i, :-1])
            measures[SPREAD, i] = math.sqrt(2) * _rms(low[i], zero)
            measures[SIZE, i] = _sd(low[i], zero)
            measures[BRISKNESS, i] = _rms(brisk[i], zero) / _sd(slow[i], zero)
            measures[OWN_BRISKNESS, i] = _rms(brisk[i], common_brisk) / _sd(slow[i], common_slow)
    return measures


@kernel
def _rms(wave: Doubles, less: Doubles) -> float:
    squares = 0.0
    for n in range(len(wave)):
        squares += (wave[n] - less[n]) ** 2
    return math.sqrt(squares / len(wave)) + _NOTHING


@kernel
def _sd(wave: Doubles, less: Doubles) -> float:
    total = 0.0
    for n in range(len(wave)):
        total += wave[n] - less[n]
    return math.sqrt(max(_rms(wave, less) ** 2 - (total / len(wave)) ** 2, _NOTHING**2))


@kernel
def _median_wave(waves: Doubles, alive: Mask) -> Doubles:
    """The median across channels at each moment, by an insertion sort of whole rows."""
    n_samples = waves.shape[1]
    rows = np.zeros((len(waves), n_samples), np.float32)
    n_rows = 0
    for channel in range(len(waves)):
        if not alive[channel]:
            continue
        last = rows[n_rows]
        for n in range(n_samples):
            last[n] = waves[channel, n]
        for index in range(n_rows):
            row = rows[index]
            for n in range(n_samples):
                a, b = row[n], last[n]
                row[n], last[n] = (a if a < b else b), (b if a < b else a)
        n_rows += 1
    median = np.empty(n_samples)
    for n in range(n_samples):
        median[n] = (rows[(n_rows - 1) // 2, n] + rows[n_rows // 2, n]) / 2
    return median
