"""A session's log in the database, read with its corrections."""

import sqlite3
from collections.abc import Sequence
from dataclasses import replace

from hypoxia_monitor.core.alarms.board import State
from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.settings import EPOCH_S, Limits
from hypoxia_monitor.files.course import REASON_PREFIX, Course, Noted
from hypoxia_monitor.files.logbook import LivePoint, Logbook, RaisedAlarm
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.monitor.models.fields import Model
from hypoxia_monitor.monitor.models.log import LogEntry, Topic
from hypoxia_monitor.monitor.models.messages import EpochEvent, LogEvent
from hypoxia_monitor.monitor.models.views import EndReason, SessionView
from hypoxia_monitor.monitor.storage.catalog import reading
from hypoxia_monitor.monitor.storage.folder import DataFolder
from hypoxia_monitor.monitor.storage.record import SessionRecord

TRUE, FALSE = "true", "false"


class Standing(Model):
    """A marker, the start of a phase or a verdict on an alarm, as its latest correction has it."""

    seq: int
    """Of the entry that first stated it, or that raised the alarm."""
    time_s: float
    text: str
    is_corrected: bool


class CourseView(Model):
    """The log with its corrections applied. Lists are in time order."""

    seq: int
    """Of the last entry that it takes in."""
    markers: list[Standing]
    phase_starts: list[Standing]
    verdicts: list[Standing]
    end_reason: EndReason | None


def course_of(log: Sequence[LogEvent]) -> Course:
    course = Course()
    for event in sorted(log, key=lambda event: event.seq):
        entry, fix = event.entry, event.entry.correction
        if entry.topic in (Topic.MARKER, Topic.PHASE):
            note: Noted | None = Noted(entry.time_s, entry.text, entry.who)
            course.put("marker" if entry.topic is Topic.MARKER else "phase", event.seq, note)
        elif fix and fix.topic != "end_reason":
            note = Noted(fix.time_s or 0.0, fix.text, entry.who, True) if fix.text else None
            course.put(fix.topic, fix.of or event.seq, note)
        elif entry.text.startswith(REASON_PREFIX):
            course.put_reason(entry.time_s, entry.text)
    return course


def course_view(log: Sequence[LogEvent]) -> CourseView:
    course = course_of(log)
    markers, phase_starts, verdicts = (
        [
            Standing(seq=seq, time_s=note.time_s, text=note.text, is_corrected=note.is_corrected)
            for seq, note in course.standing(topic).items()
        ]
        for topic in ("marker", "phase", "alarm")
    )
    return CourseView(
        seq=max((event.seq for event in log), default=0),
        markers=markers,
        phase_starts=phase_starts,
        verdicts=verdicts,
        end_reason=end_reason_of(course),
    )


def end_reason_of(course: Course) -> EndReason | None:
    return EndReason(course.end_reason) if course.end_reason else None


def raised_alarms(log: Sequence[LogEvent], course: Course) -> list[RaisedAlarm]:
    """One that is raised anew while it stands is another, and one answer then serves both.

    Tests are left out, since they say nothing of the person.
    """
    alarms: dict[int, RaisedAlarm] = {}
    standing_by_kind: dict[Kind, dict[int, LogEntry]] = {}
    for event in log:
        if (logged := (entry := event.entry).alarm) is None or logged.kind is Kind.TEST:
            continue
        earlier = standing_by_kind.setdefault(logged.kind, {})
        for seq, raising in earlier.items():
            alarms[seq] = _after(alarms[seq], raising, entry)
        if logged.state is State.ACTIVE:
            earlier[event.seq] = entry
            alarms[event.seq] = RaisedAlarm(event.seq, logged.kind, logged.priority, entry.time_s)
        elif logged.state is State.CLEARED:
            earlier.clear()
    for seq, alarm in alarms.items():
        if alarm.kind is Kind.FAINTED and course.fainted_s is None:  # Its marker was withdrawn.
            alarms[seq] = replace(alarm, is_true=False)
    for seq, verdict in course.standing("alarm").items():
        if seq in alarms:
            alarms[seq] = replace(alarms[seq], is_true=verdict.text == TRUE)
    return sorted(alarms.values(), key=lambda alarm: alarm.start_s)


def _after(alarm: RaisedAlarm, raising: LogEntry, news: LogEntry) -> RaisedAlarm:
    if news.who and alarm.answered_by is None:
        after_s = max(news.time_s - raising.time_s, 0.0)
        return replace(alarm, answered_by=news.who, answered_after_s=after_s)
    if not news.who and alarm.end_s is None:
        return replace(alarm, end_s=max(news.time_s, alarm.start_s))
    return alarm


def logbook_of(
    record: SessionRecord, log: Sequence[LogEvent], epochs: Sequence[EpochEvent] = ()
) -> Logbook:
    view, duration_s, course = record.view, record.time_s or 0.0, course_of(log)
    entries = [event.entry for event in log]
    by_hand = (e.who for e in entries if e.who and not e.who.startswith("LSL stream "))
    return Logbook(
        duration_s=duration_s,
        ended_at=view.ended_at,
        version=view.version,
        chair=view.chair,
        gas=view.gas,
        altitude_m=view.altitude_m,
        protocol=view.protocol.name if view.protocol else None,
        planned_exposure_s=view.protocol.exposure_s if view.protocol else None,
        end_reason=course.end_reason,
        limits=_limits_that_held(view),
        calibration=view.calibration,
        operators=list(dict.fromkeys(by_hand)),
        phases=course.phases(duration_s),
        phase_starts=list(course.standing("phase").values()),
        markers=list(course.standing("marker").values()),
        alarms=raised_alarms(log, course),
        pauses=[Noted(e.time_s, e.text, e.who) for e in entries if e.topic is Topic.SOUND],
        checks=[Noted(e.time_s, e.text, e.who) for e in entries if _is_of_the_gas(e)],
        corrections=[
            Noted(e.time_s, e.text, e.who, reason=e.correction.reason)
            for e in entries
            if e.correction
        ],
        trend=[LivePoint(e.start_s + EPOCH_S, e.alarm_pt, e.threshold) for e in epochs],
    )


def _is_of_the_gas(entry: LogEntry) -> bool:
    """An operator's click on the gas is followed by the monitor's own entry on what it did."""
    return entry.topic is Topic.CHECK or (entry.topic is Topic.GAS and not entry.who)


def _limits_that_held(view: SessionView) -> Limits:
    """Without an oximeter, the default limits watched nothing."""
    idle = [name for name in vars(view.limits) if name.startswith(view.unmeasured)]
    return replace(view.limits, **dict.fromkeys(idle))


def with_logbook(recording: Recording) -> Recording:
    """Unchanged for a file from elsewhere, or one that was copied out of its data folder."""
    if not (recording.session and recording.path):
        return recording
    session_id, path = recording.session.session_id, recording.path.resolve()
    folder = DataFolder(path.parent.parent)
    if folder.recording(session_id) != path or not folder.database.exists():
        return recording
    try:
        with reading(folder.database) as catalog:
            record, history = catalog.session(session_id), catalog.history(session_id)
    except (sqlite3.Error, ValueError) as error:
        note = f"The session's log could not be read, so only re-analysis is shown: {error}"
        return replace(recording, notes=[*recording.notes, note])
    logbook = logbook_of(record, history.log, history.epochs) if record else None
    return replace(recording, logbook=logbook)
