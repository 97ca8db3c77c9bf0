"""An LSL sender that a test drives by hand, and one that keeps pace by itself."""

import itertools
import math
import threading
from contextlib import contextmanager

import numpy as np

from hypoxia_monitor.core.settings import SITES
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.monitor.lsl.network import load_lsl
from hypoxia_monitor.monitor.lsl.outlet import open_outlet
from hypoxia_monitor.simulator.scenario import Timeline
from hypoxia_monitor.simulator.subject import simulate


def endless_rest(seed=0):
    return simulate("rest", seed, Timeline(90, 40, math.inf))


def rest_samples(seconds, seed=0):
    blocks, n_samples = [], round(seconds * 250)
    for block in endless_rest(seed).blocks():
        blocks.append(block.samples)
        if sum(each.shape[1] for each in blocks) >= n_samples:
            break
    return np.hstack(blocks)[:, :n_samples].astype(np.float32)


class Amplifier:
    """Stamps count on from the first push. A `speed` other than 1 exempts them from the clock."""

    def __init__(
        self, name, source_id="amp-1", labels=SITES, sfreq=250, speed=1.0, kind="float32", unit="uV"
    ):
        self.sfreq, self.stamp = sfreq, None
        source = Source(sfreq, tuple(labels), (unit,) * len(labels))
        self.outlet = open_outlet(
            name, "EEG", source, source_id=source_id, speed=speed, channel_format=kind
        )

    def await_listener(self):
        assert self.outlet.wait_for_consumers(30)
        return self

    def push(self, samples, chunk_sizes=(250,)):
        self.stamp = self.stamp or load_lsl().local_clock()
        sizes, start = itertools.cycle(chunk_sizes), 0
        while start < samples.shape[1]:
            chunk = samples[:, start : start + next(sizes)].T
            self.stamp += len(chunk) / self.sfreq
            self.outlet.push_chunk(np.ascontiguousarray(chunk), self.stamp)
            start += len(chunk)

    def close(self):
        self.outlet = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()


@contextmanager
def streaming(name, samples=None, late_s=0.0, **options):
    """An amplifier that sends `samples` round and round in real time, stamped `late_s` ago."""
    samples = rest_samples(20) if samples is None else samples
    stop, clock = threading.Event(), load_lsl().local_clock

    def run(amplifier):
        began, n_sent = clock(), 0
        amplifier.stamp = began - late_s
        while not stop.wait(0.04):
            n_due = int((clock() - began) * amplifier.sfreq)
            amplifier.push(samples.take(range(n_sent, n_due), axis=1, mode="wrap"))
            n_sent = n_due

    with Amplifier(name, **options) as amplifier:
        thread = threading.Thread(target=run, args=[amplifier], daemon=True)
        thread.start()
        try:
            yield amplifier
        finally:
            stop.set()
            thread.join()


def described_outlet(name, channels, sfreq=250, content="EEG", kind="float32", **more):
    """As another program describes it. channels: a label, or a dict of fields, for each."""
    lsl = load_lsl()
    n_channels = more.get("n_channels", len(channels))
    info = lsl.StreamInfo(name, content, n_channels, sfreq, kind, more.get("source_id", name))
    parent = info.desc() if more.get("bare") else info.desc().append_child("channels")
    for fields in channels:
        channel = parent.append_child("channel")
        for field, text in (fields if isinstance(fields, dict) else {"label": fields}).items():
            channel.append_child_value(field, text)
    return lsl.StreamOutlet(info)


@contextmanager
def ticking(step_s, tick):
    """Calls `tick(n, stamp)` for the nth step as it ends, on a thread of its own."""
    stop, clock = threading.Event(), load_lsl().local_clock

    def run():
        began = clock()
        for n in itertools.count():
            due = began + (n + 1) * step_s
            if stop.wait(max(due - clock(), 0)):
                return
            tick(n, due)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def side_outlet(name, labels, kind="float32", source_id=None):
    source = Source(0, tuple(labels), ("",) * len(labels))
    content = "Markers" if kind == "string" else "Oximetry"
    return open_outlet(name, content, source, source_id=source_id or name, channel_format=kind)
