"""The study report put together: its first screen, the list of recordings, and the method."""

from typing import Any

from hypoxia_monitor.analysis.formats import MISSING, clock, count, duration, listed, number
from hypoxia_monitor.analysis.offline.events import AFTERMATH_S, SAME_EVENT_S
from hypoxia_monitor.analysis.statistics.tolerance import HIGHEST_PULSE, LOWEST_SPO2, Tolerance
from hypoxia_monitor.analysis.study.case import Case
from hypoxia_monitor.analysis.study.cohort import FACTORS, Cohort, people_of
from hypoxia_monitor.analysis.study.participants import Participant
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.reports import method_notes
from hypoxia_monitor.reports.methods_paragraph import methods_parts
from hypoxia_monitor.reports.page import (
    Bullets,
    Folded,
    Heading,
    Note,
    Part,
    Section,
    Table,
    Tile,
    Tiles,
    origin_words,
    render_page,
)
from hypoxia_monitor.reports.study.comparison_section import comparison_sections
from hypoxia_monitor.reports.study.groups_section import faints_section, groups_section
from hypoxia_monitor.reports.study.kinds_section import answer, kinds_section
from hypoxia_monitor.reports.study.record_section import (
    errors_section,
    interval,
    record_section,
    unconfirmed_section,
)

_METHOD = (
    "Alarms are computed anew from each recording, as a live monitor of this version would raise "
    "them. Where no kind is named, “the alarm” is the pre-syncope alarm.",
    "A faint is warned of if an alarm stands at its marker. The lead runs from that alarm's start.",
    "An alarm is false if it is marked so, or if it came in the baseline. One in an exposure, or "
    f"in the {AFTERMATH_S:g} s after it, with no faint within {SAME_EVENT_S:g} s is counted apart: "
    "it may have been right.",
    "By outcome, tolerance is low if the person fainted or is marked as having stopped early; "
    f"high if SpO2 stayed at {LOWEST_SPO2:g} % or more and the pulse at {HIGHEST_PULSE:g} or less "
    "through 15 min; and medium if they passed either limit. These limits are the paper's, for 8 % "
    "oxygen.",
    "By the EEG, it is low if the exposure raised an alarm, and otherwise medium or high by how "
    "far Pt fell. This is the project's reading of the paper, not validated on real hypoxia.",
    "Stretches and channels marked as bad, and alarms marked false, are left out of tolerance and "
    "of the groups' statistics.",
    "Intervals: Clopper-Pearson for faints, ordered values for the median lead, and exact Poisson "
    "for rates, widened where alarms gather in few recordings. Recordings and faints count as "
    "independent.",
    "Groups and conditions are compared on each person's mean. If two or more people are in all of "
    "them, the test is paired, on those people. Otherwise, and always for tolerance, it is an "
    "ANOVA of those who are in only one. There is no p if a group has fewer than two people, and "
    "none is corrected for the number of measures.",
    method_notes.PT,
    method_notes.PS,
)


def study_report(cohort: Cohort) -> str:
    cases = cohort.cases.values()
    paragraph = methods_parts([case.setup for case in cases]) if cases else []
    summary: list[Part] = [Tiles(_tiles(cohort)), Bullets(_findings(cohort))]
    if first := answer(cohort):
        summary[:0] = [*first, Heading("The pre-syncope alarm, and tolerance")]
    sections = [
        Section("Summary", summary),
        kinds_section(cohort),
        record_section(cohort),
        *errors_section(cohort),
        *unconfirmed_section(cohort),
        *comparison_sections(cohort),
        *groups_section(cohort),
        *faints_section(cohort),
        _recordings_section(cohort),
        Section("Method", [Bullets(_METHOD), *paragraph, Note(f"Method: {method_notes.ROZHKOV}")]),
    ]
    facts = [
        ("Recordings", str(len(cases))),
        ("Time scored", number(cohort.record.false.hours, 2, "h")),
        ("Alarm rule", " and ".join(sorted({case.own.rule for case in cases}))),
    ]
    if cohort.plan.from_s:
        facts.append(("Not scored", f"the first {duration(cohort.plan.from_s)} of each"))
    return render_page("Study report", sections, facts=facts, origins=[c.origin for c in cases])


def headlines(cohort: Cohort) -> list[str]:
    origins = [case.origin for case in cohort.cases.values()]
    return [*answer(cohort), *_findings(cohort), *origin_words(origins)]


def _findings(cohort: Cohort) -> list[str]:
    record, lines = cohort.record, []
    if disputed := [name for name, case in cohort.cases.items() if case.disagrees]:
        lines.append(f"The EEG and the outcome disagree on tolerance in {', '.join(disputed)}.")
    if record.sensitivity is None:
        lines.append(
            "No faint is marked in these recordings, so the alarm's sensitivity is unknown."
        )
    else:
        lines.append(
            f"The pre-syncope alarm warned of {len(record.leads_s)} of "
            f"{count(record.n_faints, 'faint')} ({interval(record.sensitivity, 0, '%', 100)})."
        )
    lines += [f"{name}: {words}" for name, c in cohort.cases.items() for words in c.stray_faints]
    if lead := record.lead_s:
        lines.append(
            f"The median lead was {number(lead.value, 0, 's')} ({interval(lead, 0, 's')})."
        )
    worst = record.at_worst if record.n_unconfirmed else None
    for words, rate in {
        "False alarms": record.false,
        "Of these, in the baseline": record.false_in_baseline if record.in_exposure.hours else None,
        "Counted apart, alarms in an exposure without a faint": record.in_exposure,
        "False alarms, if all that no faint confirms were false": worst,
    }.items():
        if rate and rate.per_hour:
            lines.append(
                f"{words}: {rate.n} in {number(rate.hours, 2, 'h')}, which is "
                f"{number(rate.per_hour.value, 1)} an hour ({interval(rate.per_hour, 1)})."
            )
    if record.n_faints and not cohort.paired_leads:
        lines.append("No faint has both an EEG and an oximeter to judge, so they are not compared.")
    return [*lines, *_about_the_recordings(cohort)]


