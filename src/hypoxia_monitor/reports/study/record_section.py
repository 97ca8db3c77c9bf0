"""The alarm's record under each rule and threshold, and the EEG where it was wrong."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import islice

from hypoxia_monitor.analysis.formats import MISSING, count, number, percent
from hypoxia_monitor.analysis.offline.events import AlarmClass
from hypoxia_monitor.analysis.statistics.intervals import Estimate
from hypoxia_monitor.analysis.study.case import AlarmWithoutFaint, Case
from hypoxia_monitor.analysis.study.cohort import Cohort
from hypoxia_monitor.analysis.study.score import AlarmRecord, Rate, Setting
from hypoxia_monitor.core.settings import Rule
from hypoxia_monitor.reports.charts import BLUE, VERMILION, Chart, Panel
from hypoxia_monitor.reports.page import Figure, Folded, Note, Part, Section, Table
from hypoxia_monitor.reports.session.excerpt_figures import alarm_figure, missed_faint_figure

# Each excerpt adds a quarter of a megabyte to the file.
_MAX_FALSE_EXCERPTS = 100
_MAX_UNFOLDED = 4
_RULES = {Rule.GUARDED: ("Guarded", BLUE), Rule.PAPER: ("The paper's", VERMILION)}
_CURVES: dict[str, Callable[[AlarmRecord], Estimate | None]] = {
    "Share of faints warned of": lambda record: record.sensitivity,
    "Median lead (s)": lambda record: record.lead_s,
    "False alarms an hour": lambda record: record.false.per_hour,
    "False or unconfirmed, an hour": lambda record: record.at_worst.per_hour,
}


def interval(estimate: Estimate | None, decimals: int, unit: str = "", scale: float = 1) -> str:
    if estimate is None:
        return ""
    if not estimate.level:
        return "one value gives no interval"
    low, high = _ends(estimate, decimals, scale, unit)
    return f"{percent(estimate.level)} CI {low} to {high}"


def record_section(cohort: Cohort) -> Section:
    own = [cohort.records[Setting(rule)] for rule in Rule]
    names = [name for name, _ in _RULES.values()]
    columns = ["Rule", "Threshold", "Faints warned of", "Median lead (s)"]
    columns += ["False alarms an hour", "In exposure without a faint, an hour"]
    rows = [
        [
            _RULES[rule][0],
            number(threshold) if threshold else "each one's own",
            *record_cells(record),
        ]
        for (rule, threshold), record in cohort.records.items()
    ]
    classes = [[kind.capitalize(), *(str(r.alarms[kind]) for r in own)] for kind in AlarmClass]
    parts: list[Part] = [
        "The guarded rule is the monitor's. By the paper's, any epoch under the threshold alarms. "
        "Each row covers all recordings.",
        Table(columns, rows),
        Note(
            "In brackets are 95 % confidence intervals; for fewer than six leads, their range. A "
            "threshold that is picked from this table will do worse on new people than here. At a "
            "high threshold, alarms merge into fewer and longer ones."
        ),
        *_sweep(cohort),
        Table(["Pre-syncope alarms", *names], classes, "Every alarm, at each one's own threshold"),
    ]
    return Section("The pre-syncope alarm's record", parts)


def record_cells(record: AlarmRecord) -> list[str]:
    warned = f"{len(record.leads_s)} of {record.n_faints}"
    lead = record.lead_s
    return [
        f"{warned} {_range(record.sensitivity, 0, 100, '%')}" if record.sensitivity else "unknown",
        f"{number(lead.value, 0)} {_range(lead, 0)}".strip() if lead else MISSING,
        rate_cell(record.false),
        rate_cell(record.in_exposure),
    ]


def rate_cell(rate: Rate) -> str:
    found = rate.per_hour
    return f"{number(found.value, 1)} {_range(found, 1)}" if found else MISSING


def _range(estimate: Estimate, decimals: int, scale: float = 1, unit: str = "") -> str:
    low, high = _ends(estimate, decimals, scale, unit)
    return f"({low}\N{EN DASH}{high})" if estimate.level else ""


def _ends(estimate: Estimate, decimals: int, scale: float, unit: str) -> tuple[str, str]:
    return number(scale * estimate.low, decimals), number(scale * estimate.high, decimals, unit)


def _sweep(cohort: Cohort) -> list[Figure]:
    curves = {name: of for name, of in _CURVES.items() if any(map(of, cohort.records.values()))}
    if len(cohort.plan.thresholds) < 2 or not curves:
        return []
    n_rows = math.ceil(len(curves) / 2)
    chart = Chart(40 + 280 * n_rows, n_rows, min(len(curves), 2))
    for panel in chart.panels[len(curves) :]:
        panel.x_axis["visible"] = panel.y_axis["visible"] = False
    for panel, (name, estimate_of) in zip(chart.panels, curves.items(), strict=False):
        panel.axes("Threshold", name)
        panel.x_axis["tickvals"] = cohort.plan.thresholds
        panel.y_axis["rangemode"] = "tozero"
        for rule in Rule:
            found = {
                at: estimate_of(cohort.records[Setting(rule, at)]) for at in cohort.plan.thresholds
            }
            _curve(panel, rule, {at: estimate for at, estimate in found.items() if estimate})
    caption = (
        "With one threshold for everyone, and 95 % confidence intervals. An alarm is unconfirmed "
        "if no faint came with it and nobody marked it false."
    )
    return [Figure(chart, caption)]


def _curve(panel: Panel, rule: Rule, estimates: dict[float, Estimate]) -> None:
    name, colour = _RULES[rule]
    found = estimates.values()
    bars = {
        "array": [one.high - one.value for one in found],
        "arrayminus": [one.value - one.low for one in found],
        "thickness": 1,
    }
    # Side by side, so that one rule's bars do not hide the other's.
    aside = 0.0006 if rule is Rule.PAPER else -0.0006
    across, up = [at + aside for at in estimates], [one.value for one in found]
    panel.line(across, up, name, colour, mode="lines+markers", error_y=bars)


def errors_section(cohort: Cohort) -> list[Section]:
    cases, record = cohort.cases.items(), cohort.record
    n_missed = record.n_faints - len(record.leads_s)
    if not n_missed and not record.false.n:
        return []
    misses = [
        _named(name, missed_faint_figure(*miss)) for name, case in cases for miss in case.misses
    ]
    false = _alarm_figures(cohort, lambda case: case.false_alarms)
    parts: list[Part] = [*misses, *false[:_MAX_UNFOLDED]]
    if more := false[_MAX_UNFOLDED:]:
        parts.append(Folded(f"The EEG around {count(len(more), 'further false alarm')}", more))
    if n_missed > len(misses):
        parts.append(Note(f"No EEG was recorded around {count(n_missed - len(misses), 'faint')}."))
    if record.false.n > len(false):
        parts.append(Note(f"Only {len(false)} false alarms are shown. alarms.csv lists them all."))
    return [Section("Misses and false alarms", parts)]


def unconfirmed_section(cohort: Cohort) -> list[Section]:
    figures = _alarm_figures(cohort, lambda case: case.unconfirmed)
    advice = (
        "No faint came with these, and they may have been right. For each that was not, add a row "
        "“false alarm” to the table of events, and run the study again."
    )
    title = f"The EEG around {len(figures)} of {count(cohort.record.n_unconfirmed, 'alarm')}"
    return [Section("Unconfirmed alarms", [advice, Folded(title, figures)])] if figures else []


def _alarm_figures(
    cohort: Cohort, alarms_of: Callable[[Case], list[AlarmWithoutFaint]]
) -> list[Figure]:
    figures = (
        _named(name, alarm_figure(*alarm, case.faints))
        for name, case in cohort.cases.items()
        for alarm in alarms_of(case)
    )
    return list(islice(figures, _MAX_FALSE_EXCERPTS))


def _named(name: str, figure: Figure) -> Figure:
    return replace(figure, caption=f"{name}: {figure.caption}")
