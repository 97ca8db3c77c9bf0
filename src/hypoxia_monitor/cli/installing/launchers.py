"""A file that runs a command when it is double-clicked, for each system.

Each opens a window that shows the monitor's log, and stays after a failure so that it can be read.
"""

import re
import shlex
from collections.abc import Sequence
from importlib.resources import files
from typing import NamedTuple

from hypoxia_monitor.core.errors import InputError

_TITLE = "Hypoxia monitor"
_WAIT = "{ printf 'Press Enter to close. '; read -r _; }"


class Launcher(NamedTuple):
    name: str
    text: str


def launcher(command: Sequence[str], platform: str) -> Launcher:
    """platform: as `sys.platform` names it."""
    if not all(word.isprintable() for word in command):
        raise InputError("A path has a character that a shortcut cannot hold. Rename it.")
    if platform == "win32":
        return Launcher(f"{_TITLE}.cmd", _batch_file(command))
    script = f"{shlex.join(command)} || {_WAIT}"
    if platform == "darwin":
        return Launcher(f"{_TITLE}.command", f"#!/bin/sh\n{script}\n")
    return Launcher("hypoxia-monitor.desktop", _desktop_entry(["sh", "-c", script]))


def _batch_file(command: Sequence[str]) -> str:
    # chcp makes the next lines read as UTF-8, so that a Cyrillic user name survives.
    words = " ".join(map(_batch_word, command))
    lines = ["@echo off", "chcp 65001 >nul", f"title {_TITLE}", f"{words} || pause"]
    return "".join(f"{line}\r\n" for line in lines)


def _batch_word(word: str) -> str:
    """A backslash before the closing quote, as in D:\\, would escape it."""
    return '"{}"'.format(re.sub(r"(\\+)$", r"\1\1", word).replace("%", "%%"))


def _desktop_entry(command: Sequence[str]) -> str:
    quoted = " ".join('"{}"'.format(re.sub(r'["`$\\]', r"\\\g<0>", word)) for word in command)
    fields = {
        "Type": "Application",
        "Name": _TITLE,
        "Exec": quoted.replace("%", "%%"),
        "Icon": str(files("hypoxia_monitor") / "dashboard" / "icon.svg"),
        "Terminal": "true",
    }
    lines = ["[Desktop Entry]", *(f"{key}={value}" for key, value in fields.items())]
    return "".join(line.replace("\\", "\\\\") + "\n" for line in lines)
