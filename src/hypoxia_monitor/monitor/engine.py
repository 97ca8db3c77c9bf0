"""The one loop that reads, analyses and watches every session.

While it runs, it alone changes a session, so sessions need no locks. It never blocks: searching,
opening streams, the disk, the clients and the loudspeaker each have a thread beside it.
"""

import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.hub import Hub
from hypoxia_monitor.monitor.live.session import Session
from hypoxia_monitor.monitor.models.messages import Heartbeat, Reading
from hypoxia_monitor.monitor.sound.alarm_sound import AlarmSound
from hypoxia_monitor.monitor.task import Clock, Result, Task, complete, uptime

HUNG_AFTER_S = 3.0
# Waking costs more than the analysis, so only a chair that is about to be judged is polled often.
_ROUND_EVERY_S, _POLL_EVERY_S = 0.025, 0.001
_WATCH_EVERY_S = 0.2
_HEARTBEAT_EVERY_S = 1.0


class HungError(InputError):
    """The loop did not take a command, which is therefore not carried out."""


class Engine:
    """sessions: replaced as a whole, so that any thread may read it."""

    def __init__(self, hub: Hub, sound: AlarmSound, clock: Clock) -> None:
        self.sessions: tuple[Session, ...] = ()
        self.task = Task("engine", self._run, clock)
        self._hub, self._sound, self._clock = hub, sound, clock
        self._commands: deque[tuple[Future[Any], Callable[[], Any]]] = deque()
        self._stepped_at = self._round_at = self._watch_at = self._heartbeat_at = clock()
        self._stepped_uptime = uptime()

    def call(self, command: Callable[[], Result]) -> Result:
        """Have the loop run a command, and return or raise what that does."""
        if not self.task.is_running:
            return command()
        future: Future[Result] = Future()
        self._commands.append((future, command))
        try:
            return future.result(2 * HUNG_AFTER_S)
        except TimeoutError:
            future.cancel()
            raise HungError(
                Message("monitor_hangs", "The monitor hangs. Restart it; its sessions will resume.")
            ) from None

    def step(self) -> None:
        now = self._clock()
        self._note_standstill(now)
        is_round = now >= self._round_at
        if is_round:
            self._round_at = now + _ROUND_EVERY_S
        for session in self.sessions:
            if is_round or session.eeg.is_due:
                session.step(now)
        for _ in range(len(self._commands)):
            complete(*self._commands.popleft())
        if now >= self._watch_at:
            self._watch_at = now + _WATCH_EVERY_S
            # This very step may have hung, and the watchdog's alarm must not end for a moment.
            self._note_standstill(now := self._clock())
            self._watch(now)
        self._hub.flush()

    def is_hung(self) -> bool:
        return self._clock() - self._stepped_at > HUNG_AFTER_S

    def readings(self) -> tuple[Reading, ...]:
        """A session whose reading fails has none, and raises `monitor_fault`."""
        readings: list[Reading] = []
        for session in self.sessions:
            session.failures.attempt(lambda each: readings.append(each.reading()), session)
        return tuple(readings)

    def _run(self, stop: threading.Event) -> None:
        while not stop.is_set():
            self.step()
            is_due = any(session.eeg.is_due for session in self.sessions)
            time.sleep(_POLL_EVERY_S if is_due else max(self._round_at - self._clock(), 0))

    def _note_standstill(self, now: float) -> None:
        counted_s, stood_s = now - self._stepped_at, uptime() - self._stepped_uptime
        self._stepped_at, self._stepped_uptime = now, self._stepped_uptime + stood_s
        for session in self.sessions if stood_s > HUNG_AFTER_S else ():
            session.failures.attempt(session.wake, stood_s, stood_s - counted_s)

    def _watch(self, now: float) -> None:
        """Dashboards and the loudspeaker sound by themselves when they stop hearing from here."""
        watched = [self.task.failures.attempt(session.watch, now) for session in self.sessions]
        if not all(watched):
            return  # A session cannot even raise an alarm, so our silence must.
        self._sound.follow([session.view for session in self.sessions])
        if now >= self._heartbeat_at:
            self._heartbeat_at = max(self._heartbeat_at + _HEARTBEAT_EVERY_S, now)
            for session in self.sessions:
                session.status.publish_gas()
            self._hub.announce(
                Heartbeat(
                    seq=self._hub.seq,
                    sound_paused_s=self._sound.paused_s(),
                    readings=self.readings(),
                    speaker_problem=self._sound.speaker.problem(),
                )
            )
