"""A data folder in use by one service."""

import logging
import math
import sqlite3
import threading
from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import TypeVar

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.recording import SessionHeader
from hypoxia_monitor.monitor.models.log import Move
from hypoxia_monitor.monitor.models.messages import History, LogEvent, SessionEvent
from hypoxia_monitor.monitor.models.plans import Chair
from hypoxia_monitor.monitor.models.views import EarlierBaseline, SessionView, replayed_session
from hypoxia_monitor.monitor.people.codes import known_spelling
from hypoxia_monitor.monitor.storage.catalog import Catalog
from hypoxia_monitor.monitor.storage.damage import is_damaged, replace_damaged
from hypoxia_monitor.monitor.storage.database import cause_of
from hypoxia_monitor.monitor.storage.file_identity import is_lack_of_space
from hypoxia_monitor.monitor.storage.folder import DataFolder
from hypoxia_monitor.monitor.storage.folder_lock import FolderLock
from hypoxia_monitor.monitor.storage.journal import Journal
from hypoxia_monitor.monitor.storage.migrations import migrate
from hypoxia_monitor.monitor.storage.record import SessionRecord
from hypoxia_monitor.monitor.storage.recorder import Recorder
from hypoxia_monitor.monitor.storage.write_behind import Writer
from hypoxia_monitor.monitor.task import Clock

logger = logging.getLogger(__name__)

STORED_WITHIN_S = 2.0
BASELINES_SHOWN = 20
_Read = TypeVar("_Read")


