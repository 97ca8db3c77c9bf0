"""The figures that have the session's time, in minutes, along the bottom."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hypoxia_monitor.analysis.formats import duration, listed
from hypoxia_monitor.analysis.session.session_facts import SessionFacts
from hypoxia_monitor.analysis.statistics.descriptive import median
from hypoxia_monitor.core.alarms.kinds import Kind, Priority
from hypoxia_monitor.core.indices.spectrum import FREQUENCIES, MINUTE_S, MinuteSpectrum
from hypoxia_monitor.core.settings import Rule
from hypoxia_monitor.reports import charts
from hypoxia_monitor.reports.charts import Chart, Panel
from hypoxia_monitor.reports.page import Figure, Part, Section
from hypoxia_monitor.reports.session.series import (
    Series,
    baseline_level,
    eeg_series,
    present,
    signal_series,
    usual_step_s,
    vital_series,
)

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
_SPARE_STYLES = [(colour, dash) for dash in ("solid", "dot", "dash") for colour in charts.COLOURS]


def time_chart(
    facts: SessionFacts,
    height: int,
    rows: int | Sequence[float] = 1,
    legend: bool = True,
    gap: int | None = None,
) -> Chart:
    chart = Chart(height, rows, share_x=True, gap=gap)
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
    for series in present({"Pt that the alarm judged": alarm_pt}, times_s, usual_step_s(times_s)):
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
    parts = [Figure(chart, caption), *_signals_figure(facts), _percent_figure(facts)]
    return Section("Time course", parts)


def _signals_figure(facts: SessionFacts) -> list[Figure]:
    if not (signals := signal_series(facts)):
        return []
    chart = time_chart(facts, 70 + 105 * len(signals), len(signals), legend=False, gap=30)
    chart.layout["margin"]["t"] = 44
    for label in chart.layout["annotations"]:  # The phases' names go above the first title.
        label["yshift"] = 18
    for panel, series in zip(chart.panels, signals, strict=True):
        panel.title(series.label)
        panel.line(*series.broken_at_gaps(), colour=charts.INK, width=1.3, **_mode(series))
    caption = "The other slow signals, as means over 4 s. Waveforms are in the recording only."
    return [Figure(chart, caption)]


def _mode(series: Series) -> dict[str, Any]:
    return {"mode": "lines+markers"} if np.isinf(series.step_s) else {}


def _as_percentages(facts: SessionFacts, group: list[Series]) -> list[Series]:
    return [
        series._replace(values=100 * series.values / level)
        for series in group
        if (level := baseline_level(facts, series)) and level > 0
    ]


def _groups(facts: SessionFacts) -> dict[str, list[Series]]:
    """With other signals, they are set side by side as in Fig. 5 of the paper."""
    eeg, vitals = eeg_series(facts), vital_series(facts)
    if not facts.trends:
        return {"EEG": eeg, "Vital signs": vitals}
    spo2, pulse = ([each for each in vitals if each.name == name] for name in ("SpO2", "Pulse"))
    return {
        "Breathing and gases": spo2 + signal_series(facts, of_breathing=True),
        "Circulation and other": pulse + signal_series(facts, of_breathing=False),
        "EEG": eeg,
    }


def _percent_figure(facts: SessionFacts) -> Part:
    shares = {title: _as_percentages(facts, group) for title, group in _groups(facts).items()}
    if not (groups := {title: group for title, group in shares.items() if group}):
        return "There is no baseline to give percentages of. Mark one, or use --baseline."
    # The paper's minute would leave a short recording with a handful of points.
    step_s = MINUTE_S if facts.analysis.recording.duration_s >= 900 else 20.0
    step_s = max(step_s, facts.analysis.settings.epoch_s)
    heights = [max(190, 40 + 20 * len(group)) for group in groups.values()]
    chart = time_chart(facts, 70 + sum(heights), heights, legend=False)
    for panel, (title, group) in zip(chart.panels, groups.items(), strict=True):
        panel.axes(y_title="% of baseline").own_legend(title)
        panel.horizontal(100, colour=charts.GREY, dash="dot")
        smoothed = [_medians(series, step_s) for series in group]
        spare = (style for style in _SPARE_STYLES if style not in map(_style_of, group))
        for series in smoothed:
            colour, dash = _style_of(series) or next(spare)
            panel.line(*series.broken_at_gaps(), series.name, colour, 2, dash, **_mode(series))
        if any((series.values > 200).any() for series in smoothed):
            # Halving then looks as large as doubling, and a soaring Rsf does not flatten Pt.
            panel.y_axis.update(type="log", tickvals=[10, 25, 50, 100, 200, 400, 1000])
    caption = f"Medians over {duration(step_s)}, with the baseline's median as 100 %."
    if lacking := [
        each.name for each in signal_series(facts) if not _as_percentages(facts, [each])
    ]:
        caption += f" Left out for want of a baseline above 0: {listed(lacking)}."
    return Figure(chart, caption)


def _style_of(series: Series) -> tuple[str, str] | None:
    return _STYLES.get(series.label)


def _medians(series: Series, step_s: float) -> Series:
    _, firsts = np.unique(series.times_s // step_s, return_index=True)
    times_s = [part.mean() for part in np.split(series.times_s, firsts[1:])]
    medians = [median(part) for part in np.split(series.values, firsts[1:])]
    return Series(
        series.label, np.array(times_s), np.array(medians, dtype=float), max(step_s, series.step_s)
    )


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
