"""Filing a session under another code. Renaming or merging a subject moves all of theirs."""

from typing import Literal

from hypoxia_monitor.core.errors import ConflictError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.xdf.session_format import Filing
from hypoxia_monitor.files.xdf.session_recovery import recover
from hypoxia_monitor.monitor.models.fields import Model
from hypoxia_monitor.monitor.models.log import Move, Topic
from hypoxia_monitor.monitor.models.log_words import move_words
from hypoxia_monitor.monitor.models.views import Subject
from hypoxia_monitor.monitor.people.codes import known_spelling
from hypoxia_monitor.monitor.review.stored_session import StoredSession
from hypoxia_monitor.monitor.service import Monitor
from hypoxia_monitor.monitor.storage.archive import BASELINES_SHOWN


class Moving(Model):
    """sessions: each one's code until now. absorbed: the code that is given up, if any."""

    kind: Literal["moving"] = "moving"
    sessions: dict[str, str | None]
    code: str | None
    who: str
    absorbed: str | None = None
    subject_id: int | None = None

    def carry_out(self, monitor: Monitor) -> bool:
        """Whether all of it is on the disk. Each step can be repeated."""
        archive = monitor.archive
        started_since = archive.session_ids(self.absorbed) if self.absorbed else []
        sessions = dict.fromkeys(started_since, self.absorbed) | self.sessions
        for session_id, was in sessions.items():
            if archive.record(session_id):
                self._move(monitor, session_id, Move(was=was, now=self.code))
        if not monitor.flush([each for each in monitor.sessions if each.id in sessions]):
            return False
        if self.absorbed and self.code:
            archive.catalog.absorb(self.absorbed, self.code, self.subject_id)
        return renew_earlier_baselines(monitor, {self.code, *sessions.values()})

    def _move(self, monitor: Monitor, session_id: str, move: Move) -> None:
        stored = StoredSession(monitor, session_id)
        stored.note(Filing(stored.now_s, self.code or ""))
        if monitor.archive.moves(session_id)[-1:] != [move]:
            stored.log(Topic.SUBJECT, move_words(move), self.who, move=move)
        stored.update(subject=self.code, earlier_baselines=())


def plan_move(monitor: Monitor, session_id: str, code: str | None, who: str) -> Moving:
    archive = monitor.archive
    code = code and archive.known_spelling(code)
    views = archive.with_replays([session_id])
    sessions = {view.id: view.subject for view in views if view.subject != code}
    return _checked(monitor, Moving(sessions=sessions, code=code, who=who))


def plan_renaming(monitor: Monitor, subject: Subject, code: str, merges: bool, who: str) -> Moving:
    archive = monitor.archive
    others = {each.code: each.id for each in archive.catalog.subjects() if each.id != subject.id}
    code = known_spelling(code, others)
    if code in others and not merges:
        raise ConflictError(
            Message(
                "code_is_anothers",
                "{code} is another subject's code. If both are one person, merge them.",
                code=code,
            )
        )
    moving = Moving(
        sessions=dict.fromkeys(archive.session_ids(subject.code), subject.code),
        code=code,
        who=who,
        absorbed=subject.code,
        subject_id=others.get(code, subject.id),
    )
    return _checked(monitor, moving)


def renew_earlier_baselines(monitor: Monitor, codes: set[str | None]) -> bool:
    """Each session lists its subject's earlier baselines. Returns whether that is on the disk."""
    for code in filter(None, codes):
        baselines = monitor.archive.catalog.baselines(code)
        for record in monitor.archive.catalog.sessions(code):
            earlier = [each for each in baselines if each.started_at < record.view.started_at]
            StoredSession(monitor, record.view.id).update(
                earlier_baselines=tuple(earlier[-BASELINES_SHOWN:])
            )
    return monitor.archive.flush()


def _checked(monitor: Monitor, moving: Moving) -> Moving:
    """A damaged recording is refused before anything has changed."""
    for session_id in moving.sessions:
        recover(monitor.archive.folder.recording(session_id), session_id)
    return moving
