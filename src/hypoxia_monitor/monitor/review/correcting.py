"""Putting a log right. Nothing is overwritten: a correction is one more entry."""

import math
import threading
from collections.abc import Sequence
from datetime import UTC, datetime

from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.errors import ConflictError, InputError
from hypoxia_monitor.core.settings import Phase, SetPhase
from hypoxia_monitor.core.signal.markers import Marker, is_faint, verdict_text
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.amendments import Amendment
from hypoxia_monitor.files.logbook import Noted, RaisedAlarm
from hypoxia_monitor.monitor.live import exposure
from hypoxia_monitor.monitor.live.session import Session
from hypoxia_monitor.monitor.models.log import Correction, LogEntry, Topic
from hypoxia_monitor.monitor.models.log_words import clock, marker_words, phase_words, verdict_words
from hypoxia_monitor.monitor.models.messages import LogEvent, SessionChanged
from hypoxia_monitor.monitor.models.views import EndReason, GasStop
from hypoxia_monitor.monitor.review import corrected_log
from hypoxia_monitor.monitor.review.corrected_log import FALSE, TRUE
from hypoxia_monitor.monitor.service import Monitor
from hypoxia_monitor.monitor.storage.record import SessionRecord
from hypoxia_monitor.monitor.storage.recorder import append_to_ended

_TEXTS = {"phase": tuple(Phase), "alarm": (TRUE, FALSE), "end_reason": tuple(EndReason)}
_JUST_ENDING = Message("session_just_ending", "The session is just ending. Try again in a moment.")
_NO_CHANGE = Message("no_change", "The log says so already, so nothing was changed.")

# Each correction builds on those before it.
_one_at_a_time = threading.Lock()


def correct(monitor: Monitor, session_id: str, wanted: Correction, who: str) -> LogEntry:
    """The recording gets it too, so that whoever reads that file alone follows it."""
    if (allowed := _TEXTS.get(wanted.topic)) and wanted.text not in (*allowed, None):
        raise InputError(
            Message(
                "no_such_choice",
                "That is no choice here. Give one of these: {choices}.",
                choices=", ".join(allowed),
            )
        )
    with _one_at_a_time:
        session, record = monitor.session(session_id), monitor.archive.record(session_id)
        if record is None or not (session or record.view.ended_at):
            raise ConflictError(_JUST_ENDING)
        now_s = session.time.now_s() if session else record.time_s or 0.0
        if wanted.topic == "end_reason":
            amendment = _set_end_reason(monitor, record, wanted.text, now_s)
        else:
            wanted, amendment = _checked(wanted, _whole_log(monitor, session_id), now_s)
            _record(monitor, record, amendment)
        entry = LogEntry(
            at=datetime.now(UTC),
            time_s=now_s,
            topic=Topic.CORRECTION,
            text=amendment.text,
            who=who,
            correction=wanted,
        )
        monitor.hub.publish(LogEvent(session=session_id, entry=entry))
        if session and wanted.topic == "phase":
            monitor.act(_follow_phases, session, _whole_log(monitor, session_id))
        if session and wanted.topic == "marker":
            monitor.act(_follow_faints, session, _whole_log(monitor, session_id))
    return entry


def _whole_log(monitor: Monitor, session_id: str) -> list[LogEvent]:
    """From part of a log, a running session could be put in the wrong phase."""
    log = monitor.archive.history(session_id, math.inf).log
    if not any(event.entry.text.startswith("Started on") for event in log):
        raise ConflictError(
            Message(
                "log_incomplete", "Part of the log cannot be read, so it cannot be corrected now."
            )
        )
    return sorted(log, key=lambda event: event.seq)


def _record(monitor: Monitor, record: SessionRecord, amendment: Amendment) -> None:
    if session := monitor.session(record.view.id):
        monitor.act(lambda each: each.status.note(amendment), session)
    elif record.view.ended_at:
        path = monitor.archive.folder.recording(record.view.id)
        append_to_ended(path, record.header(), amendment)
    else:
        raise ConflictError(_JUST_ENDING)


def _set_end_reason(
    monitor: Monitor, record: SessionRecord, text: str | None, now_s: float
) -> Amendment:
    reason = EndReason(text) if text else None
    if reason is record.view.end_reason:
        raise ConflictError(_NO_CHANGE)
    _record(monitor, record, amendment := exposure.reason_note(record.view, reason, now_s))
    if record.view.ended_at:
        view = record.view.model_copy(update={"end_reason": reason})
        monitor.archive.journal.save(record.model_copy(update={"view": view}))
        monitor.hub.publish(SessionChanged(session=view.id, view=view))
    elif session := monitor.session(record.view.id):
        monitor.act(lambda each: each.status.update(end_reason=reason), session)
    return amendment


