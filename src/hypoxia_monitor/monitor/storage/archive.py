"""A data folder in use by one service."""

import logging
import sqlite3
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Protocol

from filelock import FileLock, Timeout

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.monitor.messages import LogEvent, SessionEvent
from hypoxia_monitor.monitor.storage.catalog import Catalog
from hypoxia_monitor.monitor.storage.folder import DataFolder
from hypoxia_monitor.monitor.storage.journal import Journal
from hypoxia_monitor.monitor.storage.record import SessionRecord
from hypoxia_monitor.monitor.views import EarlierBaseline, LogEntry, Topic

logger = logging.getLogger(__name__)

_BASELINES_SHOWN = 20


class Publisher(Protocol):
    def publish(self, event: SessionEvent) -> None: ...


class Archive:
    """The operating system frees the lock when a process dies, so a crash leaves none behind."""

    def __init__(self, folder: DataFolder, clock: Callable[[], float]) -> None:
        self.folder = folder
        folder.recordings.mkdir(parents=True, exist_ok=True)
        self._lock = FileLock(folder.root / "monitor.lock", thread_local=False)
        try:
            self._lock.acquire(blocking=False)
        except Timeout:
            raise InputError(
                f"Another hypoxia-monitor is using the data folder {folder.root}. Use that one's "
                "dashboard, stop it, or give this one a folder of its own with --data-dir."
            ) from None
        try:
            self.catalog = Catalog(folder.database)
        except InputError:
            self._lock.release()
            raise
        self.journal = Journal(folder.database, clock)

    def close(self, timeout_s: float) -> bool:
        """Whether everything is on the disk."""
        is_written = self.journal.queue.close(timeout_s)
        self._lock.release()
        return is_written

    def record(self, session_id: str) -> SessionRecord | None:
        return self.journal.latest(session_id) or self.catalog.session(session_id)

    def earlier_baselines(self, subject: str | None) -> tuple[EarlierBaseline, ...]:
        """A failing disk must not keep a session from starting."""
        try:
            return self.catalog.baselines(subject)[-_BASELINES_SHOWN:] if subject else ()
        except sqlite3.Error as error:
            logger.error("Earlier baselines could not be read: %s", error)
            return ()

    def end_abandoned(self, record: SessionRecord, publisher: Publisher) -> None:
        """End a session at the moment when it was last known to run."""
        view = record.view.model_copy(update={"ended_at": record.saved_at, "alarms": ()})
        self.journal.save(record.model_copy(update={"view": view}))
        words = "Ended, since the monitor was off for too long to resume it"
        entry = LogEntry(
            at=datetime.now(UTC), time_s=record.time_s or 0.0, topic=Topic.SESSION, text=words
        )
        publisher.publish(LogEvent(session=view.id, entry=entry))
        logger.warning("[%s] Session %s: %s", view.stream, view.id, words)
