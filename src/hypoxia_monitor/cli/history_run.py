"""A history report from start to finish, as the person at the terminal sees it."""

from collections.abc import Sequence
from pathlib import Path

from hypoxia_monitor.analysis.history.state_table import Entry, read_entries
from hypoxia_monitor.analysis.history.visits import Visit, visit_of
from hypoxia_monitor.analysis.offline.choices import Choices
from hypoxia_monitor.analysis.offline.recording_analysis import analyze_recording
from hypoxia_monitor.cli import console
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.models.views import Subject, replayed_session
from hypoxia_monitor.monitor.people.codes import known_spelling
from hypoxia_monitor.monitor.review.corrected_log import with_logbook
from hypoxia_monitor.monitor.storage.catalog import reading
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
    entries, moves = read_entries(table), list[str]()
    if files:
        paths = [folder.locate(file) for file in files]
    elif subject is not None:
        subject, paths, moves = _stored(folder, subject)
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
    page = render_history(visits, subject, [*failures, *mismatches, *moves])
    *written, _ = page.save(out, tables)
    if tables:
        console.say(f"{len(written)} tables: {tables}")
    console.say(f"Report on {len(visits)} of {len(paths)}: {out}")
    return not failures


def _stored(folder: DataFolder, typed: str) -> tuple[str, list[Path], list[str]]:
    """A subject's code, their recordings with the oldest first, and words on those that moved."""
    if not folder.database.exists():
        raise InputError(f"{folder.root} holds no sessions. Name the right folder with --data-dir.")
    with reading(folder.database) as catalog:
        subjects = {each.code: each for each in catalog.subjects()}
        code = known_spelling(typed, subjects)
        views = [record.view for record in catalog.sessions(code)]
    live = [view for view in views if view.origin is Origin.LIVE]
    # A subject of the demo has only simulated sessions, and the report then says so.
    simulated = [v for v in views if v.origin is Origin.SIMULATED and not replayed_session(v)]
    paths = [path for view in live or simulated if (path := folder.recording(view.id)).exists()]
    moves = _moves(subjects[code]) if code in subjects else []
    if not paths:
        known = f"The subjects are: {', '.join(subjects) or 'none'}."
        raise InputError(" ".join([f"No recorded session belongs to '{typed}'.", *moves, known]))
    return code, paths, moves


def _moves(subject: Subject) -> list[str]:
    """The report is handed on, so it names no other person's code."""
    own = {subject.code, *subject.former_codes}
    return [
        f"Session {move.session} was moved {'to' if move.now in own else 'away from'} this subject "
        f"on {move.at.astimezone():%Y-%m-%d}."
        for move in subject.moves
        if not {move.was, move.now} <= own
    ]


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
