"""When the lamp flashed: from the user's word, a trigger channel or markers."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hypoxia_monitor.companions.photic.maths.stimulus import Train, pulse_times, trains_in
from hypoxia_monitor.companions.shared.pages import grouped
from hypoxia_monitor.companions.shared.study import Entry
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.markers import MAX_FLASH_HZ, MIN_FLASH_HZ, Marker, flash_rate_of
from hypoxia_monitor.files.unbroken import load_segments

TRAIN_S = 8.0
_MIN_UNNAMED_HZ = 1.5  # slower even markers are a clock's, or a heart's


class Flash(NamedTuple):
    """A train that the user gives. It may run to the recording's end."""

    rate_hz: float
    start_s: float = 0.0
    end_s: float = math.inf


def check_rate(rate_hz: float) -> None:
    if not MIN_FLASH_HZ <= rate_hz <= MAX_FLASH_HZ:
        raise InputError(
            f"A flash rate of {rate_hz:g} Hz is out of range. Give one from {MIN_FLASH_HZ:g} to "
            f"{MAX_FLASH_HZ:g} Hz."
        )


def from_options(entry: Entry, flashes: Sequence[Flash]) -> list[Train]:
    end_s = entry.recording.duration_s
    return [Train.regular(f.rate_hz, f.start_s, min(f.end_s, end_s) - f.start_s) for f in flashes]


def from_trigger(entry: Entry, channel: str) -> list[Train]:
    index = entry.channels.names.index(entry.channels.find(channel))
    pulses = [
        start_s + pulse_times(np.nan_to_num(samples[0], posinf=0, neginf=0), source.sfreq)
        for start_s, source, samples in load_segments(entry.recording, [index])
    ]
    trains = trains_in(np.concatenate(pulses))
    if plausible := [train for train in trains if MIN_FLASH_HZ <= train.rate_hz <= MAX_FLASH_HZ]:
        return plausible
    raise InputError(
        f"Channel {channel!r} has no run of evenly spaced pulses. If it marks only the start of "
        "each train, give --event CODE=RATE in place of --trigger."
    )


def from_markers(entry: Entry, events: Mapping[str, float], train_s: float) -> list[Train]:
    """events: the flash rate for which each marker's text stands."""
    by_text = grouped(entry.recording.markers, lambda marker: marker.text.strip())
    trains = [
        train
        for text, markers in by_text.items()
        if text in events or not events
        for train in _marked(markers, events.get(text) or flash_rate_of(text), train_s)
    ]
    if not trains:
        texts = ", ".join(map(repr, list(by_text)[:12])) or "none"
        raise InputError(
            f"No flashes were found; its markers are: {texts}. Say what a marker stands for with "
            "--event TEXT=RATE, name a channel with --trigger, or give --flash RATE@START:END."
        )
    return trains


def _marked(markers: list[Marker], rate_hz: float | None, train_s: float) -> list[Train]:
    """Markers of one text stand either for single flashes or for the starts of trains."""
    runs = trains_in(np.array([marker.time_s for marker in markers]))
    if singles := [train for train in runs if _MIN_UNNAMED_HZ <= train.rate_hz <= MAX_FLASH_HZ]:
        return singles
    if rate_hz is None:
        return []
    # Some formats give every marker the length of one sample.
    return [
        Train.regular(rate_hz, m.time_s, m.duration_s if m.duration_s >= 1 else train_s)
        for m in markers
    ]
