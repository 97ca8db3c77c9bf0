"""Which sessions run: starting, resuming and ending them. Any thread but the engine's may call."""

import logging
import time
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial

from hypoxia_monitor.core.errors import ConflictError, InputError
from hypoxia_monitor.core.judging.vital_signs import turned_off
from hypoxia_monitor.core.settings import SetPhase, TimedControl
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.chairs import as_last_time, free_chair
from hypoxia_monitor.monitor.engine import Engine
from hypoxia_monitor.monitor.live import gas
from hypoxia_monitor.monitor.live.context import Context
from hypoxia_monitor.monitor.live.exposure import is_at_risk
from hypoxia_monitor.monitor.live.session import Session
from hypoxia_monitor.monitor.lsl.selection import SAME_PERSON_WITHIN
from hypoxia_monitor.monitor.models.fields import MOST_CHAIRS
from hypoxia_monitor.monitor.models.log import LogEntry, Topic
from hypoxia_monitor.monitor.models.log_words import protocol_words, turned_off_words
from hypoxia_monitor.monitor.models.messages import LogEvent
from hypoxia_monitor.monitor.models.plans import Chair, SessionPlan
from hypoxia_monitor.monitor.models.views import Connection, GasStop
from hypoxia_monitor.monitor.slips import check_not_seated, check_own_port
from hypoxia_monitor.monitor.storage.archive import STORED_WITHIN_S, Archive
from hypoxia_monitor.monitor.storage.record import SessionRecord

logger = logging.getLogger(__name__)

_CLOSED_WITHIN_S = 5.0
_ENDED = Message("ended", "Ended")
_WAS_OFF = Message(
    "monitor_was_off", "The monitor was off, and would have missed the start of an exposure."
)


