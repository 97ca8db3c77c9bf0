"""The figures that have the session's time, in minutes, along the bottom."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hypoxia_monitor.analysis.formats import duration
from hypoxia_monitor.analysis.session.session_facts import SessionFacts
from hypoxia_monitor.analysis.statistics.cloud import Values, in_spans
from hypoxia_monitor.analysis.statistics.descriptive import median
from hypoxia_monitor.core.alarms.kinds import Kind, Priority
from hypoxia_monitor.core.indices.spectrum import FREQUENCIES, MINUTE_S, MinuteSpectrum
from hypoxia_monitor.core.judging.vital_signs import STALE_AFTER_S
from hypoxia_monitor.core.settings import Rule
from hypoxia_monitor.reports import charts
from hypoxia_monitor.reports.charts import Chart, Panel
from hypoxia_monitor.reports.page import Figure, Part, Section

RED = "#b3261e"
_HIGHEST_HZ = 25
_STYLES = {
    "Pt": (charts.BLUE, "solid"),
    "Ps": (charts.GREEN, "solid"),
    "Rsf (ms)": (charts.VERMILION, "dash"),
    "Asf": (charts.PURPLE, "dash"),
    "SpO2 (%)": (charts.INK, "solid"),
    "Pulse (/min)": (charts.ORANGE, "dash"),
}


class Series(NamedTuple):
    """step_s: values that are further apart than this have a gap between them."""

    label: str
    times_s: Values
    values: Values
    step_s: float

    @property
    def name(self) -> str:
        return self.label.split()[0]

    def broken_at_gaps(self) -> tuple[Values, Values]:
        gaps = np.flatnonzero(np.diff(self.times_s) > 1.5 * self.step_s) + 1
        return np.insert(self.times_s / 60, gaps, np.nan), np.insert(self.values, gaps, np.nan)


def eeg_series(facts: SessionFacts) -> list[Series]:
    cloud, epoch_s = facts.cloud, facts.analysis.settings.epoch_s
    columns = {"Pt": cloud.pt, "Ps": cloud.ps, "Rsf (ms)": cloud.rsf_ms, "Asf": cloud.asf}
    return _present(columns, cloud.start_s + epoch_s / 2, epoch_s)


def vital_series(facts: SessionFacts) -> list[Series]:
    readings = [(one.time_s, one.spo2, one.pulse) for one in facts.vitals]
    times_s, spo2, pulse = np.array(readings, dtype=float).reshape(-1, 3).T
    columns = {"SpO2 (%)": spo2, "Pulse (/min)": pulse}
    return _present(columns, times_s, max(_usual_step_s(times_s), STALE_AFTER_S))


def _usual_step_s(times_s: Values) -> float:
    return median(np.diff(times_s)) or 0.0


def _present(columns: dict[str, Values], times_s: Values, step_s: float) -> list[Series]:
    return [
        Series(label, times_s, values, step_s)
        for label, values in columns.items()
        if np.isfinite(values).any()
    ]


def time_chart(
    facts: SessionFacts, height: int, rows: int | Sequence[float] = 1, legend: bool = True
) -> Chart:
    chart = Chart(height, rows, share_x=True)
    chart.layout["margin"]["t"] = 54 if legend else 24
    for panel in chart.panels:
        panel.x_axis["range"] = [0, facts.analysis.recording.duration_s / 60]
        for start_s, end_s in facts.exposures:
            panel.band(start_s / 60, end_s / 60)
    for span in facts.analysis.phases:
        # A shorter phase has no room for its name.
        if span.end_s - span.start_s > 0.07 * facts.analysis.recording.duration_s:
            middle, above = (
                (span.start_s + span.end_s) / 120,
                {"yref": "paper", "yanchor": "bottom"},
            )
            chart.panels[0].label(middle, 1, span.phase.capitalize(), **above)
    chart.panels[-1].axes("Time (min)")
    return chart


def overview_figure(facts: SessionFacts) -> Figure:
    chart = time_chart(facts, 330)
    panel = chart.panels[0].axes(y_title="Pt")
    panel.y_axis["rangemode"] = "tozero"
    for series in eeg_series(facts)[:1]:
        panel.line(*series.broken_at_gaps(), "Pt of each epoch", charts.SKY)
    judged = [(one.time_s, one.alarm_pt, one.threshold) for one in facts.analysis.judgements]
    times_s, alarm_pt, threshold = np.array(judged, dtype=float).reshape(-1, 3).T
    for series in _present({"Pt that the alarm judged": alarm_pt}, times_s, _usual_step_s(times_s)):
        panel.line(*series.broken_at_gaps(), series.label, charts.BLUE)
        panel.line(times_s / 60, threshold, "Threshold", RED, dash="dash")
    _mark_events(panel, facts)
    caption = "Pt through the recording: the lower, the slower the EEG."
    if facts.is_judged and facts.analysis.settings.rule is Rule.GUARDED:
        caption += (
            " The alarm judges a form of it that is guarded against artefacts, so an epoch can dip "
            "under the threshold without an alarm."
        )
    if any(alarm.kind is Kind.FLAT_EEG for alarm in facts.analysis.alarms):
        caption += " Where the EEG is flat, a high Pt is the amplifier's noise and no recovery."
    return Figure(chart, caption)


def _mark_events(panel: Panel, facts: SessionFacts) -> None:
    high = [alarm for alarm in facts.analysis.alarms if alarm.priority is Priority.HIGH]
    for alarm in high:
        panel.band(alarm.start_s / 60, alarm.end_s / 60, RED, 0.18)
    if high:
        onsets = [alarm.start_s / 60 for alarm in high]
        panel.points(
            onsets, [0] * len(high), "High alarm", RED, 12, "triangle-up", cliponaxis=False
        )
    for faint_s in facts.faints:
        panel.vertical(faint_s / 60, "fainted", dash="dot")


def course_section(facts: SessionFacts) -> Section:
    eeg, vitals = eeg_series(facts), vital_series(facts)
    if not eeg + vitals:
        return Section("Time course", ["No epoch is valid, so there is nothing to draw."])
    chart = time_chart(facts, 80 + 100 * len(eeg + vitals), len(eeg + vitals), legend=False)
    for panel, series in zip(chart.panels, eeg + vitals, strict=True):
        panel.axes(y_title=series.label)
        panel.line(*series.broken_at_gaps(), colour=_STYLES[series.label][0], width=1.3)
    caption = "The parameters of each valid epoch"
    caption += ", and the vital signs." if vitals else ". The recording has no SpO2 or pulse."
    return Section("Time course", [Figure(chart, caption), _percent_figure(facts, eeg, vitals)])


def baseline_level(facts: SessionFacts, series: Series) -> float | None:
    return median(series.values[in_spans(series.times_s, facts.baseline_spans)])


def _as_percentages(facts: SessionFacts, kind: list[Series]) -> list[Series]:
    return [
        series._replace(values=100 * series.values / level)
        for series in kind
        if (level := baseline_level(facts, series))
    ]


def _percent_figure(facts: SessionFacts, *kinds: list[Series]) -> Part:
    groups = [group for kind in kinds if (group := _as_percentages(facts, kind))]
    if not groups:
        return "There is no baseline to give percentages of. Mark one, or use --baseline."
    # The paper's minute would leave a short recording with a handful of points.
    step_s = MINUTE_S if facts.analysis.recording.duration_s >= 900 else 20.0
    step_s = max(step_s, facts.analysis.settings.epoch_s)
    chart = time_chart(facts, 170 + 150 * len(groups), [3, 2][: len(groups)])
    for panel, group in zip(chart.panels, groups, strict=True):
        panel.axes(y_title="% of baseline")
        panel.horizontal(100, colour=charts.GREY, dash="dot")
        smoothed = [_medians(series, step_s) for series in group]
        for series in smoothed:
            colour, dash = _STYLES[series.label]
            panel.line(*series.broken_at_gaps(), series.name, colour, 2, dash)
        if any((series.values > 200).any() for series in smoothed):
            # Halving then looks as large as doubling, and a soaring Rsf does not flatten Pt.
            panel.y_axis.update(type="log", tickvals=[10, 25, 50, 100, 200, 400, 1000])
    return Figure(chart, f"Medians over {duration(step_s)}, with the baseline's median as 100 %.")


def _medians(series: Series, step_s: float) -> Series:
    _, firsts = np.unique(series.times_s // step_s, return_index=True)
    times_s = [part.mean() for part in np.split(series.times_s, firsts[1:])]
    medians = [median(part) for part in np.split(series.values, firsts[1:])]
    return Series(series.label, np.array(times_s), np.array(medians, dtype=float), step_s)


def spectrogram_section(facts: SessionFacts, spectra: list[MinuteSpectrum]) -> Section:
    title, shown = "Generalised spectrogram", FREQUENCIES <= _HIGHEST_HZ
    duration_min = facts.analysis.recording.duration_s / 60
    columns = {round(s.start_s / 60): s.amplitudes for s in spectra if s.amplitudes is not None}
    if not columns:
        return Section(title, ["No minute holds the 20 s of unbroken EEG that a spectrum needs."])
    grid = np.full((int(shown.sum()), max(columns) + 1), np.nan)
    for minute, amplitudes in columns.items():
        grid[:, minute] = 100 * amplitudes[shown]
    chart = time_chart(facts, 350, legend=False)
    panel = chart.panels[0].axes(y_title="Frequency (Hz)")
    panel.y_axis["range"] = [0, _HIGHEST_HZ]
    edges = np.minimum(np.arange(grid.shape[1] + 1), duration_min)
    # One minute of large slow waves must not bleach all the others.
    ceiling = np.median([100 * amplitudes[shown].max() for amplitudes in columns.values()])
    panel.heatmap(edges, FREQUENCIES[shown], grid.round(3), "% of Asf", zmin=0, zmax=ceiling)
    for span in facts.analysis.phases[1:]:
        panel.vertical(span.start_s / 60)
    caption = (
        "The amplitude spectrum of each minute's structure function, which sums up all channels. "
        "Rest with closed eyes usually shows alpha near 10 Hz. Hypoxia moves the weight to lower "
        "frequencies, and so do blinks and movement, which are not cut out."
    )
    return Section(title, [Figure(chart, caption)])
