"""Which streams of another program's XDF file are the EEG, its markers and its vital signs."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from hypoxia_monitor.core.signal.channels import ChannelKind, channels_of
from hypoxia_monitor.core.signal.montage import MIN_SITES
from hypoxia_monitor.core.signal.stream_names import stem_of
from hypoxia_monitor.core.signal.triggers import is_marker_stream
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.side_channels import VITAL_NAMES
from hypoxia_monitor.files.xdf.index import Stream, XdfIndex
from hypoxia_monitor.files.xdf.senders import Sender, senders_in
from hypoxia_monitor.files.xdf.xdf_headers import STRING

_EEG_TYPE = re.compile(r"\s*(eeg|exg)\s*", re.IGNORECASE)
_SUFFIX = re.compile(r"(-[^-]*|[_ ]?(markers|vitals))$", re.IGNORECASE)
_NUMBERING = re.compile(r"\d+|(?<=[-_ ])\w$|(?<=[a-z])[A-Z]$")
_LEAST_EEG_SFREQ = 100.0


class VitalChannel(NamedTuple):
    sender: Sender
    channel: int

    @property
    def label(self) -> str:
        return self.sender.header.source.ch_names[self.channel] or self.sender.header.name

    @property
    def full_label(self) -> str:
        return f"{self.label} in stream {self.sender.runs[0].stream_id}"


class Choice(NamedTuple):
    """vitals: the channels that may hold each sign, the likeliest first."""

    eeg: Sender
    markers: list[Sender]
    vitals: dict[ChannelKind, list[VitalChannel]]
    notes: list[str]


def choose_streams(index: XdfIndex, wanted: str | None) -> Choice:
    """In a file of several people, nobody is given another's markers or vital signs."""
    senders = senders_in(index)
    plausible = _plausible_eeg(senders)
    eeg = _only_eeg(index, plausible) if wanted is None else _named_eeg(index, senders, wanted)
    rivals = [sender for sender in plausible if eeg.runs[0] not in sender.runs]
    others = [sender for sender in senders if eeg.runs[0] not in sender.runs]
    owners = {sender: _owner(sender, [eeg, *rivals]) for sender in [eeg, *others]}
    related = [sender for sender, owner in owners.items() if owner in (eeg, None)]
    related = [
        sender for sender in related if owners[sender] or not _is_of_a_neighbour(sender, eeg)
    ]
    markers = [sender for sender in related if sender is not eeg and _has_markers(sender)]
    vitals, notes = {}, []
    for kind, quantity in VITAL_NAMES.items():
        found = _vital_channels(related, kind)
        # A stream of its own is the oximeter's; one among the EEG's channels may be a copy.
        own = sorted((c for c in found if owners[c.sender]), key=lambda c: c.sender is eeg)
        loose = [channel for channel in found if channel not in own]
        is_one_device = len({channel.sender for channel in loose}) == 1
        vitals[kind] = own + loose * (is_one_device and not rivals)
        if found and not vitals[kind]:
            notes.append(
                f"No {quantity} was taken, since the file does not say which belongs to this EEG: "
                f"{_listing([channel.sender for channel in loose])}."
            )
    used = [eeg, *markers, *(channel.sender for each in vitals.values() for channel in each)]
    if unused := [sender for sender in others if sender not in used]:
        notes.append(f"Streams that were not read: {_listing(unused)}.")
    return Choice(eeg, markers, vitals, notes)


def _plausible_eeg(senders: list[Sender]) -> list[Sender]:
    signals = [each for each in senders if not (_has_markers(each) or _has_impedances(each))]
    declared = [each for each in signals if _EEG_TYPE.fullmatch(each.header.content_type)]
    regular = [each for each in signals if each.header.source.sfreq]
    fast = [each for each in regular if each.header.source.sfreq >= _LEAST_EEG_SFREQ]
    # Some programs call whatever they send EEG, such as the one channel of a finger's pulse wave.
    for group, least_channels in ((declared, MIN_SITES), (declared, 2), (fast, 2)):
        if wide := [each for each in group if each.header.n_channels >= least_channels]:
            return wide
    return declared or regular


def _only_eeg(index: XdfIndex, plausible: list[Sender]) -> Sender:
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
                streams=_listing([Sender([stream]) for stream in index.streams.values()]),
            )
        )
    return plausible[0]


def _named_eeg(index: XdfIndex, senders: list[Sender], wanted: str) -> Sender:
    """A name stands for all runs of its sender, and a number for one."""
    streams = [s for s in index.streams.values() if s.header.channel_format != STRING]
    named = [each for each in senders if each.header.name == wanted and each.runs[0] in streams]
    named = named or [Sender([s]) for s in streams if wanted in (s.header.name, f"{s.stream_id}")]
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
                streams=_listing([Sender([stream]) for stream in streams]),
            )
        )
    return named[0]


def _owner(sender: Sender, eegs: list[Sender]) -> Sender | None:
    """The EEG that this sender is, or is named after, as "chair1-vitals" is after "chair1"."""
    if sender in eegs:
        return sender
    stem, names = _SUFFIX.sub("", sender.header.name), [eeg.header.name for eeg in eegs]
    found = [e for e in eegs if stem in (e.header.name, stem_of(e.header.name, names))]
    return found[0] if len(found) == 1 else None


def _is_of_a_neighbour(sender: Sender, eeg: Sender) -> bool:
    """Such as "chair2-vitals" beside "chair1", in a file that lacks the EEG of that chair."""
    stems = _SUFFIX.sub("", sender.header.name), stem_of(eeg.header.name, ())
    theirs, ours = (_NUMBERING.sub("#", stem) for stem in stems)
    return theirs == ours and stems[0] != stems[1]


def _has_markers(sender: Sender) -> bool:
    header = sender.header
    is_text = header.channel_format == STRING
    return is_text or is_marker_stream(header.name, header.content_type, header.source)


def _has_impedances(sender: Sender) -> bool:
    return len(channels_of(sender.header.source, ChannelKind.IMPEDANCE)) == sender.header.n_channels


def _vital_channels(senders: list[Sender], kind: ChannelKind) -> list[VitalChannel]:
    signals = [sender for sender in senders if not _has_markers(sender)]
    return [VitalChannel(s, at) for s in signals for at in channels_of(s.header.source, kind)]


def _listing(senders: Sequence[Sender]) -> str:
    described = [_description(run) for sender in senders for run in sender.runs]
    return Message("xdf_streams", "{streams:; }", streams=described or [Message("none", "none")])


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
