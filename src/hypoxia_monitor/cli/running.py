"""What `serve` and `demo` share: a log that cannot block, and a clean stop."""

import _thread
import logging
import signal
import sys
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from hypoxia_monitor.cli import printer
from hypoxia_monitor.cli.console import err, out, printable
from hypoxia_monitor.cli.console_window import guard_window
from hypoxia_monitor.cli.interrupts import outside_kernels

_STOP_SIGNALS = [signal.SIGINT, signal.SIGTERM]
if sys.platform == "win32":
    _STOP_SIGNALS.append(signal.SIGBREAK)

_is_window_closed = threading.Event()


class _WindowClosed(SystemExit):
    """Unlike Ctrl-C it may be a slip of the mouse, so the monitor sounds for any running chair."""


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        try:
            printer.submit(partial(print, printable(self.format(record)), file=sys.stderr))
        except Exception:  # as logging's own handlers do, so that a bad line stops nothing
            printer.submit(partial(print, ascii(record), file=sys.stderr))


@outside_kernels
def _interrupt_once(_number: int, _frame: object) -> None:
    """Further signals are ignored, so that none interrupts the closing of the recordings."""
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    raise _WindowClosed if _is_window_closed.is_set() else KeyboardInterrupt


def _stop_for_closed_window() -> None:
    _is_window_closed.set()
    _thread.interrupt_main(signal.SIGTERM)


def announce(url: str, advice: str = "") -> None:
    out.print(f"Dashboard: {url} (Ctrl-C stops).{advice}")


def open_in_browser(url: str) -> None:
    # A text browser would not return.
    threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()


@contextmanager
def as_service() -> Iterator[None]:
    with printer.on_own_thread(), _logging(), guard_window(_stop_for_closed_window):
        # uvicorn raises a signal again once it has stopped. The recordings are closed after that.
        previous = {number: signal.signal(number, _interrupt_once) for number in _STOP_SIGNALS}
        try:
            yield
        except (KeyboardInterrupt, _WindowClosed):
            previous.clear()
            err.print("Stopped.")
        finally:
            for number, handle in previous.items():
                signal.signal(number, handle)


@contextmanager
def _logging() -> Iterator[None]:
    handler = _Handler()
    handler.setFormatter(
        logging.Formatter("%(asctime)s %(levelname)-7s %(message)s", "%Y-%m-%d %H:%M:%S")
    )
    logging.getLogger().addHandler(handler)
    logging.getLogger("hypoxia_monitor").setLevel(logging.INFO)
    logging.captureWarnings(True)  # Python would print them from the thread that warns.
    try:
        yield
    finally:
        logging.captureWarnings(False)
        logging.getLogger().removeHandler(handler)
