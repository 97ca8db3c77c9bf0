"""The markers and vital signs in another program's XDF file, timed by the recorder's clock."""

from typing import Generic, NamedTuple, TypeVar

import numpy as np

from hypoxia_monitor.core.blocks import Floats
from hypoxia_monitor.core.vitals import STALE_AFTER_S, VitalSigns, vital_signs
from hypoxia_monitor.monitor.files.xdf.choosing import VitalChannel
from hypoxia_monitor.monitor.files.xdf.clocks import Clock, possible
from hypoxia_monitor.monitor.files.xdf.headers import STRING
from hypoxia_monitor.monitor.files.xdf.index import Stream, XdfIndex

_Value = TypeVar("_Value")


class Event(NamedTuple, Generic[_Value]):
    time: float
    value: _Value


def read_markers(index: XdfIndex, stream: Stream) -> list[Event[str]]:
    if stream.header.channel_format != STRING:
        return _read_codes(index, stream)
    texts = [text for text in index.texts(stream) if any(text.channels)]
    stamps = possible(np.array([text.stamp for text in texts], np.float64))
    positions = np.array([text.position for text in texts], np.int64)
    times = Clock(stream.offsets).recorder_times(stamps, positions).tolist()
    words = (" ".join(filter(None, text.channels)) for text in texts)
    return list(map(Event, times, words))


def read_vital(index: XdfIndex, vital: VitalChannel | None) -> list[Event[float]]:
    """Every reading of an oximeter, or one a second where a faster stream repeats them."""
    if vital is None:
        return []
    clock, stride = Clock(vital.stream.offsets), max(round(vital.stream.header.source.sfreq), 1)
    readings: list[Event[float]] = []
    n_seen = 0
    for piece in index.pieces(vital.stream):
        kept = slice(-n_seen % stride, None, stride)
        times = clock.recorder_times(possible(piece.stamps[kept]), piece.positions[kept])
        readings += map(Event, times.tolist(), piece.samples[vital.channel, kept].tolist())
        n_seen += len(piece.stamps)
    return readings


def merge_vitals(spo2: list[Event[float]], pulse: list[Event[float]]) -> list[VitalSigns]:
    """Where the two come from different streams, each holds until its next reading or is stale."""
    series = (dict(spo2), dict(pulse))
    latest: list[Event[float] | None] = [None, None]
    merged = []
    for time_s in sorted(series[0].keys() | series[1].keys()):
        for which, readings in enumerate(series):
            if time_s in readings:
                latest[which] = Event(time_s, readings[time_s])
        fresh = [e.value if e and time_s - e.time <= STALE_AFTER_S else None for e in latest]
        merged.append(vital_signs(time_s, fresh[0], fresh[1]))
    return merged


def _read_codes(index: XdfIndex, stream: Stream) -> list[Event[str]]:
    """Numbers as markers. In a sampled trigger line, a marker is a change to other than zero."""
    clock = Clock(stream.offsets)
    before: Floats = np.zeros((stream.header.n_channels, 1))
    events: list[Event[str]] = []
    for piece in index.pieces(stream):
        codes = np.nan_to_num(piece.samples)
        kept = np.ones(len(piece.stamps), bool)
        if stream.header.source.sfreq:
            kept = codes.any(axis=0) & (codes != np.hstack([before, codes[:, :-1]])).any(axis=0)
            before = codes[:, -1:]
        times = clock.recorder_times(possible(piece.stamps[kept]), piece.positions[kept])
        words = (
            " ".join(f"{code:.10g}" for code in sample) for sample in codes[:, kept].T.tolist()
        )
        events += map(Event, times.tolist(), words)
    return events
