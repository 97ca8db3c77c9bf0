"""The signals that are recorded beside the EEG, such as ECG, gases and blood pressure."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from anyascii import anyascii

from hypoxia_monitor.core.arrays import Doubles, Floats
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.channels import ChannelKind, channels_of, kind_of, words_of

# A faster channel is taken for a waveform, unless its name or unit shows that it is a level.
FASTEST_LEVEL_HZ = 25
MOST_TRENDS = 16
NO_SIGNAL = "No signal: "  # begins an annotation, which ends with a channel's label
LARGEST_VALUE = 1e15  # beyond any unit and any count
# In Latin letters, also where they were sent in Russian.
_LEVEL_UNITS = re.compile(
    r"(vol ?)?%|percent|mm ?(hg|rt.*)|kpa|hpa|mbar|torr|[cs]m/s|bpm|\w*/min|degc"
)


class SignalType(Enum):
    ECG = auto()
    EOG = auto()
    EMG = auto()
    GAS = auto()
    BREATHING = auto()
    TEMPERATURE = auto()
    SPO2 = auto()
    PULSE = auto()
    OTHER = auto()


_ELECTRICAL = (SignalType.ECG, SignalType.EOG, SignalType.EMG)
_LEVELS = (SignalType.GAS, SignalType.TEMPERATURE)
_NO_MEASURES = (ChannelKind.TRIGGER, ChannelKind.COUNTER, ChannelKind.IMPEDANCE)
_VITAL_TYPES = {ChannelKind.SPO2: SignalType.SPO2, ChannelKind.PULSE: SignalType.PULSE}
_NAMES = {
    SignalType.ECG: "e[ck]g|экг",
    SignalType.EOG: "[hv]?eog|эог",
    SignalType.EMG: "emg|эмг",
    SignalType.GAS: "(fi|fe|p?et|eb|v)?c?o 2|gas|oxygen|газ",
    SignalType.BREATHING: r"resp\w*|breath\w*|ventilation|v ?[et]|tidal|дых\w*|мод",
    SignalType.TEMPERATURE: r"temp\w*|темп\w*",
}


def type_of(label: str, *declared_types: str) -> SignalType:
    """By its label, or else by the types that its sender gives it and its stream."""
    if vital := _VITAL_TYPES.get(kind_of(label)):
        return vital
    for words in map(words_of, (label, *declared_types)):
        for signal_type, names in _NAMES.items():
            if re.search(rf"\b({names})\b", words):
                return signal_type
    return SignalType.OTHER


def has_level_unit(unit: str) -> bool:
    return _LEVEL_UNITS.fullmatch(anyascii(unit).lower()) is not None


class SignalChannel(NamedTuple):
    """row: among its stream's channels. is_level: its mean over seconds is worth a trend."""

    row: int
    name: str
    unit: str
    type: SignalType
    is_level: bool


@dataclass(frozen=True)
class SignalStream:
    """has_vitals: SpO2 and pulse are taken from it, and are shown and exported as such."""

    name: str
    content_type: str
    source: Source
    has_vitals: bool = False

    @cached_property
    def channels(self) -> list[SignalChannel]:
        """All but the vital signs."""
        kinds = _VITAL_TYPES if self.has_vitals else {}
        vitals = [row for kind in kinds for row in channels_of(self.source, kind)[:1]]
        return [self._channel(row) for row in range(len(self.source.ch_names)) if row not in vitals]

    @cached_property
    def levels(self) -> list[SignalChannel]:
        return [channel for channel in self.channels if channel.is_level][:MOST_TRENDS]

    def _channel(self, row: int) -> SignalChannel:
        labels, unit, types = self.source.ch_names, self.source.units[row], self.source.types
        label, declared = labels[row], (types and types[row]) or self.content_type
        if not label or labels.count(label) > 1:
            label = f"{label or self.name} {row + 1}" if len(labels) > 1 else self.name
        signal_type, kind = (
            type_of(label, declared, self.content_type),
            kind_of(label, unit, declared),
        )
        is_slow = self.source.sfreq <= FASTEST_LEVEL_HZ and signal_type not in _ELECTRICAL
        # "O2" is a gas as well as a site of the EEG.
        is_named_so = signal_type in _LEVELS and kind is not ChannelKind.SITE
        is_level = (has_level_unit(unit) or is_slow or is_named_so) and kind not in _NO_MEASURES
        return SignalChannel(row, label, unit, signal_type, is_level)


class SignalPiece(NamedTuple):
    """times_s: on the recording's axis. samples: (n_channels, n_samples), as they were sent."""

    times_s: Doubles
    samples: Floats


@dataclass(frozen=True)
class Signal:
    """pieces: reads the samples from the start, a bounded piece at a time, at each call."""

    stream: SignalStream
    pieces: Callable[[], Iterator[SignalPiece]]
