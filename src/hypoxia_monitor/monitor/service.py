"""The running monitor: it builds the engine and all that stands beside it, and stops them."""

import logging
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Concatenate, ParamSpec

from hypoxia_monitor.core.errors import ConflictError
from hypoxia_monitor.core.pipeline import warm_up
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.characters import decode
from hypoxia_monitor.monitor.awake import keep_awake
from hypoxia_monitor.monitor.engine import Engine
from hypoxia_monitor.monitor.hub import Hub
from hypoxia_monitor.monitor.live.context import Context
from hypoxia_monitor.monitor.live.session import Session
from hypoxia_monitor.monitor.lsl.discovery import Discovery
from hypoxia_monitor.monitor.lsl.network import load_lsl
from hypoxia_monitor.monitor.lsl.selection import Claims
from hypoxia_monitor.monitor.models.log import Topic
from hypoxia_monitor.monitor.roster import Roster
from hypoxia_monitor.monitor.sound.alarm_sound import AlarmSound
from hypoxia_monitor.monitor.sound.speaker import Speaker
from hypoxia_monitor.monitor.storage.archive import STORED_WITHIN_S, Archive
from hypoxia_monitor.monitor.storage.folder import DataFolder
from hypoxia_monitor.monitor.task import Result, Task
from hypoxia_monitor.monitor.watchdog import watch_engine

logger = logging.getLogger(__name__)

Arguments = ParamSpec("Arguments")
# After each call to LSL, the engine waits this long for a busy thread. Python's default is 5 ms.
_SWITCH_S = 0.0002
_UNWATCHED = "Nobody watches chair %d now. Give oxygen. Starting the monitor again ends the sound."
HAS_ENDED = Message(
    "session_has_ended", "The session has ended, so it cannot be changed. Start a new one."
)


class Monitor:
    def __init__(
        self, folder: DataFolder, publish_on_lsl: bool = True, local_sound: bool = False
    ) -> None:
        clock = load_lsl().local_clock
        self.discovery, self.archive = Discovery(), Archive(folder, clock)
        self.hub = Hub(self.archive.last_logged())
        self.hub.listeners.append(self.archive.journal.add)
        self.sound = AlarmSound(Speaker(folder.takeover, clock), self.hub, clock)
        self.engine = Engine(self.hub, self.sound, clock)
        self._spectra = ThreadPoolExecutor(1, "spectra")
        shared = self.archive, self.hub, self.discovery, Claims(), self._spectra, self.sound
        context = Context(*shared, clock, publish_on_lsl)
        self.roster = Roster(self.engine, self.archive, context)
        self._local_sound = local_sound
        self._tasks = [
            self.engine.task,
            Task("watchdog", partial(watch_engine, self.engine), clock),
            Task("awake", partial(keep_awake, self.engine), clock),
            Task("search", self.discovery.search_on_request, clock),
        ]

    @property
    def sessions(self) -> tuple[Session, ...]:
        return self.engine.sessions

    def session(self, session_id: str) -> Session | None:
        return next((session for session in self.sessions if session.id == session_id), None)

    def start(self) -> None:
        """Compile the kernels, and resume the sessions that the last run left open."""
        warm_up()
        decode("фон".encode("cp1251"))  # The first such marker would hold up the engine loop.
        sys.setswitchinterval(_SWITCH_S)
        if self._local_sound:
            self.sound.speaker.start()
        for task in self._tasks:
            task.start()
        if self.roster.resume_all():
            self.sound.speaker.take_over()

    def close(self, on_purpose: bool = True) -> None:
        """Sessions stay open in the database, and resume at the next start."""
        for task in self._tasks:
            task.ask_to_stop()
        for task in self._tasks:
            task.stop()
        at_risk = [each.view for each in self.sessions if each.is_at_risk() or not on_purpose]
        self.sound.speaker.close(at_risk)
        for view in at_risk:
            logger.error(_UNWATCHED, view.chair)
        are_recorded = self.roster.suspend_all()
        self._spectra.shutdown(cancel_futures=True)
        if not (self.archive.close() and are_recorded):
            logger.error("The disk did not take the latest data, which is lost")

    def act(
        self,
        action: Callable[Concatenate[Session, Arguments], Result],
        session: Session,
        *arguments: Arguments.args,
        **options: Arguments.kwargs,
    ) -> Result:
        """Have the engine do something to a running session."""

        def command() -> Result:
            if session not in self.sessions:
                raise ConflictError(HAS_ENDED)
            return action(session, *arguments, **options)

        return self.engine.call(command)

    def act_if_running(self, session_id: str, action: Callable[[Session], object]) -> bool:
        """Returns whether it was running."""

        def command() -> bool:
            if session := self.session(session_id):
                action(session)
            return session is not None

        return self.session(session_id) is not None and self.engine.call(command)

    def pause_sound(self, seconds: float, who: str) -> None:
        """0 ends a pause."""

        def command() -> None:
            self.sound.pause(seconds)
            words = (
                Message("sound_paused", "Sound paused for {seconds:g} s", seconds=seconds)
                if seconds
                else Message("sound_resumed", "Sound resumed")
            )
            for session in self.sessions:
                session.status.log(Topic.SOUND, words, who)

        self.engine.call(command)

    def flush(self, sessions: list[Session]) -> bool:
        """Whether all that has happened so far in these sessions reaches the disk promptly."""
        return self.archive.flush() and all(
            session.recorder.queue.flush(STORED_WITHIN_S) for session in sessions
        )

    def is_healthy(self) -> bool:
        failures = [task.failures for task in self._tasks] + [s.failures for s in self.sessions]
        has_failed = any(each.recent() for each in failures) or self.sound.speaker.has_failed()
        return not (has_failed or self.engine.is_hung())
