"""Every alarm, its lead over a faint, and the EEG around it."""

from hypoxia_monitor.analysis.offline.alarm_spans import AlarmSpan
from hypoxia_monitor.analysis.reports.formats import MISSING, clock, count, duration
from hypoxia_monitor.analysis.reports.page import Figure, Folded, Note, Part, Section, Table
from hypoxia_monitor.analysis.reports.session import excerpts
from hypoxia_monitor.analysis.reports.session.course_section import RED
from hypoxia_monitor.analysis.reports.session.session_facts import SessionFacts
from hypoxia_monitor.core.alarms.kinds import Kind, Priority
from hypoxia_monitor.core.results import Trace

# Each excerpt adds a quarter of a megabyte to the file.
MAX_EXCERPTS = 30
_MAX_UNFOLDED = 6
_NAMES = {
    Kind.PRESYNCOPE: "Pre-syncope",
    Kind.FLAT_EEG: "Flat EEG",
    Kind.SPO2_LOW: "SpO2 low",
}


def name_of(kind: Kind) -> str:
    return _NAMES.get(kind, kind.replace("_", " ").capitalize())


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
            _name(facts, alarm),
            alarm.priority,
            facts.phase_at(alarm.start_s),
            duration(alarm.end_s - alarm.start_s),
            *(_lead(facts, alarm) for _ in lead_column),
            alarm.detail,
        ]
        for alarm in alarms
    ]
    return Table(["Raised", "Alarm", "Priority", "Phase", "Lasted", *lead_column, "Cause"], rows)


def _name(facts: SessionFacts, alarm: AlarmSpan) -> str:
    kind = facts.classes.get(alarm)
    return name_of(alarm.kind) + (f", {kind}" if kind and kind.is_dismissed else "")


def _lead(facts: SessionFacts, alarm: AlarmSpan) -> str:
    lead_s = facts.lead_s(alarm)
    if lead_s is None:
        return MISSING
    return duration(lead_s) if lead_s >= 0 else f"{duration(-lead_s)} late"


def _excerpts(facts: SessionFacts) -> dict[AlarmSpan, Figure]:
    def urgency(alarm: AlarmSpan) -> tuple[int, bool]:
        return list(Priority).index(alarm.priority), alarm.kind is not Kind.PRESYNCOPE

    chosen = sorted(facts.analysis.alarms, key=urgency)[:MAX_EXCERPTS]
    around = excerpts.traces_around(facts.analysis, [alarm.start_s for alarm in chosen])
    pairs = zip(chosen, around, strict=True)
    return {alarm: alarm_figure(facts, alarm, traces) for alarm, traces in pairs if traces}


def alarm_figure(facts: SessionFacts, alarm: AlarmSpan, traces: list[Trace]) -> Figure:
    chart, legend = excerpts.excerpt_chart(traces, alarm.start_s, "alarm")
    panel = chart.panels[0]
    panel.band(0, min(alarm.end_s - alarm.start_s, excerpts.AFTER_S), RED, 0.06)
    panel.vertical(0, "alarm", RED, "solid")
    for faint_s in facts.faints:
        if -excerpts.BEFORE_S < faint_s - alarm.start_s < excerpts.AFTER_S:
            panel.vertical(faint_s - alarm.start_s, "fainted", dash="dot")
    return Figure(chart, f"{_name(facts, alarm)} at {clock(alarm.start_s)}. {legend}")
