"""What `serve` and `demo` share: a log that cannot block, and a clean stop."""

import logging
import queue
import signal
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from logging.handlers import QueueHandler, QueueListener

from hypoxia_monitor.cli.console import err, out, printable
from hypoxia_monitor.cli.interrupts import outside_kernels

_MOST_LINES_WAITING = 10_000
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


class _Handler(QueueHandler):
    """A terminal can stop taking text, as Windows does on a click; no alarm may wait for it."""

    def enqueue(self, record: logging.LogRecord) -> None:
        with suppress(queue.Full):
            super().enqueue(record)

    def prepare(self, record: logging.LogRecord) -> logging.LogRecord:
        prepared: logging.LogRecord = super().prepare(record)
        prepared.msg = printable(prepared.msg)
        return prepared


@outside_kernels
def _interrupt_once(_number: int, _frame: object) -> None:
    """Further signals are ignored, so that none interrupts the closing of the recordings."""
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


def announce(url: str, advice: str = "") -> None:
    out.print(f"Dashboard: {url} (Ctrl-C stops).{advice}")


def open_in_browser(url: str) -> None:
    # A text browser would not return.
    threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()


@contextmanager
def as_service() -> Iterator[None]:
    lines: queue.Queue[logging.LogRecord] = queue.Queue(_MOST_LINES_WAITING)
    terminal = logging.StreamHandler()
    terminal.setFormatter(
        logging.Formatter("%(asctime)s %(levelname)-7s %(message)s", "%Y-%m-%d %H:%M:%S")
    )
    listener, handler = QueueListener(lines, terminal), _Handler(lines)
    logging.getLogger().addHandler(handler)
    logging.getLogger("hypoxia_monitor").setLevel(logging.INFO)
    # uvicorn raises a signal again once it has stopped, and the recordings are closed after that.
    previous = {number: signal.signal(number, _interrupt_once) for number in _STOP_SIGNALS}
    listener.start()
    is_stopped = False
    try:
        yield
    except KeyboardInterrupt:
        is_stopped = True
        err.print("Stopped.")
    finally:
        if not is_stopped:
            for number, handle in previous.items():
                signal.signal(number, handle)
        logging.getLogger().removeHandler(handler)
        with suppress(queue.Full):
            listener.stop()
