"""Erasing a session or a subject for good, as when consent is withdrawn."""

from datetime import UTC, datetime
from typing import Literal

from hypoxia_monitor.core.errors import ConflictError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.xdf.filing import filed_code
from hypoxia_monitor.monitor.models.fields import Model
from hypoxia_monitor.monitor.models.views import Erasure, SessionView, Subject
from hypoxia_monitor.monitor.people.moving import renew_earlier_baselines
from hypoxia_monitor.monitor.service import Monitor
from hypoxia_monitor.monitor.storage.purge import purge, wipe_free_pages
from hypoxia_monitor.monitor.storage.recorder import let_go


class Erasing(Model):
    """line: all that will be left. codes: an erased subject's, the present one first.

    owner: the subject of an erased session.
    """

    kind: Literal["erasing"] = "erasing"
    line: Erasure
    sessions: list[str]
    codes: tuple[str, ...] = ()
    owner: str | None = None

    def carry_out(self, monitor: Monitor) -> bool:
        """Whether all of it is on the disk. Each step can be repeated."""
        archive, folder = monitor.archive, monitor.archive.folder
        archive.journal.forget(self.sessions)
        monitor.hub.forget_backlog()
        if not archive.flush():
            return False
        purge(folder.database, self.sessions, self.codes, self.line)
        for session_id in self.sessions:
            let_go(folder.recording(session_id))
            for path in folder.files_of(session_id):
                path.unlink(missing_ok=True)
        return renew_earlier_baselines(monitor, {self.owner}) and wipe_free_pages(folder.database)


def plan_erasing_session(monitor: Monitor, session_id: str, who: str) -> Erasing:
    views = _erasable(monitor, [session_id])
    line = Erasure(at=datetime.now(UTC), who=who, what="session", n_sessions=len(views))
    owner = next((view.subject for view in views), None)
    return Erasing(line=line, sessions=[view.id for view in views], owner=owner)


def plan_erasing_subject(monitor: Monitor, subject: Subject, who: str) -> Erasing:
    archive, codes = monitor.archive, (subject.code, *subject.former_codes)
    own = archive.session_ids(subject.code)
    # After a loss of the database, only its recording says whose a session is.
    listed = set(archive.session_ids())
    unlisted = (path for path in archive.folder.recordings.glob("*.xdf") if path.stem not in listed)
    orphans = [path.stem for path in unlisted if filed_code(path) in codes]
    sessions = sorted({*own, *orphans, *(view.id for view in _erasable(monitor, own))})
    line = Erasure(at=datetime.now(UTC), who=who, what="subject", n_sessions=len(sessions))
    return Erasing(line=line, sessions=sessions, codes=codes)


def _erasable(monitor: Monitor, session_ids: list[str]) -> list[SessionView]:
    """The sessions and their replays."""
    views = monitor.archive.with_replays(session_ids)
    if running := [view for view in views if not view.ended_at]:
        raise ConflictError(
            Message(
                "erase_running",
                "Nothing was erased, since the session in chair {chair} is running. End it first.",
                chair=running[0].chair,
            )
        )
    if copies := monitor.archive.folder.damaged_databases():
        raise ConflictError(
            Message(
                "erase_damaged_copy",
                "Nothing was erased, since the damaged database {path} may hold this data too. "
                "Delete that file first.",
                path=copies[0],
            )
        )
    return views
