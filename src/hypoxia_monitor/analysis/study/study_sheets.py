"""A study's tables as plain values, and the part of them that names nobody."""

from collections import Counter
from collections.abc import Iterator

from hypoxia_monitor.analysis.offline.epoch_rows import EPOCH_COLUMNS
from hypoxia_monitor.analysis.session.session_rows import ALARM_COLUMNS, SUMMARY_COLUMNS
from hypoxia_monitor.analysis.sheets import Record, Sheet, records_of, sheet_of
from hypoxia_monitor.analysis.statistics.intervals import Estimate
from hypoxia_monitor.analysis.study.case import Case
from hypoxia_monitor.analysis.study.cohort import FACTORS, Cohort
from hypoxia_monitor.analysis.study.first_warning import First, FirstWarning
from hypoxia_monitor.analysis.study.score import AlarmRecord, Rate
from hypoxia_monitor.analysis.study.watches import COMPARED
from hypoxia_monitor.files.writers.csv_table import plain_signs
from hypoxia_monitor.version import VERSION

_FORMAT_VERSION = 1
_WHOSE = "subject group condition origin"
_LEADS = " ".join(f"{name}_lead_s" for name in COMPARED)
# The quartiles of fewer people give each one's own value away.
_LEAST_SHARED = 5


def study_sheets(cohort: Cohort) -> dict[str, Sheet]:
    cases = cohort.cases.items()
    alarms = ({"file": name, **alarm} for name, case in cases for alarm in case.alarms)
    records = [
        {**setting._asdict(), **_record(record)} for setting, record in cohort.records.items()
    ]
    kinds = [
        {"alarm": name, **_limits(cohort.limits(name)), **_record(record)}
        for name, record in cohort.kinds.items()
    ]
    first = _first_warning(cohort.first_warning)
    groups = (
        {**row, "tolerance": row["name"], "anova_p": row["p"]}
        for row in _compared(cohort, "tolerance")
    )
    comparisons = (row for factor in FACTORS for row in _compared(cohort, factor))
    return {
        "recordings": sheet_of(
            f"file {SUMMARY_COLUMNS} subject error notes group condition origin",
            _recordings(cohort),
        ),
        "alarms": sheet_of(f"file {ALARM_COLUMNS}", alarms),
        "faints": sheet_of(
            f"file fainted_s lead_s {_WHOSE} first eeg_earlier_s {_LEADS} could_not_sound",
            _faints(cohort),
        ),
        "record": sheet_of(" ".join(records[0]), records),
        "kinds": sheet_of(" ".join(kinds[0]), kinds),
        "first_warning": sheet_of(" ".join(first), [first]),
        "groups": sheet_of("tolerance measure n median q1 q3 anova_p", groups),
        "comparisons": sheet_of("by name measure n median q1 q3 test n_tested p", comparisons),
        "epochs": Sheet(
            ("file", *EPOCH_COLUMNS, "group", "condition", "origin"), lambda: _epochs(cohort)
        ),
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
        "kinds": records_of(sheets, "kinds"),
        "first_warning": records_of(sheets, "first_warning")[0],
        "groups": [row for row in records_of(sheets, "groups") if row["n"] >= _LEAST_SHARED],
    }


def _whose(name: str, case: Case) -> Record:
    return {"file": name, **case.participant._asdict(), "origin": case.origin}


def _recordings(cohort: Cohort) -> Iterator[Record]:
    for name, case in cohort.results.items():
        if isinstance(case, str):
            yield {"file": name, "error": plain_signs(case)}
        else:
            yield {**_whose(name, case), **case.figures, "notes": plain_signs(*case.notes)}


def _faints(cohort: Cohort) -> Iterator[Record]:
    for name, case in cohort.cases.items():
        scores = case.kinds.items()
        for faint, faint_s in enumerate(case.faints):
            leads = case.leads_at(faint)
            yield {
                **_whose(name, case),
                "fainted_s": faint_s,
                "lead_s": case.scores[case.own].leads_s[faint],
                "first": leads and leads.first,
                "eeg_earlier_s": leads and leads.eeg_earlier_s,
                **{f"{kind}_lead_s": score.leads_s[faint] for kind, score in scores},
                "could_not_sound": " ".join(k for k, s in scores if not s.could_sound[faint]),
            }


def _epochs(cohort: Cohort) -> Iterator[tuple[object, ...]]:
    for name, case in cohort.cases.items():
        whose = case.participant.group, case.participant.condition, case.origin
        yield from ((name, *row, *whose) for row in case.epochs)


def _limits(limits: list[float]) -> Record:
    return dict(zip(("lowest_limit", "highest_limit"), limits or (None, None), strict=True))


def _first_warning(found: FirstWarning) -> Record:
    return {
        "faints": found.faints.total(),
        **{first.value: found.faints[first] for first in First},
        **_estimate("median_eeg_earlier_s", found.eeg_earlier_s),
        "median_eeg_earlier_level": found.eeg_earlier_s and found.eeg_earlier_s.level,
    }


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


def _compared(cohort: Cohort, factor: str) -> Iterator[Record]:
    for measure, comparison in cohort.compared_by(factor).items():
        test, n_tested, p = comparison.significance or (None, None, None)
        for name, means in comparison.means.items():
            yield {
                "by": factor,
                "name": name,
                "measure": measure,
                "n": len(means),
                **dict(zip(("q1", "median", "q3"), comparison.quartiles(name), strict=False)),
                "test": test,
                "n_tested": n_tested,
                "p": p,
            }
