"""Recognising the kind of a channel, in streams and files, by its label, unit and type."""

import re
from collections.abc import Sequence
from enum import Enum, auto

from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.montage import site_of
from hypoxia_monitor.core.signal.units import is_resistance

_SPO2 = re.compile(r"\b(s[pa] ?[o0] ?2|osat|(oxygen|o 2) sat(uration)?|сатурация)\b")
_RATE = re.compile(r"\b((pulse|heart) ?rate|h ?r|p ?r|bpm|чсс|чп)\b")
# Clinical systems give these names to the oximeter's waveform as often as to its rate.
_PULSE = re.compile(r"\b(pulse?|пульс)\b|^(heart ?)?beats?$")
_NO_READING = re.compile(
    r"wave|pleth|ppg|status|quality|confidence|variab|interval|transit|resp|волна|фпг"
)
_TRIGGER_WORD = re.compile(r"trig(gers?)?|trg|stim|sti|ttl|events?|markers?|метк[аи]|маркеры?")
_TRIGGER_QUALIFIER = re.compile(
    r"\d+|channel|code|id|value|int|name|device|stream|hardware|software|digital|in|input|eeg"
)
_COUNTER = re.compile(
    r"(eeg )?((sample|packet|package) ?)?(count(er)?|index)|(sample|package) ?(num(ber)?|no)"
    r"|сч[её]тчик"
)


class ChannelKind(Enum):
    SITE = auto()
    PULSE = auto()
    SPO2 = auto()
    TRIGGER = auto()
    COUNTER = auto()
    IMPEDANCE = auto()
    OTHER = auto()


def kind_of(label: str, unit: str = "", declared_type: str = "") -> ChannelKind:
    """By its label, or else by its type. What is called a vital sign may yet be a waveform."""
    words = words_of(label)
    if is_resistance(unit) or "impedance" in f"{words} {declared_type.lower()}":
        return ChannelKind.IMPEDANCE
    if site_of(label):
        return ChannelKind.SITE
    if is_trigger(label):
        return ChannelKind.TRIGGER
    if _COUNTER.fullmatch(words):
        return ChannelKind.COUNTER
    if _NO_READING.search(words):
        return ChannelKind.OTHER
    if _RATE.search(words) or _PULSE.search(words):
        return ChannelKind.PULSE
    if _SPO2.search(words):
        return ChannelKind.SPO2
    by_type = kind_of(declared_type) if declared_type else ChannelKind.OTHER
    # An oximeter's program may give all its channels the type of the first.
    is_named_otherwise = bool(words) and by_type is not ChannelKind.TRIGGER
    return ChannelKind.OTHER if is_named_otherwise else by_type


def channels_of(source: Source, kind: ChannelKind) -> list[int]:
    """The indices of the channels of one kind. Of pulses, one that is called a rate comes first."""
    types = source.types or ("",) * len(source.ch_names)
    described = zip(source.ch_names, source.units, types, strict=False)
    found = [index for index, channel in enumerate(described) if kind_of(*channel) is kind]
    return sorted(found, key=lambda index: not is_rate(source.ch_names[index]))


def channel_names(source: Source) -> list[str]:
    """What a user calls each channel: its label, or its number where that is absent or repeated."""
    labels = source.ch_names
    return [x if x and labels.count(x) == 1 else f"{at + 1}" for at, x in enumerate(labels)]


def vital_channels(ch_names: Sequence[str]) -> tuple[int | None, int | None]:
    """The indices of the likeliest SpO2 and pulse channel, where only labels are known."""
    source = Source(0.0, tuple(ch_names), ("",) * len(ch_names))
    spo2, pulse = (channels_of(source, kind) for kind in (ChannelKind.SPO2, ChannelKind.PULSE))
    return next(iter(spo2), None), next(iter(pulse), None)


def is_rate(label: str) -> bool:
    return _RATE.search(words_of(label)) is not None


def is_trigger(label: str) -> bool:
    rest = [word for word in words_of(label).split() if not _TRIGGER_QUALIFIER.fullmatch(word)]
    is_status = re.fullmatch(r"status( channel| code| id| \d+)?", words_of(label)) is not None
    return is_status or (bool(rest) and all(map(_TRIGGER_WORD.fullmatch, rest)))


def words_of(label: str) -> str:
    """ "heart rate 2" for "HeartRate_2"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)", " ", label)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))
