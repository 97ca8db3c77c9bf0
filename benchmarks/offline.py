"""`analyze` as a whole process on one core: its speed, and how it grows with a file's length.

Also how the cost of `hm.Monitor.push` grows with a session's length.
"""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
from scipy import signal

import hypoxia_monitor as hm
from benchmarks.outside import REFERENCE, skipped
from benchmarks.table import Row, print_table
from hypoxia_monitor.core.settings import SITES
from tests.support.commands import COMMAND
from tests.support.eeg_files import read_rows, resting_eeg, write_edf

PIECE_S = 150
# Not 250 Hz, so that resampling is paid for.
SFREQ = 256


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def repeatable_rest():
    """Simulated rest. Resampling by FFT makes its end join its start."""
    return signal.resample(resting_eeg(PIECE_S), PIECE_S * SFREQ, axis=1)


def write_long_edf(path, duration_s):
    piece = write_edf(path, repeatable_rest(), sfreq=SFREQ).read_bytes()
    header_size = int(piece[184:192])
    with path.open("wb") as file:
        file.write(piece[:236] + b"%-8d" % duration_s + piece[244:header_size])
        file.writelines([piece[header_size:]] * (duration_s // PIECE_S))
    return path


def cost(*command):
    """Time on the clock and on the processor, start-up included, and peak resident memory."""
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    start, cpu_seconds, peak = time.perf_counter(), 0, 0
    with psutil.Popen(command, env=one_thread, stdout=subprocess.DEVNULL) as process:
        if hasattr(process, "cpu_affinity"):  # macOS has none.
            process.cpu_affinity(process.cpu_affinity()[-1:])
        while process.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                peak = max(peak, process.memory_info().rss)
                cpu_seconds = sum(process.cpu_times()[:2])
            time.sleep(0.01)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Cost(time.perf_counter() - start, cpu_seconds, peak / 1e6)


def analyze(path, duration_s):
    found = cost(*COMMAND, "analyze", path, "--out", path.parent)
    (summary,) = read_rows(path.parent / "summary.csv")
    assert int(summary["epochs"]) == duration_s // 4
    assert summary["threshold_origin"] == "calibrated", "the alarm logic was not all at work"
    return found


def in_words(found):
    return (
        f"{found.seconds:.1f} s ({found.cpu_seconds:.1f} s of processor), {found.megabytes:.0f} MB"
    )


def speed(folder):
    duration_s = 4 * 3600
    path = write_long_edf(folder / "long.edf", duration_s)
    ours = analyze(path, duration_s)
    yield Row("`analyze`, 4 hours", in_words(ours))
    yield Row("Times faster than real time", f"{duration_s / ours.seconds:.0f}")
    if not REFERENCE.exists():
        yield skipped("The reference script", REFERENCE)
        return
    theirs = cost(sys.executable, REFERENCE, path)
    yield Row("The reference script, which has no alarm", in_words(theirs))
    factor = theirs.cpu_seconds / ours.cpu_seconds
    yield Row("Times faster than the reference", f"{factor:.1f}", "3 or more", factor >= 3)


def growth(folder, start_up):
    one, ten = (analyze(write_long_edf(folder / "long.edf", s), s) for s in (3600, 36_000))
    yield Row("`analyze`, 1 hour", in_words(one))
    yield Row("`analyze`, 10 hours", in_words(ten))
    factor = ten.cpu_seconds / one.cpu_seconds
    net = (ten.cpu_seconds - start_up.cpu_seconds) / (one.cpu_seconds - start_up.cpu_seconds)
    measured = f"{factor:.1f}; {net:.1f} without start-up"
    yield Row("Time, 10 hours over 1", measured, "about 10: 12 at most", factor <= 12)
    factor = ten.megabytes / one.megabytes
    yield Row("Memory, 10 hours over 1", f"{factor:.2f}", "1.5 at most", factor <= 1.5)


def push_cost(monitor, eeg):
    """The processor time of one push, with time stamps, in chunks of 125 ms."""
    stamps = (monitor.time_s + np.arange(eeg.shape[1]) / SFREQ).reshape(-1, SFREQ // 8)
    chunks, start = np.hsplit(eeg, len(stamps)), time.thread_time()
    for chunk, timestamps in zip(chunks, stamps, strict=True):
        monitor.push(chunk, timestamps)
    return (time.thread_time() - start) / len(chunks)


def pushes():
    """An old monitor and a new one take turns, so that a change of load slows both alike."""
    eeg, old, new = repeatable_rest(), hm.Monitor(SFREQ, SITES), hm.Monitor(SFREQ, SITES)
    for monitor in [old] * (4 * 3600 // PIECE_S) + [new]:
        push_cost(monitor, eeg)
    assert new.calibration.origin == "calibrated", "the alarm logic was not all at work"
    parts = np.hsplit(eeg, 15) * 12
    late, early = np.mean([[push_cost(each, part) for each in (old, new)] for part in parts], 0)
    measured = f"{late / early:.2f} ({late * 1e6:.0f} over {early * 1e6:.0f} µs)"
    figure = "`Monitor.push` after 4 hours, over that in the first half hour"
    yield Row(figure, measured, "1.2 at most", late <= 1.2 * early)


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        short = write_long_edf(folder / "short.edf", PIECE_S)
        analyze(short, PIECE_S)  # Compiles the kernels, if they are not yet cached.
        start_up = analyze(short, PIECE_S)
        first = Row(f"`analyze`, {PIECE_S} s: nearly all start-up", in_words(start_up))
        print_table([first, *speed(folder), *growth(folder, start_up), *pushes()])
