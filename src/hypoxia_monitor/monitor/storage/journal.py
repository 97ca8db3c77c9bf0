"""Writing what running sessions produce to the database, off their threads."""

import json
import sqlite3
from collections.abc import Callable
from pathlib import Path

from hypoxia_monitor.monitor.messages import EpochEvent, LogEvent, SessionEvent, SpectrumEvent
from hypoxia_monitor.monitor.storage.database import connect
from hypoxia_monitor.monitor.storage.record import SessionRecord
from hypoxia_monitor.monitor.storage.write_behind import WriteBehind

_CAPACITY_BYTES = 128 * 2**20
_EVENT_BYTES = 1500
_TABLES = {EpochEvent: "epochs", SpectrumEvent: "spectra", LogEvent: "log"}


class Journal:
    def __init__(self, path: Path, clock: Callable[[], float]) -> None:
        self._path = path
        self._connection: sqlite3.Connection | None = None
        # Only a session's latest record matters, so the queue holds its id and this its content.
        self._records: dict[str, SessionRecord] = {}
        self.queue = WriteBehind[SessionEvent | str](
            "the database", self._write, self._release, clock, _CAPACITY_BYTES
        )

    def add(self, event: SessionEvent) -> None:
        if type(event) in _TABLES:
            self.queue.put(event, _EVENT_BYTES, essential=isinstance(event, LogEvent))

    def save(self, record: SessionRecord) -> None:
        self._records[record.view.id] = record
        self.queue.put(record.view.id, 64, essential=True)

    def latest(self, session_id: str) -> SessionRecord | None:
        """The record of a session of this run, which may not be on the disk yet."""
        return self._records.get(session_id)

    def _write(self, batch: list[SessionEvent | str]) -> None:
        self._connection = self._connection or connect(self._path)
        with self._connection as connection:
            for session_id in {item for item in batch if isinstance(item, str)}:
                _write_record(connection, self._records[session_id])
            for item in batch:
                if not isinstance(item, str):
                    _write_event(connection, item)

    def _release(self) -> None:
        if self._connection:
            self._connection.close()


def _write_record(connection: sqlite3.Connection, record: SessionRecord) -> None:
    view = record.view
    if view.subject is not None:
        connection.execute("INSERT OR IGNORE INTO subjects (code) VALUES (?)", [view.subject])
    ended_at = view.ended_at.isoformat() if view.ended_at else None
    connection.execute(
        "INSERT OR REPLACE INTO sessions VALUES (?, ?, ?, ?, ?)",
        [view.id, view.subject, view.started_at.isoformat(), ended_at, record.model_dump_json()],
    )


def _write_event(connection: sqlite3.Connection, event: SessionEvent) -> None:
    row = event.model_dump(mode="json", exclude={"type"})
    row |= row.pop("entry", {})
    values = [json.dumps(v) if isinstance(v, list | dict) else v for v in row.values()]
    columns, places = ", ".join(row), ", ".join("?" * len(row))
    # A commit can be on the disk although it reported a failure; its retry must not fail.
    connection.execute(
        f"INSERT OR IGNORE INTO {_TABLES[type(event)]} ({columns}) VALUES ({places})", values
    )
