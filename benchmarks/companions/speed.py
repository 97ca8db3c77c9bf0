"""Each command as a whole process on one core, with its defaults, on five minutes of EEG."""

import tempfile
from pathlib import Path

from benchmarks.offline import cost
from benchmarks.table import Row, print_table
from tests.support.commands import COMMAND


def main():
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "flash.edf"
        lengths = ("--baseline", "5", "--exposure", "290", "--recovery", "5")
        cost(*COMMAND, "simulate", "--scenario", "flash", *lengths, "--out", path)
        for command in ("segments", "coupling", "photic"):
            found = cost(*COMMAND, command, path, "--whole", "--out", folder)
            measured = (
                f"{found.seconds:.1f} s, {found.cpu_seconds:.1f} s of CPU, {found.megabytes:.0f} MB"
            )
            rows.append(Row(f"`{command}` on 5 min", measured))
    print_table(rows)
