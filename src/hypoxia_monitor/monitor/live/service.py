"""The running monitor: its sessions, its data folder, and the thread that watches over them."""

import logging
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

from hypoxia_monitor.core.alarms.board import SoundPause
from hypoxia_monitor.core.alarms.kinds import Priority
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.pipeline import warm_up
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.live.context import Context
from hypoxia_monitor.monitor.live.hub import Broadcast, Hub
from hypoxia_monitor.monitor.live.seating import as_last_time, free_chair
from hypoxia_monitor.monitor.live.session import Session
from hypoxia_monitor.monitor.live.task import Failures, Task
from hypoxia_monitor.monitor.lsl.discovery import Discovery
from hypoxia_monitor.monitor.lsl.network import lsl_clock
from hypoxia_monitor.monitor.lsl.selection import SAME_PERSON_WITHIN, Claims
from hypoxia_monitor.monitor.messages import (
    AlarmEvent,
    Heartbeat,
    History,
    Reading,
    SessionEvent,
    SoundChanged,
)
from hypoxia_monitor.monitor.sound.speaker import Speaker
from hypoxia_monitor.monitor.storage.archive import Archive
from hypoxia_monitor.monitor.storage.folder import DataFolder
from hypoxia_monitor.monitor.storage.record import SessionRecord
from hypoxia_monitor.monitor.views import MOST_CHAIRS, Chair, Connection, SessionPlan, Topic

logger = logging.getLogger(__name__)

MOST_SESSIONS = MOST_CHAIRS
_TICK_S = 0.2
_TICKS_A_HEARTBEAT = 5
_SEARCH_EVERY_S = 3.0
# A dashboard that can sound says so at each heartbeat.
_AUDIBLE_FOR_S = 3.0
_STORED_WITHIN_S = 2.0
_CLOSED_WITHIN_S = 5.0


class ConflictError(InputError):
    """A request that the present state does not allow."""


