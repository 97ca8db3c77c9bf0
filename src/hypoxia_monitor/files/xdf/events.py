"""The markers and vital signs in another program's XDF file, timed by the recorder's clock."""

from collections.abc import Iterator
from itertools import islice
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from hypoxia_monitor.core.judging.vital_signs import STALE_AFTER_S, VitalSigns, vital_signs
from hypoxia_monitor.core.signal.blocks import Floats
from hypoxia_monitor.files.limits import MAX_MARKERS
from hypoxia_monitor.files.side_channels import is_trigger
from hypoxia_monitor.files.xdf.choosing import VitalChannel
from hypoxia_monitor.files.xdf.clocks import Clock, possible
from hypoxia_monitor.files.xdf.index import Stream, XdfIndex
from hypoxia_monitor.files.xdf.xdf_headers import STRING

_Value = TypeVar("_Value")


class Event(NamedTuple, Generic[_Value]):
    time: float
    value: _Value


def read_markers(
    index: XdfIndex, streams: list[Stream], eeg: Stream
) -> tuple[list[Event[str]], list[str]]:
    """Those of the marker streams and of the EEG's trigger channels, and notes for the user."""
    origins = [(stream.header.name, _read_stream(index, stream)) for stream in streams]
    labels = eeg.header.source.ch_names
    origins += [
        (label, _read_codes(index, eeg, slice(i, i + 1), is_sampled=True))
        for i, label in enumerate(labels)
        if is_trigger(label)
    ]
    events, notes = [], []
    for name, found in origins:
        own = list(islice(found, MAX_MARKERS + 1))
        if len(own) > MAX_MARKERS:
            notes.append(f"{name!r} has over {MAX_MARKERS} events, too many to read as markers.")
        else:
            events += own
    return events, notes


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


def _read_stream(index: XdfIndex, stream: Stream) -> Iterator[Event[str]]:
    if stream.header.channel_format != STRING:
        yield from _read_codes(index, stream, slice(None), bool(stream.header.source.sfreq))
        return
    filled = (text for text in index.texts(stream) if any(text.channels))
    texts = list(islice(filled, MAX_MARKERS + 1))
    stamps = possible(np.array([text.stamp for text in texts], np.float64))
    positions = np.array([text.position for text in texts], np.int64)
    times = Clock(stream.offsets).recorder_times(stamps, positions).tolist()
    yield from map(Event, times, (" ".join(filter(None, text.channels)) for text in texts))


def _read_codes(
    index: XdfIndex, stream: Stream, channels: slice, is_sampled: bool
) -> Iterator[Event[str]]:
    """Numbers as markers. In a sampled trigger line, a marker is a change to other than zero."""
    clock = Clock(stream.offsets)
    last: Floats | None = None
    for piece in index.pieces(stream):
        codes = np.nan_to_num(piece.samples[channels])
        kept = np.ones(len(piece.stamps), bool)
        if is_sampled:
            first = np.zeros_like(codes[:, :1]) if last is None else last
            kept = codes.any(axis=0) & (codes != np.hstack([first, codes[:, :-1]])).any(axis=0)
            last = codes[:, -1:]
        times = clock.recorder_times(possible(piece.stamps[kept]), piece.positions[kept])
        for time, sample in zip(times.tolist(), codes[:, kept].T.tolist(), strict=True):
            yield Event(time, " ".join(f"{code:.10g}" for code in sample))
