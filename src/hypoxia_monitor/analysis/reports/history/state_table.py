"""The user's table of what files lack: the date, and the person's state."""

import math
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path, PureWindowsPath

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.text.small_table import Row, read_table

_COLUMNS = {
    "file": ("recording", "session"),
    "date": ("day",),
    "state": ("condition", "task"),
    "start_s": ("start", "onset"),
    "end_s": ("end",),
}
_OPTIONAL = ("date", "state", "start_s", "end_s")


@dataclass(frozen=True)
class Entry:
    """A row. end_s is infinite where the state lasts until the next one, or to the end."""

    file: str
    day: date | None
    state: str
    start_s: float
    end_s: float

    def concerns(self, name: str) -> bool:
        """Whether one path is the end of the other. The row may leave out the suffix."""
        own, other = _parts(self.file), _parts(name)
        n = min(len(own), len(other))
        if not n or own[-n:-1] != other[-n:-1]:
            return False
        stems = PureWindowsPath(own[-1]).stem, PureWindowsPath(other[-1]).stem
        return own[-1] in (other[-1], stems[1]) or stems[0] == other[-1]


def read_entries(path: Path | None) -> list[Entry]:
    if path is None:
        return []
    entries = [_entry(row) for row in read_table(path, _COLUMNS, _OPTIONAL)]
    if not entries:
        raise InputError(f"{path} lists no files. Add rows such as: a.edf,2024-03-05,eyes closed")
    return entries


def _parts(name: str) -> tuple[str, ...]:
    # A Windows path splits at either kind of slash.
    return tuple(part for part in PureWindowsPath(name.casefold()).parts if part != "..")


def _entry(row: Row) -> Entry:
    if not row.text("file"):
        raise row.error("the file is missing. Name it in every row.")
    start_s, end_s = row.seconds("start_s"), row.seconds("end_s")
    state = " ".join(row.text("state").casefold().split())
    if not state and (start_s, end_s) != (None, None):
        raise row.error("there are times but no state. Name the state, such as: eyes closed")
    entry = Entry(
        row.text("file"), _day(row), state, start_s or 0.0, math.inf if end_s is None else end_s
    )
    if not 0 <= entry.start_s < entry.end_s:
        raise row.error("the state must start at 0 s or later, and end after it starts.")
    return entry


def _day(row: Row) -> date | None:
    text = row.text("date")
    if not text:
        return None
    with suppress(ValueError):
        return datetime.fromisoformat(text).date()
    with suppress(ValueError):
        return datetime.strptime(text.split()[0], "%d.%m.%Y").date()
    # 03/04/2024 is March in one lab and April in the next.
    raise row.error(f"the date {text!r} is not clear. Write it as 2024-03-05 or 05.03.2024.")
