"""Figures of the EEG around an alarm or a faint."""

import numpy as np

from hypoxia_monitor.analysis.formats import clock, duration
from hypoxia_monitor.analysis.offline.alarm_spans import AlarmSpan
from hypoxia_monitor.analysis.offline.events import SAME_EVENT_S, AlarmClass
from hypoxia_monitor.analysis.session.excerpts import AFTER_S, BEFORE_S, Excerpt
from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.results import Trace
from hypoxia_monitor.reports.charts import GREY, INK, Chart, Panel, single
from hypoxia_monitor.reports.page import Figure
from hypoxia_monitor.reports.session.course_section import RED

_SPACINGS_UV = (20, 50, 100, 150, 200, 300, 500, 1000)
_NAMES = {
    Kind.PRESYNCOPE: "Pre-syncope",
    Kind.FLAT_EEG: "Flat EEG",
    Kind.SPO2_LOW: "SpO2 low",
}


def name_of(kind: Kind, verdict: AlarmClass | None = None) -> str:
    name = _NAMES.get(kind, kind.replace("_", " ").capitalize())
    return f"{name}, {verdict}" if verdict and verdict.is_dismissed else name


def faint_words(faint_s: float, lead_s: float | None, alarm_stands: bool) -> str:
    marked = f"A faint is marked at {clock(faint_s)}."
    if lead_s is None:
        return f"{marked} There was no pre-syncope alarm within {duration(SAME_EVENT_S)} of it."
    side = "before" if lead_s >= 0 else "after"
    raised = f"{marked} The pre-syncope alarm was raised {duration(abs(lead_s))} {side} it"
    return f"{raised}, but had ended by then." if lead_s > 0 and not alarm_stands else f"{raised}."


def alarm_figure(
    alarm: AlarmSpan, verdict: AlarmClass | None, eeg: Excerpt, faints: list[float]
) -> Figure:
    chart, legend = _chart(eeg, "alarm")
    panel = chart.panels[0]
    panel.band(0, min(alarm.end_s - alarm.start_s, AFTER_S), RED, 0.06)
    panel.vertical(0, "alarm", RED, "solid")
    for faint_s in faints:
        if -BEFORE_S < faint_s - alarm.start_s < AFTER_S:
            panel.vertical(faint_s - alarm.start_s, "fainted", dash="dot")
    return Figure(chart, f"{name_of(alarm.kind, verdict)} at {clock(alarm.start_s)}. {legend}")


def missed_faint_figure(lead_s: float | None, eeg: Excerpt) -> Figure:
    chart, legend = _chart(eeg, "faint")
    chart.panels[0].vertical(0, "fainted", dash="dot")
    return Figure(chart, f"{faint_words(eeg.time_s, lead_s, alarm_stands=False)} {legend}")


def _chart(eeg: Excerpt, event: str) -> tuple[Chart, str]:
    """The chart, and the words that explain it."""
    sites = list(dict.fromkeys(site for stretch in eeg.stretches for site in stretch.ch_names))
    spacing = next((uv for uv in _SPACINGS_UV if uv >= 1.2 * eeg.peak_uv), _SPACINGS_UV[-1])
    chart, panel = single(f"Seconds from the {event}", "", 110 + 22 * len(sites))
    chart.layout["margin"]["t"] = 12
    chart.layout["hovermode"] = False
    levels = [-spacing * row for row in range(len(sites))]
    panel.x_axis.update(range=[-BEFORE_S, AFTER_S], dtick=2)
    panel.y_axis.update(tickvals=levels, ticktext=sites, showgrid=False, ticks="")
    panel.y_axis["range"] = [levels[-1] - spacing, 1.6 * spacing]
    for stretch in eeg.stretches:
        _draw(panel, stretch, dict(zip(sites, levels, strict=True)), eeg.time_s)
    legend = f"The EEG as the monitor filtered it, with {spacing} µV between lines and negative up."
    if any(stretch.left_out for stretch in eeg.stretches):
        legend += " Grey channels were left out for some of this time."
    return chart, legend


def _draw(panel: Panel, stretch: Trace, levels: dict[str, int], time_s: float) -> None:
    start_s, step_s = stretch.start_s - time_s, 1 / stretch.sfreq
    for site, microvolts in zip(stretch.ch_names, stretch.samples, strict=True):
        line = {"color": GREY if site in stretch.left_out else INK, "width": 0.6}
        heights = np.rint(levels[site] - microvolts).astype(int)
        panel.add("scatter", x0=start_s, dx=step_s, y=heights, mode="lines", line=line)
