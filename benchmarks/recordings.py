"""Session recordings: the cost of writing, reopening and reading them, beside pyxdf's."""

import tempfile
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import pyxdf

from benchmarks.table import Row, print_table
from hypoxia_monitor.analysis.exporting import export
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.xdf.session_file import SessionFile
from hypoxia_monitor.files.xdf.xdf_reader import read_xdf
from tests.support.xdf import HEADER, noise

HOUR_S = 3600
BATCH_S = 0.5


def cpu_seconds(work, *arguments):
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def peak_megabytes(work, *arguments):
    """Of Python's and NumPy's allocations, without what the imports take."""
    tracemalloc.start()
    work(*arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def write(path, duration_s):
    block = noise(BATCH_S)
    with SessionFile(path, HEADER) as file:
        for batch in range(round(duration_s / BATCH_S)):
            file.write_block(replace(block, stamps=block.stamps + batch * BATCH_S), Origin.LIVE)


def reopen(path):
    SessionFile(path, HEADER).close()


def read(path):
    assert sum(block.samples.shape[1] for block in read_xdf(path).blocks())


def read_with_pyxdf(path):
    pyxdf.load_xdf(path, synchronize_clocks=False, dejitter_timestamps=False)


def rows(folder):
    hour, ten = folder / "hour.xdf", folder / "ten.xdf"
    writing_s = cpu_seconds(write, hour, HOUR_S)
    yield Row("Size of an hour, 16 channels at 250 Hz", f"{hour.stat().st_size / 1e6:.0f} MB")
    yield Row(
        "Writing half a second, without fsync", f"{writing_s / HOUR_S * BATCH_S * 1e6:.0f} µs"
    )
    yield Row("Reopening an hour to append", f"{cpu_seconds(reopen, hour):.2f} s")
    ours, theirs = cpu_seconds(read, hour), cpu_seconds(read_with_pyxdf, hour)
    yield Row("Reading an hour, with the search for gaps", f"{ours:.2f} s")
    yield Row("The same with pyxdf, without it", f"{theirs:.2f} s, {theirs / ours:.1f} times ours")
    write(ten, 10 * HOUR_S)
    short, long = peak_megabytes(read, hour), peak_megabytes(read, ten)
    memory = f"{long / short:.2f} ({long:.1f} and {short:.1f} MB)"
    yield Row("Memory for reading 10 hours over 1 hour", memory, "1.5 or less", long <= 1.5 * short)
    for format in ("edf", "bdf", "csv"):
        seconds = cpu_seconds(export, read_xdf(hour), folder / f"out.{format}")
        yield Row(f"Exporting an hour as {format.upper()}", f"{seconds:.1f} s")


def main():
    with tempfile.TemporaryDirectory() as folder:
        print_table(rows(Path(folder)))
