"""The words of the log's entries on alarms, protocols and corrections.

The values `kind`, `kinds`, `end_reason`, `marker` and `old_marker` are as the API spells them,
since each page has its own names for these.
"""

from hypoxia_monitor.core.alarms.board import State
from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.results import Calibration
from hypoxia_monitor.core.settings import Phase
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.models.log import LogEntry, Move
from hypoxia_monitor.monitor.models.plans import Protocol

LOCAL = Message("who_local", "local")
# `Course` reads these words from the log, and those of `end_reason_words`.
_NOT_GIVEN = Message("not_given", "not given")


def alarm_words(kind: Kind, state: State, detail: str, who: str | None) -> str:
    name = kind.value
    if who:
        return Message("alarm_acknowledged", "{kind} acknowledged", kind=name)
    if state is State.ACTIVE and detail:
        return Message("alarm_raised_for", "{kind} raised. {detail}", kind=name, detail=detail)
    if state is State.ACTIVE:
        return Message("alarm_raised", "{kind} raised.", kind=name)
    if state is State.LATCHED:
        return Message("alarm_latched", "{kind} ended, and waits to be acknowledged", kind=name)
    return Message("alarm_ended", "{kind} ended", kind=name)


def protocol_words(protocol: Protocol | None) -> str:
    if protocol:
        return Message("protocol_set", "Protocol: {name}", name=protocol.name)
    return Message("protocol_removed", "Protocol: none")


def threshold_words(calibration: Calibration) -> str:
    return Message(
        "threshold_in_force",
        "Threshold {pt:.3f} ({origin})",
        pt=calibration.threshold,
        origin=calibration.origin,
    )


def turned_off_words(kinds: set[Kind]) -> str:
    names = sorted(kind.value for kind in kinds)
    return Message("alarms_turned_off", "Alarms turned off: {kinds}", kinds=names)


def end_reason_words(reason: str | None) -> str:
    name = str(reason) if reason else _NOT_GIVEN
    return Message("end_reason_set", "Why the exposure ended: {end_reason}", end_reason=name)


def move_words(move: Move) -> str:
    nobody = Message("no_subject", "no subject")
    was, now = move.was or nobody, move.now or nobody
    return Message("session_moved", "Moved from {was} to {now}", was=was, now=now)


def verdict_words(kind: Kind, start_s: float, verdict: str | None) -> str:
    name, time = kind.value, clock(start_s)
    if verdict == "true":
        return Message("verdict_true", "{kind} alarm at {time} marked true", kind=name, time=time)
    if verdict == "false":
        return Message("verdict_false", "{kind} alarm at {time} marked false", kind=name, time=time)
    return Message(
        "verdict_withdrawn", "Verdict on the {kind} alarm at {time} withdrawn", kind=name, time=time
    )


def marker_words(old: Marker | None, new: Marker | None) -> str:
    if old and new:
        return Message(
            "marker_corrected",
            "Marker “{old_marker}” at {old_time} corrected to “{marker}” at {time}",
            old_marker=old.text,
            old_time=clock(old.time_s),
            marker=new.text,
            time=clock(new.time_s),
        )
    if old:
        return Message(
            "marker_withdrawn",
            "Marker “{marker}” at {time} withdrawn",
            marker=old.text,
            time=clock(old.time_s),
        )
    assert new
    return Message(
        "marker_added", "Marker “{marker}” added at {time}", marker=new.text, time=clock(new.time_s)
    )


def phase_words(old: Marker | None, new: Marker | None) -> str:
    if old and new:
        return Message(
            "phase_corrected",
            "Start of {old_phase} at {old_time} corrected to {phase} at {time}",
            old_phase=Phase(old.text),
            old_time=clock(old.time_s),
            phase=Phase(new.text),
            time=clock(new.time_s),
        )
    if old:
        return Message(
            "phase_withdrawn",
            "Start of {phase} at {time} withdrawn",
            phase=Phase(old.text),
            time=clock(old.time_s),
        )
    assert new
    return Message(
        "phase_added",
        "Start of {phase} added at {time}",
        phase=Phase(new.text),
        time=clock(new.time_s),
    )


def clock(seconds: float) -> str:
    """As the dashboard shows it."""
    minutes, rest = divmod(int(seconds + 1e-3), 60)
    hours = f"{minutes // 60}:{minutes % 60:02d}" if minutes >= 60 else minutes
    return f"{hours}:{rest:02d}"


def with_codes(entry: LogEntry) -> LogEntry:
    """An entry that was stored without codes gets those that its other fields imply."""
    if isinstance(entry.text, Message):
        return entry
    text = next((words for words in _implied(entry) if words == entry.text), entry.text)
    who = LOCAL if entry.who == LOCAL else entry.who
    return entry.model_copy(update={"text": text, "who": who})


def _implied(entry: LogEntry) -> list[str]:
    if alarm := entry.alarm:
        return [alarm_words(alarm.kind, alarm.state, entry.text.partition(". ")[2], entry.who)]
    if (fix := entry.correction) is None:
        return []
    if fix.topic == "end_reason":
        return [end_reason_words(fix.text)]
    if fix.topic == "alarm":
        return [verdict_words(kind, fix.time_s or 0.0, fix.text) for kind in Kind]
    words = phase_words if fix.topic == "phase" else marker_words
    return [words(None, Marker(fix.time_s or 0.0, fix.text))] if fix.text else []
