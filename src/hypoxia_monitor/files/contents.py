"""What a reader found in a file, and the steps from there to a Recording that all formats share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import partial
from typing import Self

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.core.results import Gap
from hypoxia_monitor.core.settings import SetPhase, TimedControl
from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.core.signal.channels import ChannelKind, channels_of
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.core.signal.montage import reference_notes
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files import limits
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.phase_spans import marked_starts
from hypoxia_monitor.files.recording import (
    SESSION_KEEPS_RATE,
    Recording,
    SessionHeader,
    with_bad_marks_noted,
)
from hypoxia_monitor.files.side_channels import read_triggers, read_vitals
from hypoxia_monitor.files.stretches import ReadSamples, Stretch, gaps_between, without

# MNE's mark for samples that only fill a pause, or the last record of an EDF file.
FILLER = "BAD_ACQ_SKIP"
# With a label, it marks values that were filled in. MNE leaves BAD spans out of epochs.
NOT_NUMBERS = "BAD_NAN"


@dataclass(frozen=True)
class ExportedSession:
    """What the sidecar of a BIDS export says. restored: marks on values that are NaN again."""

    header: SessionHeader
    changes: list[TimedControl]
    vitals: list[VitalSigns]
    restored: frozenset[str]


@dataclass(frozen=True)
class Contents:
    """triggers: the channels that the format itself declares to be trigger lines."""

    format: str
    source: Source
    read: ReadSamples
    stretches: list[Stretch]
    started_at: datetime | None = None
    markers: list[Marker] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    triggers: Sequence[int] = ()
    origin: Origin = Origin.LIVE
    bad_channels: tuple[str, ...] = ()
    session: ExportedSession | None = None

    def noted(self, *notes: str) -> Self:
        return replace(self, notes=[*self.notes, *notes])


def as_recording(contents: Contents, name: str, sfreq: float | None = None) -> Recording:
    """sfreq: the true rate, where the user knows the file's own to be wrong."""
    limits.check_channel_count(len(contents.source.ch_names))
    limits.check_sfreq(sfreq or contents.source.sfreq)
    if any(stretch.first < stretch.stop for stretch in contents.stretches):
        limits.check_duration(contents.stretches[-1].end_s(sfreq or contents.source.sfreq))
    contents = _with_marked_origin(_without_filler(contents))
    if sfreq is not None and contents.session:
        contents = contents.noted(SESSION_KEEPS_RATE)
    elif sfreq is not None and sfreq != contents.source.sfreq:
        contents = _at_rate(contents, sfreq)
    source, read, stretches = contents.source, contents.read, contents.stretches
    triggers = {*contents.triggers, *channels_of(source, ChannelKind.TRIGGER)}
    events, notes = read_triggers(source, read, stretches, sorted(triggers))
    vitals, vital_notes = read_vitals(source, read, stretches)
    recording = Recording(
        name=name,
        format=contents.format,
        source=source,
        duration_s=stretches[-1].end_s(source.sfreq),
        blocks=partial(_blocks, source, read, stretches),
        started_at=contents.started_at,
        gaps=gaps_between(stretches, source.sfreq),
        markers=_merged([*contents.markers, *events], source.sfreq),
        vitals=vitals,
        notes=[*contents.notes, *reference_notes(source.ch_names), *notes, *vital_notes],
        origin=contents.origin,
        bad_channels=contents.bad_channels,
    )
    if contents.session:
        recording = _as_session(recording, contents.session, contents.markers)
    return with_bad_marks_noted(recording)


def _as_session(recording: Recording, session: ExportedSession, events: list[Marker]) -> Recording:
    """Its table of events has the last word on phases, and already holds the trigger codes."""
    phases = [TimedControl(time_s, SetPhase(phase)) for time_s, phase in marked_starts(events)]
    markers = [event for event in events if event.text not in session.restored]
    return replace(
        recording,
        session=session.header,
        controls=sorted([*phases, *session.changes], key=lambda timed: timed.time_s),
        markers=sorted(markers, key=lambda marker: marker.time_s),
        vitals=session.vitals,
    )


def _blocks(source: Source, read: ReadSamples, stretches: list[Stretch]) -> Iterator[Block]:
    everything = range(len(source.ch_names))
    for number, stretch in enumerate(stretches):
        for first, stop in stretch.pieces(len(everything)):
            start_s = stretch.start_s if number and first == stretch.first else None
            yield Block(source, read(first, stop, everything), start_s=start_s)


def _merged(markers: list[Marker], sfreq: float) -> list[Marker]:
    """Many files hold an event twice: as an annotation, and on a trigger channel."""
    once: dict[tuple[int, str], Marker] = {}
    for marker in markers:
        once.setdefault((round(marker.time_s * sfreq), marker.text), marker)
    return sorted(once.values(), key=lambda marker: marker.time_s)


def _with_marked_origin(contents: Contents) -> Contents:
    for origin in Origin:
        others = [marker for marker in contents.markers if marker.text != origin.marker_text]
        if len(others) < len(contents.markers):
            return replace(contents, origin=origin, markers=others)
    return contents


def _without_filler(contents: Contents) -> Contents:
    filler = [m for m in contents.markers if m.text == FILLER]
    spans = [Gap(marker.time_s, marker.time_s + marker.duration_s) for marker in filler]
    stretches = without(contents.stretches, spans, contents.source.sfreq)
    if not stretches:
        raise InputError(
            Message(
                "file_without_samples",
                "It holds no samples. Check that the recording or export was finished.",
            )
        )
    late_s = stretches[0].start_s
    return replace(
        contents,
        stretches=[stretch._replace(start_s=stretch.start_s - late_s) for stretch in stretches],
        markers=[
            replace(m, time_s=m.time_s - late_s) for m in contents.markers if m.text != FILLER
        ],
        started_at=contents.started_at and contents.started_at + timedelta(seconds=late_s),
    )


def _at_rate(contents: Contents, sfreq: float) -> Contents:
    """The file's times were counted at the wrong rate too, so markers stay on their samples."""
    factor = contents.source.sfreq / sfreq
    note = f"The rate given, {sfreq:g} Hz, replaces the file's own {contents.source.sfreq:g} Hz."
    return replace(
        contents,
        source=replace(contents.source, sfreq=sfreq),
        stretches=[s._replace(start_s=s.start_s * factor) for s in contents.stretches],
        markers=[
            Marker(m.time_s * factor, m.text, m.duration_s * factor) for m in contents.markers
        ],
    ).noted(note)
