"""The service's side of the player process: starting it, and passing the engine's orders on."""

import logging
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.sound import player
from hypoxia_monitor.monitor.sound.player import SILENCE
from hypoxia_monitor.monitor.task import Clock, Task

logger = logging.getLogger(__name__)

_ANSWERS_WITHIN_S = 10.0
_RESTART_AFTER_S = 1.0
_NO_ANSWER = Message("player_does_not_answer", "its sound process does not answer")
# Ctrl-C, or closing the terminal, must not reach the player.
_APART = getattr(subprocess, "CREATE_NO_WINDOW", 0)


class Speaker:
    """Only its own thread waits for the player. It is silent until it is started."""

    def __init__(self, takeover: Path, clock: Clock) -> None:
        self._takeover, self._clock = takeover, clock
        self._has_taken_over = False
        self._order = self._last_order = SILENCE, SILENCE
        self._is_told = threading.Event()
        self._answer: tuple[str, float] | None = None
        self._task = Task("speaker", self._run, clock)

    def start(self) -> None:
        self._answer = "", self._clock()
        self._task.start()

    def tell(self, signal: str | None, has_sessions: bool) -> None:
        """The player takes a pause of these orders for the loss of the service."""
        self._order = signal or SILENCE, "lost" if has_sessions else SILENCE
        self._is_told.set()

    def problem(self) -> str | None:
        if self._answer is None:
            return None
        cause, at = self._answer
        if self._clock() - at > _ANSWERS_WITHIN_S:
            return _in_words(_NO_ANSWER)
        return _in_words(_no_device(cause)) if cause else None

    def close(self, on_purpose: bool) -> None:
        if not on_purpose:
            self._last_order = self._order
        self._task.ask_to_stop()
        self._is_told.set()
        self._task.stop()

    def _run(self, stop: threading.Event) -> None:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", player.__name__, self._takeover],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
            creationflags=_APART,
        )
        assert process.stdin and process.stdout
        with suppress(OSError), process.stdin, process.stdout:
            while self._is_told.wait() and not stop.is_set():
                self._is_told.clear()
                process.stdin.write(_line(self._order))
                if answer := process.stdout.readline():
                    self._take(answer.decode().strip())
            process.stdin.write(_line(self._last_order))
        if self._last_order[1] == SILENCE:
            process.wait()
        stop.wait(_RESTART_AFTER_S)

    def _take(self, problem: str) -> None:
        if problem and self._answer and problem != self._answer[0]:
            logger.warning(_in_words(_no_device(problem)))
        self._answer = problem, self._clock()
        if self._order[1] != SILENCE and not self._has_taken_over:
            with suppress(OSError):
                self._takeover.touch()
                self._has_taken_over = True


def _line(order: tuple[str, str]) -> bytes:
    return f"{' '.join(order)}\n".encode()


def _no_device(cause: str) -> str:
    return Message("no_sound_device", "no sound device can be opened {cause}", cause=cause)


def _in_words(problem: str) -> str:
    return Message(
        "cannot_sound",
        "The monitor's computer cannot sound alarms: {cause}. Keep a dashboard open with its sound "
        "on, or connect a loudspeaker.",
        cause=problem,
    )
