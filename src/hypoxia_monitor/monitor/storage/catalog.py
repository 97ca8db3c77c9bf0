"""Looking up subjects and sessions in the database."""

import json
import logging
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hypoxia_monitor.monitor.models.log import LogEntry
from hypoxia_monitor.monitor.models.log_words import with_codes
from hypoxia_monitor.monitor.models.messages import EpochEvent, History, LogEvent, SpectrumEvent
from hypoxia_monitor.monitor.models.plans import Chair, Protocol
from hypoxia_monitor.monitor.models.views import (
    EarlierBaseline,
    Erasure,
    SessionMove,
    Subject,
    baseline_of,
)
from hypoxia_monitor.monitor.storage.database import cause_of, transaction
from hypoxia_monitor.monitor.storage.migrations import up_to_date
from hypoxia_monitor.monitor.storage.record import SessionRecord

logger = logging.getLogger(__name__)

_JSON_COLUMNS = {
    "left_out",
    "signals",
    "amplitudes",
    "alarm",
    "correction",
    "move",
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
        rows, moves = self._rows("SELECT * FROM subjects ORDER BY code"), self._moves()
        present, subjects = {row["code"] for row in rows}, []
        for subject_id, code, notes, former_codes in rows:
            # A former code may have been given to someone else.
            former = tuple(each for each in json.loads(former_codes) if each not in present)
            own = tuple(move for move in moves if {move.was, move.now} & {code, *former})
            subjects.append(
                Subject(id=subject_id, code=code, notes=notes, former_codes=former, moves=own)
            )
        return subjects

    def codes(self) -> list[str]:
        return [code for (code,) in self._rows("SELECT code FROM subjects")]

    def subject(self, subject_id: int) -> Subject | None:
        found = next((each for each in self.subjects() if each.id == subject_id), None)
        return found and found.model_copy(update={"baselines": self.baselines(found.code)})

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

    def absorb(self, old: str, new: str, subject_id: int | None) -> None:
        """Make one subject of two codes, once no session has the old one."""
        with transaction(self._path) as connection:
            connection.execute("BEGIN IMMEDIATE")
            connection.execute("PRAGMA defer_foreign_keys = ON")
            query = "SELECT * FROM subjects WHERE code IN (?, ?) ORDER BY code = ? DESC"
            rows = connection.execute(query, [old, new, new]).fetchall()
            notes = "\n".join(dict.fromkeys(row["notes"] for row in rows if row["notes"]))
            former = {old, *(c for row in rows for c in json.loads(row["former_codes"]))} - {new}
            connection.execute("DELETE FROM subjects WHERE code IN (?, ?)", [old, new])
            merged = [subject_id, new, notes, json.dumps(sorted(former))]
            connection.execute("INSERT INTO subjects VALUES (?, ?, ?, ?)", merged)

    def erasures(self) -> list[Erasure]:
        return [Erasure(**row) for row in self._rows("SELECT * FROM erasures ORDER BY rowid")]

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

    def replay_ids(self) -> list[str]:
        """Oldest first."""
        query = """SELECT id FROM sessions WHERE instr(record, '"stream":"replay-')"""
        return [session_id for (session_id,) in self._rows(f"{query} ORDER BY started_at")]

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
        topics = "topic IN ('marker', 'phase', 'setting', 'correction', 'subject')"
        topics += """ OR alarm LIKE '%"high"%'"""
        return self._log(f"WHERE session = ? AND ({topics})", session_id)

    def _moves(self) -> list[SessionMove]:
        rows = self._events("log", "WHERE topic = 'subject'")
        return [SessionMove(**row | row["move"]) for row in rows]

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
