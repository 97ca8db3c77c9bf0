"""Every alarm, its lead over a faint, and the EEG around it."""

from hypoxia_monitor.analysis.offline.alarm_spans import AlarmSpan
from hypoxia_monitor.analysis.reports.formats import MISSING, clock, count, duration
from hypoxia_monitor.analysis.reports.page import Figure, Folded, Note, Part, Section, Table
from hypoxia_monitor.analysis.reports.session import excerpts
from hypoxia_monitor.analysis.reports.session.course_section import RED
from hypoxia_monitor.analysis.reports.session.session_facts import Findings
from hypoxia_monitor.core.alarms.kinds import LATCHING, Kind, Priority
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


def alarms_section(findings: Findings) -> Section:
    alarms = findings.analysis.alarms
    audible = [alarm for alarm in alarms if alarm.priority is not Priority.LOW]
    low = [alarm for alarm in alarms if alarm.priority is Priority.LOW]
    drawn = _excerpts(findings)
    main = [drawn[alarm] for alarm in audible if alarm in drawn]
    parts: list[Part] = ["There was no alarm of high or medium priority."]
    if audible:
        parts = [_table(findings, audible), *main[:_MAX_UNFOLDED]]
    if more := main[_MAX_UNFOLDED:]:
        parts.append(Folded(f"The EEG around {count(len(more), 'further alarm')}", more))
    if low:
        parts.append(_low_summary(low))
        details: list[Part] = [
            _table(findings, low),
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


def _table(findings: Findings, alarms: list[AlarmSpan]) -> Table:
    lead_column = ["Lead over faint"] if findings.faints else []
    rows = [
        [
            clock(alarm.start_s),
            name_of(alarm.kind),
            alarm.priority,
            findings.phase_at(alarm.start_s),
            duration(alarm.end_s - alarm.start_s),
            *(_lead(findings, alarm) for _ in lead_column),
            alarm.detail,
        ]
        for alarm in alarms
    ]
    return Table(["Raised", "Alarm", "Priority", "Phase", "Lasted", *lead_column, "Cause"], rows)


def _lead(findings: Findings, alarm: AlarmSpan) -> str:
    lead_s = findings.lead_s(alarm)
    # A technical alarm is no warning of a faint, however close to it.
    if lead_s is None or alarm.kind not in (*LATCHING, Kind.CAUTION):
        return MISSING
    return duration(lead_s) if lead_s >= 0 else f"{duration(-lead_s)} late"


def _excerpts(findings: Findings) -> dict[AlarmSpan, Figure]:
    def urgency(alarm: AlarmSpan) -> tuple[int, bool]:
        return list(Priority).index(alarm.priority), alarm.kind is not Kind.PRESYNCOPE

    chosen = sorted(findings.analysis.alarms, key=urgency)[:MAX_EXCERPTS]
    around = excerpts.traces_around(findings.analysis, [alarm.start_s for alarm in chosen])
    pairs = zip(chosen, around, strict=True)
    return {alarm: _figure(findings, alarm, traces) for alarm, traces in pairs if traces}


def _figure(findings: Findings, alarm: AlarmSpan, traces: list[Trace]) -> Figure:
    chart, spacing_uv = excerpts.excerpt_chart(traces, alarm.start_s)
    panel = chart.panels[0]
    panel.band(0, min(alarm.end_s - alarm.start_s, excerpts.AFTER_S), RED, 0.06)
    panel.vertical(0, "alarm", RED, "solid")
    for faint_s in findings.faints:
        if -excerpts.BEFORE_S < faint_s - alarm.start_s < excerpts.AFTER_S:
            panel.vertical(faint_s - alarm.start_s, "fainted", dash="dot")
    caption = (
        f"{name_of(alarm.kind)} at {clock(alarm.start_s)}. The EEG as the monitor filtered it, "
        f"with {spacing_uv} µV between lines and positive up."
    )
    if any(trace.left_out for trace in traces):
        caption += " Grey channels were left out for some of this time."
    return Figure(chart, caption)
