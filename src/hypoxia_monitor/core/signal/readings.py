"""From the samples of an SpO2 or pulse channel to its readings, in streams and files alike.

No declared rate is used, since oximeters' programs often declare one that they do not keep.
"""

import math

import numpy as np

from hypoxia_monitor.core.arrays import Floats

WAVEFORM_SHOWS_IN_S = 2.0
MOST_READINGS_PER_S = 4  # a reading changes once a beat at most

# A 0 may be stored as 0.02.
_EMPTY = 1.0
# A filter turns 0 into its rounding errors.
_SMALLEST, _LARGEST = 1e-6, 1e15
# All are shares of the channel's level.
_LEAST_SWING, _APART, _LEAST_SWEEP = 0.02, 0.05, 0.25
# Readings that came once a second ring at 0.5 Hz when they are resampled.
_RINGING_HZ = 0.58
_N_BINS = 32
_MOST_VOTES = 20


class VitalChannel:
    """Takes one channel's samples in order, and remembers what kind of channel it is."""

    def __init__(self) -> None:
        self._waveform_votes = 0
        self._holds_values = False

    def reading(self, second: Floats) -> float:
        """The first value of about a second of samples, or their median if that one stands apart.

        NaN stands for no reading. A channel may be 0 or NaN between two readings. One that was
        resampled sweeps through false values when the finger leaves or returns.
        """
        filled = second[np.isfinite(second) & (second > _EMPTY)]
        if len(second) > MOST_READINGS_PER_S:
            is_full = 2 * len(filled) > len(second)
            self._holds_values |= is_full
            if not is_full and (self._holds_values or (second < -_EMPTY).any()):
                return math.nan
        if len(filled) <= MOST_READINGS_PER_S:
            return float(filled[0]) if len(filled) else math.nan
        ordered = np.sort(filled)
        is_sweeping = ordered[-1] - ordered[0] > _LEAST_SWEEP * ordered[-1]
        if is_sweeping and np.count_nonzero(np.diff(ordered)) > MOST_READINGS_PER_S:
            return math.nan
        median = ordered[len(ordered) // 2]
        return float(filled[0] if abs(filled[0] - median) <= _APART * median else median)

    def is_waveform(self, window: Floats, window_s: float = WAVEFORM_SHOWS_IN_S) -> bool:
        """By the latest seconds. A waveform stays one while it stands still."""
        vote = swings(window, window_s)
        if vote is not None:
            votes = self._waveform_votes + (1 if vote else -1)
            self._waveform_votes = max(min(votes, _MOST_VOTES), -_MOST_VOTES)
        return vote or self._waveform_votes > 0


def swings(window: Floats, window_s: float = WAVEFORM_SHOWS_IN_S) -> bool | None:
    """Whether a channel goes to and fro with each beat, as no reading of a vital sign does.

    None if the channel stands still, as a waveform also does with the probe off the finger.
    """
    known = window[(np.abs(window) > _SMALLEST) & (np.abs(window) < _LARGEST)].astype(np.float64)
    if not (n_changes := np.count_nonzero(np.diff(known))):
        return None
    if n_changes <= MOST_READINGS_PER_S * max(window_s, 1):
        return False
    # Smoothed, so that a filter's ringing after one step is no swing.
    size = max(len(known) // _N_BINS, 1)
    means = known[: len(known) // size * size].reshape(-1, size).mean(axis=1)
    is_large = np.ptp(means) - abs(means[-1] - means[0]) > _LEAST_SWING * np.abs(means).mean()
    # Counted by how sharply the values turn, so that a slow drift does not hide the beats.
    slope, bend = (np.linalg.norm(np.diff(means, n)) for n in (1, 2))
    return bool(is_large and bend * len(means) / math.tau > slope * _RINGING_HZ * window_s)
