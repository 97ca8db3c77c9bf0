"""From the samples of an SpO2 or pulse channel to its readings, in streams and files alike.

No declared rate is used, since oximeters' programs often declare one that they do not keep.
"""

import math

import numpy as np

from hypoxia_monitor.core.arrays import Doubles, Floats

WAVEFORM_SHOWS_IN_S = 2.0
MOST_READINGS_PER_S = 4  # a reading changes once a beat at most

# A 0 may be stored as 0.02.
_EMPTY = 1.0
_LARGEST = 1e15
# All are shares of the channel's level.
_LEAST_SWING, _APART, _LEAST_SWEEP = 0.02, 0.05, 0.25
# Readings that came once a second ring at 0.5 Hz when they are resampled.
_RINGING_HZ = 0.58
_N_BINS = 32
_MOST_VOTES = 20


def reading_in(second: Floats) -> float:
    """The first value of about a second of samples, or their median if that one stands apart.

    A channel may be 0 or NaN between two readings. One that was resampled sweeps through false
    values when the finger leaves or returns. NaN stands for no reading.
    """
    filled = second[np.isfinite(second) & (second > _EMPTY)]
    if len(filled) <= MOST_READINGS_PER_S:
        return float(filled[0]) if len(filled) else math.nan
    ordered = np.sort(filled)
    is_sweeping = ordered[-1] - ordered[0] > _LEAST_SWEEP * ordered[-1]
    if is_sweeping and np.count_nonzero(np.diff(ordered)) > MOST_READINGS_PER_S:
        return math.nan
    median = ordered[len(ordered) // 2]
    return float(filled[0] if abs(filled[0] - median) <= _APART * median else median)


def swings(window: Floats, window_s: float = WAVEFORM_SHOWS_IN_S) -> bool | None:
    """Whether a channel goes to and fro with each beat, as no reading of a vital sign does.

    None if the channel stands still, as a waveform also does with the probe off the finger.
    """
    known = window[(np.abs(window) < _LARGEST) & (window != 0)].astype(np.float64)
    if not (n_changes := np.count_nonzero(np.diff(known))):
        return None
    swing = np.ptp(known) - abs(known[-1] - known[0])
    is_busy = n_changes > MOST_READINGS_PER_S * max(window_s, 1)
    is_large = swing > _LEAST_SWING * np.abs(known).mean()
    return bool(is_busy and is_large and _n_cycles(known) > _RINGING_HZ * window_s)


def _n_cycles(values: Doubles) -> float:
    """By how sharply the values turn, so that a slow drift does not hide the beats."""
    if len(values) < 2 * _N_BINS:
        return math.inf
    means = values[: len(values) // _N_BINS * _N_BINS].reshape(_N_BINS, -1).mean(axis=1)
    slope, bend = (float(np.linalg.norm(np.diff(means, n))) for n in (1, 2))
    return bend / slope * _N_BINS / math.tau if slope else math.inf


class WaveformWatch:
    """For a channel whose samples are yet to come. A waveform stays one while it stands still."""

    def __init__(self) -> None:
        self._votes = 0

    def is_waveform(self, window: Floats, window_s: float = WAVEFORM_SHOWS_IN_S) -> bool:
        vote = swings(window, window_s)
        if vote is not None:
            self._votes = max(min(self._votes + (1 if vote else -1), _MOST_VOTES), -_MOST_VOTES)
        return vote or self._votes > 0