class Monitor:
    def __init__(
        self, folder: DataFolder, publish_on_lsl: bool = True, local_sound: bool = False
    ) -> None:
        self.clock = clock = lsl_clock()
        self.hub = Hub()
        self.discovery = Discovery()
        self.archive = Archive(folder, clock)
        self._background = ThreadPoolExecutor(1, "spectra")
        journal = self.archive.journal
        self._context = Context(
            folder,
            self.hub,
            journal,
            self.discovery,
            Claims(),
            self._background,
            clock,
            publish_on_lsl,
        )
        self._sessions: dict[str, Session] = {}
        self._roster = threading.RLock()
        self._pause = SoundPause()
        self._audible_until = clock()
        self._local_sound = local_sound
        self.speaker = Speaker(folder.takeover, clock)
        self._failures = Failures("The watchdog", clock)
        self._tasks = [Task("watchdog", self._watch, clock), Task("search", self._search, clock)]
        self.hub.listeners.append(self._listen)

    @property
    def sessions(self) -> list[Session]:
        return list(self._sessions.values())

    def session(self, session_id: str) -> Session | None:
        return self._sessions.get(session_id)

    def start(self) -> None:
        """Compile the kernels, and resume the sessions that the last run left open."""
        warm_up()
        if self._local_sound:
            self.speaker.start()
        for task in self._tasks:
            task.start()
        for record in self.archive.open_sessions():
            try:
                self._resume(record)
            except (InputError, KeyError, TypeError, ValueError) as error:  # a damaged memory
                logger.error("Session %s cannot be resumed: %s", record.view.id, error)

    def close(self, on_purpose: bool = True) -> None:
        """Sessions stay open in the database, and resume at the next start."""
        self.speaker.close(on_purpose)
        with self._roster:
            sessions, self._sessions = self.sessions, {}
        for task in self._tasks:
            task.ask_to_stop()
        for session in sessions:
            session.ask_to_stop()
        for session in sessions:
            session.stop()
            session.status.log(Topic.SESSION, "The monitor was stopped")
        for task in self._tasks:
            task.stop()
        self._background.shutdown(cancel_futures=True)
        deadline = time.monotonic() + _CLOSED_WITHIN_S
        written = [session.release(max(deadline - time.monotonic(), 0.1)) for session in sessions]
        if not all([self.archive.close(_STORED_WITHIN_S), *written]):
            logger.error("The disk did not take the latest data, which is lost")

    def start_session(self, plan: SessionPlan, who: str, origin: Origin = Origin.LIVE) -> Session:
        earlier = self.archive.earlier_baselines(plan.subject)
        chairs = self.archive.chairs()
        # A replay must not take the chair, or the memory of its streams, from the person in it.
        plan = plan if origin is Origin.LIVE else plan.model_copy(update={"chair": None})
        record = SessionRecord.begin(as_last_time(plan, chairs), origin, earlier, datetime.now(UTC))
        with self._roster:
            self._check_room(plan)
            session = self._run(record, chairs)
            session.status.log(Topic.SESSION, f"Started on '{plan.stream}'", who)
        if plan.protocol:
            session.status.log(Topic.SETTING, f"Protocol: {plan.protocol.name}", who)
        session.status.log_threshold(record.view.calibration, who if plan.threshold else None)
        return session

    def end_session(self, session: Session, who: str | None, words: str = "Ended") -> bool:
        """Whether all of it is on the disk."""
        with self._roster:
            if self._sessions.pop(session.id, None) is None:
                raise ConflictError("The session has already ended.")
        session.stop()
        session.status.end(who, words)
        return session.release(_STORED_WITHIN_S) and self.flush([])

    def flush(self, sessions: list[Session]) -> bool:
        """Whether all that has happened so far in these sessions reaches the disk promptly."""
        return self.archive.journal.queue.flush(_STORED_WITHIN_S) and all(
            session.recorder.queue.flush(_STORED_WITHIN_S) for session in sessions
        )

    def sound_paused_s(self) -> float:
        return self._pause.remaining_s(self.clock())

    def pause_sound(self, seconds: float, who: str) -> None:
        """0 ends a pause."""
        self._pause.start(seconds, self.clock())
        self.hub.announce(SoundChanged(sound_paused_s=self.sound_paused_s()))
        words = f"Sound paused for {seconds:g} s" if seconds else "Sound resumed"
        for session in self.sessions:
            session.status.log(Topic.SOUND, words, who)

    def note_audible_dashboard(self) -> None:
        self._audible_until = self.clock() + _AUDIBLE_FOR_S

    def history(self, session_id: str, after_s: float = 0.0) -> History:
        """What is stored, and the latest events, which may not be yet."""
        recent = [event for event in self.hub.standing(0).missed if event.session == session_id]
        return self.archive.history(session_id, after_s).including(recent, after_s)

    def readings(self) -> tuple[Reading, ...]:
        readings = []
        for session in self.sessions:
            with session.failures.contained():
                readings.append(session.reading())
        return tuple(readings)

    def is_healthy(self) -> bool:
        own_failure = self._failures.recent() or any(t.failures.recent() for t in self._tasks)
        return not own_failure and not any(session.fault() for session in self.sessions)

    def is_taken(self, chair: int) -> bool:
        return any(session.view.chair == chair for session in self.sessions)

    def _run(self, record: SessionRecord, chairs: list[Chair]) -> Session:
        view, taken = record.view, {session.view.chair for session in self.sessions}
        if view.chair is None or view.chair in taken:
            view = view.model_copy(update={"chair": free_chair(view.stream, chairs, taken)})
        session = Session(record.model_copy(update={"view": view}), self._context)
        session.start()
        self._sessions[session.id] = session
        return session

    def _resume(self, record: SessionRecord) -> None:
        if self.archive.was_ended(record):
            self.archive.end_abandoned(record, self.hub, "Ended while the disk was failing")
            return
        if datetime.now(UTC) - record.saved_at > SAME_PERSON_WITHIN:
            words = "Ended, since the monitor was off for too long to resume it"
            self.archive.end_abandoned(record, self.hub, words)
            return
        unconnected = {"connection": Connection(), "vitals_connection": Connection()}
        view = record.view.model_copy(update=unconnected)
        session = self._run(record.model_copy(update={"view": view}), self.archive.chairs())
        session.status.log(Topic.SESSION, "Resumed after the monitor had stopped")

    def _check_room(self, plan: SessionPlan) -> None:
        """Refuses at once, also a stream that is not on LSL yet, which `Claims` cannot know of."""
        if len(self._sessions) >= MOST_SESSIONS:
            raise ConflictError(f"{MOST_SESSIONS} sessions are running, the most. End one first.")
        if plan.chair and self.is_taken(plan.chair):
            raise ConflictError(
                f"Chair {plan.chair} is in use. End its session first, or choose another chair."
            )
        stream = plan.stream
        for session in self.sessions:
            found = session.acquisition.found
            if stream in (session.view.stream, *([found.source_id] if found else [])):
                raise ConflictError(
                    f"Session {session.id} already monitors '{stream}'. End it first, or choose "
                    "another stream."
                )

    def _listen(self, message: Broadcast) -> None:
        if isinstance(message, SessionEvent):
            self.archive.journal.add(message)
        if isinstance(message, AlarmEvent) and self._pause.notice(
            message.state, message.priority, self.clock()
        ):
            self.hub.announce(SoundChanged(sound_paused_s=0))

    def _watch(self, stop: threading.Event) -> None:
        """The heartbeat and the speaker's orders come from here, so both notice if it stops."""
        while not stop.is_set():
            beat_at = time.monotonic()
            for tick in range(1, _TICKS_A_HEARTBEAT + 1):
                # Where a seat cannot even raise an alarm, only our silence can.
                if self._watch_seats():
                    self.speaker.tell(self._signal(), bool(self._sessions))
                    if tick == 1:
                        self.hub.announce(self._heartbeat())
                stop.wait(max(beat_at + tick * _TICK_S - time.monotonic(), 0))

    def _watch_seats(self) -> bool:
        n_failed = self._failures.count
        for session in self.sessions:
            with self._failures.contained():
                session.watch()
        return self._failures.count == n_failed

    def _signal(self) -> Priority | None:
        """What this computer should sound, since no dashboard can."""
        if self.sound_paused_s() or self.clock() < self._audible_until:
            return None
        due = {a.priority for each in self.sessions for a in each.view.alarms if a.sounding}
        return next((priority for priority in Priority if priority in due), None)

    def _heartbeat(self) -> Heartbeat:
        return Heartbeat(
            seq=self.hub.seq,
            sound_paused_s=self.sound_paused_s(),
            readings=self.readings(),
            speaker_problem=self.speaker.problem(),
        )

    def _search(self, stop: threading.Event) -> None:
        while not stop.wait(_SEARCH_EVERY_S):
            if self._sessions:
                self.discovery.find()