class Archive:
    """editing: held during a correction, a move or an erasure, since each builds on the last."""

    def __init__(self, folder: DataFolder, clock: Clock) -> None:
        self.folder, self.editing = folder, threading.Lock()
        self._lock = FolderLock(folder)
        self.catalog = Catalog(folder.database)
        self._is_closed, repair = False, None
        try:
            self._take_folder()
            folder.make_private()
            repair = replace_damaged(folder.database) if is_damaged(folder.database) else None
            migrate(folder.database)
        except (OSError, InputError) as error:
            if not _is_full_disk(error):
                self._lock.release()
                raise
            logger.error(
                "The disk is full. Monitoring starts, but free some space: %s", folder.root
            )
        # Each has a thread, so that a busy database does not hold up the recordings.
        self._for_database, self._for_recordings = Writer("database", clock), Writer("xdf", clock)
        self.journal = Journal(folder, self._prepare, self._for_database)
        self._from_reserve = self.journal.records()
        if repair:
            self.journal.repair.note(repair)

    def recorder(self, header: SessionHeader) -> Recorder:
        return Recorder(self.folder.recording(header.session_id), header, self._for_recordings)

    def flush(self) -> bool:
        """Whether the database promptly has all that has happened so far."""
        return self.journal.queue.flush(STORED_WITHIN_S)

    def close(self) -> bool:
        """Whether everything is on the disk."""
        is_written = self.journal.queue.close(STORED_WITHIN_S)
        self._for_database.close()
        self._for_recordings.close()
        self._is_closed = True
        self._lock.release()
        return is_written

    def record(self, session_id: str) -> SessionRecord | None:
        return self.journal.latest(session_id) or self.catalog.session(session_id)

    def left_over(self) -> list[SessionRecord]:
        """At the start: the sessions that the last run left open, or could not store."""
        stored = _or_else(self.catalog.open_sessions, list[SessionRecord]())
        return list({each.view.id: each for each in (*stored, *self._from_reserve)}.values())

    def flagged_sessions(self) -> set[str]:
        """The ids of those that were running by their flags, whatever the database has of them."""
        return {flag.stem for flag in self.folder.root.glob(self.folder.open_flag("*").name)}

    def last_logged(self) -> int:
        """The highest `seq` of any log."""
        unwritten = [event.seq for event in self.journal.unwritten()]
        return max(_or_else(self.catalog.last_logged, 0), 0, *unwritten)

    def chairs(self) -> list[Chair]:
        return _or_else(self.catalog.chairs, [])

    def was_ended(self, record: SessionRecord) -> bool:
        """Whether a session that the database has as open was ended while the disk was full."""
        return not (record in self._from_reserve or self.folder.open_flag(record.view.id).exists())

    def session_ids(self, subject: str | None = None) -> list[str]:
        """Newest first, with those of this run that the disk has not taken yet."""
        starts = _or_else(partial(self.catalog.starts, subject), dict[str, str]())
        views = (record.view for record in self.journal.records())
        starts |= {v.id: v.started_at.isoformat() for v in views if subject in (None, v.subject)}
        return sorted(starts, key=starts.__getitem__, reverse=True)

    def sessions(self, subject: str | None, limit: int, offset: int) -> Iterator[SessionView]:
        records = map(self.record, self.session_ids(subject)[offset:][:limit])
        return (record.view for record in records if record)

    def with_replays(self, session_ids: Collection[str]) -> list[SessionView]:
        """These sessions, and those that hold a copy of their signal. Oldest first."""
        replays = map(self.record, self.catalog.replay_ids())
        views = [each.view for each in (*map(self.record, session_ids), *replays) if each]
        found: dict[str | None, SessionView] = {}
        for view in views:
            if view.id in session_ids or replayed_session(view) in found:
                found[view.id] = view
        return list(found.values())

    def codes(self) -> set[str]:
        unstored = filter(None, (record.view.subject for record in self.journal.records()))
        return {*_or_else(self.catalog.codes, list[str]()), *unstored}

    def known_spelling(self, code: str) -> str:
        return known_spelling(code, self.codes())

    def moves(self, session_id: str) -> list[Move]:
        log = _or_else(partial(self.course, session_id), list[LogEvent]())
        return [event.entry.move for event in log if event.entry.move]

    def history(self, session_id: str, after_s: float = 0.0) -> History:
        """Up to this moment, whatever the disk has taken."""
        unwritten = self._unwritten(session_id)
        read = partial(self.catalog.history, session_id, after_s)
        is_of_this_run = self.journal.latest(session_id)
        stored = (
            _or_else(read, History(epochs=[], spectra=[], log=[])) if is_of_this_run else read()
        )
        return stored.including(unwritten, after_s)

    def course(self, session_id: str) -> list[LogEvent]:
        """At least that part of the log which an outcome rests on."""
        unwritten = self._unwritten(session_id)
        stored = History(epochs=[], spectra=[], log=self.catalog.course(session_id))
        return stored.including(unwritten, math.inf).log

    def earlier_baselines(self, subject: str | None) -> tuple[EarlierBaseline, ...]:
        if not subject:
            return ()
        return _or_else(lambda: self.catalog.baselines(subject)[-BASELINES_SHOWN:], ())

    def end_abandoned(self, record: SessionRecord) -> None:
        """End a session at the moment when it was last known to run."""
        fields = {"ended_at": record.saved_at, "alarms": (), "gas_permitted": False}
        view = record.view.model_copy(update=fields)
        self.journal.save(record.model_copy(update={"view": view}))

    def _unwritten(self, session_id: str) -> list[SessionEvent]:
        """Ask before reading the database, or an event that is stored meanwhile is in neither."""
        return [event for event in self.journal.unwritten() if event.session == session_id]

    def _prepare(self) -> None:
        if not self._is_closed:
            self._take_folder()
        migrate(self.folder.database)

    def _take_folder(self) -> None:
        self.folder.recordings.mkdir(parents=True, exist_ok=True)
        if not self._lock.acquire():
            raise InputError(
                Message(
                    "folder_in_use",
                    "Another hypoxia-monitor is using the data folder {path}. Use that one's "
                    "dashboard, stop it, or give this one a folder of its own with --data-dir.",
                    path=self.folder.root,
                )
            )


def _is_full_disk(error: OSError | InputError) -> bool:
    if isinstance(error, OSError):
        return is_lack_of_space(error)
    return cause_of(error) in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR)


def _or_else(read: Callable[[], _Read], nothing: _Read) -> _Read:
    """A failing disk must not keep anyone from being monitored."""
    try:
        return read()
    except sqlite3.Error as error:
        logger.error("The database could not be read: %s", error)
        return nothing
