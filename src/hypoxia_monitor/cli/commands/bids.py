from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hypoxia_monitor.cli import console, options
from hypoxia_monitor.cli.commands.study import Recordings, Stored
from hypoxia_monitor.core.errors import InputError

if TYPE_CHECKING:
    from hypoxia_monitor.analysis.bids.sessions import Session
    from hypoxia_monitor.files.recording import Recording

Out = Annotated[
    Path, typer.Option("--out", metavar="DIR", help="A new folder, or a name that ends in .zip.")
]
Participants = Annotated[
    Path | None,
    typer.Option(
        "--participants",
        metavar="TABLE",
        help="A CSV table with the column subject or file, and any of group, condition, age, sex.",
    ),
]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="HEADING", help="Copy this column of it too. Repeatable."),
]
Identified = Annotated[
    bool, typer.Option("--identified", help="Keep subject codes, free text and dates.")
]


def bids(
    *,
    out: Out,
    files: Recordings = None,
    stored: Stored = False,
    participants: Participants = None,
    column: Columns = None,
    identified: Identified = False,
    source: options.FileOptions,
) -> None:
    """Write sessions or recordings as a BIDS data set, without subject codes, free text or dates.

    The key to its labels is written beside it, as DIR-key.csv.
    """
    from hypoxia_monitor.analysis.bids.data_set import check_target, key_of, write_data_set
    from hypoxia_monitor.analysis.bids.participants import read_people
    from hypoxia_monitor.analysis.bids.sessions import labelled, sessions_of
    from hypoxia_monitor.analysis.formats import count
    from hypoxia_monitor.analysis.study.inputs import find_recordings
    from hypoxia_monitor.cli.study_run import given_recordings
    from hypoxia_monitor.files.logged_vitals import check_one_recording

    check_target(out)
    if column and not participants:
        raise InputError("--column names a column of a table. Give that with --participants.")
    channels = source.channels.settings()
    given = given_recordings(files or [], stored, source.data_dir)
    paths, notes = find_recordings(given, [participants] if participants else [])
    check_one_recording(source.reading(), len(paths))
    for note in notes:
        console.warn(note)
    listed = read_people(participants, paths, column or (), identified, console.warn)
    sessions = sessions_of(_opened(paths, given[len(files or []) :], source), listed, console.warn)
    if not sessions:
        raise InputError("No stored session holds EEG. Name the right folder with --data-dir.")
    people = labelled(sessions)
    with console.progress("Writing", total=len(sessions)) as advance:
        write_data_set(people, out, source.open, channels, identified, _note, advance)
    _show_copied(sessions)
    console.say(
        f"Wrote {out}: {count(len(people), 'participant')}, {count(len(sessions), 'session')}"
        f"{', with codes, free text and dates' * identified}.\n"
        f"The key to its labels is {key_of(out)}. Keep that in the lab."
    )


def _opened(
    paths: list[Path], stored: list[Path], source: options.FileOptions
) -> Iterator[tuple[Path, "Recording"]]:
    """A stored session that never got a sample must not stand in the way of all the others."""
    from hypoxia_monitor.analysis.offline.recording_analysis import unclear_faints

    for path in paths:
        try:
            recording = source.open(path)
        except InputError as error:
            if path not in stored:
                raise
            console.warn(f"Left out: {error}")
            continue
        for note in (*recording.notes, *unclear_faints(recording)):
            _note(path, note)
        yield path, recording


def _note(path: Path, note: str) -> None:
    console.warn(f"{path.name}: {note}")


def _show_copied(sessions: list["Session"]) -> None:
    """Only the user can tell whether a group is called after a person."""
    values: dict[str, set[str]] = {}
    for name, value in (each for session in sessions for each in session.values.items()):
        values.setdefault(name, set()).add(value)
    for name, found in values.items():
        if name not in ("age", "sex"):
            console.say(f"Copied as typed, {name}: {', '.join(sorted(found))}")
