"""Seats whose seconds end together are analysed one after another, and other work gives way.

Threads that vie for the GIL hand it over at every kernel, which doubles their work.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_LONGEST_DELIVERY_S = 0.04


class _Queue:
    def __init__(self) -> None:
        self.turn, self.changed, self.length = threading.Lock(), threading.Condition(), 0
        self.afterwards: list[Callable[[], None]] = []

    def grow(self, by: int) -> None:
        with self.changed:
            self.length += by
            if not self.length:
                while self.afterwards:
                    self.afterwards.pop()()
                self.changed.notify_all()


class Turns:
    """patience_s: the longest that anything gives way.

    hung_after_s: the longest wait for a turn. It must outlast the queue of a full chamber, and a
    seat that hangs costs the others that only once.
    delivered: clear while results are on their way to the clients.
    """

    def __init__(self, patience_s: float = 0.2, hung_after_s: float = 0.5) -> None:
        self.patience_s, self.hung_after_s, self._queue = patience_s, hung_after_s, _Queue()
        self.delivered = threading.Event()
        self.delivered.set()

    @property
    def n_seats(self) -> int:
        """Those that have the turn or wait for it."""
        return self._queue.length

    @contextmanager
    def take(self) -> Iterator[None]:
        queue = self._queue
        queue.grow(1)
        if not (has_turn := queue.turn.acquire(timeout=self.hung_after_s)):
            self._queue = _Queue()
        try:
            yield
        finally:
            if has_turn:
                queue.turn.release()
            queue.grow(-1)

    def when_done(self, action: Callable[[], None]) -> None:
        """Call it once no seat queues, which a seat that hangs prevents. It must not wait."""
        queue = self._queue
        with queue.changed:
            queue.afterwards.append(action)
            queue.grow(0)

    def give_way(self) -> None:
        """If seats queue, wait until their results have gone out."""
        queue = self._queue
        if queue.length > 1:
            with queue.changed:
                patience_s = self.patience_s - _LONGEST_DELIVERY_S
                queue.changed.wait_for(lambda: not queue.length, patience_s)
            self.delivered.wait(_LONGEST_DELIVERY_S)


# One for the process, as the GIL is.
turns = Turns()
