"""Vital signs and trigger events that a file stores as channels beside the EEG."""

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np

from hypoxia_monitor.core.judging.vital_signs import VitalSigns, vital_channels, vital_signs
from hypoxia_monitor.core.signal.blocks import Floats, Source
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.limits import MAX_MARKERS
from hypoxia_monitor.files.stretches import ReadSamples, Stretch

_TRIGGER_LABEL = re.compile(
    r"(status|trig(gers?)?|trg|stim|sti|events?|markers?)([\s_-]*(channel|code|id|\d+))?", re.I
)
# BioSemi keeps the amplifier's own state in the bits above these.
_STATUS_TRIGGER_BITS = 0xFFFF
_MAX_EVENTS_PER_S = 20
_MIN_EVENT_ALLOWANCE = 100


def is_trigger(label: str) -> bool:
    return _TRIGGER_LABEL.fullmatch(label.strip()) is not None


def read_vitals(
    source: Source, read: ReadSamples, stretches: Sequence[Stretch]
) -> list[VitalSigns]:
    """One reading a second: the first in that second which an oximeter could have meant."""
    spo2, pulse = vital_channels(source.ch_names)
    indices = [index for index in (spo2, pulse) if index is not None]
    if not indices:
        return []
    readings = []
    for time_s, second in _seconds(source, read, stretches, indices):
        values = dict(zip(indices, map(_first_value, second), strict=True))
        found = [None if index is None else values[index] for index in (spo2, pulse)]
        readings.append(vital_signs(time_s, *found))
    return readings if any(signs.spo2 or signs.pulse for signs in readings) else []


def _seconds(
    source: Source, read: ReadSamples, stretches: Sequence[Stretch], indices: list[int]
) -> Iterator[tuple[float, Floats]]:
    step = max(1, round(source.sfreq))
    for stretch in stretches:
        for first, stop in stretch.pieces(len(source.ch_names)):
            # Both ends move up to a whole second, so that no piece splits one.
            begin, end = (edge + (stretch.first - edge) % step for edge in (first, stop))
            end = min(end, stretch.stop)
            if begin < end:
                values = read(begin, end, indices)
                for at in range(0, end - begin, step):
                    yield stretch.time_s(begin + at, source.sfreq), values[:, at : at + step]


def _first_value(second: Floats) -> float:
    """Tables often fill an oximeter's column only in the rows where a reading came."""
    value = float(second[0] if second[0] > 0 else second[np.argmax(second > 0)])
    # Rounded, since EDF's scaling turns 100 % into 100.0004 %.
    return round(value, 2) if math.isfinite(value) else math.nan


def read_triggers(
    source: Source, read: ReadSamples, stretches: Sequence[Stretch], indices: Sequence[int]
) -> tuple[list[Marker], list[str]]:
    """A marker, whose text is the code, wherever a channel steps to a code other than 0."""
    markers, notes = [], []
    n_samples = sum(stretch.stop - stretch.first for stretch in stretches)
    allowed = max(_MIN_EVENT_ALLOWANCE, _MAX_EVENTS_PER_S * n_samples / source.sfreq)
    for index in indices:
        events = []
        for event in _events(source, read, stretches, index):
            events.append(event)
            if len(events) > min(allowed, MAX_MARKERS):
                label = source.ch_names[index]
                notes.append(f"Channel {label!r} changes too often to be read as markers.")
                break
        else:
            markers += events
    return markers, notes


def _events(
    source: Source, read: ReadSamples, stretches: Sequence[Stretch], index: int
) -> Iterator[Marker]:
    is_status = source.ch_names[index].strip().lower() == "status"
    previous = 0
    for stretch in stretches:
        for first, stop in stretch.pieces(len(source.ch_names)):
            values = np.nan_to_num(read(first, stop, [index])[0]).clip(-(2**31), 2**31)
            codes = np.rint(values).astype(np.int64)
            if is_status:
                codes &= _STATUS_TRIGGER_BITS
            for at in np.flatnonzero((np.diff(codes, prepend=previous) != 0) & (codes != 0)):
                yield Marker(stretch.time_s(first + int(at), source.sfreq), str(codes[at]))
            previous = codes[-1]
