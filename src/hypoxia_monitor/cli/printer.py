"""Writing to the terminal from a thread of its own.

A terminal can stop taking text, as Windows' does while text is selected. No alarm may wait for it.
"""

import queue
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

Job = Callable[[], object]

_MOST_WAITING = 10_000

_waiting: queue.SimpleQueue[Job | None] | None = None


def submit(write: Job) -> None:
    """Outside `on_own_thread`, it writes at once."""
    if (waiting := _waiting) is None:
        write()
    elif waiting.qsize() < _MOST_WAITING:
        waiting.put(write)


@contextmanager
def on_own_thread() -> Iterator[None]:
    """Only leaving it waits for the terminal."""
    global _waiting
    waiting = _waiting = queue.SimpleQueue()
    thread = threading.Thread(target=_write_all, args=[waiting], name="printer", daemon=True)
    thread.start()
    try:
        yield
    finally:
        waiting.put(None)
        thread.join()
        _waiting = None


def _write_all(waiting: queue.SimpleQueue[Job | None]) -> None:
    while write := waiting.get():
        with suppress(OSError, SystemExit):  # The terminal has gone, at which rich would exit.
            write()
