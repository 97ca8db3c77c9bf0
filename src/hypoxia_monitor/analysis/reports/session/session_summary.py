"""The first screen: what happened, in four figures and a few sentences."""

from hypoxia_monitor.analysis.reports.formats import (
    MISSING,
    clock,
    count,
    duration,
    number,
    percent,
)
from hypoxia_monitor.analysis.reports.page import Bullets, Section, Tile, Tiles
from hypoxia_monitor.analysis.reports.provenance import research_choices
from hypoxia_monitor.analysis.reports.session.alarms_section import name_of
from hypoxia_monitor.analysis.reports.session.course_section import overview_figure
from hypoxia_monitor.analysis.reports.session.session_facts import (
    MIN_JUDGED,
    SAME_EVENT_S,
    Findings,
)
from hypoxia_monitor.analysis.reports.session.tolerance_section import verdict
from hypoxia_monitor.analysis.statistics.descriptive import median
from hypoxia_monitor.analysis.statistics.tolerance import Tolerance
from hypoxia_monitor.core.alarms.kinds import Kind, Priority
from hypoxia_monitor.core.results import Calibration, ThresholdOrigin

ORIGINS = {
    ThresholdOrigin.DEFAULT: "uncalibrated",
    ThresholdOrigin.CALIBRATED: "calibrated from the baseline",
    ThresholdOrigin.MANUAL: "set by hand",
}


def summary_section(findings: Findings) -> Section:
    tiles = [_pattern(findings), _alarms(findings), _crossing(findings), _signal(findings)]
    sentences = [
        *(_faint(findings, faint_s) for faint_s in findings.faints),
        *_other_alarms(findings),
        verdict(findings),
        *_lowest_spo2(findings),
        _threshold(findings),
    ]
    return Section("Summary", [Tiles(tiles), Bullets(sentences), overview_figure(findings)])


def _pattern(findings: Findings) -> Tile:
    found = findings.pattern.tolerance
    if found is None:
        return Tile(
            "Tolerance pattern", MISSING, "not given" if findings.exposures else "no exposure"
        )
    if findings.faints and found is not Tolerance.LOW:
        return Tile("Tolerance pattern", found.capitalize(), "by the EEG, yet fainted", alert=True)
    detail = "this project's reading of the paper"
    return Tile("Tolerance pattern", found.capitalize(), detail, found is Tolerance.LOW)


def _alarms(findings: Findings) -> Tile:
    label, alarms = "Pre-syncope alarms", findings.presyncope
    if alarms:
        first = f"{'the first ' if len(alarms) > 1 else ''}at {clock(alarms[0].start_s)}"
        phase = findings.phase_at(alarms[0].start_s)
        return Tile(label, str(len(alarms)), f"{first}, in the {phase}", alert=True)
    if not findings.is_judged:
        return Tile(label, "Not judged", alert=True)
    if any(alarm.priority is Priority.HIGH for alarm in findings.analysis.alarms):
        return Tile(label, "None", "but another high alarm", alert=True)
    duration_s = findings.analysis.recording.duration_s
    if (share := findings.judged_share([(0, duration_s)])) < MIN_JUDGED:
        return Tile(label, "None", f"but only {percent(share)} of the time was judged", alert=True)
    return Tile(label, "None", f"in {duration(duration_s)}")


def _crossing(findings: Findings) -> Tile:
    if not findings.exposures or not findings.is_judged:
        baseline = findings.baseline
        return Tile("Baseline Pt", number(median(baseline.pt)), f"Ps {number(median(baseline.ps))}")
    if (time_s := findings.to_threshold_s) is not None:
        return Tile("Time to threshold", duration(time_s), "from the start of exposure")
    if (share := findings.judged_share(findings.exposures)) < MIN_JUDGED:
        return Tile(
            "Time to threshold", "Not seen", f"only {percent(share)} of exposure was judged"
        )
    exposure_s = sum(end_s - start_s for start_s, end_s in findings.exposures)
    return Tile("Time to threshold", "Not reached", f"in {duration(exposure_s)} of exposure")


def _signal(findings: Findings) -> Tile:
    analysis = findings.analysis
    share = len(findings.cloud) * analysis.settings.epoch_s / analysis.recording.duration_s
    detail = count(len(findings.cloud), "valid epoch")
    return Tile("Usable signal", percent(share), detail, alert=share < MIN_JUDGED)


def _faint(findings: Findings, faint_s: float) -> str:
    marked, lead_s = f"A faint is marked at {clock(faint_s)}.", findings.warning_s(faint_s)
    if lead_s is None:
        return f"{marked} There was no pre-syncope alarm within {duration(SAME_EVENT_S)} of it."
    side = "before" if lead_s >= 0 else "after"
    return f"{marked} The pre-syncope alarm was raised {duration(abs(lead_s))} {side} it."


def _other_alarms(findings: Findings) -> list[str]:
    firsts: dict[Kind, float] = {}
    for alarm in findings.analysis.alarms:
        if alarm.priority is not Priority.LOW and alarm.kind is not Kind.PRESYNCOPE:
            firsts.setdefault(alarm.kind, alarm.start_s)
    listed = [f"{name_of(kind)} (first at {clock(time_s)})" for kind, time_s in firsts.items()]
    return [f"Other alarms: {', '.join(listed)}."] if listed else []


def _lowest_spo2(findings: Findings) -> list[str]:
    readings = [(one.spo2, one.time_s) for one in findings.analysis.recording.vitals if one.spo2]
    if not readings:
        return []
    spo2, time_s = min(readings)
    return [f"The lowest SpO2 was {number(spo2, 0, '%')}, at {clock(time_s)}."]


def _threshold(findings: Findings) -> str:
    analysis = findings.analysis
    if choices := research_choices(analysis.settings):
        return (
            f"Analysed with {' and '.join(choices)}: the epochs' values cannot be compared with "
            "the paper's, or with the threshold."
        )
    if not analysis.calibrations:
        return "No threshold was set."
    last = analysis.calibrations[-1]
    chosen = {
        one.threshold for one in analysis.calibrations if one.origin is not ThresholdOrigin.DEFAULT
    }
    verb = "changed during the session and ended at" if chosen - {last.threshold} else "was"
    return f"The threshold {verb} {last.threshold:.3f}, {ORIGINS[last.origin]}{_remark(last)}"


def _remark(calibration: Calibration) -> str:
    if calibration.origin is not ThresholdOrigin.DEFAULT:
        return "."
    if calibration.refusal:
        return f". {calibration.refusal}"
    return (
        f": the baseline had {calibration.collected_s:.0f} s of clean signal, and "
        f"{calibration.needed_s:.0f} s are needed."
    )
