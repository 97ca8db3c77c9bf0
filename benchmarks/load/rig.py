"""The service under a load of seats and clients, measured from outside."""

import json
import re
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

from hypoxia_monitor.files.opening import open_recording
from tests.support.amplifier import Amplifier, rest_samples, side_outlet
from tests.support.service import service_process

CHUNK = 10
EPOCH = 1000


class Measured(NamedTuple):
    latencies_ms: np.ndarray
    cpu_share: float
    megabytes: float


class Outcome(NamedTuple):
    ours: Measured
    peer: Measured | None
    n_epochs_missed: int
    n_samples_lost: int


@contextmanager
def helper(module, *arguments):
    command = [sys.executable, "-m", f"benchmarks.load.{module}", *map(str, arguments)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            while (line := process.stdout.readline()).strip() != b"ready":
                if not line:
                    raise RuntimeError(f"{module} did not start")
            yield process
        finally:
            process.kill()


def total(api, metric):
    text = api.http.get("/metrics").text
    return sum(map(float, re.findall(rf"^hypoxia_{metric}\S* (\S+)$", text, re.M)))


def cpu_s(pid):
    return sum(psutil.Process(pid).cpu_times()[:2])


def push_all(amplifiers, oximeters, n_samples, speed):
    """Every seat's epoch ends in the same instant, the worst case. Returns when each was pushed."""
    samples, pushed_at, began = rest_samples(60), {}, time.monotonic()
    for end in range(CHUNK, n_samples + 1, CHUNK):
        time.sleep(max(began + end / 250 / speed - time.monotonic(), 0))
        chunk = samples.take(range(end - CHUNK, end), axis=1, mode="wrap")
        for seat, amplifier in enumerate(amplifiers):
            if end % EPOCH == 0:
                pushed_at[seat, end // EPOCH - 1] = time.monotonic()
            amplifier.push(chunk)
            if end % 250 == 0:
                oximeters[seat].push_sample([97, 70], amplifier.stamp)
    return pushed_at


def measure(n_seats, n_clients, seconds, speed=1, with_peer=False):
    n_samples = seconds * speed * 250
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        api = stack.enter_context(service_process(folder))
        names = [f"seat-{seat}" for seat in range(n_seats)]
        oximeters = [side_outlet(f"{name}-vitals", ["SpO2", "Pulse"]) for name in names]
        amplifiers = [stack.enter_context(Amplifier(name, name, speed=speed)) for name in names]
        seat_of = {api.start(name).rpartition("/")[2]: seat for seat, name in enumerate(names)}
        for amplifier in amplifiers:
            amplifier.await_listener()
        readers = {api.process.popen.pid: helper("clients", f"ws{api.url[4:]}/ws", n_clients)}
        readers = {pid: stack.enter_context(reader) for pid, reader in readers.items()}
        if with_peer:
            peer = stack.enter_context(helper("peer", names[0]))
            readers[peer.pid] = peer

        before, began = {pid: cpu_s(pid) for pid in readers}, time.monotonic()
        pushed_at = push_all(amplifiers, oximeters, n_samples, speed)
        shares = {pid: (cpu_s(pid) - before[pid]) / (time.monotonic() - began) for pid in readers}
        time.sleep(3)  # what comes later counts as missed
        results = []
        for pid, reader in readers.items():
            megabytes = psutil.Process(pid).memory_info().rss / 1e6
            arrivals = json.loads(reader.communicate()[0].splitlines()[-1])
            delays = [
                at - pushed_at.get((seat_of.get(session, 0), round(start_s / 4)), np.nan)
                for session, start_s, at in arrivals
            ]
            results.append(Measured(1000 * np.array(delays), shares[pid], megabytes))

        n_lost = total(api, "overrun_samples_total") + n_seats * n_samples
        api.process.interrupt()
        for path in folder.glob("recordings/*.xdf"):
            n_lost -= sum(block.samples.shape[1] for block in open_recording(path).blocks())
    n_missed = len(pushed_at) * n_clients - len(results[0].latencies_ms)
    return Outcome(results[0], results[1] if with_peer else None, n_missed, int(n_lost))