class Roster:
    def __init__(self, engine: Engine, archive: Archive, context: Context) -> None:
        self._engine, self._archive, self._context = engine, archive, context

    def is_taken(self, chair: int) -> bool:
        return chair in self._taken_chairs()

    def start(
        self,
        plan: SessionPlan,
        who: str | None,
        origin: Origin = Origin.LIVE,
        *,
        once_a_subject: bool = False,
        doubt: str | None = None,
    ) -> Session:
        """doubt: why the gas may be on already, which the operator is then asked."""
        code = plan.subject and self._archive.known_spelling(plan.subject)
        plan = plan.model_copy(update={"subject": code})
        earlier, chairs = self._archive.earlier_baselines(plan.subject), self._archive.chairs()
        # A replay must not take a person's chair, nor change the streams that it remembers.
        plan = plan if origin is Origin.LIVE else plan.model_copy(update={"chair": None})

        def begin(plan: SessionPlan) -> Session:
            plan = as_last_time(plan, chairs, self._taken_chairs())
            self._check_room(plan)
            others = [each.view for each in self._engine.sessions]
            check_own_port(plan.serial_oximeter, others)
            if once_a_subject:
                check_not_seated(plan.subject, others)
            chair = self._chair(plan.chair, plan.stream, chairs)
            record = SessionRecord.begin(plan, chair, origin, earlier, datetime.now(UTC))
            session = self._add(record)
            status = session.status
            words = Message("started", "Started on '{stream}'", stream=plan.stream)
            status.log(Topic.SESSION, words, who)
            if plan.protocol:
                status.log(Topic.SETTING, protocol_words(plan.protocol), who)
            if off := turned_off(record.view.limits):
                status.log(Topic.SETTING, turned_off_words(off), who)
            status.log_threshold(record.view.calibration, who if plan.threshold else None)
            if doubt:
                session.unmarked_exposure.ask(doubt)
                status.withhold_gas(GasStop.RESTART)
            return session

        session = self._engine.call(partial(begin, plan))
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

    def resume_all(self) -> bool:
        """Whether the last run left sessions open. A new one stands in for each that is lost."""
        left_over = self._archive.left_over()
        lost_ids = self._archive.flagged_sessions() - {record.view.id for record in left_over}
        lost = {each: SessionPlan(stream=f"lost-{each}") for each in sorted(lost_ids)}
        for record in left_over:
            if record.unrecorded_s:
                self._log(record, Topic.GAP, _unrecorded(record.unrecorded_s))
            try:
                self._resume(record)
            except (InputError, KeyError, TypeError, ValueError) as error:  # a damaged memory
                logger.error("Session %s cannot be resumed: %s", record.view.id, error)
                self._end_abandoned(record, Message("ended_damaged", "Ended, since it is damaged"))
                view = record.view
                lost[view.id] = SessionPlan(stream=view.stream, subject=view.subject)
        for session_id, plan in lost.items():
            logger.error(words := _lost(session_id))
            with suppress(ConflictError):
                self.start(plan, None, doubt=words)
            with suppress(OSError):
                self._archive.folder.open_flag(session_id).unlink()
        return bool(left_over or lost)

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
        if record.view.ended_at:
            return
        was_long_off = datetime.now(UTC) - record.saved_at > SAME_PERSON_WITHIN
        if self._archive.was_ended(record):
            words = Message("ended_on_failing_disk", "Ended while the disk was failing")
            self._end_abandoned(record, words)
        elif record.is_played:
            self._end_abandoned(record, ended_with_signal(record.view.origin))
        elif was_long_off and not is_at_risk(record.view, record.time_s or 0.0):
            words = Message(
                "ended_too_long_off", "Ended, since the monitor was off for too long to resume it"
            )
            self._end_abandoned(record, words)
        else:
            chairs = self._archive.chairs()
            self._engine.call(partial(self._add_again, record, chairs)).open_outlets()

    def _end_abandoned(self, record: SessionRecord, words: str) -> None:
        self._archive.end_abandoned(record)
        self._log(record, Topic.SESSION, words)

    def _log(self, record: SessionRecord, topic: Topic, words: str) -> None:
        """For a session that is not running, at the moment when it was last known to."""
        entry = LogEntry(at=datetime.now(UTC), time_s=record.time_s or 0.0, topic=topic, text=words)
        self._context.hub.publish(LogEvent(session=record.view.id, entry=entry))
        logger.warning("[%s] Session %s: %s", record.view.stream, record.view.id, words)

    def _add_again(self, record: SessionRecord, chairs: Sequence[Chair]) -> Session:
        chair = self._chair(record.view.chair, record.view.stream, chairs)
        fields = {"chair": chair, "connection": Connection(), "vitals_connection": Connection()}
        fields["gas_withheld"] = record.view.gas_withheld or GasStop.RESTART
        view = gas.settled(record.view, fields)
        session = self._add(record.model_copy(update={"view": view}))
        session.status.log(
            Topic.SESSION, Message("resumed", "Resumed after the monitor had stopped")
        )
        if record.view.gas_permitted:
            session.status.log(Topic.GAS, gas.words(view))
        recorded_s = max((record.time_s or 0.0) - record.unrecorded_s, 0.0)
        if record.unrecorded_s and view.phase_started_s > recorded_s:
            session.status.note(TimedControl(view.phase_started_s, SetPhase(view.phase)))
        session.unmarked_exposure.ask(_WAS_OFF)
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


def ended_with_signal(origin: Origin) -> str:
    return Message("ended_with_signal", "Ended with its {origin} signal", origin=origin)


def _unrecorded(seconds: float) -> str:
    return Message(
        "end_not_recorded",
        "The last {seconds:.0f} s of EEG before the monitor stopped are missing from the "
        "recording, since the disk did not take them.",
        seconds=seconds,
    )


def _lost(session_id: str) -> str:
    return Message(
        "session_lost",
        "Session {session} was running, but its record is lost, and this one stands in for it. "
        "Check that subject, and set their stream, phase and limits up again.",
        session=session_id,
    )
