"""Installs hypoxia-monitor from this folder, and puts its shortcut on the desktop.

It needs only Python. Any options are passed on to `hypoxia-monitor shortcut`.
"""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path


def install(kit: Path, home: Path) -> str:
    """Returns what went wrong, if anything did."""
    about = json.loads((kit / "kit.json").read_text(encoding="utf-8"))
    here = sys.platform, ".".join(map(str, sys.version_info[:2]))
    if here != (about["platform"], about["python"]):
        return (
            f"This folder is for Python {about['python']} on {about['platform']}, and this is "
            f"Python {here[1]} on {here[0]}. Install that Python, or prepare the folder again."
        )
    print(f"Installing in {home}. This takes a few minutes.", flush=True)
    places = sysconfig.get_paths("venv", {"base": str(home), "platbase": str(home)})
    venv.create(home, symlinks=os.name != "nt")
    # Only the libraries of an earlier installation go: the user may keep files beside them.
    shutil.rmtree(places["purelib"])
    shutil.copytree(kit / "packages", places["purelib"])
    python = Path(places["scripts"], "python.exe" if os.name == "nt" else "python")
    if subprocess.call([python, "-P", "-m", "hypoxia_monitor", "shortcut", *sys.argv[1:]]):
        return "It is installed, but the shortcut could not be made."
    return ""


if __name__ == "__main__":
    try:
        problem = install(Path(__file__).parent, Path.home() / "hypoxia-monitor-program")
    except OSError as error:
        problem = f"{error}. Close the monitor if it is running, and check the free space."
    print(problem or "Installed. The shortcut starts the monitor.")
    if sys.stdin.isatty():  # a window that was opened by a double click closes with us
        input("Press Enter to close. ")
    sys.exit(bool(problem))
