"""A study's tables as plain values, and the part of them that names nobody."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from hypoxia_monitor.analysis.session.session_rows import ALARM_COLUMNS, SUMMARY_COLUMNS
from hypoxia_monitor.analysis.sheets import Record, Sheet, records_of, sheet_of
from hypoxia_monitor.analysis.statistics.anova import Anova, one_way_anova
from hypoxia_monitor.analysis.statistics.cloud import Values
from hypoxia_monitor.analysis.statistics.intervals import Estimate
from hypoxia_monitor.analysis.study.case import Case
from hypoxia_monitor.analysis.study.cohort import Cohort
from hypoxia_monitor.analysis.study.score import AlarmRecord, Rate
from hypoxia_monitor.version import VERSION

_FORMAT_VERSION = 1
MEASURES = (
    *("baseline_pt", "exposure_pt", "pt_shift", "baseline_ps", "exposure_ps"),
    *("to_threshold_s", "exposure_s", "lowest_spo2", "highest_pulse"),
)
# The quartiles of fewer people give each one's own value away.
_LEAST_SHARED = 5


def study_sheets(cohort: Cohort) -> dict[str, Sheet]:
    cases = cohort.cases.items()
    alarms = ({"file": name, **alarm} for name, case in cases for alarm in case.alarms)
    faints = (
        {"file": name, "fainted_s": faint_s, "lead_s": lead_s}
        for name, case in cases
        for faint_s, lead_s in zip(case.faints, case.scores[case.own].leads_s, strict=True)
    )
    records = [
        {**setting._asdict(), **_record(record)} for setting, record in cohort.records.items()
    ]
    return {
        "recordings": sheet_of(f"file {SUMMARY_COLUMNS} subject error notes", _recordings(cohort)),
        "alarms": sheet_of(f"file {ALARM_COLUMNS}", alarms),
        "faints": sheet_of("file fainted_s lead_s", faints),
        "record": sheet_of(" ".join(records[0]), records),
        "groups": sheet_of("tolerance measure n median q1 q3 anova_p", _groups(cohort)),
    }


def shareable(cohort: Cohort, sheets: dict[str, Sheet]) -> dict[str, object]:
    """Counts and statistics alone: no name, date, signal or text that anyone typed."""
    cases = cohort.cases.values()
    return {
        "format_version": _FORMAT_VERSION,
        "software_version": VERSION,
        "recordings": len(cases),
        "unusable": len(cohort.failures),
        "origins": Counter(case.origin for case in cases),
        "threshold_origins": Counter(case.figures.get("threshold_origin") for case in cases),
        "scored_from_s": cohort.plan.from_s,
        "tolerance": {tolerance: len(members) for tolerance, members in cohort.groups.items()},
        "disagreements": sum(case.disagrees for case in cases),
        "leads_s": [round(lead_s) for lead_s in cohort.record.leads_s],
        "record": records_of(sheets, "record"),
        "groups": [row for row in records_of(sheets, "groups") if row["n"] >= _LEAST_SHARED],
    }


def values_of(cases: Iterable[Case], measure: str) -> Values:
    values: Values = np.array([case.figures.get(measure) for case in cases], dtype=float)
    return values[np.isfinite(values)]


def group_anova(cohort: Cohort, measure: str) -> Anova | None:
    return one_way_anova(values_of(group.values(), measure) for group in cohort.groups.values())


def _recordings(cohort: Cohort) -> Iterator[Record]:
    for name, case in cohort.results.items():
        if isinstance(case, str):
            yield {"file": name, "error": case}
        else:
            yield {"file": name, **case.figures, "notes": " ".join(case.notes)}


def _record(record: AlarmRecord) -> Record:
    return {
        "faints": record.n_faints,
        "warned": len(record.leads_s),
        **_estimate("sensitivity", record.sensitivity),
        **_estimate("median_lead_s", record.lead_s),
        "median_lead_level": record.lead_s and record.lead_s.level,
        **_rate("false_alarms", record.false),
        **_rate("baseline_false_alarms", record.false_in_baseline),
        **_rate("exposure_alarms", record.in_exposure),
        **_rate("false_or_unconfirmed", record.at_worst),
    }


def _estimate(name: str, estimate: Estimate | None) -> Record:
    values = (estimate.value, estimate.low, estimate.high) if estimate else (None, None, None)
    return dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))


def _rate(name: str, rate: Rate) -> Record:
    return {name: rate.n, f"{name}_hours": rate.hours, **_estimate(f"{name}_per_h", rate.per_hour)}


def _groups(cohort: Cohort) -> Iterator[Record]:
    for measure in MEASURES:
        anova = group_anova(cohort, measure)
        for tolerance, members in cohort.groups.items():
            values = values_of(members.values(), measure)
            quartiles = np.quantile(values, (0.25, 0.5, 0.75)).tolist() if values.size else ()
            yield {
                "tolerance": tolerance,
                "measure": measure,
                "n": values.size,
                **dict(zip(("q1", "median", "q3"), quartiles, strict=False)),
                "anova_p": anova and anova.p,
            }