def _checked(
    wanted: Correction, log: Sequence[LogEvent], now_s: float
) -> tuple[Correction, Amendment]:
    """The correction with its time filled in, and what it does to the recording."""
    was = corrected_log.standing(log, wanted.topic).get(wanted.of or 0)
    if wanted.topic == "alarm":
        alarm = next((a for a in corrected_log.raised_alarms(log) if a.seq == wanted.of), None)
        if alarm is None:
            raise InputError(
                Message(
                    "no_such_alarm",
                    "No alarm was raised by this entry. Give the `seq` of one that was.",
                )
            )
        return _at(alarm.start_s, wanted, was), _verdict(alarm, wanted.text, now_s)
    if wanted.of is not None and not any(_begins(event, wanted) for event in log):
        raise InputError(
            Message(
                "no_such_entry", "The log has no such entry. Give the `seq` of a marker or a phase."
            )
        )
    time_s = was.time_s if was and wanted.time_s is None else wanted.time_s
    if time_s is None and wanted.text:
        raise InputError(Message("time_needed", "It has no time yet. Give one."))
    if time_s and time_s > max(now_s, was.time_s if was else 0.0):
        raise InputError(
            Message(
                "time_too_late",
                "The session has run for only {length}. Give an earlier time.",
                length=clock(now_s),
            )
        )
    time_s = time_s or 0.0
    wanted = _at(time_s, wanted, was)
    old = Marker(was.time_s, was.text) if was else None
    new = Marker(time_s, wanted.text) if wanted.text else None
    words = (phase_words if wanted.topic == "phase" else marker_words)(old, new)
    return wanted, Amendment(now_s, words, wanted.topic == "phase", old, new)


def _begins(event: LogEvent, wanted: Correction) -> bool:
    """Whether it is the entry that is meant, which an earlier correction may have added."""
    added = event.entry.correction
    topic = added.topic if added and added.of is None else event.entry.topic
    return event.seq == wanted.of and topic == wanted.topic


def _at(time_s: float, wanted: Correction, was: Noted | None) -> Correction:
    if (was and (was.text, was.time_s)) == (wanted.text and (wanted.text, time_s)):
        raise ConflictError(_NO_CHANGE)
    return wanted.model_copy(update={"time_s": time_s})


def _verdict(alarm: RaisedAlarm, verdict: str | None, now_s: float) -> Amendment:
    def marker(is_true: bool) -> Marker:
        length_s = max((now_s if alarm.end_s is None else alarm.end_s) - alarm.start_s, 0.0)
        return Marker(alarm.start_s, verdict_text(alarm.kind, is_true), length_s)

    words = verdict_words(alarm.kind, alarm.start_s, verdict)
    was = None if alarm.is_true is None else marker(alarm.is_true)
    return Amendment(now_s, words, False, was, marker(verdict == TRUE) if verdict else None)


def _follow_faints(session: Session, log: Sequence[LogEvent]) -> None:
    markers = corrected_log.standing(log, Topic.MARKER).values()
    faints_s = [marker.time_s for marker in markers if is_faint(marker.text)]
    session.status.update(fainted_s=max(faints_s, default=None))
    if not faints_s:
        session.status.report(Condition(Kind.FAINTED, False, session.time.now_s()))


def _follow_phases(session: Session, log: Sequence[LogEvent]) -> None:
    """The session's phase and its exposure's clock become what the corrected log says."""
    view = session.view
    fields: dict[str, object] = {"phase": Phase.BASELINE, "phase_started_s": 0.0}
    fields["last_exposure"] = None
    for span in corrected_log.phase_spans(log, 0.0)[1:]:
        fields |= exposure.entering(view.model_copy(update=fields), span.phase, span.start_s)
    if fields["phase"] is view.phase:
        fields["oxygen_given_s"] = view.oxygen_given_s
    elif fields["phase"] is Phase.EXPOSURE:
        fields["gas_withheld"] = view.gas_withheld or GasStop.CORRECTION
    has_ended = fields["last_exposure"] and fields["phase"] is not Phase.EXPOSURE
    session.status.update(**fields | {"end_reason": view.end_reason if has_ended else None})
    if view.end_reason and not has_ended:
        session.status.note(exposure.reason_note(view, None, session.time.now_s()))
    if session.view.phase is not view.phase:
        session.analyser.apply(SetPhase(session.view.phase))  # the amendment has recorded it
