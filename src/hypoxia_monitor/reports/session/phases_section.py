"""Baseline, exposure and recovery compared."""

import numpy as np

from hypoxia_monitor.analysis.formats import MISSING, duration, f_ratio, number, p_value, percent
from hypoxia_monitor.analysis.session.provenance import research_choices
from hypoxia_monitor.analysis.session.session_facts import SessionFacts
from hypoxia_monitor.analysis.statistics.anova import one_way_anova
from hypoxia_monitor.analysis.statistics.cloud import Values, in_spans
from hypoxia_monitor.analysis.statistics.descriptive import describe, median, serial_correlation
from hypoxia_monitor.analysis.statistics.ellipse import fit_ellipse
from hypoxia_monitor.core.settings import DEFAULT_THRESHOLD, Phase
from hypoxia_monitor.reports import plane
from hypoxia_monitor.reports.charts import GREY, single
from hypoxia_monitor.reports.page import Figure, Note, Part, Section, Table
from hypoxia_monitor.reports.session.series import (
    Series,
    all_series,
    baseline_level,
    eeg_series,
)

_DECIMALS = {"Pt": 3, "Ps": 3, "Rsf": 1, "Asf": 2, "SpO2": 1, "Pulse": 0}


def phases_section(facts: SessionFacts) -> Section:
    if not len(facts.cloud):
        return Section("Phases", ["No epoch is valid, so there is nothing to compare."])
    return Section("Phases", [*_plane(facts), _statistics(facts), *_anova(facts)])


def _plane(facts: SessionFacts) -> list[Part]:
    if not np.isfinite(facts.cloud.ps).any():
        return [f"There is no Pt-Ps plane to draw. {plane.NO_PS}"]
    chart, panel = single("Pt", "Ps", 440)
    clouds = {phase.capitalize(): cloud for phase, cloud in facts.by_phase.items()}
    plane.draw_clouds(panel, clouds, plane.styles([phase.capitalize() for phase in Phase]))
    if not research_choices(facts.analysis.settings):
        panel.vertical(DEFAULT_THRESHOLD, "the paper's line", GREY)
        panel.x_axis["autorangeoptions"] = {"include": DEFAULT_THRESHOLD - 0.01, "clipmin": 0}
    rows = [
        [name, str(len(cloud)), *plane.ellipse_cells(fit_ellipse(cloud.pt, cloud.ps))]
        for name, cloud in clouds.items()
    ]
    return [
        Figure(chart, "The Pt-Ps plane: a point for each valid epoch, an ellipse for each phase."),
        Table(["Phase", "Epochs", *plane.ELLIPSE_COLUMNS], rows, "Ellipses"),
        Note(plane.ELLIPSE_NOTE),
    ]


def by_phase(facts: SessionFacts, series: Series) -> dict[Phase, Values]:
    return {
        phase: series.values[in_spans(series.times_s, facts.spans(phase))]
        for phase in facts.by_phase
    }


def _statistics(facts: SessionFacts) -> Table:
    groups = [("", 1)]
    for phase in facts.by_phase:
        groups.append((f"{phase.capitalize()}, {duration(facts.length_s(phase))}", 3))
    rows = []
    for series in all_series(facts):
        level, decimals = baseline_level(facts, series), _DECIMALS.get(series.name, 1)
        cells = [_cells(values, level, decimals) for values in by_phase(facts, series).values()]
        rows.append([series.label, *(cell for three in cells for cell in three)])
    columns = ["", *["Mean ± SD", "Median", "%"] * len(facts.by_phase)]
    return Table(columns, rows, "Each phase, with its median as a percentage of baseline", groups)


def _cells(values: Values, level: float | None, decimals: int) -> list[str]:
    """One value, such as a cuff's only reading in a phase, has a median but no deviation."""
    found, middle = describe(values), median(values)
    return [
        f"{number(found.mean, decimals)} ± {number(found.sd, decimals)}" if found else MISSING,
        number(middle, decimals),
        number(100 * middle / level if level and middle is not None else None, 0),
    ]


def _anova(facts: SessionFacts) -> list[Part]:
    rows = []
    for series in eeg_series(facts):
        groups = list(by_phase(facts, series).values())
        if anova := one_way_anova(groups):
            test = [f_ratio(anova), p_value(anova.p), percent(anova.eta_squared)]
            rows.append([series.name, *test, number(serial_correlation(groups), 2)])
    if not rows:
        return ["An analysis of variance needs valid epochs in two phases or more."]
    columns = ["Parameter", "Test", "p", "Variance explained (η²)", "Serial correlation"]
    caveat = (
        "Successive epochs are not independent: the last column is the correlation of each with "
        "the next within a phase. The higher it is, the more p overstates the evidence. Read p as "
        "a description of this one session, and η² as the size of the effect."
    )
    return [Table(columns, rows, "One-way ANOVA of the phase effect"), Note(caveat)]
