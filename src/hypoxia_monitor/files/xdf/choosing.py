"""Which streams of another program's XDF file are the EEG, its markers and its vital signs."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from hypoxia_monitor.core.signal.channels import ChannelKind, channels_of, is_rate, is_waveform
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.side_channels import VITAL_NAMES, unused_vital_notes
from hypoxia_monitor.files.xdf.index import Stream, XdfIndex
from hypoxia_monitor.files.xdf.xdf_headers import STRING

_EEG_TYPE = re.compile(r"\s*(eeg|exg)\s*", re.IGNORECASE)
_MARKER_TYPE = re.compile(r"marker|event|trigger|stim", re.IGNORECASE)
_LEAST_EEG_SFREQ = 100.0
_LEAST_EEG_CHANNELS = 2
_N_PROBES = 16


class VitalChannel(NamedTuple):
    stream: Stream
    channel: int

    @property
    def label(self) -> str:
        return self.stream.header.source.ch_names[self.channel] or self.stream.header.name


class Choice(NamedTuple):
    eeg: Stream
    markers: list[Stream]
    spo2: VitalChannel | None
    pulse: VitalChannel | None
    notes: list[str]


def choose_streams(index: XdfIndex, wanted: str | None) -> Choice:
    """In a file of several people, nobody is given another's markers or vital signs."""
    streams = list(index.streams.values())
    plausible = _plausible_eeg(streams)
    eeg = _only_eeg(index, plausible) if wanted is None else _named_eeg(index, wanted)
    others = [stream for stream in plausible if stream is not eeg]
    related = [s for s in streams if s.starts and _owner(s, [eeg, *others]) in (eeg, None)]
    markers = [stream for stream in related if stream is not eeg and _has_markers(stream)]
    own = [stream for stream in related if _owner(stream, [eeg, *others]) is eeg]
    vitals, notes = [], []
    for kind, quantity in VITAL_NAMES.items():
        candidates = _vital_channels(related, kind)
        waves = [found for found in candidates if _is_waveform(index, found)]
        loose = [found for found in candidates if found not in waves]
        # A stream of its own is the oximeter's; one among the EEG's channels may be a copy.
        certain = sorted((c for c in loose if c.stream in own), key=lambda c: c.stream is eeg)
        is_one_device = len({candidate.stream.stream_id for candidate in loose}) == 1
        found = certain or (loose if is_one_device and not others else [])
        notes += unused_vital_notes(kind, [c.label for c in waves], [c.label for c in found])
        vitals.append(found[0] if found else None)
        if loose and not found:
            notes.append(
                f"No {quantity} was taken, since the file does not say which belongs to this EEG: "
                f"{_listing([candidate.stream for candidate in loose])}."
            )
    used = [eeg, *markers, *(vital.stream for vital in vitals if vital)]
    if unused := [stream for stream in streams if stream.starts and stream not in used]:
        notes.append(f"Streams that were not read: {_listing(unused)}.")
    return Choice(eeg, markers, vitals[0], vitals[1], notes)


def _plausible_eeg(streams: list[Stream]) -> list[Stream]:
    signals = [stream for stream in streams if stream.starts and not _has_markers(stream)]
    signals = [stream for stream in signals if not _has_impedances(stream)]
    declared = [s for s in signals if _EEG_TYPE.fullmatch(s.header.content_type)]
    regular = [stream for stream in signals if stream.header.source.sfreq]
    fast = [
        stream
        for stream in regular
        if stream.header.source.sfreq >= _LEAST_EEG_SFREQ
        and stream.header.n_channels >= _LEAST_EEG_CHANNELS
    ]
    return declared or fast or regular


def _only_eeg(index: XdfIndex, plausible: list[Stream]) -> Stream:
    streams = list(index.streams.values())
    if len(plausible) > 1:
        raise index.refusal(
            Message(
                "xdf_several_eeg",
                "has several streams that could be the EEG: {streams}. Choose one with --stream, "
                "by its name or number.",
                streams=_listing(plausible),
            )
        )
    if not plausible:
        raise index.refusal(
            Message(
                "xdf_no_eeg",
                "has no stream with EEG samples. Its streams: {streams}. Check that the "
                "amplifier's stream was among those recorded.",
                streams=_listing(streams),
            )
        )
    return plausible[0]


def _named_eeg(index: XdfIndex, wanted: str) -> Stream:
    streams = list(index.streams.values())
    signals = [stream for stream in streams if stream.header.channel_format != STRING]
    named = [stream for stream in signals if stream.header.name == wanted]
    named = named or [stream for stream in signals if str(stream.stream_id) == wanted]
    if len(named) > 1:
        raise index.refusal(
            Message(
                "xdf_same_name",
                "has several streams of that name: {streams}. Give --stream the number of one.",
                streams=_listing(named),
            )
        )
    if not named:
        raise index.refusal(
            Message(
                "xdf_no_such_stream",
                "has no signal stream called {name!r}. Give --stream one of: {streams}.",
                name=wanted,
                streams=_listing(signals),
            )
        )
    return named[0]


def _owner(stream: Stream, eeg_streams: list[Stream]) -> Stream | None:
    """The EEG stream that this one is, or is named after, as "seat1-vitals" is after "seat1"."""
    if stream in eeg_streams:
        return stream
    stem = stream.header.name.rpartition("-")[0]
    namesakes = [eeg for eeg in eeg_streams if stem and eeg.header.name == stem]
    return namesakes[0] if len(namesakes) == 1 else None


def _has_markers(stream: Stream) -> bool:
    header = stream.header
    # A program for Polar's belts gives its heart rate the type "Markers".
    is_pulse = bool(channels_of(header.source, ChannelKind.PULSE)) and is_rate(header.name)
    is_typed = bool(_MARKER_TYPE.search(header.content_type))
    return header.channel_format == STRING or (is_typed and not is_pulse)


def _has_impedances(stream: Stream) -> bool:
    return len(channels_of(stream.header.source, ChannelKind.IMPEDANCE)) == stream.header.n_channels


def _vital_channels(streams: list[Stream], kind: ChannelKind) -> list[VitalChannel]:
    signals = [stream for stream in streams if not _has_markers(stream)]
    return [VitalChannel(s, at) for s in signals for at in channels_of(s.header.source, kind)]


def _is_waveform(index: XdfIndex, vital: VitalChannel) -> bool:
    """From the middle on, since the probe may be put on late."""
    stream, sfreq = vital.stream, vital.stream.header.source.sfreq
    pieces = index.pieces(stream, slice(len(stream.starts) // 2, None))
    values = [piece.samples[vital.channel] for piece in islice(pieces, _N_PROBES)]
    return bool(values) and is_waveform(np.concatenate(values), sfreq)


def _listing(streams: Sequence[Stream]) -> str:
    described = [*map(_description, streams)] or [Message("none", "none")]
    return Message("xdf_streams", "{streams:; }", streams=described)


def _description(stream: Stream) -> str:
    header = stream.header
    rate = (
        Message("hertz", "{rate:g} Hz", rate=header.source.sfreq)
        if header.source.sfreq
        else Message("no_fixed_rate", "no fixed rate")
    )
    return Message(
        "xdf_stream",
        "{number} {name!r} (type {type!r}, {n} channel(s), {rate}{empty})",
        number=stream.stream_id,
        name=header.name[:80],
        type=header.content_type[:40],
        n=header.n_channels,
        rate=rate,
        empty="" if stream.starts else Message("xdf_stream_empty", ", empty"),
    )
