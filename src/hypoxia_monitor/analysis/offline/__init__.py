"""A recording put through the pipeline, with the results that a live monitor would have had."""

from hypoxia_monitor.analysis.offline.alarm_spans import AlarmLog, AlarmSpan
from hypoxia_monitor.analysis.offline.overrides import (
    check_overrides,
    limits_for,
    overridden,
    settings_for,
)
from hypoxia_monitor.analysis.offline.recording_analysis import Analysis, analyze_recording
from hypoxia_monitor.analysis.offline.recording_run import run_recording
from hypoxia_monitor.files.phase_spans import PhaseSpan, phase_named, phase_spans, set_phases

__all__ = [
    "AlarmLog",
    "AlarmSpan",
    "Analysis",
    "PhaseSpan",
    "analyze_recording",
    "check_overrides",
    "limits_for",
    "overridden",
    "phase_named",
    "phase_spans",
    "run_recording",
    "set_phases",
    "settings_for",
]
