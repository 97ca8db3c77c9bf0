"""Whose each recording is, and its group and condition: from a table, or a BIDS data set's own."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from hypoxia_monitor.analysis.formats import listed
from hypoxia_monitor.analysis.offline.subjects import (
    SUBJECT_HEADINGS,
    bids_subject,
    is_of,
    subject_key,
)
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.refusals import not_read
from hypoxia_monitor.files.text import cells
from hypoxia_monitor.files.text.small_table import (
    FILE_HEADINGS,
    Row,
    names_file,
    read_table,
    table_notes,
)

_FACTORS = {"group": ("группа",), "condition": ("условие", "условия")}
_COLUMNS = {
    "subject": (*SUBJECT_HEADINGS, "code", "subject code", "код испытуемого"),
    "file": FILE_HEADINGS,
    **_FACTORS,
}


class Participant(NamedTuple):
    subject: str | None = None
    group: str | None = None
    condition: str | None = None


class Entry(NamedTuple):
    """A row. It goes by its file, else by its BIDS session, else by its subject."""

    line: int
    participant: Participant
    file: str = ""
    session: str = ""

    @property
    def owner(self) -> str:
        return self.file or self.session or self.participant.subject or ""

    def concerns(self, path: Path, subject: str | None) -> bool:
        if self.file:
            return names_file(self.file, str(path))
        if self.session:
            return self.session in path.stem.split("_")
        return is_of(self.owner, path.with_name(path.stem), subject)


@dataclass(frozen=True)
class Listing:
    """One table. folder: the part of a BIDS data set that it speaks of."""

    name: str
    entries: list[Entry]
    folder: Path | None = None

    def covers(self, path: Path) -> bool:
        return self.folder is None or self.folder in path.parents

    def entries_of(self, path: Path, subject: str | None) -> list[Entry]:
        """A row for the file can say whose it is, and so which subject's row holds too."""
        subject = bids_subject(path.name) if self.folder else subject
        own = [one for one in self.entries if one.file and one.concerns(path, None)]
        subject = next(filter(None, (one.participant.subject for one in own)), subject)
        return own + [one for one in self.entries if not one.file and one.concerns(path, subject)]

    def value(self, column: str, path: Path, subject: str | None) -> str | None:
        entries = self.entries_of(path, subject)
        filled = [(one.line, cell) for one in entries if (cell := getattr(one.participant, column))]
        for line, cell in filled:
            if cell != filled[0][1]:
                raise InputError(
                    f"{self.name}, lines {filled[0][0]} and {line}: both fit {path.name}, but one "
                    f"gives the {column} {filled[0][1]!r} and the other {cell!r}. Correct one, or "
                    "name each row's recording in a column headed file."
                )
        return filled[0][1] if filled else None


@dataclass(frozen=True)
class Participants:
    """listings: where several give a recording's group or condition, the first holds."""

    listings: list[Listing]
    notes: list[str]

    def of(self, path: Path, subject: str | None) -> Participant:
        """subject: as the recording itself says."""
        path = path.absolute()
        covering = [listing for listing in self.listings if listing.covers(path)]

        def value(column: str) -> str | None:
            return next(filter(None, (one.value(column, path, subject) for one in covering)), None)

        if (named := value("subject")) and subject_key(named) != subject_key(subject or ""):
            subject = named
        return Participant(subject, value("group"), value("condition"))

    def unmatched(self, subjects: Mapping[Path, str | None]) -> Iterator[str]:
        """Notes on rows without a recording, and on recordings without a row."""
        for listing in self.listings:
            found = {
                path: listing.entries_of(path.absolute(), subject)
                for path, subject in subjects.items()
                if listing.covers(path.absolute())
            }
            used = {entry for entries in found.values() for entry in entries}
            if rows := listed(entry.owner for entry in listing.entries if entry not in used):
                yield f"Rows of {listing.name} fit no recording: {rows}."
            if names := listed(path.name for path, entries in found.items() if not entries):
                yield f"{listing.name} has no row for {names}."


def read_participants(
    table: Path | None, paths: Sequence[Path], rows: list[Row] | None = None
) -> Participants:
    """Refuses what is ambiguous, as far as that shows before the recordings are opened.

    rows: the table's, if the caller has read them for further columns.
    """
    paths = [path.absolute() for path in paths]
    spellings = _Spellings()
    listings: list[Listing] = []
    notes: list[str] = []
    if table:
        rows = rows or participant_rows(table, {})
        listings.append(Listing(table.name, [_entry(row, spellings, paths) for row in rows]))
        notes += table_notes(rows)
    for path, key in _bids_tables(paths).items():
        try:
            listings += _bids_listing(path, key, spellings)
        except InputError as error:
            notes.append(not_read(path, error))
    participants = Participants(listings, notes)
    for path in paths:
        # A stored session's subject shows only once it is opened.
        if path.suffix.lower() != ".xdf":
            participants.of(path, bids_subject(path.name))
    return participants


class _Spellings:
    """So that "Control" and "control" are one group, named as it was first written."""

    def __init__(self) -> None:
        self._first: dict[tuple[str, str], str] = {}

    def of(self, row: Row, column: str) -> str | None:
        text = " ".join(row.text(column).split())
        # "None" is a fair name for a condition, and NA for a person.
        if cells.is_missing(text) and not text.isalpha():
            return None
        plain = unicodedata.normalize("NFKC", text).casefold().rstrip(".")
        key = subject_key(plain) if column == "subject" else plain
        return self._first.setdefault((column, key), text)


def participant_rows(table: Path, more: Mapping[str, Sequence[str]]) -> list[Row]:
    """more: further columns that it may have, each with its other headings."""
    optional = [*_FACTORS, *more]
    rows = read_table(table, {**_COLUMNS, **more}, optional=optional, any_of=("subject", "file"))
    if not rows:
        raise InputError(f"{table} lists nobody. Add a row for each subject or recording.")
    return rows


def _entry(row: Row, spellings: _Spellings, paths: Sequence[Path]) -> Entry:
    participant = Participant(*(spellings.of(row, column) for column in Participant._fields))
    entry = Entry(row.line, participant, row.text("file"))
    if not entry.owner:
        raise row.error("there is no subject and no file. Give one of them in every row.")
    fitting = [path for path in paths if entry.file and entry.concerns(path, None)]
    if len(fitting) > 1:
        raise row.error(
            f"{entry.file!r} fits both {fitting[0]} and {fitting[1]}. Write it with its folder "
            "and suffix."
        )
    return entry


def _bids_tables(paths: Iterable[Path]) -> dict[Path, str]:
    """Each with the column that says whose a row is. A session's row outranks its subject's."""
    homes = [
        home for path in paths for home in path.parents if home.name == bids_subject(path.name)
    ]
    tables = {home / f"{home.name}_sessions.tsv": "session_id" for home in homes}
    tables |= {home.parent / "participants.tsv": "participant_id" for home in homes}
    return {path: key for path, key in tables.items() if path.is_file()}


def _bids_listing(path: Path, key: str, spellings: _Spellings) -> list[Listing]:
    """None for a table that gives no group or condition."""
    entries = []
    for row in read_table(path, {key: (), **_FACTORS}, optional=_FACTORS):
        whose = row.text(key)
        subject, session = (None, whose) if key == "session_id" else (whose, "")
        participant = Participant(subject, *(spellings.of(row, column) for column in _FACTORS))
        entries += [Entry(row.line, participant, session=session)] if whose else []
    is_used = any(entry.participant.group or entry.participant.condition for entry in entries)
    return [Listing(path.name, entries, path.parent)] if is_used else []
