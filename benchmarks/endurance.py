"""Twelve hours of signal on each of two chairs, with senders and clients dropping at random.

Meanwhile an operator corrects the log, and the sound process plays each alarm.
"""

import logging
import random
import shutil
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
from hypoxia_monitor.core.pipeline import warm_up
from hypoxia_monitor.core.settings import SITES
from hypoxia_monitor.files.opening import open_recording
from tests.support.amplifier import Amplifier, rest_samples
from tests.support.loudspeaker import only_device, virtual_loudspeaker
from tests.support.piping import run
from tests.support.service import service_process

N_SAMPLES = 12 * 3600 * 250
MOST_SPEED = 150
CHUNK = 1000
CHAIRS = ("chair-0", "chair-1")


class Usage(NamedTuple):
    megabytes: float
    threads: int
    handles: int
    sound_megabytes: float


def bearable_speed():
    """A fifteenth of this computer's for one pipeline: spectra, senders and clients cost more."""
    eeg = rest_samples(300)
    warm_up()
    began = time.perf_counter()
    run(eeg)
    return min(MOST_SPEED, round(300 / (time.perf_counter() - began) / 15))


def send(name, stretches, speed):
    """A channel beside the EEG numbers each sample. A sender ends without warning."""
    rng, eeg, n_sent = random.Random(name), rest_samples(300), 0
    while n_sent < N_SAMPLES:
        first, last = n_sent, min(n_sent + CHUNK * rng.randint(30, 900), N_SAMPLES)
        with Amplifier(name, name, [*SITES, "Counter"], speed=speed) as amplifier:
            amplifier.await_listener()
            began = time.monotonic()
            for start in range(first, last, CHUNK):
                time.sleep(max(began + (start - first) / 250 / speed - time.monotonic(), 0))
                numbers = np.arange(start, start + CHUNK)
                chunk = np.vstack([eeg.take(numbers, axis=1, mode="wrap"), numbers])
                amplifier.push(chunk.astype(np.float32), [CHUNK])
        stretches.append((first, last))
        n_sent = last


def come_and_go(api, stop):
    logging.getLogger("websockets.client").disabled = True  # it complains of its own vanishing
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


def correct(api, session, stop):
    """Adds markers, and rewords or withdraws each. Returns those that stand, and the count."""
    standing, n_markers = set(), 0
    while not stop.wait(2):
        n_markers += 1
        path, text = f"{session}/corrections", f"marker {n_markers}"
        api.post(path, topic="marker", text=text, time_s=0)
        log = api.get(f"{session}/history?after_s=1e9")["log"]
        added = max(event["seq"] for event in log if event["entry"]["correction"])
        reworded = f"{text}, reworded" if n_markers % 2 else None
        api.post(path, topic="marker", of=added, text=reworded)
        standing.add(reworded)
    return standing - {None}, 2 * n_markers


def usage_of(process, player):
    handles = getattr(process, "num_fds", None) or process.num_handles
    ours, sound = (each.memory_info().rss / 1e6 for each in (process, player))
    return Usage(ours, process.num_threads(), handles(), sound)


def heard_row(loudspeaker):
    """The senders have gone, so `no_data` stands, and no client can sound it."""
    figure = "The last alarm, at a virtual sound device"
    if loudspeaker is None:
        return Row(figure, "not run: it needs pulseaudio and parec")
    is_heard = bool(loudspeaker.pitch(seconds=15))
    return Row(figure, "heard" if is_heard else "silence", "heard", is_heard)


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
    names = "Memory (MB)", "Threads", "Handles", "Memory of the sound process (MB)"
    for name, values in zip(names, medians, strict=True):
        words, is_flat = (
            ", ".join(f"{v:.0f}" for v in values),
            values[3] <= max(values[1] * 1.05, values[1] + 3),
        )
        yield Row(f"{name}, by quarter", words, "last within 5 % or 3 of the second", is_flat)


def main():
    stretches, usages, stop = {name: [] for name in CHAIRS}, [], threading.Event()
    speed = bearable_speed()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        pool, loudspeaker = stack.enter_context(ThreadPoolExecutor(4)), None
        stack.callback(stop.set)
        if shutil.which("pulseaudio") and shutil.which("parec"):
            loudspeaker = stack.enter_context(virtual_loudspeaker(folder))
        with service_process(folder, env=only_device(folder / "socket")) as api:
            sessions = [api.start(name) for name in CHAIRS]
            ids = {name: api.get(path)["id"] for name, path in zip(CHAIRS, sessions, strict=True)}
            process = psutil.Process(api.process.popen.pid)
            [player] = process.children()
            senders = [pool.submit(send, name, stretches[name], speed) for name in CHAIRS]
            visits = pool.submit(come_and_go, api, stop)
            corrections = pool.submit(correct, api, sessions[0], stop)
            while not any(sender.done() for sender in senders):
                usages.append(usage_of(process, player))
                time.sleep(1)
            stop.set()
            for sender in senders:
                sender.result()
            n_visits, (markers, n_corrections) = visits.result(), corrections.result()
            heard, n_overrun = heard_row(loudspeaker), total(api, "overrun_samples_total")
            api.process.interrupt()
        paths = {name: folder / "recordings" / f"{ids[name]}.xdf" for name in CHAIRS}
        counts = [unaccounted(paths[name], stretches[name]) for name in CHAIRS]
        n_recorded, n_wrong, n_in_flight = np.sum(counts, axis=0)
        n_differing, n_epochs = np.sum([epochs_differing(folder, i) for i in ids.values()], axis=0)
        n_unlike = len(markers ^ {m.text for m in open_recording(paths[CHAIRS[0]]).markers})
    n_drops = sum(map(len, stretches.values()))
    print_table(
        [
            Row("Times real time", f"{speed}"),
            Row("Senders dropped; clients dropped", f"{n_drops}; {n_visits}"),
            Row("Samples sent; recorded", f"{len(CHAIRS) * N_SAMPLES:,}; {n_recorded:,}"),
            Row("Still inside LSL when their sender died", f"{n_in_flight:,}"),
            Row("Missing elsewhere, doubled or out of order", f"{n_wrong}", "0", not n_wrong),
            Row("Recorded but not analysed", f"{n_overrun:.0f}", "0", not n_overrun),
            Row(
                "Epochs unlike a re-analysis",
                f"{n_differing} of {n_epochs:,}",
                "0",
                not n_differing,
            ),
            Row(
                f"Markers wrong after {n_corrections} corrections", f"{n_unlike}", "0", not n_unlike
            ),
            heard,
            *flatness(usages),
        ]
    )
