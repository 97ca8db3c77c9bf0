"""A recording's summary and its alarms as rows, for its own tables and a study's."""

from collections.abc import Iterator
from dataclasses import asdict

from hypoxia_monitor.analysis.offline.events import AlarmClass
from hypoxia_monitor.analysis.session.session_facts import SessionFacts
from hypoxia_monitor.analysis.sheets import Record
from hypoxia_monitor.analysis.statistics.descriptive import median
from hypoxia_monitor.files.recording_phases import end_reason

ALARM_COLUMNS = "start_s end_s kind priority phase class lead_s detail"
SUMMARY_COLUMNS = (
    "tolerance tolerance_eeg tolerance_outcome disagreement duration_s exposure_s lowest_spo2 "
    "highest_pulse fainted_s first_alarm_s lead_s false_alarms exposure_alarms to_threshold_s "
    "to_papers_line_s to_alarm_s threshold threshold_origin baseline_pt exposure_pt pt_shift "
    "baseline_ps exposure_ps judged_share end_reason"
)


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
        "end_reason": end_reason(analysis.recording),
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
