"""Running the command line as a user does."""

import contextlib
import io
import sys
from typing import NamedTuple
from unittest import mock

from hypoxia_monitor.cli.main import main

COMMAND = [sys.executable, "-m", "hypoxia_monitor"]


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def run(*arguments):
    """Run a command in this process, which saves its start-up time."""
    out, err, code = io.StringIO(), io.StringIO(), 0
    with (
        mock.patch.object(sys, "argv", ["hypoxia-monitor", *map(str, arguments)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stop:
            code = stop.code or 0
    return Outcome(code, out.getvalue(), err.getvalue())
