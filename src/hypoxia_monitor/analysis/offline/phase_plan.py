"""Phases that the user gives, in place of those that a recording's annotations hold."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from hypoxia_monitor.analysis.offline.subjects import SUBJECT_HEADINGS, is_of
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import Phase
from hypoxia_monitor.core.signal.markers import phase_of
from hypoxia_monitor.files.phase_spans import phase_named
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.recording_phases import set_phases
from hypoxia_monitor.files.text import cells
from hypoxia_monitor.files.text.small_table import (
    END_HEADINGS,
    FILE_HEADINGS,
    START_HEADINGS,
    Row,
    names_file,
    read_table,
    table_notes,
)

_COLUMNS = {
    "phase": ("name", "label", "trial_type", "фаза", "этап", "период"),
    "trial_type": (),
    "start_s": (*START_HEADINGS, "time", "time_s", "время", "время \u0441"),
    "end_s": END_HEADINGS,
    "duration_s": ("duration", "длительность", "длительность \u0441", "продолжительность"),
    "file": FILE_HEADINGS,
    "subject": SUBJECT_HEADINGS,
}


class PlannedPhase(NamedTuple):
    """file: the recording's name, with or without folders and suffix. "" is every one, or everyone.

    unread: the row's cells in columns that were not understood.
    """

    phase: Phase
    start_s: float
    file: str = ""
    subject: str = ""
    unread: tuple[tuple[str, str], ...] = ()

    @property
    def owner(self) -> str:
        return " ".join(filter(None, (self.subject, self.file)))

    def concerns(self, path: Path, subject: str | None) -> bool:
        """path: without its suffix. subject: a stored session's; a file's path must name it."""
        is_file = not self.file or names_file(self.file, str(path))
        return is_file and (not self.subject or is_of(self.subject, path, subject))


@dataclass(frozen=True)
class PhasePlan:
    """notes: what of the table was not used."""

    phases: tuple[PlannedPhase, ...] = ()
    notes: tuple[str, ...] = ()

    def applied_to(self, recording: Recording) -> Recording:
        """A row that names the file takes the place of that phase's rows for every file."""
        path = (recording.path.absolute().parent if recording.path else Path()) / recording.name
        subject = recording.session.subject if recording.session else None
        own = [each for each in self.phases if each.concerns(path, subject)]
        _refuse_mixed(own, path, subject)
        named = {each.phase for each in own if each.owner}
        notes = [*recording.notes, *self.notes]
        if not named and any(each.owner for each in self.phases):
            outcome = "gets the rows for every file" if own else "keeps its own"
            notes.append(f"The table of phases has no row for {recording.name}, which {outcome}.")
        kept = [each for each in own if each.owner or each.phase not in named]
        starts = [(each.start_s, each.phase) for each in kept]
        return set_phases(replace(recording, notes=notes), starts)

    def unmatched(self, paths: Sequence[Path]) -> list[str]:
        """A warning of rows that concern none of the files, as a mistyped name makes them."""
        stems = [path.absolute().with_name(path.stem) for path in paths]
        # A stored session's subject shows only once it is opened.
        may_be_session = any(path.suffix.lower() == ".xdf" for path in paths)
        owners = dict.fromkeys(
            each.owner
            for each in self.phases
            if not any(each.concerns(s, each.subject if may_be_session else None) for s in stems)
        )
        warning = f"Rows of the table of phases match no recording: {', '.join(owners)}."
        return [warning] if any(owners) else []


def plan_phases(options: Iterable[str], table: Path | None) -> PhasePlan:
    """From options such as "exposure=900", which take the place of that phase's rows in a table."""
    given = [_from_option(option) for option in options]
    if table is None:
        return PhasePlan(tuple(given))
    rows = read_table(table, _COLUMNS, optional=set(_COLUMNS) - {"phase", "start_s"})
    notes = table_notes(rows)
    # A BIDS table lists every kind of event.
    events = [r for r in rows if r.text("trial_type") and not phase_of(r.text("phase"))]
    if events:
        notes.append(f"{len(events)} row(s) of {table.name} are no phases, and were not used.")
    lines = {row.line for row in events}
    listed = _from_rows([row for row in rows if row.line not in lines])
    if not listed:
        raise InputError(f"{table} lists no phases. Add rows such as: exposure,900")
    overridden = {each.phase for each in given}
    kept = [each for each in listed if each.phase not in overridden]
    return PhasePlan((*given, *kept), tuple(notes))


def _refuse_mixed(own: list[PlannedPhase], path: Path, subject: str | None) -> None:
    """Nobody may get another's phases."""
    subjects = sorted({each.subject.casefold() for each in own if each.subject})
    if len(subjects) > 1:
        raise InputError(
            f"{path.name} fits the subjects {' and '.join(subjects)} in the table of phases. "
            "Name the recordings in a column headed file."
        )
    unread = {cell for each in own if not each.owner for cell in each.unread}
    for heading, cell in sorted(unread):
        is_name = is_of(cell, path, subject) or names_file(cell, str(path))
        if is_name and any(other == heading and text != cell for other, text in unread):
            raise InputError(
                f"The column {heading!r} of the table of phases seems to say whose each row is. "
                "Head it subject or file, or delete it."
            )


def _from_option(option: str) -> PlannedPhase:
    name, _, time = option.partition("=")
    start_s = cells.number(time.strip(), ".") if "," not in time else None
    if start_s is None:
        start_s = cells.elapsed_s(time.strip())
    if not 0 <= start_s < math.inf:
        raise InputError(
            f"--phase {option!r} gives no start. Write the phase and the time since the first "
            "sample, such as exposure=900 or exposure=15:00."
        )
    return PlannedPhase(phase_named(name), start_s)


def _from_rows(rows: list[Row]) -> list[PlannedPhase]:
    """An exposure that has an end is followed by recovery, unless the table says what follows."""
    files = {row.text("file") for row in rows}
    listed = [_from_row(row)._replace(file=_portable(row.text("file"), files)) for row in rows]
    for row, each in zip(rows, tuple(listed), strict=True):
        end_s = row.seconds("end_s") or each.start_s + (row.seconds("duration_s") or 0)
        if end_s < each.start_s:
            raise row.error(
                f"the {each.phase} ends at {end_s:g} s, before it starts. Count both times from "
                "the first sample, or head the column duration."
            )
        later = [o for o in listed if o.owner == each.owner and o.start_s > each.start_s]
        following = min(later, key=lambda other: other.start_s, default=None)
        is_followed = following and (
            following.phase is Phase.RECOVERY or following.start_s <= end_s
        )
        if each.phase is Phase.EXPOSURE and end_s > each.start_s and not is_followed:
            listed.append(each._replace(phase=Phase.RECOVERY, start_s=end_s))
    return listed


def _portable(file: str, files: set[str]) -> str:
    """A whole path from another computer goes by its last part, if no other row has that."""
    path = PureWindowsPath(file)
    is_alone = sum(PureWindowsPath(other).name.lower() == path.name.lower() for other in files) == 1
    return path.name if path.anchor and is_alone and not os.path.exists(file) else file  # noqa: PTH110


def _from_row(row: Row) -> PlannedPhase:
    start_s = row.seconds("start_s")
    if start_s is None or start_s < 0:
        raise row.error("start_s must be the time since the first sample, such as 900 or 15:00.")
    try:
        phase = phase_named(row.text("phase"))
    except InputError as error:
        raise row.error(str(error)) from error
    return PlannedPhase(
        phase, start_s, row.text("file"), row.text("subject"), (*row.unread.items(),)
    )
