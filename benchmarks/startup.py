"""How long a user waits, beside what importing the libraries alone takes."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from benchmarks.table import Row, print_table
from tests.support.commands import COMMAND
from tests.support.service import service_process


def running(*command):
    began = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - began


def until_ready(**options):
    began = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder, service_process(folder, **options) as api:
        api.get("/healthz")
        return time.perf_counter() - began


def typical(measure):
    measure()  # fills the caches
    return statistics.median(measure() for _ in range(5))


def importing(modules):
    return typical(lambda: running(sys.executable, "-c", f"import {modules}"))


def main():
    help_s, ready_s = typical(lambda: running(*COMMAND, "--help")), typical(until_ready)
    libraries = "numba, scipy.signal, fastapi, uvicorn"
    help_ratio, ready_ratio = help_s / importing("typer.rich_utils"), ready_s / importing(libraries)
    with tempfile.TemporaryDirectory() as empty:
        first_s = until_ready(env=os.environ | {"NUMBA_CACHE_DIR": empty})
    help_words = f"{help_s:.2f} s; {help_ratio:.1f} x importing typer with rich"
    ready_words = f"{ready_s:.2f} s; {ready_ratio:.1f} x importing {libraries}"
    print_table(
        [
            Row("`--help`", help_words, "2.5 x at most", help_ratio <= 2.5),
            Row("`serve`, to a healthy service", ready_words, "2.5 x at most", ready_ratio <= 2.5),
            Row("The same the first time, compiling", f"{first_s:.1f} s"),
        ]
    )
