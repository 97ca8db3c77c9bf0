"""A thread whose failure is noticed, and which starts again."""

import logging
import threading
from collections.abc import Callable

from hypoxia_monitor.monitor.live.session_time import Clock

logger = logging.getLogger(__name__)

_RESTART_AFTER_S = 0.5
_TRUSTED_AFTER_S = 60.0
_STOPPED_WITHIN_S = 3.0

Run = Callable[[threading.Event], None]


class Task:
    """rerun: takes the place of `run` once that has failed."""

    def __init__(self, name: str, run: Run, clock: Clock, rerun: Run | None = None) -> None:
        self._run, self._rerun, self._clock = run, rerun or run, clock
        self._stop = threading.Event()
        self._failure: tuple[float, str] | None = None
        self._thread = threading.Thread(target=self._keep_running, name=name, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def ask_to_stop(self) -> None:
        self._stop.set()

    def stop(self) -> None:
        self.ask_to_stop()
        if self._thread.is_alive():
            self._thread.join(_STOPPED_WITHIN_S)

    def recent_failure(self) -> str | None:
        failure = self._failure
        return failure[1] if failure and self._clock() - failure[0] < _TRUSTED_AFTER_S else None

    def _keep_running(self) -> None:
        while True:
            try:
                (self._rerun if self._failure else self._run)(self._stop)
            except Exception as error:  # a defect of ours, which the session turns into an alarm
                if self.recent_failure() != type(error).__name__:
                    logger.exception("%s failed, and starts again", self._thread.name)
                self._failure = self._clock(), type(error).__name__
            if self._stop.wait(_RESTART_AFTER_S):
                return
