"""A log read with its corrections. The dashboard's state/timeline.js reads it alike."""

import sqlite3
from collections.abc import Sequence
from dataclasses import replace

from hypoxia_monitor.core.alarms.board import State
from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.settings import EPOCH_S, Limits, Phase
from hypoxia_monitor.files.logbook import LivePoint, Logbook, Noted, RaisedAlarm
from hypoxia_monitor.files.phase_spans import PhaseSpan
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.monitor.models.log import LogEntry, Topic
from hypoxia_monitor.monitor.models.messages import EpochEvent, LogEvent
from hypoxia_monitor.monitor.models.views import SessionView
from hypoxia_monitor.monitor.storage.catalog import reading
from hypoxia_monitor.monitor.storage.folder import DataFolder
from hypoxia_monitor.monitor.storage.record import SessionRecord

TRUE, FALSE = "true", "false"


def standing(log: Sequence[LogEvent], topic: str) -> dict[int, Noted]:
    """The markers, the phases' starts or the verdicts on alarms, by the seq of the first entry."""
    notes: dict[int, Noted] = {}
    for event in log:
        entry, fix = event.entry, event.entry.correction
        if entry.topic == topic and not entry.alarm:
            notes[event.seq] = Noted(entry.time_s, entry.text, entry.who)
        elif fix and fix.topic == topic and fix.text is None:
            notes.pop(fix.of or event.seq, None)
        elif fix and fix.topic == topic and fix.text:
            notes[fix.of or event.seq] = Noted(fix.time_s or 0.0, fix.text, entry.who, True)
    return dict(sorted(notes.items(), key=lambda item: item[1].time_s))


def phase_spans(log: Sequence[LogEvent], end_s: float) -> list[PhaseSpan]:
    spans = [PhaseSpan(Phase.BASELINE, 0.0, end_s)]
    for note in standing(log, Topic.PHASE).values():
        if note.text != spans[-1].phase:
            spans[-1] = replace(spans[-1], end_s=note.time_s)
            spans.append(PhaseSpan(Phase(note.text), note.time_s, max(end_s, note.time_s)))
    return spans


def raised_alarms(log: Sequence[LogEvent]) -> list[RaisedAlarm]:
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
    for seq, verdict in standing(log, Topic.ALARM).items():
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
    view, duration_s = record.view, record.time_s or 0.0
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
        end_reason=view.end_reason,
        limits=_limits_that_held(view),
        calibration=view.calibration,
        operators=list(dict.fromkeys(by_hand)),
        phases=phase_spans(log, duration_s),
        phase_starts=list(standing(log, Topic.PHASE).values()),
        markers=list(standing(log, Topic.MARKER).values()),
        alarms=raised_alarms(log),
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
