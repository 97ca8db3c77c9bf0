"""The lab's table of participants. Only columns that are known or asked for leave the lab."""

import math
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from hypoxia_monitor.analysis.formats import listed
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.text import cells
from hypoxia_monitor.files.text.small_table import (
    FILE_HEADINGS,
    Row,
    names_file,
    read_table,
    table_notes,
)

_WHOSE = {
    "subject": ("subject_id", "participant", "participant_id", "code", "испытуемый", "участник"),
    "file": FILE_HEADINGS,
}
_KNOWN = {
    "group": ("группа",),
    "condition": ("условие",),
    "age": ("age_years", "возраст"),
    "sex": ("gender", "пол"),
}
_OURS = ("participant_id", "session_id", "origin", "code", "acq_time")
_SEXES = {"M": "m|male|man|м|муж.*", "F": "f|female|woman|ж|жен.*", "O": "o|other"}
_OLDEST = 89  # BIDS caps ages here, since few people are older

Values = dict[str, str]


@dataclass(frozen=True)
class Entry:
    row: Row
    values: Values

    @property
    def subject(self) -> str:
        return self.row.text("subject")

    @property
    def file(self) -> str:
        return self.row.text("file")


def read_participants(
    path: Path, wanted: Collection[str], identified: bool, tell: Callable[[str], None]
) -> list[Entry]:
    """wanted: the headings of further columns to copy. With `identified`, all are."""
    columns: dict[str, Sequence[str]] = {**_WHOSE, **_KNOWN}
    rows = read_table(path, columns, optional=columns)
    headings = dict.fromkeys(heading for row in rows for heading in row.unread)
    present = {*map(_name, headings), *_KNOWN}
    if absent := [heading for heading in wanted if _name(heading) not in present]:
        raise InputError(
            f"{path} has no filled column {absent[0]!r}. Its further columns are: "
            f"{listed(headings, 20) or 'none'}."
        )
    further = [each for each in headings if identified or _name(each) in map(_name, wanted)]
    if taken := [heading for heading in further if _name(heading) in (*_OURS, *_KNOWN, "")]:
        raise InputError(f"{path}: the data set cannot take the heading {taken[0]!r}. Rename it.")
    if not any(row.text("subject") or row.text("file") for row in rows):
        raise InputError(f"{path} names nobody. Give it a column headed subject or file.")
    entries = [Entry(row, _values(row, further, identified)) for row in rows]
    for note in table_notes([replace(row, unread={}) for row in rows]):
        tell(note)
    if left_out := [heading for heading in headings if heading not in further]:
        tell(
            f"Columns of {path.name} that were left out, since they may identify people: "
            f"{', '.join(left_out)}. Add one with --column."
        )
    return entries


def entries_for(path: Path, code: str, entries: Sequence[Entry]) -> list[Entry]:
    """Those that name the file, and those that name only its subject."""
    own = [entry for entry in entries if entry.file and names_file(entry.file, str(path))]
    code = code or next((entry.subject for entry in own if entry.subject), path.stem)
    return own + [e for e in entries if not e.file and e.subject.casefold() == code.casefold()]


def merged(entries: Sequence[Entry]) -> Values:
    """The values of one recording's rows, which must agree."""
    values: Values = {}
    for entry in entries:
        for name, value in (*entry.values.items(), ("subject", entry.subject.casefold())):
            if value and values.setdefault(name, value) != value:
                raise entry.row.error(
                    f"{name} is {value!r}, but another row for the same recording has "
                    f"{values[name]!r}. Correct one, or name each recording in a column file."
                )
    values.pop("subject", None)
    return values


def _values(row: Row, further: Sequence[str], identified: bool) -> Values:
    values = {name: row.text(name) for name in ("group", "condition")}
    values |= {"age": _age(row, identified), "sex": _sex(row)}
    return values | {_name(heading): row.unread.get(heading, "") for heading in further}


def _age(row: Row, identified: bool) -> str:
    age = row.number("age")
    if age is not None and not 0 <= age < 130:
        raise row.error(f"{age:g} is no age. Give it in years.")
    return "" if age is None else f"{age if identified else min(math.floor(age), _OLDEST):g}"


def _sex(row: Row) -> str:
    if cells.is_missing(text := row.text("sex")):
        return ""
    for letter, spellings in _SEXES.items():
        if re.fullmatch(spellings, text, re.I):
            return letter
    raise row.error(f"sex {text!r} is not known. Write M, F or O.")


def _name(heading: str) -> str:
    return re.sub(r"\W+", "_", heading.lower()).strip("_")
