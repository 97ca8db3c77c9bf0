"""Putting a log right. Nothing is overwritten: a correction is one more entry."""

import math
from collections.abc import Sequence

from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.errors import ConflictError, InputError
from hypoxia_monitor.core.settings import Phase, SetPhase
from hypoxia_monitor.core.signal.markers import Marker, verdict_text
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.amendments import Amendment
from hypoxia_monitor.files.course import Course, Noted
from hypoxia_monitor.files.logbook import RaisedAlarm
from hypoxia_monitor.monitor.live import actions, exposure
from hypoxia_monitor.monitor.live.session import Session
from hypoxia_monitor.monitor.models.log import Correction, LogEntry, Topic
from hypoxia_monitor.monitor.models.log_words import clock, marker_words, phase_words, verdict_words
from hypoxia_monitor.monitor.models.messages import History, LogEvent
from hypoxia_monitor.monitor.models.views import EndReason, SessionView
from hypoxia_monitor.monitor.review.corrected_log import (
    FALSE,
    TRUE,
    course_of,
    end_reason_of,
    raised_alarms,
)
from hypoxia_monitor.monitor.review.stored_session import StoredSession
from hypoxia_monitor.monitor.service import Monitor

_TEXTS = {"phase": tuple(Phase), "alarm": (TRUE, FALSE), "end_reason": tuple(EndReason)}
_NO_CHANGE = Message("no_change", "The log says so already, so nothing was changed.")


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
    with monitor.archive.editing:
        stored, since = StoredSession(monitor, session_id), monitor.hub.seq
        log = _whole_log(monitor, session_id)
        wanted, amendment = _checked(wanted, log, stored.now_s)
        stored.note(amendment)
        entry = stored.log(Topic.CORRECTION, amendment.text, who, correction=wanted)

        def course() -> Course:
            """With what has been logged meanwhile, such as another operator's change of phase."""
            later = monitor.hub.overview(since).missed
            own = [event for event in later if event.session == session_id]
            return course_of(History(epochs=[], spectra=[], log=log).including(own, 0.0).log)

        if not monitor.act_if_running(session_id, lambda s: _follow(s, course(), wanted, who)):
            stored.update(**_fields(stored.record.view, course(), wanted))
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


def _checked(
    wanted: Correction, log: Sequence[LogEvent], now_s: float
) -> tuple[Correction, Amendment]:
    """The correction with its time filled in, and what it does to the recording."""
    course = course_of(log)
    if wanted.topic == "end_reason":
        if wanted.text == course.end_reason:
            raise ConflictError(_NO_CHANGE)
        return wanted, exposure.reason_note(wanted.text, now_s)
    was = course.standing(wanted.topic).get(wanted.of or 0)
    if wanted.topic == "alarm":
        alarm = next((a for a in raised_alarms(log, course) if a.seq == wanted.of), None)
        if alarm is None:
            raise InputError(
                Message(
                    "no_such_alarm",
                    "No alarm was raised by this entry. Give the `seq` of one that was.",
                )
            )
        if alarm.kind is Kind.FAINTED and wanted.text:
            raise InputError(
                Message(
                    "faint_not_judged",
                    "This alarm only follows the marker of a faint. If there was no faint, "
                    "withdraw that marker with Correct….",
                )
            )
        return _at(alarm.start_s, wanted, was), _verdict(alarm, wanted.text, now_s)
    if wanted.of is not None and not any(_begins(event, wanted) for event in log):
        raise InputError(
            Message(
                "no_such_entry", "The log has no such entry. Give the `seq` of a marker or a phase."
            )
        )
    time_s = _time_of(wanted, was, now_s)
    if was and wanted.topic == "phase":
        _check_neighbours(course, was, time_s)
    old = Marker(was.time_s, was.text) if was else None
    new = Marker(time_s, wanted.text) if wanted.text else None
    wanted = _at(time_s, wanted, was)
    words = (phase_words if wanted.topic == "phase" else marker_words)(old, new)
    return wanted, Amendment(now_s, words, wanted.topic == "phase", old, new)


def _time_of(wanted: Correction, was: Noted | None, now_s: float) -> float:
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
    return time_s or 0.0


def _check_neighbours(course: Course, was: Noted, time_s: float) -> None:
    """Phases that changed places would leave the session in the wrong one."""
    low_s, high_s = sorted((was.time_s, time_s))
    others = (note for note in course.standing("phase").values() if note is not was)
    passed = [note for note in others if low_s <= note.time_s <= high_s]
    if passed and time_s != was.time_s:
        nearest = min(passed, key=lambda note: abs(note.time_s - was.time_s))
        raise InputError(
            Message(
                "phase_passes_neighbour",
                "It would pass the start of {phase} at {time}. Correct or withdraw that first.",
                phase=Phase(nearest.text),
                time=clock(nearest.time_s),
            )
        )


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


def _fields(view: SessionView, course: Course, wanted: Correction) -> dict[str, object]:
    """What the view becomes."""
    phases = exposure.following(view, course) if wanted.topic == "phase" else {}
    return phases | {"end_reason": end_reason_of(course), "fainted_s": course.fainted_s}


def _follow(session: Session, course: Course, wanted: Correction, who: str) -> None:
    before = session.view
    session.status.update(**_fields(before, course, wanted))
    if course.fainted_s is None:
        session.status.report(Condition(Kind.FAINTED, False, session.time.now_s()))
    if (phase := session.view.phase) is not before.phase:
        session.analyser.apply(SetPhase(phase))  # The amendment has recorded it.
    if wanted.topic == "phase" and phase is Phase.EXPOSURE:
        actions.set_end_reason(session, None, who)  # It has not ended after all.
