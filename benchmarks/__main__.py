"""Run all benchmarks, or the named ones. Exits 1 if one fails or misses a target."""

import argparse
import os
import platform
import subprocess
import sys

from benchmarks.table import MISSED
from tests.support.loopback import confine_lsl

# Each is a module of this package whose main() prints its tables.
BENCHMARKS = [
    "kernel",
    "offline",
    "files",
    "startup",
    "live",
    "endurance",
    "crowd",
    "simulator",
    "recordings",
    "reports",
    "study",
    "companions",
    "dashboard",
]


def run(name):
    """In a process of its own, so that none inherits another's memory, threads or imports."""
    print(f"\n## {name}\n", flush=True)
    command = [sys.executable, "-u", "-c", f"from benchmarks.{name} import main; main()"]
    environment = os.environ | {"PYTHONIOENCODING": "utf-8"}
    missed = False
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, encoding="utf-8", env=environment
    ) as process:
        for line in process.stdout:
            print(line, end="", flush=True)
            missed = missed or MISSED in (cell.strip(" *") for cell in line.split("|"))
    return process.returncode == 0 and not missed


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    names = parser.parse_args().names or BENCHMARKS
    if unknown := [name for name in names if name not in BENCHMARKS]:
        parser.error(f"there is no {', '.join(unknown)}; choose among {', '.join(BENCHMARKS)}")
    confine_lsl()
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    if short := [name for name in names if not run(name)]:
        sys.exit(f"\nFailed, or missed a target: {', '.join(short)}")


if __name__ == "__main__":
    main()
