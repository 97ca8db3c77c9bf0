"""Delays with their intervals, and the phase locking of two channels at each lag."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hypoxia_monitor.core.arrays import Floats

_N_BLOCKS = 20
_N_RESAMPLES = 200
# Locking 1 / bandwidth from the peak, over that at it: under 0.6 for one signal in both channels,
# and about 0.8 for two oscillators, of which one pulls on the other.
_SHARP = 0.68
# In units of 1 / sqrt(duration * bandwidth), which independent noise passes once in 100 times.
_ABOVE_CHANCE = 2.5
_NO_LAG = 0.25  # of 1 / bandwidth
_STEADY_LOCKING = 0.25
_IN_PHASE = math.sin(math.radians(20))


class Delay(NamedTuple):
    """With its 95 % interval. high_s: None if that reaches the longest trial delay."""

    seconds: float
    low_s: float
    high_s: float | None


def blocks(sizes: Sequence[int]) -> Iterator[tuple[int, slice]]:
    """Pieces of about equal length, each with the index of its stretch."""
    for index, size in enumerate(sizes):
        n_pieces = max(1, round(_N_BLOCKS * size / sum(sizes)))
        for piece in range(n_pieces):
            yield index, slice(size * piece // n_pieces, size * (piece + 1) // n_pieces)


def resampling_weights(n_blocks: int, rng: np.random.Generator) -> Floats:
    """(1 + n_resamples, n_blocks): how often each block is drawn. The first row is the data."""
    draws = rng.multinomial(n_blocks, np.full(n_blocks, 1 / n_blocks), _N_RESAMPLES)
    return np.vstack([np.ones(n_blocks), draws])


def peak_delay(scans: Floats, delays_s: Floats) -> Delay | None:
    """scans: a row for each of `resampling_weights`. None if the peak may lie beyond the scan."""
    peaks, last = scans.argmax(axis=1), len(delays_s) - 1
    if peaks[0] == last:
        return None
    low, high = np.quantile(peaks, (0.025, 0.975), method="nearest").tolist()
    # One step more on either side, since a peak lies between the trial delays.
    low, high = max(min(low, peaks[0]) - 1, 0), max(high, peaks[0]) + 1
    high_s = float(delays_s[high]) if high <= last else None
    return Delay(float(delays_s[peaks[0]]), float(delays_s[low]), high_s)


class LaggedLocking:
    """The mean of exp i(y(t) - x(t - lag)), which peaks sharply if both channels hold one signal.

    source, target: the phases x and y of each stretch. lags: from 0 up, in samples.
    width: 1 / bandwidth, in samples.
    """

    def __init__(
        self, source: Sequence[Floats], target: Sequence[Floats], lags: range, width: float
    ) -> None:
        self._n_lags, self._flank = len(lags), max(1, round(width / lags.step))
        self._zero = self._n_lags - 1 + self._flank
        reach, sizes = self._zero * lags.step, [phase.size for phase in target]
        shifts = range(2 * reach, -1, -lags.step)
        padded = [np.pad(np.exp(1j * phase), reach) for phase in source]
        sums = []
        for index, block in blocks(sizes):
            driven, driver = np.exp(1j * target[index][block]), padded[index][block.start :]
            sums.append([np.vdot(driver[at : at + driven.size], driven) for at in shifts])
        self._sums = np.array(sums) / sum(sizes)
        self._mean = self._sums.sum(axis=0)
        self._chance = _ABOVE_CHANCE * math.sqrt(width / sum(sizes))
        self._peak = self._flank + int(np.abs(self._mean[self._flank : -self._flank]).argmax())

    @property
    def at_zero(self) -> float:
        return float(abs(self._mean[self._zero]))

    @property
    def is_one_signal(self) -> bool:
        places = [self._peak - self._flank, self._peak, self._peak + self._flank]
        before, peak, after = np.abs(self._mean[places])
        return bool(peak > self._chance and (before + after) / 2 < _SHARP * peak)

    @property
    def allows_direction(self) -> bool:
        """Not if one source reaches both channels at once, or the would-be driver comes second."""
        if self.is_one_signal:
            return self._peak - self._zero >= _NO_LAG * self._flank
        # A steady rhythm has no sharp peak, but is in phase wherever it is conducted to.
        is_in_phase = abs(self._mean[self._zero].imag) < _IN_PHASE * self.at_zero
        return not (is_in_phase and self.at_zero > _STEADY_LOCKING)

    def resampled(self, rng: np.random.Generator) -> Floats:
        """The locking at each of `lags`, for each row of `resampling_weights`."""
        sums = self._sums[:, self._zero : self._zero + self._n_lags]
        return np.asarray(np.abs(resampling_weights(len(sums), rng) @ sums))
