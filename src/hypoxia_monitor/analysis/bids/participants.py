"""Further columns of the table of participants. Only those known or asked for leave the lab."""

import math
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from hypoxia_monitor.analysis.formats import listed
from hypoxia_monitor.analysis.study.participants import (
    Participants,
    participant_rows,
    read_participants,
)
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.text import cells
from hypoxia_monitor.files.text.small_table import Row

_MORE = {"age": ("age_years", "возраст"), "sex": ("gender", "пол")}
_KNOWN = ("group", "condition", *_MORE)
_OURS = ("participant_id", "session_id", "origin", "code", "acq_time")
_SEXES = {"M": "m|male|man|м|муж.*", "F": "f|female|woman|ж|жен.*", "O": "o|other"}
_OLDEST = 89  # BIDS caps ages here, since few people are older

Values = dict[str, str]


@dataclass(frozen=True)
class People:
    """further: each row of the lab's own table, by its line, with its values to copy."""

    participants: Participants
    further: dict[int, tuple[Row, Values]]

    def of(self, path: Path, subject: str | None) -> tuple[str, Values]:
        """A recording's subject, and the values of its rows, which must agree."""
        subject_named, group, condition = self.participants.of(path, subject)
        values = {name: x for name, x in (("group", group), ("condition", condition)) if x}
        own = self.participants.listings[0].entries_of(path, subject) if self.further else []
        for row, cells_by_name in (self.further[entry.line] for entry in own):
            for name, value in cells_by_name.items():
                if value and values.setdefault(name, value) != value:
                    raise row.error(
                        f"{name} is {value!r}, but another row for the same recording has "
                        f"{values[name]!r}. Correct one, or name each recording in a column file."
                    )
        return subject_named or "", values


def read_people(
    path: Path | None,
    recordings: Sequence[Path],
    wanted: Collection[str],
    identified: bool,
    tell: Callable[[str], None],
) -> People:
    """wanted: the headings of further columns to copy. With `identified`, all are."""
    rows = participant_rows(path, _MORE) if path else []
    headings = _headings_to_copy(path, rows, wanted, identified, tell) if path else []
    participants = read_participants(path, recordings, [replace(row, unread={}) for row in rows])
    for note in participants.notes:
        tell(note)
    return People(participants, {r.line: (r, _values(r, headings, identified)) for r in rows})


def _headings_to_copy(
    path: Path,
    rows: list[Row],
    wanted: Collection[str],
    identified: bool,
    tell: Callable[[str], None],
) -> list[str]:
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
    if left_out := [heading for heading in headings if heading not in further]:
        tell(
            f"Columns of {path.name} that were left out, since they may identify people: "
            f"{', '.join(left_out)}. Add one with --column."
        )
    return further


def _values(row: Row, further: Sequence[str], identified: bool) -> Values:
    values = {"age": _age(row, identified), "sex": _sex(row)}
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
