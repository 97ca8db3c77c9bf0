"""The readings of SpO2 and pulse in one connection's samples: which channels, and which values."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.arrays import Doubles, Floats
from hypoxia_monitor.core.judging.vital_signs import STALE_AFTER_S
from hypoxia_monitor.core.signal.channels import ChannelKind, channel_names, channels_of, kind_of
from hypoxia_monitor.core.signal.readings import (
    MOST_READINGS_PER_S,
    WAVEFORM_SHOWS_IN_S,
    VitalChannel,
)
from hypoxia_monitor.core.timing.freshness import Freshness, are_on_our_clock
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.lsl.inlet import Inlet
from hypoxia_monitor.monitor.models.plans import VitalSource

_KINDS = {"spo2": ChannelKind.SPO2, "pulse": ChannelKind.PULSE}
_EVERY_S = 0.5
_SHORTEST_SECOND_S = 0.9  # from one reading to the next, with jitter
_MOST_KEPT = 50_000

Wanted = dict[str, VitalSource | None]
"""What to take of "spo2" and "pulse". With None, only a channel that is labelled so."""


class Value(NamedTuple):
    """words: where the number is from, or why there is none."""

    number: float | None
    words: str


class VitalsFeed:
    def __init__(self, inlet: Inlet, now: float) -> None:
        self._inlet, self._names = inlet, channel_names(inlet.source)
        self._freshness = Freshness(STALE_AFTER_S)
        self._pushed_at, self._taken_stamp = now, -math.inf
        self._want({})

    def push(
        self, values: NDArray[Any], stamps: Doubles, wanted: Wanted, now: float
    ) -> Iterator[tuple[float, dict[str, Value]]]:
        """Two readings a second at most. values: (n_samples, n_channels). stamps: on our clock."""
        if wanted != self._wanted:
            self._want(wanted)
        if not self._candidates:
            return
        is_fresh, stamps = self._is_fresh(now - stamps[-1], now), self._usable(stamps, now)
        n_old, is_slow = self._keep(values, stamps)
        for row, stamp in enumerate(stamps.tolist(), n_old + 1):
            is_known = is_slow or abs(stamp - self._first_stamp) >= WAVEFORM_SHOWS_IN_S
            if is_known and abs(stamp - self._taken_stamp) >= _EVERY_S:
                self._taken_stamp = stamp
                ages_s = abs(self._stamps[:row] - stamp)
                is_recent = ages_s < WAVEFORM_SHOWS_IN_S
                window = self._values[:row][is_recent], ages_s[is_recent]
                yield stamp, {n: self._read(n, *window, is_fresh) for n in self._candidates}

    def _want(self, wanted: Wanted) -> None:
        found = {name: self._find(name, source) for name, source in wanted.items()}
        self._wanted = wanted
        self._candidates = {name: found[name] for name in wanted if found[name] or wanted[name]}
        self._columns = sorted({at for each in found.values() for at in each})
        self._values: Floats = np.empty((0, len(self._columns)))
        self._stamps: Doubles = np.empty(0)
        self._first_stamp = math.nan
        self._channels = defaultdict[int, VitalChannel](VitalChannel)

    def _find(self, name: str, source: VitalSource | None) -> list[int]:
        if source and source.channel:
            return [
                at for at, own in enumerate(self._names) if source.channel in (own, f"{at + 1}")
            ]
        labelled = channels_of(self._inlet.source, _KINDS[name])
        return [0] if source and self._names == ["1"] else labelled

    def _is_fresh(self, age_s: float, now: float) -> bool:
        if self._inlet.speed != 1 or math.isnan(age_s):
            return True
        if self._inlet.offset is None:  # the age will leap once it is known
            return Freshness(STALE_AFTER_S).is_fresh(age_s, now)
        return self._freshness.is_fresh(age_s, now)

    def _usable(self, stamps: Doubles, now: float) -> Doubles:
        """The times of arrival stand in for stamps of another clock, or in another unit."""
        since, self._pushed_at = self._pushed_at, now
        if are_on_our_clock(stamps, now, self._inlet.speed):
            return stamps
        return np.linspace(max(since, now - WAVEFORM_SHOWS_IN_S), now, len(stamps) + 1)[1:]

    def _keep(self, values: NDArray[Any], stamps: Doubles) -> tuple[int, bool]:
        """How many earlier samples are kept, and whether all are too few to be a waveform."""
        if math.isnan(self._first_stamp):
            self._first_stamp = stamps[0]
        kept = np.flatnonzero(abs(self._stamps - stamps[0]) < WAVEFORM_SHOWS_IN_S)[-_MOST_KEPT:]
        self._values = np.concatenate([self._values[kept], values[:, self._columns]])
        self._stamps = np.concatenate([self._stamps[kept], stamps])
        is_sparse = len(self._stamps) <= 2 + MOST_READINGS_PER_S * np.ptp(self._stamps)
        return len(kept), bool(is_sparse and self._inlet.source.sfreq <= MOST_READINGS_PER_S)

    def _read(self, name: str, window: Floats, ages_s: Doubles, is_fresh: bool) -> Value:
        stream = self._inlet.found.name
        if not is_fresh:
            return Value(None, _too_old(stream))
        waveform = None
        for at in self._candidates[name]:
            channel, values = self._names[at], window[:, self._columns.index(at)]
            if self._wanted[name] and (words := mismatch(name, channel)):
                return Value(None, words)
            if not self._channels[at].is_waveform(values):
                number = self._channels[at].reading(values[_latest_second(ages_s)][::-1])
                return Value(number, _read_from(name, channel, stream))
            waveform = channel
        return Value(None, _not_read(waveform, stream))


@lru_cache
def mismatch(name: str, label: str) -> str | None:
    """A pulse read as SpO2, or SpO2 as a pulse, would look normal while the person is not."""
    other = ChannelKind.PULSE if name == "spo2" else ChannelKind.SPO2
    # "Pulse Ox" may be either.
    if kind_of(label) is not other or re.search("pulse.*(ox|o2)", label, re.I):
        return None
    return Message(
        "vitals_swapped",
        "By its label, channel '{channel}' carries the other vital sign. Choose the channels of "
        "SpO2 and pulse again.",
        channel=label,
    )


@lru_cache
def _read_from(name: str, channel: str, stream: str) -> str:
    if name == "spo2":
        return Message(
            "spo2_channel",
            "SpO2 is read from channel '{channel}' of '{stream}'.",
            channel=channel,
            stream=stream,
        )
    return Message(
        "pulse_channel",
        "The pulse is read from channel '{channel}' of '{stream}'.",
        channel=channel,
        stream=stream,
    )


def _not_read(waveform: str | None, stream: str) -> str:
    if waveform is None:
        return Message(
            "vitals_channel_absent",
            "'{stream}' has no such channel. Choose the channels of SpO2 and pulse again.",
            stream=stream,
        )
    return Message(
        "vitals_waveform",
        "Channel '{channel}' of '{stream}' is a waveform, and is not read as a vital sign.",
        channel=waveform,
        stream=stream,
    )


def _too_old(stream: str) -> str:
    return Message(
        "vitals_too_old",
        "The values of '{stream}' are too old to use. Check the oximeter's program and its clock.",
        stream=stream,
    )


def _latest_second(ages_s: Doubles) -> NDArray[np.bool_]:
    if len(ages_s) <= MOST_READINGS_PER_S * WAVEFORM_SHOWS_IN_S:
        return ages_s < _SHORTEST_SECOND_S
    # The last half second may be a waveform's beginning, too short to show as one.
    return (ages_s >= _EVERY_S) & (ages_s < _EVERY_S + 1)
