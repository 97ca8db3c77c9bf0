"""Seats are analysed one after another on one thread, and other work gives way to a queue of them.

Threads that vie for the GIL hand it over at every kernel, which doubles their work. Even threads
that take it in turn wander between the cores, and find their caches cold.
"""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

Result = TypeVar("Result")

_LONGEST_DELIVERY_S = 0.04


class _Queue:
    """jobs: the first is being done. `changed` wakes the thread, and `over` those who wait."""

    def __init__(self, is_delivering: Callable[[], bool]) -> None:
        lock = threading.RLock()
        self.changed, self.over = threading.Condition(lock), threading.Condition(lock)
        self.jobs: deque[tuple[Callable[[], Any], Future[Any]]] = deque()
        self.afterwards: list[Callable[[], None]] = []
        self.is_abandoned = False
        self._is_delivering = is_delivering
        threading.Thread(target=self._serve, name="analysis", daemon=True).start()

    def _serve(self) -> None:
        while self.jobs or not self.is_abandoned:
            n_done = 0
            while self.jobs:
                _do(*self.jobs[0])
                self.jobs.popleft()
                n_done += 1
            with self.changed:
                while self.afterwards:
                    _do(self.afterwards.pop(), Future())
                if n_done > 1:  # A hundred threads that wake would slow the delivery.
                    self.changed.wait_for(self._may_wake_others, _LONGEST_DELIVERY_S)
                self.over.notify_all()
                self.changed.wait_for(lambda: self.jobs or self.is_abandoned)

    def _may_wake_others(self) -> bool:
        return bool(self.jobs) or not self._is_delivering()


def _do(job: Callable[[], Result], future: Future[Result]) -> None:
    if future.set_running_or_notify_cancel():
        try:
            future.set_result(job())
        except BaseException as error:
            future.set_exception(error)


class Turns:
    """patience_s: the longest that anything gives way.

    hung_after_s: the longest wait for a turn. It must outlast the queue of a full chamber. A seat
    that hangs keeps the thread, and the others go on with a new one.
    is_delivering: results are on their way to the clients, until `note_delivered`.
    """

    def __init__(self, patience_s: float = 0.2, hung_after_s: float = 0.5) -> None:
        self.patience_s, self.hung_after_s, self.is_delivering = patience_s, hung_after_s, False
        self._queue: _Queue | None = None
        self._lock = threading.Lock()

    @property
    def n_seats(self) -> int:
        """Those that have the turn or wait for it."""
        return len(self._queue.jobs) if self._queue else 0

    def take(self, job: Callable[[], Result]) -> Result:
        """Returns or raises what the job does, once the seats behind it have had their turns."""
        while True:
            future: Future[Result] = Future()
            queue = self._current()
            with queue.changed:
                if queue.is_abandoned:
                    continue
                queue.jobs.append((job, future))
                queue.changed.notify()
                queue.over.wait_for(future.done, self.hung_after_s)
                if future.cancel():
                    queue.is_abandoned = True
                    queue.changed.notify()
                    continue
            return future.result()

    def when_done(self, action: Callable[[], None]) -> None:
        """Call it once no seat queues, which a seat that hangs prevents. It must not wait."""
        queue = self._current()
        with queue.changed:
            if queue.jobs:
                queue.afterwards.append(action)
            else:
                action()

    def note_delivered(self) -> None:
        queue = self._current()
        with queue.changed:
            self.is_delivering = False
            queue.changed.notify()

    def give_way(self) -> None:
        """If seats queue, wait until their results have gone out."""
        if self.n_seats > 1:
            queue = self._current()
            with queue.over:
                if queue.jobs:
                    queue.over.wait(self.patience_s)

    def _current(self) -> _Queue:
        with self._lock:
            if self._queue is None or self._queue.is_abandoned:
                self._queue = _Queue(lambda: self.is_delivering)
            return self._queue


# One for the process, as the GIL is.
turns = Turns()
