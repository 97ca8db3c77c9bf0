"""A thread that writes to disk on behalf of threads that must not wait for it."""

import logging
import threading
from collections.abc import Callable
from functools import partial
from typing import Generic, TypeVar

from hypoxia_monitor.monitor.turns import turns

logger = logging.getLogger(__name__)

Item = TypeVar("Item")

_EVERY_S = 0.4
_OVERDUE_S = 3.0


class WriteBehind(Generic[Item]):
    """Keeps what could not be written, up to `capacity` bytes, and tries again.

    `write` makes a batch durable. If it raises, it has removed from the batch what needs no retry.
    `release` runs last, on the writing thread. dropped: items for which there was no room.
    """

    def __init__(
        self,
        name: str,
        write: Callable[[list[Item]], None],
        release: Callable[[], None],
        clock: Callable[[], float],
        capacity: int,
    ) -> None:
        self.dropped = 0
        self._write, self._release, self._clock = write, release, clock
        self._room = self._capacity = capacity
        self._changed = threading.Condition()
        self._waiting: list[Item] = []
        self._n_put = self._n_written = 0
        self._waiting_since: float | None = None
        self._unwritten_since: float | None = None
        self._error: str | None = None
        self._hurry = self._closing = False
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)
        self._thread.start()

    def put(self, item: Item, size: int, *, essential: bool = False) -> None:
        """Essential items have a reserve of their own, so bulk data cannot crowd them out."""
        with self._changed:
            if self._room - size < (-self._capacity / 4 if essential else 0):
                self.dropped += 1
                return
            self._room -= size
            self._n_put += 1
            self._waiting.append(item)
            if self._waiting_since is None:
                self._waiting_since = self._clock()

    def flush(self, timeout_s: float) -> bool:
        """Whether all that was put before this call is durable within the time."""
        with self._changed:
            wanted, self._hurry = self._n_put, True
            self._changed.notify_all()
            return self._changed.wait_for(lambda: self._n_written >= wanted, timeout_s)

    def trouble(self) -> str | None:
        """Why data is overdue on the disk, if it is."""
        since = self._unwritten_since
        if since is None or self._clock() - since < _OVERDUE_S:
            return None
        return self._error or "the disk does not answer"

    def close(self, timeout_s: float) -> bool:
        """Whether the thread has ended. If not, it goes on trying for as long as we live."""
        with self._changed:
            self._closing = self._hurry = True
            self._changed.notify_all()
        self._thread.join(timeout_s)
        return not self._thread.is_alive()

    def _run(self) -> None:
        batch: list[Item] = []
        while not (self._closing and self._n_written == self._n_put):
            with self._changed:
                self._changed.wait_for(lambda: self._hurry, _EVERY_S)
                batch += self._waiting
                if self._unwritten_since is None:
                    self._unwritten_since = self._waiting_since
                self._waiting, self._waiting_since, self._hurry = [], None, False
                n_put, size = self._n_put, self._capacity - self._room
            if n_put == self._n_written:
                continue
            turns.give_way()
            if self._attempt(partial(self._write, batch)):
                batch.clear()
                with self._changed:
                    self._n_written, self._unwritten_since = n_put, None
                    self._room += size
                    self._changed.notify_all()
        self._attempt(self._release)

    def _attempt(self, action: Callable[[], None]) -> bool:
        try:
            action()
        except Exception as error:  # whatever it is, it must become an alarm and not end us
            words = getattr(error, "strerror", None) or str(error)
            if words != self._error:
                logger.error("%s could not write: %s", self._thread.name, words)
            self._error = words
            return False
        self._error = None
        return True
