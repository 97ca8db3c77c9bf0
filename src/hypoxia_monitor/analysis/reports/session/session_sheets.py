"""The session report's tables as plain values."""

from collections.abc import Iterator
from dataclasses import asdict

from hypoxia_monitor.analysis.offline.events import AlarmClass
from hypoxia_monitor.analysis.reports import plane
from hypoxia_monitor.analysis.reports.session import phases_section, quality_section
from hypoxia_monitor.analysis.reports.session.course_section import (
    baseline_level,
    eeg_series,
    vital_series,
)
from hypoxia_monitor.analysis.reports.session.session_facts import SessionFacts
from hypoxia_monitor.analysis.reports.sheets import Record, Sheet, sheet_of
from hypoxia_monitor.analysis.statistics.anova import one_way_anova
from hypoxia_monitor.analysis.statistics.descriptive import describe, median, serial_correlation
from hypoxia_monitor.analysis.statistics.ellipse import fit_ellipse

ALARM_COLUMNS = "start_s end_s kind priority phase class lead_s detail"
SUMMARY_COLUMNS = (
    "tolerance tolerance_eeg tolerance_outcome disagreement duration_s exposure_s lowest_spo2 "
    "highest_pulse fainted_s first_alarm_s lead_s false_alarms exposure_alarms to_threshold_s "
    "to_papers_line_s to_alarm_s threshold threshold_origin baseline_pt exposure_pt pt_shift "
    "baseline_ps exposure_ps judged_share"
)


def session_sheets(facts: SessionFacts, settings: list[tuple[str, str]]) -> dict[str, Sheet]:
    analysis = facts.analysis
    ellipses = (
        {
            "phase": phase,
            "epochs": len(cloud),
            **plane.ellipse_record(fit_ellipse(cloud.pt, cloud.ps)),
        }
        for phase, cloud in facts.by_phase.items()
    )
    return {
        "summary": sheet_of(SUMMARY_COLUMNS, [summary_record(facts)]),
        "alarms": sheet_of(ALARM_COLUMNS, alarm_records(facts)),
        "ellipses": sheet_of(f"phase epochs {plane.ELLIPSE_FIELDS}", ellipses),
        "phases": sheet_of(
            "parameter phase duration_s n mean sd median percent_of_baseline", _phases(facts)
        ),
        "anova": sheet_of(
            "parameter f df_between df_within p eta_squared serial_correlation", _anova(facts)
        ),
        "electrodes": sheet_of(
            "site left_out_s share cause",
            (one._asdict() for one in quality_section.losses(analysis)),
        ),
        "markers": sheet_of("time_s duration_s text", map(asdict, analysis.recording.markers)),
        "settings": sheet_of("setting value", ({"setting": s, "value": v} for s, v in settings)),
    }


def summary_record(facts: SessionFacts) -> dict[str, object]:
    """What is unknown is None: a count of 0 from an alarm that judged nothing would reassure."""
    analysis, faint_s = facts.analysis, next(iter(facts.faints), None)
    duration_s, vitals = analysis.recording.duration_s, facts.vitals
    record: dict[str, object] = {
        "tolerance": facts.tolerance,
        "tolerance_eeg": facts.pattern.tolerance,
        "tolerance_outcome": facts.outcome.tolerance,
        "disagreement": facts.disagrees,
        "duration_s": duration_s,
        "exposure_s": facts.exposure_s or None,
        "lowest_spo2": facts.lowest_spo2,
        "highest_pulse": max((one.pulse for one in vitals if one.pulse), default=None),
        "fainted_s": faint_s,
        "first_alarm_s": next((alarm.start_s for alarm in facts.classes), None),
        "lead_s": None if faint_s is None else facts.standing_lead_s(faint_s),
        "to_threshold_s": facts.to_threshold_s,
        "to_papers_line_s": facts.to_papers_line_s,
        "to_alarm_s": facts.to_alarm_s,
        "baseline_pt": median(facts.baseline.pt),
        "exposure_pt": median(facts.late_exposure.pt),
        "pt_shift": facts.pattern.shift,
        "baseline_ps": median(facts.baseline.ps),
        "exposure_ps": median(facts.late_exposure.ps),
        "judged_share": facts.judged_share([(0, duration_s)]),
    }
    if not facts.is_judged:
        return record
    return record | {
        "false_alarms": sum(kind.is_false for kind in facts.classes.values()),
        "exposure_alarms": sum(kind is AlarmClass.IN_EXPOSURE for kind in facts.classes.values()),
        "threshold": analysis.calibrations[-1].threshold,
        "threshold_origin": analysis.calibrations[-1].origin,
    }


def alarm_records(facts: SessionFacts) -> Iterator[Record]:
    for alarm in facts.analysis.alarms:
        yield asdict(alarm) | {
            "phase": facts.phase_at(alarm.start_s),
            "class": facts.classes.get(alarm),
            "lead_s": facts.lead_s(alarm),
        }


def _phases(facts: SessionFacts) -> Iterator[Record]:
    for series in eeg_series(facts) + vital_series(facts):
        level = baseline_level(facts, series)
        for phase, values in phases_section.by_phase(facts, series).items():
            record = {
                "parameter": series.label,
                "phase": phase,
                "duration_s": facts.length_s(phase),
            }
            if found := describe(values):
                share = 100 * found.median / level if level else None
                record |= asdict(found) | {"percent_of_baseline": share}
            yield record


def _anova(facts: SessionFacts) -> Iterator[Record]:
    for series in eeg_series(facts):
        groups = list(phases_section.by_phase(facts, series).values())
        if anova := one_way_anova(groups):
            serial = serial_correlation(groups)
            yield {"parameter": series.label, **asdict(anova), "serial_correlation": serial}
