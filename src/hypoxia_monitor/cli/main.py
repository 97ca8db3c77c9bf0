"""The entry point: turns errors into messages, and Ctrl-C into a quiet exit."""

import io
import sys

_INTERRUPTED = 130


def main() -> None:
    # Windows redirects output in a code page that lacks most of the world's letters.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _run()
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)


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
