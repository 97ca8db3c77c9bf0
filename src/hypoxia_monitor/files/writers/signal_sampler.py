"""A signal's values at the times of a file's samples."""

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.judging.vital_signs import STALE_AFTER_S
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.channels import vital_channels
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.signals import (
    FASTEST_LEVEL_HZ,
    LARGEST_VALUE,
    Signal,
    SignalPiece,
    SignalStream,
)

_LONGEST_STEP_S = 0.25
_STEADIED_OVER_S = 5.0
_IRREGULAR_HOLDS_S = 15.0  # longer than a slow breath
_ROUNDING_S = 1e-9


class SignalSampler:
    """A waveform is interpolated. A reading holds until the next, or until it is old."""

    def __init__(self, signal: Signal) -> None:
        self._pieces, source = signal.pieces(), signal.stream.source
        self._sfreq, self._is_waveform = source.sfreq, source.sfreq > FASTEST_LEVEL_HZ
        self._holds_s = max(STALE_AFTER_S, 3 / source.sfreq) if source.sfreq else _IRREGULAR_HOLDS_S
        self._times_s = np.array([-np.inf])
        self._values = np.full((len(source.ch_names), 1), np.nan)

    def at(self, times_s: Doubles) -> Doubles:
        """(n_channels, n_times), NaN where there is no value. Times must rise from call to call."""
        self._read_up_to(times_s)
        before = np.searchsorted(self._times_s, times_s + _ROUNDING_S, side="right") - 1
        since_s, values = times_s - self._times_s[before], self._values[:, before]
        if not self._is_waveform:
            return np.where(since_s <= self._holds_s, values, np.nan)
        after = np.minimum(before + 1, len(self._times_s) - 1)
        with np.errstate(all="ignore"):
            step_s = self._times_s[after] - self._times_s[before]
            between = values + (self._values[:, after] - values) * since_s / step_s
        is_joined = (step_s > 0) & (step_s < _LONGEST_STEP_S)
        return np.where(is_joined, between, np.where(since_s < 1 / self._sfreq, values, np.nan))

    def _read_up_to(self, wanted_s: Doubles) -> None:
        while self._times_s[-1] <= wanted_s[-1] and (piece := next(self._pieces, None)):
            kept = np.searchsorted(self._times_s, wanted_s[0]) - 1
            times_s = self._steadied(piece.times_s) if self._is_waveform else piece.times_s
            self._times_s = np.maximum.accumulate(np.concatenate([self._times_s[kept:], times_s]))
            samples = np.where(abs(piece.samples) < LARGEST_VALUE, piece.samples, np.nan)
            self._values = np.hstack([self._values[:, kept:], samples])

    def _steadied(self, times_s: Doubles) -> Doubles:
        """Without the jitter of its stamps, which would bend the waveform. Gaps stay."""
        from scipy.ndimage import uniform_filter1d

        nominal_s = np.arange(len(times_s)) / self._sfreq
        late_s, width = times_s - nominal_s, round(_STEADIED_OVER_S * self._sfreq)
        runs = np.split(late_s, np.flatnonzero(abs(np.diff(late_s)) > _LONGEST_STEP_S) + 1)
        steadied: Doubles = np.concatenate([uniform_filter1d(run, width) for run in runs])
        return nominal_s + steadied


def vitals_as_signal(recording: Recording, labels: list[str]) -> Signal | None:
    """SpO2 and pulse, as far as the recording has readings and the EEG's labels lack them."""
    readings = sorted(
        (signs.time_s, signs.spo2 or 0, signs.pulse or 0) for signs in recording.vitals
    )
    times_s, *values = np.array(readings, np.float64).reshape(-1, 3).T
    wanted = [
        (label, unit, np.where(row > 0, row, np.nan))
        for label, unit, row, own in zip(
            ("SpO2", "Pulse"), ("%", "bpm"), values, vital_channels(labels), strict=True
        )
        if own is None and row.any()
    ]
    if not wanted:
        return None
    names, units, rows = zip(*wanted, strict=True)
    stream = SignalStream("vitals", "Vitals", Source(1.0, names, units))
    return Signal(stream, lambda: iter([SignalPiece(times_s, np.array(rows))]))
