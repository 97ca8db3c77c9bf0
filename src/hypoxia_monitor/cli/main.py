"""The entry point: turns errors into messages, and Ctrl-C into a quiet exit."""

import io
import signal
import sys
import threading
from types import FrameType

_INTERRUPTED = 130
# An exception raised in these is dropped, or becomes a SystemError.
_CALLED_FROM_MACHINE_CODE = ("numba.core.serialize", "llvmlite.binding")
_RETRY_S = 0.01


def main() -> None:
    # Windows redirects output in a code page that lacks most of the world's letters.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    is_main = threading.current_thread() is threading.main_thread()
    if is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt)
    try:
        _run()
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)


def _interrupt(number: int, frame: FrameType | None) -> None:
    module = frame.f_globals.get("__name__", "") if frame else ""
    if not module.startswith(_CALLED_FROM_MACHINE_CODE):
        raise KeyboardInterrupt
    threading.Timer(_RETRY_S, signal.raise_signal, [number]).start()


def _run() -> None:
    # Imported here, since Ctrl-C may come while they load.
    from hypoxia_monitor.cli.command_list import build_app
    from hypoxia_monitor.cli.console import fail
    from hypoxia_monitor.core.errors import InputError
    from hypoxia_monitor.files.outputs import explain

    try:
        build_app()()
    except InputError as error:
        fail(str(error))
        sys.exit(1)
    except OSError as error:
        fail(explain(error))
        sys.exit(1)
