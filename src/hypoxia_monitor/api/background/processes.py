"""Starting Python beside the monitor, at a priority under its own."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from hypoxia_monitor.core.errors import InputError

_LONGEST_S = 900
_NICENESS = 10


def start_module(module: str, *arguments: str, **options: Any) -> "subprocess.Popen[bytes]":
    environment = os.environ | {"PYTHONIOENCODING": "utf-8", "NO_COLOR": "1"}
    environment.pop("FORCE_COLOR", None)
    # -P keeps the working folder, which is anyone's, off the import path.
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", module, *arguments],
        env=environment,
        creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0),
        **options,
    )
    if sys.platform != "win32":
        with suppress(PermissionError):  # the monitor itself is nicer already
            os.setpriority(os.PRIO_PROCESS, process.pid, _NICENESS)
    return process


def run_command(target: Path, *arguments: str) -> None:
    """A command that writes `target`. What it refuses is raised in its own words."""
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with start_module("hypoxia_monitor", *arguments, f"--out={target}", **pipes) as process:
        try:
            words = process.communicate(timeout=_LONGEST_S)[1].decode(errors="replace")
        except subprocess.TimeoutExpired:
            process.kill()
            words = f"It took too long. Run `hypoxia-monitor {arguments[0]}` in a terminal."
    if process.returncode:
        raise InputError(words.rpartition("Error: ")[2].strip())
