"""Phases that the user gives, in place of those that a recording's annotations hold."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import Phase
from hypoxia_monitor.files.phase_spans import phase_named, set_phases
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.text import cells
from hypoxia_monitor.files.text.small_table import Row, read_table

_COLUMNS = {
    "phase": ("name", "label"),
    "start_s": ("start", "onset", "onset_s", "time", "time_s"),
    "file": ("recording", "session"),
}


class PlannedPhase(NamedTuple):
    """file: the recording's name, with or without folder and suffix; "" is every recording."""

    phase: Phase
    start_s: float
    file: str = ""

    def concerns(self, recording: Recording) -> bool:
        path = PureWindowsPath(self.file.casefold())  # It splits at either kind of slash.
        return not self.file or recording.name.casefold() in (path.name, path.stem)


@dataclass(frozen=True)
class PhasePlan:
    phases: tuple[PlannedPhase, ...] = ()

    def applied_to(self, recording: Recording) -> Recording:
        """A row that names the file takes the place of that phase's rows for every file."""
        own = [each for each in self.phases if each.concerns(recording)]
        if self.phases and not own:
            note = f"The table of phases has no row for {recording.name}, which keeps its own."
            return replace(recording, notes=[*recording.notes, note])
        named = {each.phase for each in own if each.file}
        kept = [each for each in own if each.file or each.phase not in named]
        return set_phases(recording, [(each.start_s, each.phase) for each in kept])


def plan_phases(options: Iterable[str], table: Path | None) -> PhasePlan:
    """From options such as "exposure=900", which take the place of that phase's rows in a table."""
    given = [_from_option(option) for option in options]
    rows = read_table(table, _COLUMNS, optional=["file"]) if table else []
    if table and not rows:
        raise InputError(f"{table} lists no phases. Add rows such as: exposure,900")
    overridden = {each.phase for each in given}
    listed = [each for each in map(_from_row, rows) if each.phase not in overridden]
    return PhasePlan((*given, *listed))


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


def _from_row(row: Row) -> PlannedPhase:
    start_s = row.seconds("start_s")
    if start_s is None or start_s < 0:
        raise row.error("start_s must be the time since the first sample, such as 900 or 15:00.")
    try:
        return PlannedPhase(phase_named(row.text("phase")), start_s, row.text("file"))
    except InputError as error:
        raise row.error(str(error)) from error
