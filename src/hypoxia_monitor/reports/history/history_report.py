"""The history report put together, with what limits the comparison of its recordings."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import repeat
from pathlib import Path
from typing import Any

from hypoxia_monitor.analysis.formats import count
from hypoxia_monitor.analysis.history.state_table import Entry, read_entries
from hypoxia_monitor.analysis.history.visits import Visit, observations_of, short_names, visit_of
from hypoxia_monitor.analysis.scripting.arguments import as_analysis
from hypoxia_monitor.analysis.statistics.states import ARTEFACT_ENERGY, resting_state
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.reports import method_notes
from hypoxia_monitor.reports.history.cycle_section import CycleSearch, cycle_section, search_cycle
from hypoxia_monitor.reports.history.energy_section import energy_section
from hypoxia_monitor.reports.history.history_sheets import history_sheets
from hypoxia_monitor.reports.history.history_summary import summary_section
from hypoxia_monitor.reports.history.outcomes_section import (
    faint_warnings,
    outcomes_section,
    outcomes_sheet,
)
from hypoxia_monitor.reports.history.states_section import recordings_section, states_section
from hypoxia_monitor.reports.page import Bullets, Note, Part, Section, render_page
from hypoxia_monitor.reports.report import Report


def history_report(
    analyses: Iterable[Any] | Mapping[str, Any],
    table: str | Path | None = None,
    subject: str | None = None,
) -> Report:
    """The report on one person's recordings, as one self-contained HTML page.

    analyses: what `analyze` returned, or paths or `mne.io.Raw`s to analyse with the defaults. A
        mapping gives them the names by which the table knows them.
    table: a CSV file with the columns file, date, state, start_s and end_s.
    """
    entries = read_entries(Path(table) if table else None)
    if isinstance(analyses, str) or not isinstance(analyses, Iterable):
        analyses = [analyses]
    named = analyses.items() if isinstance(analyses, Mapping) else zip(repeat(None), analyses)
    visits = []
    for name, data in named:
        analysis = as_analysis(data)
        visits.append(visit_of(str(name or analysis.recording.name), analysis, entries))
    return render_history(visits, subject, unmatched(entries, [visit.name for visit in visits]))


def unmatched(entries: Sequence[Entry], names: Sequence[str]) -> list[str]:
    """A mistyped name would otherwise leave a recording with the wrong state, unnoticed."""
    files = dict.fromkeys(entry.file for entry in entries if not any(map(entry.concerns, names)))
    notes = [f"The table names files that were not given: {', '.join(files)}."] if files else []
    return [*notes, *(entries[0].notes if entries else ())]


def render_history(visits: Sequence[Visit], subject: str | None, warnings: Sequence[str]) -> Report:
    if not visits:
        raise InputError("There is no recording to report on. Give one or more.")
    warnings = [*faint_warnings(visits), *warnings, *comparability(visits)]
    search = CycleSearch([], None)
    if observations := observations_of(visits):
        state = resting_state(observations)
        rest = [observation for observation in observations if observation.state == state]
        search = search_cycle(rest)
        sections = [
            summary_section(rest, search, warnings),
            states_section(observations),
            energy_section(observations, state),
            cycle_section(search),
            recordings_section(observations, rest),
        ]
    else:
        nothing = "No recording has a valid epoch, so there is nothing to compare."
        sections = [Section("Summary", [Bullets([*warnings, nothing])])]
    subject = subject or ", ".join(_subjects(visits))
    page = render_page(
        f"History report: {subject}" if subject else "History report",
        [sections[0], *outcomes_section(visits), *sections[1:], _source_section(visits)],
        facts=_facts(visits),
        origins=[visit.origin for visit in visits],
    )
    return Report.of(
        page, history_sheets(observations, search) | {"outcomes": outcomes_sheet(visits)}
    )


def comparability(visits: Sequence[Visit]) -> list[str]:
    undated = sum(visit.day is None for visit in visits)
    choices = dict.fromkeys(choice for visit in visits for choice in visit.setup[1])
    warnings = {
        f"These sessions belong to different subjects: {', '.join(_subjects(visits))}.": (
            len(_subjects(visits)) > 1
        ),
        "The recordings differ in their sites or settings, which by itself changes Pt and Ps. "
        "Choose common channels with --subset.": len({visit.setup for visit in visits}) > 1,
        f"Analysed with {' and '.join(choices)}.": bool(choices),
        f"There is no date for {count(undated, 'recording')}. Give dates with --table.": undated
        > 0,
    }
    return [words for words, applies in warnings.items() if applies]


def _subjects(visits: Sequence[Visit]) -> list[str]:
    return sorted({visit.subject for visit in visits if visit.subject})


def _facts(visits: Sequence[Visit]) -> list[tuple[str, str]]:
    days = sorted({visit.day for visit in visits if visit.day})
    dates = (
        [("Days", str(len(days))), ("From", str(days[0])), ("To", str(days[-1]))] if days else []
    )
    return [("Recordings", str(len(visits))), *dates]


def _source_section(visits: Sequence[Visit]) -> Section:
    kept = sum(len(cloud) for visit in visits for cloud in visit.clouds.values())
    artefacts = sum(visit.n_artefacts for visit in visits)
    items = [
        method_notes.PT,
        method_notes.PS,
        f"The report rests on {count(kept, 'valid epoch')}. Outside exposure and recovery, an "
        f"epoch with over {ARTEFACT_ENERGY:g} times the median energy of its recording and state "
        f"is set aside as an artefact; this removed {artefacts}.",
    ]
    if partial := sum(visit.n_partial for visit in visits):
        items.append(f"Bad channels were left out of {count(partial, 'epoch')}, which shifts Ps.")
    parts: list[Part] = [Bullets(items)]
    for name, visit in zip(short_names([visit.name for visit in visits]), visits, strict=True):
        parts += [Note(f"{name}: {note}") for note in visit.notes]
    return Section("Source and method", [*parts, Note(f"Method: {method_notes.TRIFONOV}")])
