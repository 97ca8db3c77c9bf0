"""The slow signals beside the EEG as means over some seconds, and typed blood pressures."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from hypoxia_monitor.analysis.statistics.cloud import Values, in_spans
from hypoxia_monitor.core.settings import EPOCH_S
from hypoxia_monitor.core.signal.markers import blood_pressure_of
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.signals import (
    LARGEST_VALUE,
    MOST_TRENDS,
    NO_SIGNAL,
    Signal,
    SignalPiece,
    SignalStream,
    SignalType,
)
from hypoxia_monitor.files.writers.parts import split

_EDGE_S = 0.01


class Trend(NamedTuple):
    name: str
    unit: str
    type: SignalType
    times_s: Values
    values: Values


def trends_of(recording: Recording) -> list[Trend]:
    """Where two streams have a channel of one name, the trends are named after both."""
    own = SignalStream(recording.name, "", recording.source, has_vitals=True)
    signals = [Signal(own, partial(_eeg_pieces, recording)), *recording.signals]
    found = [
        (signal.stream.name, trend)
        for signal in signals
        if signal.stream.levels
        for trend in _means(signal, recording.duration_s)
    ][:MOST_TRENDS]
    names = [trend.name for _, trend in found]
    return [
        *(t._replace(name=f"{s}: {t.name}") if names.count(t.name) > 1 else t for s, t in found),
        *_blood_pressures(recording),
    ]


def _eeg_pieces(recording: Recording) -> Iterator[SignalPiece]:
    """An exported file has 0 where a signal was missing, and says where that is."""
    absences: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for marker in recording.markers:
        absences[marker.text].append(
            (marker.time_s - _EDGE_S, marker.time_s + marker.duration_s + _EDGE_S)
        )
    parts = split(recording, lambda _: None, lambda _: None)
    for span in (
        span for part in parts if part.source == recording.source for span in part.spans()
    ):
        times_s = span.times_s
        is_absent = [in_spans(times_s, absences[NO_SIGNAL + x]) for x in recording.source.ch_names]
        yield SignalPiece(times_s, np.where(is_absent, np.nan, span.samples))


def _means(signal: Signal, duration_s: float) -> Iterator[Trend]:
    levels, n_bins = signal.stream.levels, int(duration_s / EPOCH_S) + 1
    counts, times_s, sums = np.zeros((3, len(levels), n_bins))
    for piece in signal.pieces():
        is_within = (piece.times_s >= 0) & (piece.times_s <= duration_s)
        for at, channel in enumerate(levels):
            is_used = is_within & (abs(piece.samples[channel.row]) < LARGEST_VALUE)
            bins = (piece.times_s[is_used] / EPOCH_S).astype(int)
            counts[at] += np.bincount(bins, minlength=n_bins)
            times_s[at] += np.bincount(bins, piece.times_s[is_used], n_bins)
            sums[at] += np.bincount(bins, piece.samples[channel.row, is_used], n_bins)
    for channel, count, time_s, total in zip(levels, counts, times_s, sums, strict=True):
        if (has := count > 0).any():
            means = time_s[has] / count[has], total[has] / count[has]
            yield Trend(channel.name, channel.unit, channel.type, *means)


def _blood_pressures(recording: Recording) -> list[Trend]:
    typed = [(m.time_s, *pair) for m in recording.markers if (pair := blood_pressure_of(m.text))]
    if not typed:
        return []
    times_s, *pressures = np.array(sorted(typed), float).T
    return [
        Trend(f"{name} pressure", "mmHg", SignalType.OTHER, times_s, values)
        for name, values in zip(("Systolic", "Diastolic"), pressures, strict=True)
    ]
