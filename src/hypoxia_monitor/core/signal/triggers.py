"""The markers in numbers: steps on a trigger line, or the samples of a marker stream."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hypoxia_monitor.core.arrays import Doubles, Floats
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.channels import ChannelKind, channels_of, is_rate
from hypoxia_monitor.core.wording import Message

# Some programs send an event twice, such as on a channel and in a marker stream.
SAME_EVENT_S = 0.02

_MARKER_TYPE = re.compile(r"marker|event|trigger|stim|annotation", re.IGNORECASE)
# BioSemi keeps the amplifier's own state in the bits above these.
_STATUS_TRIGGER_BITS = 0xFFFF
# What Brain Products' programs send between two changes.
_NO_CHANGE = -1
_MOST_EVENTS_PER_S, _MOST_EVENTS_AT_FIRST = 20, 100
_WOBBLE = 0.1  # of the code
_LEAST_WOBBLING_CODES = 8
_LATE = 1.5  # declared periods from one sample to the next


class Event(NamedTuple):
    """row: among the samples that were pushed. channel: the label or number of its line, if any."""

    row: int
    text: str
    channel: str = ""
    duration_s: float = 0.0


def is_marker_stream(name: str, content_type: str, source: Source) -> bool:
    """For a stream of numbers. A program for Polar's belts gives its heart rate this type too."""
    is_pulse = bool(channels_of(source, ChannelKind.PULSE)) and is_rate(name)
    return bool(_MARKER_TYPE.search(content_type)) and not is_pulse


def noise_note(channel: str) -> str:
    return Message(
        "trigger_too_busy",
        "Channel {channel!r} changes too often to be read as markers.",
        channel=channel,
    )


class TriggerLine:
    """An event is a step to a code other than 0, however long the code is then held.

    is_noise: the channel has turned out to be an analogue input, and gives no more events.
    """

    def __init__(self, source: Source, channel: int) -> None:
        self.label, self.is_noise = source.ch_names[channel] or f"{channel + 1}", False
        self._sfreq, self._previous = source.sfreq, 0.0
        self._n_samples = self._n_events = self._n_wobbles = 0
        self._risen_to, self._fallen_to = set[float](), set[float]()

    def push(self, values: Floats) -> list[Event]:
        if self.is_noise or not len(values):
            return []
        codes = np.nan_to_num(values.astype(np.float64)).clip(-(2**53), 2**53)
        if self.label.strip().lower() == "status":
            codes = (np.rint(codes).astype(np.int64) & _STATUS_TRIGGER_BITS).astype(np.float64)
        codes[codes == _NO_CHANGE] = 0
        steps, self._previous = np.diff(codes, prepend=self._previous), codes[-1]
        rows = np.flatnonzero((steps != 0) & (codes != 0))
        self._n_samples += len(codes)
        self._n_events += len(rows)
        self.is_noise = self._is_busy() or self._wobbles(codes[rows], steps[rows])
        kept = [] if self.is_noise else rows.tolist()
        return [Event(row, f"{codes[row]:.10g}", self.label) for row in kept]

    def _is_busy(self) -> bool:
        is_fast = self._n_events * self._sfreq > _MOST_EVENTS_PER_S * self._n_samples
        return is_fast and self._n_events > _MOST_EVENTS_AT_FIRST

    def _wobbles(self, codes: Doubles, steps: Doubles) -> bool:
        """Whether most events so far are small steps, up and down, among many values."""
        is_small = np.abs(steps) < _WOBBLE * np.abs(codes)
        self._n_wobbles += int(is_small.sum())
        self._risen_to.update(codes[is_small & (steps > 0)].tolist())
        self._fallen_to.update(codes[is_small & (steps < 0)].tolist())
        n_codes = min(len(self._risen_to), len(self._fallen_to))
        return n_codes >= _LEAST_WOBBLING_CODES and 2 * self._n_wobbles > self._n_events


class StreamMarkers:
    """The markers in one stream of numbers: the EEG's trigger channels, or a marker stream.

    A marker stream is a set of trigger lines only while it keeps the rate that it declares.
    Otherwise each of its samples is an event.
    """

    def __init__(self, source: Source, content_type: str, *, is_eeg: bool) -> None:
        labelled = channels_of(source, ChannelKind.TRIGGER)
        channels = labelled if labelled or is_eeg else range(len(source.ch_names))
        self._lines = {at: TriggerLine(source, at) for at in channels}
        self._source, self._is_eeg = source, is_eeg
        self._is_one_hot = "annotation" in content_type.lower() and all(source.ch_names)
        self._last_stamp, self._votes_for_lines = math.nan, 0

    @property
    def noisy(self) -> list[str]:
        return [line.label for line in self._lines.values() if line.is_noise]

    def push(self, samples: Floats, stamps: Doubles) -> list[Event]:
        """samples: (n_channels, n_samples)"""
        stepped = [event for at, line in self._lines.items() for event in line.push(samples[at])]
        if self._is_eeg or self._keeps_rate(stamps):
            return stepped
        return list(self._each_sample(np.nan_to_num(samples.T).tolist()))

    def _keeps_rate(self, stamps: Doubles) -> bool:
        periods = np.diff(stamps, prepend=self._last_stamp) * self._source.sfreq
        self._votes_for_lines += int((periods < _LATE).sum() - (periods >= _LATE).sum())
        self._last_stamp = stamps[-1]
        return self._source.sfreq > 0 and self._votes_for_lines > 0

    def _each_sample(self, rows: list[list[float]]) -> Iterator[Event]:
        for row, codes in enumerate(rows):
            if self._is_one_hot:
                # MNE-LSL gives each text a channel, whose value is the duration, or -1 for none.
                named = zip(self._source.ch_names, codes, strict=True)
                yield from (Event(row, text, "", max(code, 0)) for text, code in named if code)
            elif shown := [f"{code:.10g}" for code in codes if code not in (0, _NO_CHANGE)]:
                yield Event(row, " ".join(shown))
