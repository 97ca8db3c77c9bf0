"""Every alarm, its lead over a faint, and the EEG around it."""

from hypoxia_monitor.analysis.formats import MISSING, clock, count, duration
from hypoxia_monitor.analysis.offline.alarm_spans import AlarmSpan
from hypoxia_monitor.analysis.session.excerpts import excerpts_around
from hypoxia_monitor.analysis.session.session_facts import SessionFacts
from hypoxia_monitor.core.alarms.kinds import Kind, Priority
from hypoxia_monitor.reports.page import Figure, Folded, Note, Part, Section, Table
from hypoxia_monitor.reports.session.excerpt_figures import alarm_figure, name_of

# Each excerpt adds a quarter of a megabyte to the file.
MAX_EXCERPTS = 30
_MAX_UNFOLDED = 6


def alarms_section(facts: SessionFacts) -> Section:
    alarms = facts.analysis.alarms
    audible = [alarm for alarm in alarms if alarm.priority is not Priority.LOW]
    low = [alarm for alarm in alarms if alarm.priority is Priority.LOW]
    drawn = _excerpts(facts)
    main = [drawn[alarm] for alarm in audible if alarm in drawn]
    parts: list[Part] = ["There was no alarm of high or medium priority."]
    if audible:
        parts = [_table(facts, audible), *main[:_MAX_UNFOLDED]]
    if more := main[_MAX_UNFOLDED:]:
        parts.append(Folded(f"The EEG around {count(len(more), 'further alarm')}", more))
    if low:
        parts.append(_low_summary(low))
        details: list[Part] = [
            _table(facts, low),
            *(drawn[alarm] for alarm in low if alarm in drawn),
        ]
        parts.append(Folded("Each alarm of low priority, with its EEG", details))
    if len(alarms) > MAX_EXCERPTS:
        parts.append(Note(f"The EEG is shown for the {MAX_EXCERPTS} most urgent alarms only."))
    return Section("Alarms", parts)


def _low_summary(low: list[AlarmSpan]) -> str:
    totals = []
    for kind in dict.fromkeys(alarm.kind for alarm in low):
        lengths = [alarm.end_s - alarm.start_s for alarm in low if alarm.kind is kind]
        times = "once" if len(lengths) == 1 else f"{len(lengths)} times"
        totals.append(f"{name_of(kind).lower()} {times}, for {duration(sum(lengths))} in all")
    return f"Of low priority: {'; '.join(totals)}."


def _table(facts: SessionFacts, alarms: list[AlarmSpan]) -> Table:
    lead_column = ["Lead over faint"] if facts.faints else []
    rows = [
        [
            clock(alarm.start_s),
            name_of(alarm.kind, facts.classes.get(alarm)),
            alarm.priority,
            facts.phase_at(alarm.start_s),
            duration(alarm.end_s - alarm.start_s),
            *(_lead(facts, alarm) for _ in lead_column),
            alarm.detail,
        ]
        for alarm in alarms
    ]
    return Table(["Raised", "Alarm", "Priority", "Phase", "Lasted", *lead_column, "Cause"], rows)


def _lead(facts: SessionFacts, alarm: AlarmSpan) -> str:
    lead_s = facts.lead_s(alarm)
    if lead_s is None:
        return MISSING
    return duration(lead_s) if lead_s >= 0 else f"{duration(-lead_s)} late"


def _excerpts(facts: SessionFacts) -> dict[AlarmSpan, Figure]:
    def urgency(alarm: AlarmSpan) -> tuple[int, bool]:
        return list(Priority).index(alarm.priority), alarm.kind is not Kind.PRESYNCOPE

    chosen = sorted(facts.analysis.alarms, key=urgency)[:MAX_EXCERPTS]
    around = excerpts_around(facts.analysis, [alarm.start_s for alarm in chosen])
    return {
        alarm: alarm_figure(alarm, facts.classes.get(alarm), eeg, facts.faints)
        for alarm, eeg in zip(chosen, around, strict=True)
        if eeg
    }
