"""The markers and vital signs in another program's XDF file, timed by the recorder's clock."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from hypoxia_monitor.core.judging.vital_signs import STALE_AFTER_S, VitalSigns, vital_signs
from hypoxia_monitor.core.signal.channels import ChannelKind, channels_of
from hypoxia_monitor.core.signal.triggers import TriggerLine
from hypoxia_monitor.files.limits import MAX_MARKERS
from hypoxia_monitor.files.xdf.choosing import VitalChannel
from hypoxia_monitor.files.xdf.clocks import Clock, pieces_in_seconds, possible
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
    source = eeg.header.source
    origins += [
        (source.ch_names[channel], _read_line(index, eeg, channel))
        for channel in channels_of(source, ChannelKind.TRIGGER)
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
    for piece in pieces_in_seconds(index, vital.stream):
        kept = slice(-n_seen % stride, None, stride)
        times = clock.recorder_times(piece.stamps[kept], piece.positions[kept])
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
    if stream.header.channel_format == STRING:
        return _read_texts(index, stream)
    if not stream.header.source.sfreq:
        return _read_codes(index, stream)
    lines = (_read_line(index, stream, channel) for channel in range(stream.header.n_channels))
    return chain.from_iterable(lines)


def _read_texts(index: XdfIndex, stream: Stream) -> Iterator[Event[str]]:
    filled = (text for text in index.texts(stream) if any(text.channels))
    texts = list(islice(filled, MAX_MARKERS + 1))
    stamps = possible(np.array([text.stamp for text in texts], np.float64))
    positions = np.array([text.position for text in texts], np.int64)
    times = Clock(stream.offsets).recorder_times(stamps, positions).tolist()
    yield from map(Event, times, (" ".join(filter(None, text.channels)) for text in texts))


def _read_codes(index: XdfIndex, stream: Stream) -> Iterator[Event[str]]:
    """Each sample of an irregular stream of numbers is a marker."""
    clock = Clock(stream.offsets)
    for piece in pieces_in_seconds(index, stream):
        times = clock.recorder_times(piece.stamps, piece.positions)
        for time, sample in zip(
            times.tolist(), np.nan_to_num(piece.samples).T.tolist(), strict=True
        ):
            yield Event(time, " ".join(f"{code:.10g}" for code in sample))


def _read_line(index: XdfIndex, stream: Stream, channel: int) -> Iterator[Event[str]]:
    clock, line = Clock(stream.offsets), TriggerLine(stream.header.source.ch_names[channel])
    for piece in pieces_in_seconds(index, stream):
        events = line.push(piece.samples[channel])
        kept = [at for at, _ in events]
        times = clock.recorder_times(piece.stamps[kept], piece.positions[kept])
        yield from map(Event, times.tolist(), (code for _, code in events))
