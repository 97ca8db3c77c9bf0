"""A stored session's first page: what happened on the day, beside what re-analysis finds.

Only the figures are made here. Every word is in templates/first_page.html.
"""

from collections.abc import Sequence
from dataclasses import asdict
from typing import NamedTuple

from hypoxia_monitor.analysis.offline.events import SAME_EVENT_S, distinct_faints
from hypoxia_monitor.analysis.session.session_facts import SessionFacts
from hypoxia_monitor.analysis.sheets import Sheet, sheet_of
from hypoxia_monitor.core.alarms.kinds import Kind, Priority
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import EPOCH_S
from hypoxia_monitor.core.signal.markers import blood_pressure_of, is_faint
from hypoxia_monitor.files.course import Noted
from hypoxia_monitor.files.logbook import Logbook, RaisedAlarm
from hypoxia_monitor.reports.page import render_part
from hypoxia_monitor.translation.catalogue import catalogue_of
from hypoxia_monitor.translation.languages import Language

# As many as fit on one sheet of A4 or Letter. A longer list follows in full.
_MOST_ALARMS, _MOST_EVENTS, _MOST_CORRECTIONS = 8, 9, 3
_SAME_ALARM_S = 5.0


class Row(NamedTuple):
    """what: "phase", "marker", "check" or "sound"."""

    what: str
    note: Noted


class Faint(NamedTuple):
    """lead_s: of the nearest pre-syncope alarm that sounded; negative if it came late."""

    time_s: float
    lead_s: float | None
    had_ended: bool


def first_page(facts: SessionFacts, logbook: Logbook, language: str = "en") -> str:
    if language not in tuple(Language):
        raise InputError(f"There is no language {language!r}. Give one of: {', '.join(Language)}.")
    recording = facts.analysis.recording
    sounded = [alarm for alarm in logbook.alarms if alarm.priority is not Priority.LOW]
    presyncope = [alarm for alarm in sounded if alarm.kind is Kind.PRESYNCOPE]
    rows = _rows(logbook)
    answers_s = [a.answered_after_s for a in sounded if a.priority is Priority.HIGH]
    return render_part(
        "first_page.html",
        words=catalogue_of(Language(language)),
        log=logbook,
        session=recording.session,
        origin=recording.origin,
        started=recording.local_start,
        faints=[_faint(time_s, presyncope) for time_s in _faints_s(logbook)],
        sounded=sounded,
        chief_alarms=_in_time(sorted(sounded, key=_urgency)[:_MOST_ALARMS]),
        presyncope=presyncope,
        n_silent=len(logbook.alarms) - len(sounded),
        n_unanswered=answers_s.count(None),
        slowest_answer_s=max((each for each in answers_s if each is not None), default=None),
        lowest_spo2=facts.lowest_spo2,
        rows=rows,
        blood_pressure_of=blood_pressure_of,
        chief_rows=sorted(sorted(rows, key=_weight)[:_MOST_EVENTS], key=lambda r: r.note.time_s),
        latest_corrections=logbook.corrections[-_MOST_CORRECTIONS:],
        lines=_lines(logbook),
        found=list(facts.classes),
        is_judged=facts.is_judged,
        agrees=_agrees(presyncope, facts, logbook.duration_s),
        tolerance=facts.tolerance,
        is_disputed=facts.disagrees,
    )


def first_page_sheets(logbook: Logbook) -> dict[str, Sheet]:
    alarm_columns = "start_s end_s kind priority answered_by answered_after_s is_true"
    return {
        "sounded": sheet_of(alarm_columns, map(asdict, logbook.alarms)),
        "corrections": sheet_of("time_s text who reason", map(asdict, logbook.corrections)),
    }


def _rows(logbook: Logbook) -> list[Row]:
    lists = {"phase": logbook.phase_starts, "check": logbook.checks}
    lists |= {"marker": logbook.markers, "sound": logbook.pauses}
    rows = [Row(what, note) for what, notes in lists.items() for note in notes]
    return sorted(rows, key=lambda row: row.note.time_s)


def _weight(row: Row) -> tuple[bool, bool, bool]:
    """A stream of trigger codes must not push the faint off the page."""
    text = row.note.text
    return not is_faint(text), row.what != "phase", text.isdigit() or row.what == "sound"


def _urgency(alarm: RaisedAlarm) -> tuple[bool, bool]:
    return alarm.priority is not Priority.HIGH, alarm.kind is not Kind.PRESYNCOPE


def _in_time(alarms: Sequence[RaisedAlarm]) -> list[RaisedAlarm]:
    return sorted(alarms, key=lambda alarm: alarm.start_s)


def _faints_s(logbook: Logbook) -> list[float]:
    return distinct_faints(m.time_s for m in logbook.markers if is_faint(m.text))


def _faint(time_s: float, alarms: Sequence[RaisedAlarm]) -> Faint:
    def distance_s(alarm: RaisedAlarm) -> float:
        return max(alarm.start_s - time_s, 0.0 if alarm.end_s is None else time_s - alarm.end_s, 0)

    nearest = min(alarms, key=distance_s, default=None)
    if nearest is None or distance_s(nearest) > SAME_EVENT_S:
        return Faint(time_s, None, False)
    # One that was raised anew had been on since its first start.
    for alarm in reversed(alarms):
        nearest = alarm if alarm.end_s == nearest.start_s else nearest
    start_s = nearest.start_s
    had_ended = start_s < time_s and min(map(distance_s, alarms)) > 0
    return Faint(time_s, time_s - start_s, had_ended)


def _agrees(sounded: Sequence[RaisedAlarm], facts: SessionFacts, end_s: float) -> bool:
    """Whether each alarm of either kind overlaps one of the other."""
    live = [(one.start_s, end_s if one.end_s is None else one.end_s) for one in sounded]
    found = [(one.start_s, one.end_s) for one in facts.classes]
    return all(
        any(at_s - _SAME_ALARM_S <= to_s and from_s <= stop_s + _SAME_ALARM_S for from_s, to_s in b)
        for a, b in ((live, found), (found, live))
        for at_s, stop_s in a
    )


def _lines(logbook: Logbook) -> dict[str, list[list[tuple[float, float]]]]:
    """Each series as its unbroken stretches of points."""
    lines: dict[str, list[list[tuple[float, float]]]] = {"alarm_pt": [], "threshold": []}
    for name, stretches in lines.items():
        for point in logbook.trend:
            if (value := getattr(point, name)) is None:
                continue
            if not stretches or point.time_s - stretches[-1][-1][0] > 1.5 * EPOCH_S:
                stretches.append([])
            stretches[-1].append((point.time_s, value))
    return lines
