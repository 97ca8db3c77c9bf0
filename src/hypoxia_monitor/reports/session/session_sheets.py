"""The session report's tables as plain values."""

from collections.abc import Iterator
from dataclasses import asdict

from hypoxia_monitor.analysis.session.session_facts import SessionFacts
from hypoxia_monitor.analysis.session.session_rows import (
    ALARM_COLUMNS,
    SUMMARY_COLUMNS,
    alarm_records,
    summary_record,
)
from hypoxia_monitor.analysis.sheets import Record, Sheet, sheet_of
from hypoxia_monitor.analysis.statistics.anova import one_way_anova
from hypoxia_monitor.analysis.statistics.descriptive import describe, median, serial_correlation
from hypoxia_monitor.analysis.statistics.ellipse import fit_ellipse
from hypoxia_monitor.reports import plane
from hypoxia_monitor.reports.session import phases_section, quality_section
from hypoxia_monitor.reports.session.series import all_series, baseline_level, eeg_series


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


def _phases(facts: SessionFacts) -> Iterator[Record]:
    for series in all_series(facts):
        level = baseline_level(facts, series)
        for phase, values in phases_section.by_phase(facts, series).items():
            record = {
                "parameter": series.label,
                "phase": phase,
                "duration_s": facts.length_s(phase),
            }
            if (middle := median(values)) is not None:
                share = 100 * middle / level if level else None
                record |= {"n": len(values), "median": middle, "percent_of_baseline": share}
            if found := describe(values):
                record |= asdict(found)
            yield record


def _anova(facts: SessionFacts) -> Iterator[Record]:
    for series in eeg_series(facts):
        groups = list(phases_section.by_phase(facts, series).values())
        if anova := one_way_anova(groups):
            serial = serial_correlation(groups)
            yield {"parameter": series.label, **asdict(anova), "serial_correlation": serial}
