"""Threads beside the engine loop, and failures that must become alarms."""

import logging
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

logger = logging.getLogger(__name__)

Clock = Callable[[], float]
Result = TypeVar("Result")

_RESTART_AFTER_S = 0.5
REPORTED_FOR_S = 60.0
_STOPPED_WITHIN_S = 3.0


def uptime() -> float:
    """Seconds that count while the computer sleeps, and that setting the calendar does not move."""
    if sys.platform == "win32":
        return time.monotonic()
    return time.clock_gettime(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC))


class Failures:
    """Keeps a defect of ours from spreading, and remembers it so that it can become an alarm."""

    def __init__(self, name: str, clock: Clock) -> None:
        self._name, self._clock = name, clock
        self._latest: tuple[float, str] | None = None

    def attempt(self, action: Callable[..., object], *arguments: object) -> bool:
        """Whether the action ran without an exception."""
        try:
            action(*arguments)
        except Exception as error:
            if self.recent() != type(error).__name__:
                logger.exception("%s failed, and starts again", self._name)
            self._latest = self._clock(), type(error).__name__
            return False
        return True

    def recent(self) -> str | None:
        """The type of the last minute's latest exception."""
        latest = self._latest
        return latest[1] if latest and self._clock() - latest[0] < REPORTED_FOR_S else None


class Task:
    """A thread that starts `run` again whenever that ends, until it is stopped."""

    def __init__(self, name: str, run: Callable[[threading.Event], None], clock: Clock) -> None:
        self.failures = Failures(name, clock)
        self._run, self._stop = run, threading.Event()
        self._thread = threading.Thread(target=self._keep_running, name=name, daemon=True)

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def start(self) -> None:
        self._thread.start()

    def ask_to_stop(self) -> None:
        self._stop.set()

    def stop(self) -> None:
        self.ask_to_stop()
        if self.is_running:
            self._thread.join(_STOPPED_WITHIN_S)

    def _keep_running(self) -> None:
        while True:
            self.failures.attempt(self._run, self._stop)
            if self._stop.wait(_RESTART_AFTER_S):
                return


def complete(future: Future[Result], job: Callable[[], Result]) -> None:
    """Give the future what the job returns or raises, unless it has been cancelled."""
    if future.set_running_or_notify_cancel():
        try:
            future.set_result(job())
        except Exception as error:
            future.set_exception(error)


def in_background(job: Callable[[], Result]) -> Future[Result]:
    """On a thread that ends with the job. In a pool, a stuck job would hold up the next."""
    future: Future[Result] = Future()
    threading.Thread(target=complete, args=(future, job), daemon=True).start()
    return future
