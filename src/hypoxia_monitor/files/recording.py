"""A recording as every reader returns it, whatever its format."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from hypoxia_monitor.core.alarms.kinds import Condition
from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.core.results import Gap
from hypoxia_monitor.core.settings import Limits, PipelineSettings, TimedControl
from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.logbook import Logbook
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.signals import Signal

SESSION_KEEPS_RATE = "The given rate was not used: a session keeps the rate that was in force."


@dataclass(frozen=True)
class ReadOptions:
    """What a file may lack or leave open: its rate, which of its streams is the EEG, its vitals.

    vitals: an oximeter's own log. vitals_offset_s: the recording's second at which that begins.
    """

    sfreq: float | None = None
    stream: str | None = None
    vitals: Path | None = None
    vitals_offset_s: float | None = None


@dataclass(frozen=True)
class SessionHeader:
    """What the monitor knew when it began to record a session."""

    session_id: str
    subject: str
    stream: str
    started_at: datetime
    version: str
    settings: PipelineSettings
    limits: Limits


@dataclass(frozen=True)
class Recording:
    """Times are seconds since the first sample.

    source: that of the first block. Only a session whose amplifier was set anew has others.
    blocks: reads the samples from the start, a bounded piece at a time, at each call.
    notes: what was lost or assumed in reading, in words for the user.
    session, controls: present in the monitor's own recordings.
    conditions: the causes of alarms as a session saw them live. Analysis finds its own.
    bad_channels: the labels of those that the file marks as bad. They are read like the others.
    path: the file that was opened, if there is one.
    logbook: what a session's log says. The commands that report on it add it from the database.
    signals: the streams that a session recorded beside the EEG.
    """

    name: str
    format: str
    source: Source
    duration_s: float
    blocks: Callable[[], Iterator[Block]]
    started_at: datetime | None = None
    origin: Origin = Origin.LIVE
    gaps: list[Gap] = field(default_factory=list)
    markers: list[Marker] = field(default_factory=list)
    vitals: list[VitalSigns] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    session: SessionHeader | None = None
    controls: list[TimedControl] = field(default_factory=list)
    conditions: list[Condition] = field(default_factory=list)
    bad_channels: tuple[str, ...] = ()
    path: Path | None = None
    logbook: Logbook | None = None
    signals: list[Signal] = field(default_factory=list)

    @property
    def local_start(self) -> datetime | None:
        """A file states the time on its lab's clock; a stored session states an instant."""
        start = self.started_at
        return start.astimezone() if start and self.session else start

    @property
    def bad_spans(self) -> list[tuple[float, float]]:
        """The start and end of each stretch that an annotation marks as bad. They may overlap."""
        return [(m.time_s, m.time_s + m.duration_s) for m in self.markers if m.is_bad]


def with_bad_marks_noted(recording: Recording) -> Recording:
    marked = []
    if spans := recording.bad_spans:
        total_s = sum(end_s - start_s for start_s, end_s in spans)
        marked.append(f"{len(spans)} stretch(es) of {total_s:.4g} s in all")
    if labels := recording.bad_channels:
        marked.append(f"{len(labels)} channel(s), {', '.join(labels)}")
    notes = [f"Marked as bad: {'; '.join(marked)}."] if marked else []
    return replace(recording, notes=[*recording.notes, *notes])
