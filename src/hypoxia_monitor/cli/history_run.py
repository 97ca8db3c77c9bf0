"""A history report from start to finish, as the person at the terminal sees it."""

from collections.abc import Sequence
from pathlib import Path

from hypoxia_monitor.analysis.history.state_table import Entry, read_entries
from hypoxia_monitor.analysis.history.visits import Visit, visit_of
from hypoxia_monitor.analysis.offline.choices import Choices
from hypoxia_monitor.analysis.offline.recording_analysis import analyze_recording
from hypoxia_monitor.cli import console
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.outputs import write_text
from hypoxia_monitor.monitor.review.corrected_log import with_logbook
from hypoxia_monitor.monitor.storage.catalog import sessions_of
from hypoxia_monitor.monitor.storage.folder import DataFolder
from hypoxia_monitor.reports.history.history_report import comparability, render_history, unmatched
from hypoxia_monitor.reports.page import check_page_path


def write_history(
    out: Path,
    tables: Path | None,
    files: Sequence[Path],
    subject: str | None,
    table: Path | None,
    folder: DataFolder,
    choices: Choices,
) -> bool:
    """Whether every recording could be used. The report names those that could not."""
    check_page_path(out)
    entries = read_entries(table)
    if files:
        paths = [folder.locate(file) for file in files]
    elif subject is not None:
        paths = sessions_of(folder, subject)
    elif table:
        paths = [_listed_path(entry, table, folder) for entry in entries]
    else:
        raise InputError("No recordings are given. Name files, or use --subject or --table.")
    paths = list({path.resolve(): path.absolute() for path in paths}.values())
    visits, failures = _visits(paths, entries, choices)
    if not visits:
        raise InputError("None of the recordings could be used, so no report was written.")
    mismatches = unmatched(entries, list(map(str, paths)))
    for warning in (*mismatches, *comparability(visits)):
        console.warn(warning)
    page = render_history(visits, subject, [*failures, *mismatches])
    write_text(out, page)
    if tables:
        console.say(f"{len(page.save_tables(tables))} tables: {tables}")
    console.say(f"Report on {len(visits)} of {len(paths)}: {out}")
    return not failures


def _listed_path(entry: Entry, table: Path, folder: DataFolder) -> Path:
    beside = table.parent / entry.file.replace("\\", "/")
    stored = folder.recording(beside.name)
    return stored if stored.exists() and not beside.exists() else beside


def _visits(
    paths: list[Path], entries: list[Entry], choices: Choices
) -> tuple[list[Visit], list[str]]:
    visits, failures = [], []
    with console.progress("Analysing", total=len(paths)) as on_progress:
        for n_done, path in enumerate(paths, 1):
            try:
                recording, settings = choices.open(path)
                analysis = analyze_recording(with_logbook(recording), settings)
                visits.append(visit_of(str(path), analysis, entries))
            except (InputError, OSError) as error:
                cause = str(error).removeprefix(f"{path}: ")
                console.fail(f"{path}: {cause}")
                # The report is handed on, so it does not show this machine's folders.
                failures.append(f"{path.name} is left out. {cause.replace(str(path), path.name)}")
            on_progress(n_done)
    return visits, failures
