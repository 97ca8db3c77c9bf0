"""The user's table of what files lack: the date, and the person's state."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.markers import phase_of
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
    "file": FILE_HEADINGS,
    "date": ("day", "дата", "день", "дата записи"),
    "state": ("condition", "task", "состояние", "условие", "проба"),
    "start_s": START_HEADINGS,
    "end_s": END_HEADINGS,
}
_RUSSIAN_STATES = {
    "eyes closed": re.compile(r"зг|гз|глаза закрыты|закрытые глаза"),
    "eyes open": re.compile(r"ог|го|глаза открыты|открытые глаза"),  # noqa: RUF001
}
_OPTIONAL = ("date", "state", "start_s", "end_s")


@dataclass(frozen=True)
class Entry:
    """A row. end_s is infinite where the state lasts until the next one, or to the end.

    notes: what the user must know of the table as a whole.
    """

    file: str
    day: date | None
    state: str
    start_s: float
    end_s: float
    notes: tuple[str, ...] = ()

    def concerns(self, name: str) -> bool:
        return names_file(self.file, name)


def read_entries(path: Path | None) -> list[Entry]:
    if path is None:
        return []
    rows = read_table(path, _COLUMNS, _OPTIONAL)
    notes = tuple(table_notes(rows))
    entries = [replace(_entry(row), notes=notes) for row in rows]
    if not entries:
        raise InputError(f"{path} lists no files. Add rows such as: a.edf,2024-03-05,eyes closed")
    return entries


def _entry(row: Row) -> Entry:
    if not row.text("file"):
        raise row.error("the file is missing. Name it in every row.")
    start_s, end_s = row.seconds("start_s"), row.seconds("end_s")
    state = _state(row)
    if not state and (start_s, end_s) != (None, None):
        raise row.error("there are times but no state. Name the state, such as: eyes closed")
    entry = Entry(
        row.text("file"), _day(row), state, start_s or 0.0, math.inf if end_s is None else end_s
    )
    if not 0 <= entry.start_s < entry.end_s:
        raise row.error("the state must start at 0 s or later, and end after it starts.")
    return entry


def _state(row: Row) -> str:
    """In English, so that one state has one name however the rows spell it."""
    text = " ".join(row.text("state").casefold().split())
    if not text.isascii() and (phase := phase_of(text)):
        return phase.value
    return next((name for name, words in _RUSSIAN_STATES.items() if words.fullmatch(text)), text)


def _day(row: Row) -> date | None:
    text = row.text("date")
    if not text:
        return None
    with suppress(ValueError):
        return datetime.fromisoformat(text).date()
    for form in ("%d.%m.%Y", "%d.%m.%y", "%Y/%m/%d", "%Y.%m.%d"):
        with suppress(ValueError):
            return datetime.strptime(text.split()[0].rstrip("\u0433.,"), form).date()
    # 03/04/2024 is March in one lab and April in the next.
    raise row.error(f"the date {text!r} is not clear. Write it as 2024-03-05 or 05.03.2024.")
