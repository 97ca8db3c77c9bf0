"""Peak memory of `segments` and `export` on one hour and on five."""

import tempfile
from pathlib import Path

from benchmarks.offline import cost
from benchmarks.table import Row, print_table
from tests.support.commands import COMMAND


def peaks_mb(folder, hours):
    path, lengths = folder / f"{hours}.xdf", ("--exposure", str(3600 * hours - 180))
    cost(*COMMAND, "simulate", "--scenario", "high", *lengths, "--out", path)
    commands = {
        "`segments` on two channels": ("segments", path, "--pick", "O1,O2", "--out", folder),
        "`export` as EDF": ("export", path, "--out", folder / f"{hours}.edf"),
        "`export` as BDF": ("export", path, "--out", folder / f"{hours}.bdf"),
    }
    return {name: cost(*COMMAND, *arguments).megabytes for name, arguments in commands.items()}


def main():
    with tempfile.TemporaryDirectory() as folder:
        short, long = (peaks_mb(Path(folder), hours) for hours in (1, 5))
    print_table(
        Row(
            f"{name}: memory for 5 hours over 1",
            f"{long[name] / short[name]:.2f} ({long[name]:.0f} and {short[name]:.0f} MB)",
            "1.25 at most",
            long[name] <= 1.25 * short[name],
        )
        for name in short
    )
