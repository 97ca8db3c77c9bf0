"""Installs hypoxia-monitor from this folder, and puts its shortcut on the desktop.

It needs only Python. Any options are passed on to `hypoxia-monitor shortcut`.
Its syntax is that of Python 3.6, so that an old Python gets as far as the refusal.
"""

import io
import json
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import venv
from contextlib import suppress
from pathlib import Path


def this_platform() -> str:
    """What this Python was built for, in the words of python.org's list of downloads."""
    system = {"win32": "Windows", "darwin": "macOS", "linux": "Linux"}.get(sys.platform, "Unix")
    if sys.maxsize < 2**32:
        return f"{system} (32-bit)"
    # Windows on ARM also runs a Python that was built for Intel.
    processor = sysconfig.get_platform() if os.name == "nt" else platform.machine()
    kind = "ARM64" if processor.endswith(("arm64", "aarch64")) else "64-bit"
    return f"{system} ({kind}{', free-threaded' * ('free-threading' in sys.version)})"


def install(kit: Path, home: Path) -> str:
    """Returns what went wrong, if anything did."""
    about = json.loads((kit / "kit.json").read_text(encoding="utf-8"))
    needed = f"Python {about['python']} for {about['platform']}"
    here = f"Python {sys.version_info[0]}.{sys.version_info[1]} for {this_platform()}"
    if here != needed:
        return (
            f"Nothing was installed. This folder needs {needed}, but it was started with {here}. "
            "Install the Python that it needs, and run install.py with that one."
        )
    print(f"Installing in {home}. This takes a few minutes.", flush=True)
    places = sysconfig.get_paths("venv", {"base": str(home), "platbase": str(home)})
    venv.create(home, symlinks=os.name != "nt")
    # Only the libraries of an earlier installation go: the user may keep files beside them.
    # They are renamed first, which Windows refuses while a running monitor uses them.
    shutil.rmtree(home / "old-libraries", ignore_errors=True)
    shutil.rmtree(Path(places["purelib"]).rename(home / "old-libraries"))
    shutil.copytree(kit / "packages", places["purelib"])
    python = Path(places["scripts"], "python.exe" if os.name == "nt" else "python")
    if subprocess.call([python, "-P", "-m", "hypoxia_monitor", "shortcut", *sys.argv[1:]]):
        return "It is installed, but the shortcut could not be made."
    return ""


if __name__ == "__main__":
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.version_info[1] > 6:
        sys.stdout.reconfigure(errors="backslashreplace")  # a log's code page may lack Cyrillic
    try:
        problem = install(Path(__file__).parent, Path.home() / "hypoxia-monitor-program")
    except OSError as error:
        problem = f"{error}. Close the monitor if it is running, and check the free space."
    print(problem or "Installed. The shortcut starts the monitor.")
    if sys.stdin and sys.stdin.isatty():  # a window opened by a double click closes with us
        with suppress(EOFError, KeyboardInterrupt):  # Windows calls NUL a terminal too
            input("Press Enter to close. ")
    sys.exit(bool(problem))
