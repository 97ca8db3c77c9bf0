"""The first screen: what happened, in four figures and a few sentences."""

from hypoxia_monitor.analysis.formats import MISSING, clock, count, duration, number, percent
from hypoxia_monitor.analysis.session.provenance import research_choices
from hypoxia_monitor.analysis.session.session_facts import MIN_JUDGED, SessionFacts
from hypoxia_monitor.analysis.statistics.descriptive import median
from hypoxia_monitor.analysis.statistics.tolerance import Tolerance
from hypoxia_monitor.core.alarms.kinds import Kind, Priority
from hypoxia_monitor.core.results import Calibration, ThresholdOrigin
from hypoxia_monitor.reports.page import Bullets, Section, Tile, Tiles
from hypoxia_monitor.reports.session.course_section import overview_figure
from hypoxia_monitor.reports.session.excerpt_figures import faint_words, name_of
from hypoxia_monitor.reports.session.tolerance_section import disagreement, verdict

ORIGINS = {
    ThresholdOrigin.DEFAULT: "uncalibrated",
    ThresholdOrigin.CALIBRATED: "calibrated from the baseline",
    ThresholdOrigin.MANUAL: "set by hand",
}


def summary_section(facts: SessionFacts) -> Section:
    tiles = [_pattern(facts), _alarms(facts), _crossing(facts), _signal(facts)]
    sentences = [
        *([disagreement(facts.pattern, facts.outcome)] if facts.disagrees else []),
        *(
            faint_words(at_s, facts.warning_s(at_s), facts.standing_lead_s(at_s) is not None)
            for at_s in facts.faints
        ),
        *_dismissed(facts),
        *_other_alarms(facts),
        verdict(facts),
        *_lowest_spo2(facts),
        _threshold(facts),
    ]
    return Section("Summary", [Tiles(tiles), Bullets(sentences), overview_figure(facts)])


def _pattern(facts: SessionFacts) -> Tile:
    found = facts.pattern.tolerance
    if found is None:
        return Tile("Tolerance pattern", MISSING, "not given" if facts.exposures else "no exposure")
    if facts.disagrees:
        outcome = f"{facts.outcome.tolerance or 'not low'} by outcome"
        detail = f"{found} by the EEG, {'yet fainted' if facts.faints else outcome}"
        return Tile("Tolerance pattern", "Disputed", detail, alert=True)
    detail = "this project's reading of the paper"
    return Tile("Tolerance pattern", found.capitalize(), detail, found is Tolerance.LOW)


def _alarms(facts: SessionFacts) -> Tile:
    label, alarms = "Pre-syncope alarms", list(facts.classes)
    if alarms:
        first = f"{'the first ' if len(alarms) > 1 else ''}at {clock(alarms[0].start_s)}"
        phase = facts.phase_at(alarms[0].start_s)
        detail = f"{first}, in the {phase}"
        if n_false := sum(kind.is_false for kind in facts.classes.values()):
            detail += f"; {n_false} false"
        return Tile(label, str(len(alarms)), detail, alert=bool(facts.presyncope))
    if not facts.is_judged:
        return Tile(label, "Not judged", alert=True)
    if any(alarm.priority is Priority.HIGH for alarm in facts.analysis.alarms):
        return Tile(label, "None", "but another high alarm", alert=True)
    duration_s = facts.analysis.recording.duration_s
    if (share := facts.judged_share([(0, duration_s)])) < MIN_JUDGED:
        return Tile(label, "None", f"but only {percent(share)} of the time was judged", alert=True)
    return Tile(label, "None", f"in {duration(duration_s)}")


def _crossing(facts: SessionFacts) -> Tile:
    if not facts.exposures or not facts.is_judged:
        baseline = facts.baseline
        return Tile("Baseline Pt", number(median(baseline.pt)), f"Ps {number(median(baseline.ps))}")
    if (time_s := facts.to_threshold_s) is not None:
        return Tile("Time to threshold", duration(time_s), "from the start of exposure")
    if (share := facts.judged_share(facts.exposures)) < MIN_JUDGED:
        return Tile(
            "Time to threshold", "Not seen", f"only {percent(share)} of exposure was judged"
        )
    return Tile("Time to threshold", "Not reached", f"in {duration(facts.exposure_s)} of exposure")


def _signal(facts: SessionFacts) -> Tile:
    analysis = facts.analysis
    share = len(facts.cloud) * analysis.settings.epoch_s / analysis.recording.duration_s
    detail = count(len(facts.cloud), "valid epoch")
    return Tile("Usable signal", percent(share), detail, alert=share < MIN_JUDGED)


def _dismissed(facts: SessionFacts) -> list[str]:
    listed = [
        f"the alarm at {clock(alarm.start_s)} ({kind})"
        for alarm, kind in facts.classes.items()
        if kind.is_dismissed
    ]
    return [f"Left out of tolerance and statistics: {', '.join(listed)}."] if listed else []


def _other_alarms(facts: SessionFacts) -> list[str]:
    firsts: dict[Kind, float] = {}
    for alarm in facts.analysis.alarms:
        if alarm.priority is not Priority.LOW and alarm.kind is not Kind.PRESYNCOPE:
            firsts.setdefault(alarm.kind, alarm.start_s)
    listed = [f"{name_of(kind)} (first at {clock(time_s)})" for kind, time_s in firsts.items()]
    return [f"Other alarms: {', '.join(listed)}."] if listed else []


def _lowest_spo2(facts: SessionFacts) -> list[str]:
    readings = [(one.spo2, one.time_s) for one in facts.vitals if one.spo2]
    if not readings:
        return []
    spo2, time_s = min(readings)
    return [f"The lowest SpO2 was {number(spo2, 0, '%')}, at {clock(time_s)}."]


def _threshold(facts: SessionFacts) -> str:
    analysis = facts.analysis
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
