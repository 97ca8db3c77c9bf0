"""Writing to the disk on behalf of the engine loop, which must not wait for it."""

import logging
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from typing import Any, Generic, TypeVar

from hypoxia_monitor.core.errors import cause_in_words
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.task import Clock

logger = logging.getLogger(__name__)

Item = TypeVar("Item")

_EVERY_S = 0.4
_OVERDUE_S = 3.0
_NO_ANSWER = Message("disk_does_not_answer", "the disk does not answer")


class Writer:
    """One thread that empties several queues. It ends once it and all of them are closed."""

    def __init__(self, name: str, clock: Clock) -> None:
        self.clock, self.hurry = clock, threading.Event()
        self.queues: list[WriteQueue[Any]] = []
        self._is_closed = False
        threading.Thread(target=self._run, name=name, daemon=True).start()

    def close(self) -> None:
        self._is_closed = True
        self.hurry.set()

    def _run(self) -> None:
        while self.queues or not self._is_closed:
            self.hurry.wait(_EVERY_S)
            self.hurry.clear()
            for queue in list(self.queues):
                if not queue.write_waiting():
                    self.queues.remove(queue)


class WriteQueue(Generic[Item]):
    """Keeps what could not be written, up to `capacity` bytes, for the writer to try again.

    write: makes a batch durable. If it raises, it has removed from the batch what needs no retry.
    release: runs last, on the writer's thread. dropped: the items for which there was no room.
    """

    def __init__(
        self,
        name: str,
        write: Callable[[list[Item]], None],
        release: Callable[[], None],
        writer: Writer,
        capacity: int,
    ) -> None:
        self.dropped = 0
        self._name, self._write, self._release, self._writer = name, write, release, writer
        self._room = self._capacity = capacity
        self._changed = threading.Condition()
        self._waiting: list[Item] = []
        self._batch: list[Item] = []
        self._n_put = self._n_written = 0
        self._unwritten_since: float | None = None
        self._error: str | None = None
        self._is_closing, self._is_released = False, threading.Event()
        writer.queues.append(self)

    def put(self, item: Item, size: int, *, essential: bool = False) -> bool:
        """Whether it had room. Essential items have more, so bulk data cannot crowd them out."""
        with self._changed:
            if self._room - size < (-self._capacity / 4 if essential else 0):
                self.dropped += 1
                return False
            self._room -= size
            self._n_put += 1
            self._waiting.append(item)
            if self._unwritten_since is None:
                self._unwritten_since = self._writer.clock()
            return True

    @property
    def filled(self) -> float:
        """The share of the capacity that waits."""
        return 1 - self._room / self._capacity

    def together(self) -> AbstractContextManager[object]:
        """What is put within it is written in one batch."""
        return self._changed

    def unwritten(self) -> list[Item]:
        with self._changed:
            return self._batch + self._waiting

    def flush(self, timeout_s: float) -> bool:
        """Whether all that was put before this call is durable within the time."""
        with self._changed:
            wanted = self._n_put
            self._writer.hurry.set()
            return self._changed.wait_for(lambda: self._n_written >= wanted, timeout_s)

    def trouble(self) -> str | None:
        """Why data is overdue on the disk, if it is."""
        return (self._error or _NO_ANSWER) if self.overdue_s() else None

    def overdue_s(self) -> float:
        """How long the oldest item has waited, if that is too long; otherwise 0."""
        since = self._unwritten_since
        waited_s = 0.0 if since is None else self._writer.clock() - since
        return waited_s if waited_s >= _OVERDUE_S else 0.0

    def close(self, timeout_s: float) -> bool:
        """Whether all is written. If not, the writer goes on trying until the process ends."""
        self._is_closing = True
        self._writer.hurry.set()
        return self._is_released.wait(timeout_s)

    def write_waiting(self) -> bool:
        """For the writer. Returns whether to call again."""
        with self._changed:
            self._batch += self._waiting
            self._waiting = []
            n_put, size, taken_at = self._n_put, self._capacity - self._room, self._writer.clock()
        if n_put > self._n_written and self._attempt(partial(self._write, self._batch)):
            self._batch.clear()
            with self._changed:
                self._n_written, self._room = n_put, self._room + size
                self._unwritten_since = taken_at if self._waiting else None
                self._changed.notify_all()
        if self._is_closing and self._n_written == self._n_put:
            self._attempt(self._release)
            self._is_released.set()
        return not self._is_released.is_set()

    def _attempt(self, action: Callable[[], None]) -> bool:
        try:
            action()
        except Exception as error:  # Whatever it is, it must become an alarm.
            words = cause_in_words(error)
            if words != self._error:
                logger.error("%s could not be written: %s", self._name, words)
            self._error = words
            return False
        self._error = None
        return True
