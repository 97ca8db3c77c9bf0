"""Passing the engine's orders on to the player process, and replacing one that fails."""

import logging
import math
from collections.abc import Sequence
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import partial
from pathlib import Path

from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.models.views import SessionView
from hypoxia_monitor.monitor.sound.player import LOST, SILENCE
from hypoxia_monitor.monitor.sound.player_process import PlayerProcess
from hypoxia_monitor.monitor.task import REPORTED_FOR_S, Clock, in_background

logger = logging.getLogger(__name__)

_LOST_DRILL_FOR_S = 300.0
_ANSWERS_WITHIN_S, _STARTS_WITHIN_S = 3.0, 10.0
_NO_ANSWER = Message("player_does_not_answer", "its sound process does not answer")


class Speaker:
    """It is silent until it is started. Only `close` waits for anything."""

    def __init__(self, takeover: Path, clock: Clock) -> None:
        self._takeover, self._clock = takeover, clock
        self._player: Future[PlayerProcess] | None = None
        self._has_taken_over = False
        self._problem: str | None = None
        self._patience_s, self._told_at, self._failed_at = 0.0, clock(), -math.inf

    def start(self) -> None:
        self._patience_s, self._told_at = _STARTS_WITHIN_S, self._clock()
        self._player = in_background(partial(self._launch, SILENCE, ()))

    def tell(self, signal: str | None, views: Sequence[SessionView]) -> None:
        """The player takes a pause of these orders for the loss of the service."""
        if views:
            self.take_over()
        if self._player is None:
            return
        now, player = self._clock(), self._running()
        # A standstill of our own is not the player's fault.
        self._patience_s, self._told_at = self._patience_s - min(now - self._told_at, 1.0), now
        if player and (answer := player.answer) is not None:
            self._patience_s = _ANSWERS_WITHIN_S
            self._note(_no_device(answer) if answer else None)
            player.order(signal or SILENCE, _lost_for_s(views))
        elif self._patience_s <= 0:
            self._failed_at = now
            self._note(_NO_ANSWER)
            if player:
                player.kill()
            self.start()

    def take_over(self) -> None:
        """End the sound that the last run left behind."""
        if not self._has_taken_over:
            self._has_taken_over = True
            in_background(self._takeover.touch)

    def problem(self) -> str | None:
        return self._problem

    def can_sound(self) -> bool:
        return self._player is not None and not self._problem

    def has_failed(self) -> bool:
        """Whether the player had to be replaced in the last minute."""
        return self._clock() - self._failed_at < REPORTED_FOR_S

    def close(self, at_risk: Sequence[SessionView]) -> None:
        """The alarm gets a new player, which outlives this process and cannot have hung."""
        if self._player is None:
            return
        wait([self._player], _ANSWERS_WITHIN_S)
        old, self._player = self._running(), None
        # The old one goes last, and so sounds if the new one cannot start or we are cut short.
        with suppress(OSError):
            if at_risk:
                self._launch(LOST, at_risk)
            if old:
                old.kill()

    def _launch(self, signal: str, views: Sequence[SessionView]) -> PlayerProcess:
        player = PlayerProcess(self._takeover)
        player.order(signal, _lost_for_s(views))
        return player

    def _running(self) -> PlayerProcess | None:
        started = self._player
        return started.result() if started and started.done() and not started.exception() else None

    def _note(self, cause: str | None) -> None:
        problem = cause and _in_words(cause)
        if problem and problem != self._problem:
            logger.warning(problem)
        self._problem = problem


def _lost_for_s(views: Sequence[SessionView]) -> float:
    """For a real person, until the monitor runs again."""
    has_person = any(view.origin is Origin.LIVE for view in views)
    return math.inf if has_person else _LOST_DRILL_FOR_S * bool(views)


def _no_device(cause: str) -> str:
    return Message("no_sound_device", "no sound device can be opened {cause}", cause=cause)


def _in_words(problem: str) -> str:
    return Message(
        "cannot_sound",
        "The monitor's computer cannot sound alarms: {cause}. Keep a dashboard open with its sound "
        "on, or connect a loudspeaker.",
        cause=problem,
    )
