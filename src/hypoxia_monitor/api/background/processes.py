"""Starting Python beside the monitor, at a priority under its own."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from hypoxia_monitor.core.errors import WANTS_CODES, InputError
from hypoxia_monitor.core.wording import Message, with_code

_LONGEST_S = 900
_NICENESS = 10


def start_module(module: str, *arguments: str, **options: Any) -> "subprocess.Popen[bytes]":
    environment = os.environ | {"PYTHONIOENCODING": "utf-8", "NO_COLOR": "1", WANTS_CODES: "1"}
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


def run_command(target: Path, *arguments: str) -> list[str]:
    """A command that writes `target`. Returns its notes, and raises what it refuses."""
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with start_module("hypoxia_monitor", *arguments, f"--out={target}", **pipes) as process:
        try:
            output, errors = process.communicate(timeout=_LONGEST_S)
        except subprocess.TimeoutExpired:
            process.kill()
            raise InputError(
                Message(
                    "took_too_long",
                    "It took too long. Run `hypoxia-monitor {command}` in a terminal.",
                    command=arguments[0],
                )
            ) from None
    told = [json.loads(line) for line in output.splitlines() if line.startswith(b'{"')]
    if process.returncode:
        crash = errors.decode(errors="replace").rpartition("Error: ")[2].strip()
        raise InputError(next((with_code(*m["error"]) for m in told[::-1] if "error" in m), crash))
    return [with_code(*each["note"]) for each in told if "note" in each]
