"""Vital signs and trigger events that a file stores as channels beside the EEG."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.judging.vital_signs import VitalSigns, vital_signs
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.channels import ChannelKind, channels_of, is_waveform
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.core.signal.triggers import TriggerLine, most_events
from hypoxia_monitor.files.limits import MAX_MARKERS
from hypoxia_monitor.files.stretches import ReadSamples, Stretch

VITAL_NAMES = {ChannelKind.SPO2: "SpO2", ChannelKind.PULSE: "pulse"}

_N_PROBES = 16


def read_vitals(
    source: Source, read: ReadSamples, stretches: Sequence[Stretch]
) -> tuple[list[VitalSigns], list[str]]:
    """One reading a second: the first in that second which an oximeter could have meant."""
    chosen, notes = [], []
    for kind in VITAL_NAMES:
        candidates = channels_of(source, kind)
        waves = [
            i for i in candidates if is_waveform(_probe(source, read, stretches, i), source.sfreq)
        ]
        usable = [index for index in candidates if index not in waves]
        chosen.append(usable[0] if usable else None)
        notes += unused_vital_notes(
            kind, *([source.ch_names[i] for i in each] for each in (waves, usable))
        )
    indices = [index for index in chosen if index is not None]
    readings = []
    for time_s, second in _seconds(source, read, stretches, indices) if indices else ():
        values = dict(zip(indices, map(_first_value, second), strict=True))
        found = [None if index is None else values[index] for index in chosen]
        readings.append(vital_signs(time_s, *found))
    if indices and not any(signs.spo2 or signs.pulse for signs in readings):
        labels = ", ".join(source.ch_names[index] for index in indices)
        return [], [*notes, f"No value that an oximeter could mean is in: {labels}."]
    return readings, notes


def unused_vital_notes(kind: ChannelKind, waves: list[str], usable: list[str]) -> list[str]:
    """waves, usable: the labels of the candidates. The first usable one is read."""
    name = VITAL_NAMES[kind]
    notes = [f"Channel {label!r} is a waveform, and was not read as {name}." for label in waves]
    if len(usable) > 1:
        notes.append(
            f"The {name} is that of {usable[0]!r}, not of {', '.join(map(repr, usable[1:]))}."
        )
    return notes


def _probe(source: Source, read: ReadSamples, stretches: Sequence[Stretch], index: int) -> Floats:
    """Pieces from all over the recording, since the probe may be put on late."""
    pieces = [piece for stretch in stretches for piece in stretch.pieces(len(source.ch_names))]
    some = pieces[:: -(-len(pieces) // _N_PROBES)]
    return np.concatenate([read(first, stop, [index])[0] for first, stop in some])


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
    allowed = most_events(n_samples / source.sfreq)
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
    line = TriggerLine(source.ch_names[index])
    for stretch in stretches:
        for first, stop in stretch.pieces(len(source.ch_names)):
            # Rounded, since EDF's scaling turns 3 into 2.9998.
            for at, code in line.push(np.rint(read(first, stop, [index])[0])):
                yield Marker(stretch.time_s(first + at, source.sfreq), code)
