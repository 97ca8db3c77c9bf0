"""`study` on 32 simulated people with planted outcomes, and on real people who are awake."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

from benchmarks.outside import DATA, skipped
from benchmarks.table import Row, print_table
from tests.support.cohort import planted_cohort
from tests.support.commands import COMMAND
from tests.support.eeg_files import read_rows

# The 2019 paper's groups.
SIZES = {"high": 12, "medium": 11, "low": 9}


def timed(command, files, out):
    """Seconds on the clock, and of processor time."""
    before, start = os.times(), time.perf_counter()
    arguments = [*COMMAND, command, *files, "--out", out, "--jobs", "2"]
    subprocess.run(arguments, capture_output=True, check=False)
    after = os.times()
    return time.perf_counter() - start, sum(after[2:4]) - sum(before[2:4])


def planted_rows(scratch):
    planted = planted_cohort(scratch / "in", SIZES, 900, 900, 900)
    (scratch / "in" / "S99-broken.edf").write_text("not EEG")
    peer_s, _ = timed("analyze", [one.path for one in planted], scratch / "peer")
    clock_s, cpu_s = timed("study", [scratch / "in"], scratch / "out")
    took = f"{clock_s:.0f} s ({cpu_s:.0f} s of processor), {clock_s / peer_s:.1f} times `analyze`"
    yield Row(
        "32 sessions of 45 min and a broken file", took, "4 times at most", clock_s <= 4 * peer_s
    )
    *rows, _ = read_rows(scratch / "out" / "recordings.csv")
    pairs = list(zip(rows, planted, strict=True))
    for column in ("tolerance_outcome", "tolerance_eeg"):
        right = sum(row[column] == one.tolerance for row, one in pairs)
        yield Row(f"`{column}` is the planted one", f"{right} of 32", "all", right == 32)
    errors = [abs(float(row["lead_s"]) - one.lead_s()) for row, one in pairs if one.faint_s]
    yield Row("Largest error of 9 leads", f"{max(errors):.2f} s", "1 s", max(errors) <= 1)


def awake_rows(scratch):
    if not DATA.is_dir():
        yield skipped("Real recordings", DATA)
        return
    files = sorted([*DATA.glob("awake-*/*.edf"), *DATA.glob("rest-*/*.edf")])
    for command in ("analyze", "study"):
        timed(command, files, scratch / command)
    alarms = [row["presyncope_alarms"] for row in read_rows(scratch / "analyze" / "summary.csv")]
    false = [row["false_alarms"] for row in read_rows(scratch / "study" / "recordings.csv")]
    same = sum(one == other for one, other in zip(alarms, false, strict=True))
    figure = "Real awake recordings with the false alarms of `analyze`"
    yield Row(figure, f"{same} of {len(files)}", "all", same == len(files))


def main():
    with tempfile.TemporaryDirectory() as scratch:
        print_table([*planted_rows(Path(scratch)), *awake_rows(Path(scratch))])
