"""Changing what is stored of a session, alike whether it runs or has ended."""

from datetime import UTC, datetime
from typing import Any

from hypoxia_monitor.core.errors import ConflictError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.xdf.session_file import Note
from hypoxia_monitor.monitor.models.log import LogEntry, Topic
from hypoxia_monitor.monitor.models.messages import LogEvent, SessionChanged
from hypoxia_monitor.monitor.service import Monitor
from hypoxia_monitor.monitor.storage.record import SessionRecord
from hypoxia_monitor.monitor.storage.recorder import append_to_ended

NO_SUCH_SESSION = Message(
    "no_such_session", "No session has this id. GET /api/sessions lists them."
)


class StoredSession:
    """For whoever holds the archive's `editing` lock."""

    def __init__(self, monitor: Monitor, session_id: str) -> None:
        self._monitor, self._id = monitor, session_id

    @property
    def record(self) -> SessionRecord:
        if record := self._monitor.archive.record(self._id):
            return record
        raise ConflictError(NO_SUCH_SESSION)

    @property
    def now_s(self) -> float:
        running = self._monitor.session(self._id)
        return running.time.now_s() if running else self.record.time_s or 0.0

    def note(self, note: Note) -> None:
        """Add it to the recording."""
        if not self._monitor.act_if_running(self._id, lambda each: each.status.note(note)):
            path = self._monitor.archive.folder.recording(self._id)
            append_to_ended(path, self.record.header(), note)

    def log(self, topic: Topic, text: str, who: str, **fields: Any) -> LogEntry:
        at, time_s = datetime.now(UTC), self.now_s
        entry = LogEntry(at=at, time_s=time_s, topic=topic, text=text, who=who, **fields)
        self._monitor.hub.publish(LogEvent(session=self._id, entry=entry))
        return entry

    def update(self, **fields: object) -> None:
        """Change its view."""
        if self._monitor.act_if_running(self._id, lambda each: each.status.update(**fields)):
            return
        record = self.record
        if (view := record.view.model_copy(update=fields)) != record.view:
            self._monitor.archive.journal.save(record.model_copy(update={"view": view}))
            self._monitor.hub.publish(SessionChanged(session=self._id, view=view))