def _about_the_recordings(cohort: Cohort) -> list[str]:
    lines = []
    if cohort.groups:
        sizes = [f"{len(members)} {tolerance}" for tolerance, members in cohort.groups.items()]
        if n_other := len(cohort.cases) - sum(map(len, cohort.groups.values())):
            sizes.append(f"{n_other} unknown")
        lines.append(f"Tolerance: {', '.join(sizes)}.")
    for factor in FACTORS:
        split = cohort.split_by(factor).items()
        if sizes := [f"{name} ({len(people_of(members))})" for name, members in split]:
            lines.append(f"People by {factor}: {', '.join(sizes)}.")
    if resting := [name for name, case in cohort.cases.items() if not case.figures["exposure_s"]]:
        where = "any recording" if len(resting) == len(cohort.cases) else listed(resting)
        lines.append(f"No exposure is marked in {where}, so alarms there count as in the baseline.")
    lines += [f"These seem to be one recording: {', '.join(names)}." for names in cohort.copies]
    if cohort.failures:
        lines.append(f"Left out, since they could not be used: {', '.join(cohort.failures)}.")
    return [*lines, *cohort.notes]


def _tiles(cohort: Cohort) -> list[Tile]:
    record = cohort.record
    n_warned, lead, false = len(record.leads_s), record.lead_s, record.false.per_hour
    warned = Tile("Faints warned of", "Unknown", "no faint is marked")
    if record.sensitivity:
        detail = interval(record.sensitivity, 0, "%", 100)
        share = f"{n_warned} of {record.n_faints}"
        warned = Tile("Faints warned of", share, detail, alert=n_warned < record.n_faints)
    more, doubt = "", interval(false, 1)
    if record.n_unconfirmed:
        more, doubt = " or more", f"{count(record.n_unconfirmed, 'alarm')} unconfirmed"
    sizes = " / ".join(str(len(cohort.groups.get(tolerance, ()))) for tolerance in Tolerance)
    return [
        warned,
        Tile("Median lead", number(lead.value if lead else None, 0, "s"), interval(lead, 0, "s")),
        Tile("False alarms an hour", f"{number(false.value if false else None, 1)}{more}", doubt),
        Tile("Tolerance", sizes if cohort.groups else MISSING, "high / medium / low"),
    ]


def _recordings_section(cohort: Cohort) -> Section:
    columns = [
        *("Recording", "By EEG", "By outcome", "Exposure", "Lowest SpO2", "To threshold"),
        *("First alarm", "Fainted", "Lead", "False alarms", "Others in exposure"),
    ]
    is_mixed = len({case.origin for case in cohort.cases.values()}) > 1
    rows = [
        [_label(name, case, is_mixed), *_cells(dict(case.figures))]
        for name, case in cohort.cases.items()
    ]
    parts: list[Part] = [
        Table(columns, rows),
        Note(
            "Times are minutes and seconds: to the threshold from the start of exposure, to the "
            "first alarm and the faint from the first sample."
        ),
    ]
    if any(any(case.participant) for case in cohort.cases.values()):
        whose = [
            [name, *(cell or MISSING for cell in case.participant)]
            for name, case in cohort.cases.items()
        ]
        heads = ["Recording", *map(str.capitalize, Participant._fields)]
        parts.append(Folded("Each recording's subject, group and condition", [Table(heads, whose)]))
    parts += [Note(f"{name} is left out. {cause}") for name, cause in cohort.failures.items()]
    if notes := [f"{name}: {note}" for name, case in cohort.cases.items() for note in case.notes]:
        parts.append(Folded(f"{count(len(notes), 'note')} on the recordings", [Bullets(notes)]))
    return Section("Recordings", parts)


def _label(name: str, case: Case, is_mixed: bool) -> str:
    return f"{name} ({case.origin})" if is_mixed and case.origin is not Origin.LIVE else name


def _cells(figures: dict[str, Any]) -> list[str]:
    is_missed = figures["fainted_s"] is not None and figures["lead_s"] is None
    return [
        figures["tolerance_eeg"] or MISSING,
        figures["tolerance_outcome"] or MISSING,
        clock(figures["exposure_s"]),
        number(figures["lowest_spo2"], 0, "%"),
        *(clock(figures[name]) for name in ("to_threshold_s", "first_alarm_s", "fainted_s")),
        "missed" if is_missed else number(figures["lead_s"], 0, "s"),
        *(number(figures.get(name), 0) for name in ("false_alarms", "exposure_alarms")),
    ]
