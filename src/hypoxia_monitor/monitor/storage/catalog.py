"""Looking up subjects and sessions in the database."""

import json
import logging
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.models.log import LogEntry
from hypoxia_monitor.monitor.models.log_words import with_codes
from hypoxia_monitor.monitor.models.messages import EpochEvent, History, LogEvent, SpectrumEvent
from hypoxia_monitor.monitor.models.plans import Chair, Protocol
from hypoxia_monitor.monitor.models.views import EarlierBaseline, Subject, baseline_of
from hypoxia_monitor.monitor.storage.database import cause_of, transaction
from hypoxia_monitor.monitor.storage.folder import DataFolder
from hypoxia_monitor.monitor.storage.migrations import up_to_date
from hypoxia_monitor.monitor.storage.record import SessionRecord

logger = logging.getLogger(__name__)

_JSON_COLUMNS = {
    "left_out",
    "signals",
    "amplitudes",
    "alarm",
    "correction",
    "text_coded",
    "who_coded",
}


class Catalog:
    """Each call uses a connection of its own, so any thread may make it.

    The database must be of today's version: `reading` and `migrate` see to that.
    """

    def __init__(self, path: Path) -> None:
        self._path = path

    def subjects(self) -> list[Subject]:
        """Without their baselines."""
        return [Subject(**row) for row in self._rows("SELECT * FROM subjects ORDER BY code")]

    def subject(self, subject_id: int) -> Subject | None:
        rows = self._rows("SELECT * FROM subjects WHERE id = ?", subject_id)
        return Subject(**rows[0], baselines=self.baselines(rows[0]["code"])) if rows else None

    def add_subject(self, code: str, notes: str) -> Subject | None:
        """None if the code is taken."""
        with transaction(self._path) as connection:
            added = connection.execute(
                "INSERT OR IGNORE INTO subjects (code, notes) VALUES (?, ?)", [code, notes]
            )
            subject_id = added.lastrowid if added.rowcount else None
        return None if subject_id is None else self.subject(subject_id)

    def set_notes(self, subject_id: int, notes: str, was: str | None = None) -> None:
        """With `was`, only if those are still the notes."""
        query = "UPDATE subjects SET notes = ? WHERE id = ? AND notes = coalesce(?, notes)"
        self._rows(query, notes, subject_id, was)

    def chairs(self) -> list[Chair]:
        rows = self._rows("SELECT * FROM chairs ORDER BY number")
        return [Chair(number=n, stream=stream, **json.loads(setup)) for n, stream, setup in rows]

    def remove_chair(self, number: int) -> None:
        self._rows("DELETE FROM chairs WHERE number = ?", number)

    def protocols(self) -> list[Protocol]:
        rows = self._rows("SELECT protocol FROM protocols ORDER BY name")
        return [Protocol.model_validate_json(text) for (text,) in rows]

    def save_protocol(self, protocol: Protocol) -> None:
        query = "INSERT OR REPLACE INTO protocols VALUES (?, ?)"
        self._rows(query, protocol.name, protocol.model_dump_json())

    def remove_protocol(self, name: str) -> None:
        self._rows("DELETE FROM protocols WHERE name = ?", name)

    def baselines(self, code: str) -> tuple[EarlierBaseline, ...]:
        """Oldest first."""
        return tuple(filter(None, (baseline_of(record.view) for record in self.sessions(code))))

    def sessions(self, subject: str | None = None) -> list[SessionRecord]:
        """Oldest first. None takes every subject."""
        return self._records(f"{_of(subject)} ORDER BY started_at", subject)

    def starts(self, subject: str | None) -> dict[str, str]:
        """When each session started, as text that sorts. None takes every subject."""
        return dict(
            map(
                tuple,
                self._rows(f"SELECT id, started_at FROM sessions WHERE {_of(subject)}", subject),
            )
        )

    def last_logged(self) -> int:
        return int(self._rows("SELECT coalesce(max(seq), 0) FROM log")[0][0])

    def open_sessions(self) -> list[SessionRecord]:
        return self._records("ended_at IS NULL ORDER BY started_at")

    def session(self, session_id: str) -> SessionRecord | None:
        return next(iter(self._records("id = ?", session_id)), None)

    def history(self, session_id: str, after_s: float = 0.0) -> History:
        recent = "WHERE session = ? AND start_s >= ?", session_id, after_s
        return History(
            epochs=[EpochEvent(**row) for row in self._events("epochs", *recent)],
            spectra=[SpectrumEvent(**row) for row in self._events("spectra", *recent)],
            log=self._log("WHERE session = ?", session_id),
        )

    def course(self, session_id: str) -> list[LogEvent]:
        """Of the log, only what an outcome rests on."""
        topics = """topic IN ('marker', 'phase', 'correction') OR alarm LIKE '%"high"%'"""
        return self._log(f"WHERE session = ? AND ({topics})", session_id)

    def _log(self, where: str, *values: object) -> list[LogEvent]:
        return [
            LogEvent(seq=row["seq"], session=row["session"], entry=with_codes(LogEntry(**row)))
            for row in self._events("log", where, *values)
        ]

    def _events(self, table: str, where: str, *values: object) -> list[dict[str, Any]]:
        rows = self._rows(f"SELECT * FROM {table} {where} ORDER BY seq", *values)
        return [
            {k: json.loads(v) if v and k in _JSON_COLUMNS else v for k, v in dict(row).items()}
            for row in rows
        ]

    def _records(self, condition: str, *values: object) -> list[SessionRecord]:
        rows = self._rows(f"SELECT id, record FROM sessions WHERE {condition}", *values)
        return list(filter(None, map(_record, rows)))

    def _rows(self, query: str, *values: object) -> list[sqlite3.Row]:
        try:
            with transaction(self._path) as connection:
                return connection.execute(query, values).fetchall()
        except sqlite3.Error as error:
            if cause_of(error) != sqlite3.SQLITE_IOERR:
                raise
        with transaction(self._path, alone=True) as connection:
            return connection.execute(query, values).fetchall()


@contextmanager
def reading(path: Path) -> Iterator[Catalog]:
    """It changes nothing, since the folder may be a backup, or in use by an older monitor."""
    with tempfile.TemporaryDirectory(prefix="hypoxia-monitor-") as scratch:
        yield Catalog(up_to_date(path, Path(scratch, path.name)))


def _of(subject: str | None) -> str:
    return "? IS NULL" if subject is None else "subject = ?"


def _record(row: sqlite3.Row) -> SessionRecord | None:
    """One damaged row must not keep the monitor from starting."""
    try:
        return SessionRecord.model_validate_json(row["record"])
    except ValueError:
        logger.error("Session %s is damaged in the database. Use its XDF file.", row["id"])
        return None


def sessions_of(folder: DataFolder, subject: str) -> list[Path]:
    """The recordings of a subject's sessions, oldest first, without the replays."""
    if not folder.database.exists():
        raise InputError(f"{folder.root} holds no sessions. Name the right folder with --data-dir.")
    with reading(folder.database) as catalog:
        views = [record.view for record in catalog.sessions(subject)]
        known = ", ".join(each.code for each in catalog.subjects()) or "none"
    paths = [folder.recording(view.id) for view in views if view.origin is not Origin.REPLAYED]
    if not (stored := [path for path in paths if path.exists()]):
        raise InputError(f"No recorded session belongs to '{subject}'. The subjects are: {known}.")
    return stored
