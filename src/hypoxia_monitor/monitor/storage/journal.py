"""Writing what running sessions produce to the database, outside the engine loop."""

import json
import sqlite3
from collections.abc import Callable

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.models.messages import (
    EpochEvent,
    LogEvent,
    SessionEvent,
    SpectrumEvent,
)
from hypoxia_monitor.monitor.models.plans import CHAIR_SETUP
from hypoxia_monitor.monitor.storage.damage import is_damage, replace_damaged
from hypoxia_monitor.monitor.storage.database import cause_of, connect
from hypoxia_monitor.monitor.storage.file_identity import FileIdentity, RepairNotice
from hypoxia_monitor.monitor.storage.folder import DataFolder
from hypoxia_monitor.monitor.storage.record import SessionRecord
from hypoxia_monitor.monitor.storage.reserve import Reserve
from hypoxia_monitor.monitor.storage.write_behind import WriteQueue, Writer

_CAPACITY_BYTES = 128 * 2**20
_EVENT_BYTES = 1500
_TABLES = {EpochEvent: "epochs", SpectrumEvent: "spectra", LogEvent: "log"}


class Journal:
    """It begins with what the last run left in the reserve.

    prepare: makes the folder and the database fit for writing, or raises.
    """

    def __init__(self, folder: DataFolder, prepare: Callable[[], None], writer: Writer) -> None:
        self.repair = RepairNotice(writer.clock)
        self._folder, self._prepare = folder, prepare
        self._identity = FileIdentity(folder.database)
        self._is_complete = False
        self._connection: sqlite3.Connection | None = None
        # Only a session's latest record matters, so the queue holds its id and this its content.
        self._records: dict[str, SessionRecord] = {}
        self.queue = WriteQueue[SessionEvent | str](
            "The database", self._write, self._release, writer, _CAPACITY_BYTES
        )
        self._reserve = Reserve(folder.reserves)
        with self.queue.together():
            for record in self._reserve.held.records:
                self.save(record)
            for event in self._reserve.held.log:
                self.add(event)

    def add(self, event: object) -> None:
        if isinstance(event, EpochEvent | SpectrumEvent | LogEvent):
            self.queue.put(event, _EVENT_BYTES, essential=isinstance(event, LogEvent))

    def save(self, record: SessionRecord) -> None:
        self._records[record.view.id] = record
        self.queue.put(record.view.id, 64, essential=True)

    def forget(self, session_ids: list[str]) -> None:
        """So that erased sessions are not written again."""
        for session_id in session_ids:
            self._records.pop(session_id, None)

    def latest(self, session_id: str) -> SessionRecord | None:
        """The record of a session of this run, which may not be on the disk yet."""
        return self._records.get(session_id)

    def records(self) -> list[SessionRecord]:
        return list(self._records.values())

    def unwritten(self) -> list[SessionEvent]:
        return [item for item in self.queue.unwritten() if not isinstance(item, str)]

    def _write(self, batch: list[SessionEvent | str]) -> None:
        if self._identity.has_moved() and self._connection:
            if not self._folder.database.exists():
                self.repair.note(
                    Message(
                        "database_gone",
                        "The database was deleted or moved. A new one has been started.",
                    )
                )
            self._release()
        changed = {item for item in batch if isinstance(item, str)}
        # A database that is opened anew may lack any record.
        records = [r for r in self.records() if r.view.id in changed or not self._is_complete]
        for record in records:
            if record.view.ended_at:
                self._folder.open_flag(record.view.id).unlink(missing_ok=True)
        events = [item for item in batch if not isinstance(item, str)]
        try:
            self._commit(records, events)
        except (sqlite3.Error, InputError, OSError) as error:
            if cause_of(error) or isinstance(error, OSError):  # and not another monitor's folder
                unstored = [record for record in records if record.view.id in changed]
                self._reserve.hold(unstored, [e for e in events if isinstance(e, LogEvent)])
            if cause_of(error) not in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_FULL):
                self._release()  # after a remount, the old connection fails for ever
            if is_damage(error):
                self.repair.note(replace_damaged(self._folder.database))
            raise
        self._reserve.empty()

    def _commit(self, records: list[SessionRecord], events: list[SessionEvent]) -> None:
        if self._connection is None:
            self._prepare()
            self._connection = connect(self._folder.database)
            self._identity.note_opened()
        with self._connection as connection:
            for record in records:
                if not record.view.ended_at:
                    self._folder.open_flag(record.view.id).touch()
                _write_record(connection, record)
            for event in events:
                _write_event(connection, event)
        self._is_complete = True

    def _release(self) -> None:
        connection, self._connection, self._is_complete = self._connection, None, False
        if connection:
            connection.close()


def _write_record(connection: sqlite3.Connection, record: SessionRecord) -> None:
    view = record.view
    if view.subject is not None:
        connection.execute("INSERT OR IGNORE INTO subjects (code) VALUES (?)", [view.subject])
    ended_at = view.ended_at.isoformat() if view.ended_at else None
    connection.execute(
        "INSERT OR REPLACE INTO sessions VALUES (?, ?, ?, ?, ?)",
        [view.id, view.subject, view.started_at.isoformat(), ended_at, record.model_dump_json()],
    )
    if (oximeter := view.serial_oximeter) and not view.ended_at:
        # A chair that went on remembering it would read this chair's next subject.
        connection.execute(
            "UPDATE chairs SET setup = json_remove(setup, '$.serial_oximeter') WHERE number != ? "
            "AND coalesce(json_extract(setup, '$.serial_oximeter.device'), "
            "json_extract(setup, '$.serial_oximeter.port')) IN (?, ?)",
            [view.chair, oximeter.device, oximeter.port],
        )
    is_set_up = view.chair == record.plan.chair or view.serial_oximeter or view.signal_streams
    if is_set_up and not view.ended_at:
        connection.execute("UPDATE chairs SET stream = NULL WHERE stream = ?", [view.stream])
        connection.execute(
            "INSERT OR REPLACE INTO chairs VALUES (?, ?, ?)",
            [view.chair, view.stream, view.model_dump_json(include=CHAIR_SETUP)],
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
