"""The EEG's alarms beside the oximeter's: which warned first, and how often each was false."""

import numpy as np

from hypoxia_monitor.analysis.formats import MISSING, clock, count, number
from hypoxia_monitor.analysis.offline.events import SAME_EVENT_S
from hypoxia_monitor.analysis.statistics.intervals import LEVEL, Estimate
from hypoxia_monitor.analysis.study.cohort import Cohort
from hypoxia_monitor.analysis.study.first_warning import First
from hypoxia_monitor.analysis.study.score import AlarmRecord
from hypoxia_monitor.analysis.study.watches import ANY_EEG, ANY_OXIMETER, OXIMETER
from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.reports.charts import BLUE, GREY, VERMILION, single
from hypoxia_monitor.reports.page import Figure, Folded, Note, Part, Section, Table
from hypoxia_monitor.reports.study.record_section import interval, rate_cell, record_cells

# The name of each alarm, without its limit and with it.
_ALARMS = {
    ANY_EEG: ("Any EEG alarm", ""),
    Kind.PRESYNCOPE: ("Pre-syncope", "pre-syncope, Pt under {}"),
    Kind.FLAT_EEG: ("Flat EEG", ""),
    ANY_OXIMETER: ("Any oximeter alarm", ""),
    Kind.SPO2_LOW: ("Low SpO2", "SpO2 under {}\N{NO-BREAK SPACE}%"),
    Kind.PULSE_LOW: ("Low pulse", "pulse under {}"),
    Kind.PULSE_HIGH: ("High pulse", "pulse over {}"),
    Kind.PULSE_DROP: ("Falling pulse", "pulse down by over {} in 30\N{NO-BREAK SPACE}s"),
}
_FIRST = {
    First.EEG: "the EEG warned first",
    First.ONLY_EEG: "only the EEG warned",
    First.OXIMETER: "the oximeter warned first",
    First.ONLY_OXIMETER: "only the oximeter warned",
    First.TOGETHER: "both warned within a second",
    First.NEITHER: "neither warned",
}
_MAX_UNFOLDED = 12
_LONGEST_LABEL = 40


def answer(cohort: Cohort) -> list[str]:
    """Which warned first, and the limits on which that depends. Empty if no faint can tell."""
    faints, earlier_s = cohort.first_warning.faints, cohort.first_warning.eeg_earlier_s
    if not faints:
        return []
    counts = ", ".join(f"{_FIRST[first]} in {faints[first]}" for first in First if faints[first])
    by_how_much = f"; where both warned, {_difference(earlier_s)}" if earlier_s else ""
    limits = ", ".join(filter(None, (_limit(cohort, kind) for kind in OXIMETER)))
    return [
        f"Of {count(faints.total(), 'faint')} with both EEG and oximeter, {counts}{by_how_much}.",
        f"That holds for these limits of the oximeter: {limits}.",
    ]


def _difference(earlier_s: Estimate) -> str:
    side, by = "the EEG", earlier_s
    if by.value < 0:
        side, by = "the oximeter", Estimate(-by.value, -by.high, -by.low, by.level)
    doubt = "" if by.level >= LEVEL and by.low > 0 else ", which could be chance"
    median = number(by.value, 0, "s")
    return f"{side} was earlier by a median of {median} ({interval(by, 0, 's')}){doubt}"


def _limit(cohort: Cohort, name: str) -> str:
    """A range, where recordings or parts of one had different limits."""
    values = dict.fromkeys(f"{limit:.3g}" for limit in cohort.limits(name))
    return _ALARMS[name][1].format("\N{EN DASH}".join(values)) if values else ""


def kinds_section(cohort: Cohort) -> Section:
    columns = ["Alarm", "Hours", "Faints warned of", "Median lead (s)"]
    columns += ["False alarms an hour", "With the unconfirmed"]
    rows = [[_name(cohort, name), *_cells(record)] for name, record in cohort.kinds.items()]
    parts: list[Part] = [
        Table(columns, rows),
        Note(
            "Each alarm counts only the hours in which it had readings and a limit, and the faints "
            f"with such a time in the {SAME_EVENT_S:g} s before. A falling pulse is judged only in "
            "exposure. Under “any”, alarms that overlap are one. In brackets are 95 % confidence "
            "intervals; for fewer than six leads, their range. A stricter limit warns earlier and "
            "more often without a faint, so read the leads together with the last column, "
            "which adds the alarms that no faint confirms and nobody marked false."
        ),
    ]
    if cohort.paired_leads:
        each: list[Part] = [_leads_figure(cohort), _leads_table(cohort)]
        if (n_faints := len(cohort.paired_leads)) > _MAX_UNFOLDED:
            each[1] = Folded(f"The leads of the {n_faints} faints", each[1:])
        parts += each
    return Section("EEG and oximeter", parts)


def _name(cohort: Cohort, name: str) -> str:
    words = _limit(cohort, name) or _ALARMS[name][0]
    return words[0].upper() + words[1:]


def _cells(record: AlarmRecord) -> list[str]:
    warned, lead, false, _ = record_cells(record)
    hours = number(record.false.hours, 2)
    return [hours, warned if record.n_faints else MISSING, lead, false, rate_cell(record.at_worst)]


def _leads_table(cohort: Cohort) -> Table:
    columns = ["Recording", "Fainted", "EEG's lead", "Oximeter's lead", "EEG earlier by", "Outcome"]
    rows = [
        [
            name,
            clock(faint_s),
            *(number(value, 0, "s") for value in (*leads, leads.eeg_earlier_s)),
            _FIRST[leads.first],
        ]
        for name, faint_s, leads in cohort.paired_leads
    ]
    return Table(columns, rows, "Each faint at which both could sound")


def _leads_figure(cohort: Cohort) -> Figure:
    faints = cohort.paired_leads
    chart, panel = single("Seconds from the faint", "", 120 + 24 * len(faints))
    rows = list(range(len(faints)))
    starts_s = [[None if at is None else -at for at in leads] for _, _, leads in faints]
    for row, pair in enumerate(starts_s):
        panel.line(np.array(pair, dtype=float), [row, row], colour=GREY, hoverinfo="skip")
    eeg_s, oximeter_s = np.array(starts_s, dtype=float).T
    panel.points(oximeter_s, rows, "Oximeter alarm", VERMILION, 12, "diamond")
    panel.points(eeg_s, rows, "EEG alarm", BLUE, 9)
    panel.vertical(0, dash="dot")
    panel.x_axis["rangemode"] = "tozero"
    labels = [f"{name}, {clock(faint_s)}"[-_LONGEST_LABEL:] for name, faint_s, _ in faints]
    panel.y_axis.update(tickvals=rows, ticktext=labels, range=[len(rows) - 0.5, -0.5])
    caption = (
        "When each side's alarm began, before each faint. A side without a mark had no alarm "
        "standing at the faint."
    )
    return Figure(chart, caption)
