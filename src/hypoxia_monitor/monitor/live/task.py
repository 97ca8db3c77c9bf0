"""A thread whose failure is noticed, and which starts again."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from hypoxia_monitor.monitor.live.session_time import Clock

logger = logging.getLogger(__name__)

_RESTART_AFTER_S = 0.5
_TRUSTED_AFTER_S = 60.0
_STOPPED_WITHIN_S = 3.0

Run = Callable[[threading.Event], None]


class Failures:
    """Keeps a defect of ours from spreading, and remembers it so that it can become an alarm."""

    def __init__(self, name: str, clock: Clock) -> None:
        self.count = 0
        self._name, self._clock = name, clock
        self._latest: tuple[float, str] | None = None

    @contextmanager
    def contained(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self.recent() != type(error).__name__:
                logger.exception("%s failed, and starts again", self._name)
            self._latest = self._clock(), type(error).__name__
            self.count += 1

    def recent(self) -> str | None:
        latest = self._latest
        return latest[1] if latest and self._clock() - latest[0] < _TRUSTED_AFTER_S else None


class Task:
    """rerun: takes the place of `run` once that has failed."""

    def __init__(self, name: str, run: Run, clock: Clock, rerun: Run | None = None) -> None:
        self._run, self._rerun = run, rerun or run
        self._stop = threading.Event()
        self.failures = Failures(name, clock)
        self._thread = threading.Thread(target=self._keep_running, name=name, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def ask_to_stop(self) -> None:
        self._stop.set()

    def stop(self) -> None:
        self.ask_to_stop()
        if self._thread.is_alive():
            self._thread.join(_STOPPED_WITHIN_S)

    def _keep_running(self) -> None:
        while True:
            with self.failures.contained():
                (self._rerun if self.failures.count else self._run)(self._stop)
            if self._stop.wait(_RESTART_AFTER_S):
                return
