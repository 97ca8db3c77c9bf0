"""Any recording as a session's XDF, which loses nothing: values, gaps, settings and changes."""

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from hypoxia_monitor.core.settings import DEFAULT_LIMITS, PipelineSettings, SetPhase, TimedControl
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.files.recording import Recording, SessionHeader
from hypoxia_monitor.files.recording_phases import phase_starts, plain_markers
from hypoxia_monitor.files.writers.parts import Part
from hypoxia_monitor.files.xdf.session_file import Note, SessionFile
from hypoxia_monitor.version import VERSION


def write_xdf(parts: list[Part], path: Path, settings: PipelineSettings) -> None:
    """Its stamps are the recording's own times, so that other programs see all streams aligned."""
    recording = parts[0].recording
    with SessionFile(path, _header(recording, settings)) as file:
        for span in (span for part in parts for span in part.spans()):
            start_s = None if span.offset else span.run.start_s
            file.write_block(Block(span.run.source, span.samples, None, start_s), recording.origin)
        for signal in recording.signals:
            for times_s, samples in signal.pieces():
                file.write_signal(signal.stream, times_s, samples, 0.0)
        for note in _notes(recording):
            file.write_note(note, note.time_s)


def _header(recording: Recording, settings: PipelineSettings) -> SessionHeader:
    header = recording.session or SessionHeader(
        session_id=recording.name,
        subject="",
        stream=recording.name,
        started_at=recording.started_at or datetime.now(UTC),
        version=VERSION,
        settings=settings,
        limits=DEFAULT_LIMITS,
    )
    return replace(header, settings=settings)


def _notes(recording: Recording) -> list[Note]:
    """A session's phases are changes in its log, not markers."""
    notes: list[Note] = [*recording.vitals, *recording.controls, *recording.conditions]
    if recording.session:
        notes += recording.markers
    else:
        notes += plain_markers(recording)
        notes += [TimedControl(at_s, SetPhase(phase)) for at_s, phase in phase_starts(recording)]
    return sorted(notes, key=lambda note: note.time_s)
