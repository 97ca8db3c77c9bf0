"""Which sessions run: starting, resuming and ending them. Any thread but the engine's may call."""

import logging
import time
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import partial

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.chairs import as_last_time, free_chair
from hypoxia_monitor.monitor.engine import Engine
from hypoxia_monitor.monitor.live.context import Context
from hypoxia_monitor.monitor.live.session import Session
from hypoxia_monitor.monitor.lsl.selection import SAME_PERSON_WITHIN
from hypoxia_monitor.monitor.models.fields import MOST_CHAIRS
from hypoxia_monitor.monitor.models.log import Topic
from hypoxia_monitor.monitor.models.log_words import protocol_words
from hypoxia_monitor.monitor.models.plans import Chair, SessionPlan
from hypoxia_monitor.monitor.models.views import Connection
from hypoxia_monitor.monitor.storage.archive import STORED_WITHIN_S, Archive
from hypoxia_monitor.monitor.storage.record import SessionRecord

logger = logging.getLogger(__name__)

_CLOSED_WITHIN_S = 5.0
_ENDED = Message("ended", "Ended")


class ConflictError(InputError):
    """A request that the present state does not allow."""


class Roster:
    def __init__(self, engine: Engine, archive: Archive, context: Context) -> None:
        self._engine, self._archive, self._context = engine, archive, context

    def is_taken(self, chair: int) -> bool:
        return chair in self._taken_chairs()

    def start(self, plan: SessionPlan, who: str, origin: Origin = Origin.LIVE) -> Session:
        earlier, chairs = self._archive.earlier_baselines(plan.subject), self._archive.chairs()
        # A replay must not take a person's chair, nor change the streams that it remembers.
        plan = plan if origin is Origin.LIVE else plan.model_copy(update={"chair": None})
        plan = as_last_time(plan, chairs)

        def begin() -> Session:
            self._check_room(plan)
            chair = self._chair(plan.chair, plan.stream, chairs)
            record = SessionRecord.begin(plan, chair, origin, earlier, datetime.now(UTC))
            session = self._add(record)
            status = session.status
            words = Message("started", "Started on '{stream}'", stream=plan.stream)
            status.log(Topic.SESSION, words, who)
            if plan.protocol:
                status.log(Topic.SETTING, protocol_words(plan.protocol), who)
            status.log_threshold(record.view.calibration, who if plan.threshold else None)
            return session

        session = self._engine.call(begin)
        session.open_outlets()
        return session

    def end(self, session: Session, who: str | None, words: str = _ENDED) -> bool:
        """Whether all of it is on the disk."""

        def remove() -> None:
            if session not in self._engine.sessions:
                raise ConflictError(Message("already_ended", "The session has already ended."))
            self._remove(session)
            session.status.end(who, words)

        self._engine.call(remove)
        return session.release(STORED_WITHIN_S) and self._archive.flush()

    def resume_all(self) -> None:
        """The sessions that the last run left open."""
        for record in self._archive.open_sessions():
            try:
                self._resume(record)
            except (InputError, KeyError, TypeError, ValueError) as error:  # a damaged memory
                logger.error("Session %s cannot be resumed: %s", record.view.id, error)

    def suspend_all(self) -> bool:
        """Once the engine has stopped. Returns whether every recording is on the disk."""
        sessions = self._engine.sessions
        for session in sessions:
            self._remove(session)
            session.status.log(Topic.SESSION, Message("monitor_stopped", "The monitor was stopped"))
        deadline = time.monotonic() + _CLOSED_WITHIN_S
        written = [session.release(max(deadline - time.monotonic(), 0.1)) for session in sessions]
        return all(written)

    def _resume(self, record: SessionRecord) -> None:
        archive, hub = self._archive, self._context.hub
        if archive.was_ended(record):
            archive.end_abandoned(
                record, hub, Message("ended_on_failing_disk", "Ended while the disk was failing")
            )
        elif datetime.now(UTC) - record.saved_at > SAME_PERSON_WITHIN:
            words = Message(
                "ended_too_long_off", "Ended, since the monitor was off for too long to resume it"
            )
            archive.end_abandoned(record, hub, words)
        else:
            self._engine.call(partial(self._add_again, record, archive.chairs())).open_outlets()

    def _add_again(self, record: SessionRecord, chairs: Sequence[Chair]) -> Session:
        chair = self._chair(record.view.chair, record.view.stream, chairs)
        fields = {"chair": chair, "connection": Connection(), "vitals_connection": Connection()}
        view = record.view.model_copy(update=fields)
        session = self._add(record.model_copy(update={"view": view}))
        session.status.log(
            Topic.SESSION, Message("resumed", "Resumed after the monitor had stopped")
        )
        return session

    def _add(self, record: SessionRecord) -> Session:
        session = Session(record, self._context)
        self._engine.sessions += (session,)
        session.start()
        return session

    def _remove(self, session: Session) -> None:
        self._engine.sessions = tuple(each for each in self._engine.sessions if each is not session)
        session.stop()

    def _taken_chairs(self) -> set[int]:
        return {session.view.chair for session in self._engine.sessions}

    def _chair(self, wanted: int | None, stream: str, chairs: Sequence[Chair]) -> int:
        if wanted and not self.is_taken(wanted):
            return wanted
        return free_chair(stream, chairs, self._taken_chairs())

    def _check_room(self, plan: SessionPlan) -> None:
        """This also refuses a stream that is not on LSL yet, which `Claims` cannot know of."""
        if len(self._engine.sessions) >= MOST_CHAIRS:
            raise ConflictError(
                Message(
                    "too_many_sessions",
                    "{n} sessions are running, the most. End one first.",
                    n=MOST_CHAIRS,
                )
            )
        if plan.chair and self.is_taken(plan.chair):
            raise ConflictError(
                Message(
                    "chair_in_use",
                    "Chair {chair} is in use. End its session first, or choose another chair.",
                    chair=plan.chair,
                )
            )
        for session in self._engine.sessions:
            inlet = session.eeg.connector.inlet
            if plan.stream in (session.view.stream, inlet and inlet.found.source_id):
                raise ConflictError(
                    Message(
                        "stream_in_use",
                        "Session {session} already monitors '{stream}'. End it first, or choose "
                        "another stream.",
                        session=session.id,
                        stream=plan.stream,
                    )
                )
