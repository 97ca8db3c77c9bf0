"""The service under a load of chairs and clients, measured from outside."""

import itertools
import json
import re
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.simulator.artefacts import with_artefacts
from tests.support.amplifier import (
    Amplifier,
    described_outlet,
    endless_rest,
    rest_samples,
    side_outlet,
)
from tests.support.oximeters import MODELS, Device
from tests.support.service import service_process
from tests.support.waiting import wait_for

CHUNK = 10
FIRST_COLLAPSE_S = 64


class Measured(NamedTuple):
    latencies_ms: np.ndarray
    alarm_latencies_ms: np.ndarray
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


def has_its_signals(view):
    return all(each["state"] == "connected" for each in view["signal_connections"].values())


def cpu_s(pid):
    return sum(psutil.Process(pid).cpu_times()[:2])


def collapsing(onset_s, n_samples):
    blocks, found = with_artefacts(endless_rest(), [f"delta@{onset_s}"]).blocks(), []
    while sum(each.shape[1] for each in found) < n_samples:
        found.append(next(blocks).samples)
    return np.hstack(found).astype(np.float32)


def push_all(amplifiers, send_others, signals, n_samples, speed):
    """All epochs end in the same instant, the worst case. Returns when each second did."""
    pushed_at, began = {}, time.monotonic()
    for end in range(CHUNK, n_samples + 1, CHUNK):
        time.sleep(max(began + end / 250 / speed - time.monotonic(), 0))
        for chair, (amplifier, samples) in enumerate(zip(amplifiers, signals, strict=True)):
            start = (end - CHUNK) % samples.shape[1]
            if end % 250 == 0:
                pushed_at[chair, end // 250] = time.monotonic()
            amplifier.push(samples[:, start : start + CHUNK])
            send_others[chair](end, amplifier.stamp)
    return pushed_at


def lsl_oximeter(name, _stack, _chair):
    """What a session is started with, and what sends a chunk's worth of all but the EEG."""
    outlet = side_outlet(f"{name}-vitals", ["SpO2", "Pulse"])
    return {}, lambda end, stamp: end % 250 or outlet.push_sample([97, 70], stamp)


def whole_rig(name, stack, chair):
    """An oximeter on a serial port, an ECG at 500 Hz and a gas analyser at 25 Hz."""
    protocol = [*MODELS][chair % len(MODELS)]
    oximeter = {"port": stack.enter_context(Device(protocol)).port, "protocol": protocol}
    heart = described_outlet(f"{name}-ecg", [{"label": "ECG", "unit": "mV"}], 500, "ECG")
    gas = described_outlet(f"{name}-gas", ["FiO2", "etCO2"], 25, "Gas")
    beats = np.zeros((2 * CHUNK, 1), np.float32)

    def send(_, stamp):
        heart.push_chunk(beats, stamp)
        gas.push_sample([20.9, 40], stamp)

    return {"serial_oximeter": oximeter, "signal_streams": [f"{name}-ecg", f"{name}-gas"]}, send


@contextmanager
def operators_at_work(api, session):
    """One makes report after report, and one scrolls through the recorded EEG."""
    stop = threading.Event()

    def repeat(path):
        stop.wait(FIRST_COLLAPSE_S)
        while not stop.wait(0.1):
            api.http.get(f"{session}/{path}", timeout=120).raise_for_status()

    with ThreadPoolExecutor() as pool:
        jobs = [pool.submit(repeat, path) for path in ("files/report", "eeg?start_s=30")]
        try:
            yield
        finally:
            stop.set()
        for job in jobs:
            job.result()


def latencies_ms(arrivals, wanted, pushed_at, chair_of):
    return 1000 * np.array(
        [
            at - pushed_at[chair_of[session], round(end_s)]
            for kind, session, end_s, at in arrivals
            if kind == wanted
        ]
    )


def measure(
    n_chairs, n_clients, seconds, speed=1, with_peer=False, n_collapses=0, rig=lsl_oximeter
):
    """Collapses are in the chairs that send last, and operators work meanwhile.

    They begin 3 s apart, so a quarter alarm as epochs end.
    """
    n_samples = seconds * speed * 250
    signals = [rest_samples(60)] * (n_chairs - n_collapses)
    signals += [collapsing(FIRST_COLLAPSE_S + 3 * n, n_samples) for n in range(n_collapses)]
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        api = stack.enter_context(service_process(folder))
        names = [f"chair-{chair}" for chair in range(n_chairs)]
        plans, send_others = zip(
            *(rig(name, stack, n) for n, name in enumerate(names)), strict=True
        )
        others = [name for plan in plans for name in plan.get("signal_streams", ())]
        amplifiers = [stack.enter_context(Amplifier(name, name, speed=speed)) for name in names]
        sessions = [api.start(name, **plan) for name, plan in zip(names, plans, strict=True)]
        chair_of = {session.rpartition("/")[2]: chair for chair, session in enumerate(sessions)}
        chair_of |= {name: chair for chair, name in enumerate(names)}  # as the peer calls them
        for amplifier in amplifiers:
            amplifier.await_listener()
        wait_for(lambda: all(map(has_its_signals, api.get("/api/sessions"))), "the other signals")
        readers = {api.process.popen.pid: helper("clients", f"ws{api.url[4:]}/ws", n_clients)}
        readers = {pid: stack.enter_context(reader) for pid, reader in readers.items()}
        if with_peer:
            peer = stack.enter_context(helper("peer", *names, *others))
            readers[peer.pid] = peer

        before, began = {pid: cpu_s(pid) for pid in readers}, time.monotonic()
        with operators_at_work(api, sessions[0]) if n_collapses else nullcontext():
            pushed_at = push_all(amplifiers, send_others, signals, n_samples, speed)
        shares = {pid: (cpu_s(pid) - before[pid]) / (time.monotonic() - began) for pid in readers}
        time.sleep(3)  # what comes later counts as missed
        results = []
        for pid, reader in readers.items():
            megabytes = psutil.Process(pid).memory_info().rss / 1e6
            arrivals = json.loads(reader.communicate()[0].splitlines()[-1])
            delays = [latencies_ms(arrivals, k, pushed_at, chair_of) for k in ("epoch", "alarm")]
            results.append(Measured(*delays, shares[pid], megabytes))

        n_lost = total(api, "overrun_samples_total") + n_chairs * n_samples
        n_lost += n_chairs * (2 * n_samples + n_samples // CHUNK) * bool(others)
        api.process.interrupt()
        for path in folder.glob("recordings/*.xdf"):
            recording = open_recording(path)
            pieces = [recording.blocks(), *(signal.pieces() for signal in recording.signals)]
            n_lost -= sum(piece.samples.shape[1] for piece in itertools.chain(*pieces))
    n_missed = n_chairs * (n_samples // 1000) * n_clients - len(results[0].latencies_ms)
    return Outcome(results[0], results[1] if with_peer else None, n_missed, int(n_lost))
