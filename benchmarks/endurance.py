"""Twelve hours of signal on each of two seats, with senders and clients dropping at random."""

import random
import sqlite3
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

from benchmarks.load.rig import total
from benchmarks.table import Row, print_table
from hypoxia_monitor.analysis.offline.overrides import settings_for
from hypoxia_monitor.analysis.offline.recording_analysis import analyze_recording
from hypoxia_monitor.core.settings import SITES
from hypoxia_monitor.files.opening import open_recording
from tests.support.amplifier import Amplifier, rest_samples
from tests.support.service import service_process

N_SAMPLES = 12 * 3600 * 250
SPEED = 150
CHUNK = 1000
SEATS = ("seat-0", "seat-1")


class Usage(NamedTuple):
    megabytes: float
    threads: int
    handles: int


def send(name, stretches):
    """A channel beside the EEG numbers each sample. A sender ends without warning."""
    rng, eeg, n_sent = random.Random(name), rest_samples(300), 0
    while n_sent < N_SAMPLES:
        first, last = n_sent, min(n_sent + CHUNK * rng.randint(30, 900), N_SAMPLES)
        with Amplifier(name, name, [*SITES, "Counter"], speed=SPEED) as amplifier:
            amplifier.await_listener()
            began = time.monotonic()
            for start in range(first, last, CHUNK):
                time.sleep(max(began + (start - first) / 250 / SPEED - time.monotonic(), 0))
                numbers = np.arange(start, start + CHUNK)
                chunk = np.vstack([eeg.take(numbers, axis=1, mode="wrap"), numbers])
                amplifier.push(chunk.astype(np.float32), [CHUNK])
        stretches.append((first, last))
        n_sent = last


def come_and_go(api, stop):
    rng, n_visits = random.Random(0), 0
    while not stop.is_set():
        with ExitStack() as stack:
            for _ in range(rng.randint(1, 5)):
                query = rng.choice(["", "?traces=all", "?since=0"])
                socket = stack.enter_context(api.socket(query, close_timeout=0))
                for _ in range(rng.randint(0, 50)):
                    socket.recv(30)
                n_visits += 1
            stop.wait(rng.uniform(0, 1))  # they stop reading, and then vanish
    return n_visits


def usage_of(process):
    handles = getattr(process, "num_fds", None) or process.num_handles
    return Usage(process.memory_info().rss / 1e6, process.num_threads(), handles())


def unaccounted(path, stretches):
    """Samples neither recorded once in order nor in flight when their sender died; and those."""
    recorded = np.concatenate([block.samples[-1] for block in open_recording(path).blocks()])
    n_wrong, n_in_flight = int((np.diff(recorded) <= 0).sum()), 0
    for first, last in stretches:
        own = recorded[(first <= recorded) & (recorded < last)]
        n_wrong += int((own != np.arange(first, first + len(own))).sum())
        n_in_flight += last - first - len(own)
    return len(recorded), n_wrong, n_in_flight


def epochs_differing(folder, session_id):
    recording = open_recording(folder / "recordings" / f"{session_id}.xdf")
    again = {
        (e.start_s, e.pt) for e in analyze_recording(recording, settings_for(recording)).epochs
    }
    with closing(sqlite3.connect(folder / "monitor.sqlite")) as database:
        query = "SELECT start_s, pt FROM epochs WHERE session = ?"
        return len(again ^ set(database.execute(query, [session_id]))), len(again)


def flatness(usages):
    """The second quarter, when the event backlog has filled, against the last."""
    quarters = np.array_split(np.array(usages), 4)
    medians = np.array([np.median(quarter, axis=0) for quarter in quarters]).T
    for name, values in zip(("Memory (MB)", "Threads", "Handles"), medians, strict=True):
        words, is_flat = (
            ", ".join(f"{v:.0f}" for v in values),
            values[3] <= max(values[1] * 1.05, values[1] + 3),
        )
        yield Row(f"{name}, by quarter", words, "last within 5 % or 3 of the second", is_flat)


def main():
    stretches, usages, stop = {name: [] for name in SEATS}, [], threading.Event()
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(3) as pool:
        folder = Path(scratch)
        with service_process(folder) as api:
            ids = {name: api.get(api.start(name))["id"] for name in SEATS}
            process = psutil.Process(api.process.popen.pid)
            senders = [pool.submit(send, name, stretches[name]) for name in SEATS]
            visits = pool.submit(come_and_go, api, stop)
            while not any(sender.done() for sender in senders):
                usages.append(usage_of(process))
                time.sleep(1)
            stop.set()
            for sender in senders:
                sender.result()
            n_visits = visits.result()
            n_overrun = total(api, "overrun_samples_total")
            api.process.interrupt()
        paths = {name: folder / "recordings" / f"{ids[name]}.xdf" for name in SEATS}
        counts = [unaccounted(paths[name], stretches[name]) for name in SEATS]
        n_recorded, n_wrong, n_in_flight = np.sum(counts, axis=0)
        n_differing, n_epochs = np.sum([epochs_differing(folder, i) for i in ids.values()], axis=0)
    n_drops = sum(map(len, stretches.values()))
    print_table(
        [
            Row("Senders dropped; clients dropped", f"{n_drops}; {n_visits}"),
            Row("Samples sent; recorded", f"{len(SEATS) * N_SAMPLES:,}; {n_recorded:,}"),
            Row("Still inside LSL when their sender died", f"{n_in_flight:,}"),
            Row("Missing elsewhere, doubled or out of order", f"{n_wrong}", "0", not n_wrong),
            Row("Recorded but not analysed", f"{n_overrun:.0f}", "0", not n_overrun),
            Row(
                "Epochs unlike a re-analysis",
                f"{n_differing} of {n_epochs:,}",
                "0",
                not n_differing,
            ),
            *flatness(usages),
        ]
    )
