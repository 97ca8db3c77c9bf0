"""The entry point: turns errors into messages, and Ctrl-C into a quiet exit."""

import io
import signal
import sys
import threading

from hypoxia_monitor.cli.interrupts import outside_kernels

_INTERRUPTED = 130


def main() -> None:
    # Windows redirects output in a code page that lacks most of the world's letters.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    is_main = threading.current_thread() is threading.main_thread()
    if is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, outside_kernels(signal.default_int_handler))
    try:
        _run()
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)


def _run() -> None:
    # Imported here, since Ctrl-C may come while they load.
    from hypoxia_monitor.cli.command_list import build_app
    from hypoxia_monitor.cli.console import fail
    from hypoxia_monitor.core.errors import DLL_ADVICE, InputError
    from hypoxia_monitor.files.outputs import explain

    try:
        build_app()()
    except (InputError, OSError) as error:
        fail(str(error) if isinstance(error, InputError) else explain(error))
        sys.exit(1)
    except ImportError as error:
        if "DLL load failed" not in str(error):
            raise
        fail(f"A library could not be loaded ({error}). {DLL_ADVICE}")
        sys.exit(1)
