"""Seats are analysed in turn on two threads, and other work gives way to a queue of them.

While one thread is in an epoch's kernel, the other has the GIL for the next seat. More threads
would only vie for it, wander between the cores, and find their caches cold.
"""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any, TypeVar

Result = TypeVar("Result")

_N_THREADS = 2
_LONGEST_DELIVERY_S = 0.1
_LONGEST_ALARM_DELIVERY_S = 0.04


class _Queue:
    """n_jobs: waiting or being done. `changed` wakes the threads, and `over` those who wait."""

    def __init__(self, is_delivering: Callable[[], bool]) -> None:
        lock = threading.RLock()
        self.changed, self.over = threading.Condition(lock), threading.Condition(lock)
        self.waiting: deque[tuple[Callable[[], Any], Future[Any]]] = deque()
        self.afterwards: list[Callable[[], None]] = []
        self.n_jobs = self._n_done = 0
        self.is_abandoned = False
        self._is_delivering = is_delivering
        for _ in range(_N_THREADS):
            threading.Thread(target=self._serve, name="analysis", daemon=True).start()

    def _serve(self) -> None:
        while True:
            with self.changed:
                self.changed.wait_for(lambda: self.waiting or self.is_abandoned)
                if not self.waiting:
                    return
                job, future = self.waiting.popleft()
            _do(job, future)
            with self.changed:
                self.n_jobs, self._n_done = self.n_jobs - 1, self._n_done + 1
                if not self.n_jobs:
                    self._end_round()

    def _end_round(self) -> None:
        n_done, self._n_done = self._n_done, 0
        while self.afterwards:
            _do(self.afterwards.pop(), Future())
        if n_done > 1:  # A hundred threads that wake would slow the delivery.
            self.changed.wait_for(self._may_wake_others, _LONGEST_DELIVERY_S)
        self.over.notify_all()

    def _may_wake_others(self) -> bool:
        return bool(self.n_jobs) or not self._is_delivering()


def _do(job: Callable[[], Result], future: Future[Result]) -> None:
    if future.set_running_or_notify_cancel():
        try:
            future.set_result(job())
        except BaseException as error:
            future.set_exception(error)


class Turns:
    """patience_s: the longest that anything gives way.

    hung_after_s: the longest wait for a turn. It must outlast the queue of a full chamber. A seat
    that hangs keeps its thread, and the others go on with new ones.
    is_delivering: results are on their way to the clients, until `note_delivered`.
    alarms_sent: clear while a high alarm is on its way, since each write would wait for the GIL.
    """

    def __init__(self, patience_s: float = 0.4, hung_after_s: float = 0.5) -> None:
        self.patience_s, self.hung_after_s, self.is_delivering = patience_s, hung_after_s, False
        self.alarms_sent = threading.Event()
        self.alarms_sent.set()
        self._queue: _Queue | None = None
        self._lock = threading.Lock()

    @property
    def n_seats(self) -> int:
        """Those that have the turn or wait for it."""
        return self._queue.n_jobs if self._queue else 0

    def take(self, job: Callable[[], Result], *, is_urgent: bool = False) -> Result:
        """Returns or raises what the job does, once the seats behind it have had their turns.

        An urgent job goes to the front. Any other lets an alarm go out first.
        """
        job = job if is_urgent else partial(self._after_alarms, job)
        while True:
            future: Future[Result] = Future()
            queue = self._current()
            with queue.changed:
                if queue.is_abandoned:
                    continue
                queue.waiting.insert(0 if is_urgent else len(queue.waiting), (job, future))
                queue.n_jobs += 1
                queue.changed.notify_all()
                if not queue.over.wait_for(future.done, self.hung_after_s):
                    queue.is_abandoned = True
                    queue.changed.notify_all()
                    if future.cancel():
                        continue
            return future.result()

    def when_done(self, action: Callable[[], None]) -> None:
        """Call it once no seat queues, which a seat that hangs prevents. It must not wait."""
        queue = self._current()
        with queue.changed:
            if queue.n_jobs:
                queue.afterwards.append(action)
            else:
                action()

    def note_delivered(self) -> None:
        queue = self._current()
        with queue.changed:
            self.is_delivering = False
            queue.changed.notify_all()

    def give_way(self) -> None:
        """If seats queue, wait until their results have gone out."""
        if self.n_seats > 1:
            queue = self._current()
            with queue.over:
                if queue.n_jobs:
                    queue.over.wait(self.patience_s)

    def _after_alarms(self, job: Callable[[], Result]) -> Result:
        if not self.alarms_sent.wait(_LONGEST_ALARM_DELIVERY_S):
            self.alarms_sent.set()
        return job()

    def _current(self) -> _Queue:
        with self._lock:
            if self._queue is None or self._queue.is_abandoned:
                self._queue = _Queue(lambda: self.is_delivering)
            return self._queue


# One for the process, as the GIL is.
turns = Turns()
