"""Vital signs and trigger events that a file stores as channels, beside the EEG or apart."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from hypoxia_monitor.core.arrays import Doubles, Floats
from hypoxia_monitor.core.judging.vital_signs import SIGNS, STALE_AFTER_S, VitalSigns, vital_signs
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.channels import ChannelKind, channels_of
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.core.signal.readings import (
    MOST_READINGS_PER_S,
    WAVEFORM_SHOWS_IN_S,
    VitalChannel,
    swings,
)
from hypoxia_monitor.core.signal.triggers import TriggerLine, noise_note
from hypoxia_monitor.files.limits import MAX_MARKERS
from hypoxia_monitor.files.stretches import ReadSamples, Stretch

VITAL_NAMES = {ChannelKind.SPO2: "SpO2", ChannelKind.PULSE: "pulse"}

# Consecutive samples of one channel: their times in seconds, and their values.
Timed = tuple[Doubles, Floats]
# Values by their times. A reading without a value is NaN.
Readings = dict[float, float]

_ROUNDING_S = 1e-6


def read_vitals(
    source: Source, read: ReadSamples, stretches: Sequence[Stretch]
) -> tuple[list[VitalSigns], list[str]]:
    """From the channels beside the EEG."""
    series, notes = [], []
    for kind in VITAL_NAMES:
        candidates = [
            (source.ch_names[at], _timed(source, read, stretches, at))
            for at in channels_of(source, kind)
        ]
        readings, own_notes = first_readable(kind, candidates)
        series.append(readings)
        notes += own_notes
    return merge_vitals(*series), notes


def first_readable(
    kind: ChannelKind, candidates: Iterable[tuple[str, Iterable[Timed]]]
) -> tuple[Readings, list[str]]:
    """The first channel that has readings gives them. Others count only before and after it."""
    name, notes = VITAL_NAMES[kind], []
    taken: Readings = {}
    for label, pieces in candidates:
        if (readings := _readings(pieces)) is None:
            notes.append(f"Channel {label!r} is a waveform, and was not read as {name}.")
        elif not any(_is_possible(kind, value) for value in set(readings.values())):
            notes.append(f"No value that an oximeter could mean is in {label!r}.")
        elif not taken:
            taken, first = readings, label
        else:
            from_s, to_s = min(taken) - 1, max(taken) + 1
            more = {at_s: value for at_s, value in readings.items() if not from_s < at_s < to_s}
            taken |= more
            how = "and before or after it that" if more else "not"
            notes.append(f"The {name} is that of {first!r}, {how} of {label!r}.")
    return taken, notes


def merge_vitals(spo2: Readings, pulse: Readings) -> list[VitalSigns]:
    """Where the two come from different streams, each holds until its next reading or is stale."""
    latest: dict[str, tuple[float, float | None]] = dict.fromkeys(SIGNS, (-math.inf, None))
    merged = []
    for time_s in sorted(spo2.keys() | pulse.keys()):
        signs = vital_signs(time_s, spo2.get(time_s), pulse.get(time_s))
        for sign, own in zip(SIGNS, (spo2, pulse), strict=True):
            if time_s in own:
                latest[sign] = time_s, getattr(signs, sign)
        fresh = (
            value if time_s - at_s <= STALE_AFTER_S else None for at_s, value in latest.values()
        )
        merged.append(VitalSigns(time_s, *fresh))
    return merged


def _is_possible(kind: ChannelKind, value: float) -> bool:
    signs = vital_signs(0, *((value, None) if kind is ChannelKind.SPO2 else (None, value)))
    return bool(signs.spo2 or signs.pulse)


def _readings(pieces: Iterable[Timed]) -> Readings | None:
    """None if the channel is a waveform for most of the time in which it changes."""
    channel, readings, votes = VitalChannel(), {}, Counter[bool | None]()
    window: list[Floats] = []
    window_s = -math.inf
    for time_s, second in _seconds(pieces):
        readings[time_s] = channel.reading(second)
        if window and abs(time_s - window_s) > WAVEFORM_SHOWS_IN_S - 0.5:
            votes[swings(np.concatenate(window))] += 1
            window = []
        window_s = window_s if window else time_s
        window.append(second)
    if window:
        votes[swings(np.concatenate(window))] += 1
    return None if votes[True] > votes[False] else readings


def _seconds(pieces: Iterable[Timed]) -> Iterator[tuple[float, Floats]]:
    """The samples a second at a time. One that follows a pause begins anew, as a reading does."""
    times, values = np.empty(0), np.empty(0)
    for more_times, more_values in pieces:
        is_timed = np.isfinite(more_times)
        times = np.append(times, more_times[is_timed])
        with np.errstate(invalid="ignore"):  # Damage can make any kind of NaN.
            values = np.append(values, more_values[is_timed])
        is_pause = np.abs(np.diff(times)) > 1 / MOST_READINGS_PER_S - _ROUNDING_S
        first = 0
        for stop in [*(np.flatnonzero(is_pause) + 1).tolist(), len(times)]:
            while first < stop:
                n = np.searchsorted(times[first:stop], times[first] + 1 - _ROUNDING_S)
                end = first + max(int(n), 1)
                if end == len(times):
                    break
                yield float(times[first]), values[first:end]
                first = end
        times, values = times[first:], values[first:]
    if len(times):
        yield float(times[0]), values


def _timed(
    source: Source, read: ReadSamples, stretches: Sequence[Stretch], index: int
) -> Iterator[Timed]:
    for stretch in stretches:
        for first, stop in stretch.pieces(len(source.ch_names)):
            counted = np.arange(first - stretch.first, stop - stretch.first) / source.sfreq
            yield stretch.start_s + counted, read(first, stop, [index])[0]


def read_triggers(
    source: Source, read: ReadSamples, stretches: Sequence[Stretch], indices: Sequence[int]
) -> tuple[list[Marker], list[str]]:
    """A marker, whose text is the code, wherever a channel steps to a code other than 0."""
    markers, notes = [], []
    for index in indices:
        line, own = TriggerLine(source, index), list[Marker]()
        for times_s, values in _timed(source, read, stretches, index):
            # Rounded, since EDF's scaling turns 3 into 2.9998.
            own += [Marker(float(times_s[e.row]), e.text) for e in line.push(np.rint(values))]
            if line.is_noise or len(own) > MAX_MARKERS:
                notes.append(noise_note(line.label))
                break
        else:
            markers += own
    return markers, notes
