"""Receiving what a sender puts on real LSL."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np

from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.lsl.network import load_lsl
from hypoxia_monitor.simulator.sender import send
from tests.support.waiting import wait_for


def find(name, at_least=1, timeout_s=30):
    return load_lsl().resolve_byprop("name", name, at_least, timeout_s)


@contextmanager
def sending(recording, name, **options):
    """Runs `send` on a thread, and raises here what it raised there."""
    stop = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        sent = pool.submit(send, recording, name, origin=Origin.REPLAYED, stop=stop, **options)
        try:
            yield sent
        finally:
            stop.set()
            sent.result()


class Listener:
    """Without `recover`, liblsl reports the end of a stream, but withholds what is still unread."""

    def __init__(self, name_or_found, recover=True):
        found = find(name_or_found)[0] if isinstance(name_or_found, str) else name_or_found
        self._inlet = load_lsl().StreamInlet(found, recover=recover)
        self.info = self._inlet.info(30)
        self.values, self.stamps = [], []
        self._inlet.open_stream(30)

    def _pull(self):
        values, stamps = self._inlet.pull_chunk(0.0, 10_000)
        self.values += values
        self.stamps += stamps
        return len(self.values)

    def first(self, n_samples):
        """(n_channels, n_samples), once that many have come."""
        wait_for(lambda: self._pull() >= n_samples, f"{n_samples} samples")
        return np.array(self.values[:n_samples]).T

    def has_ended(self):
        try:
            self._pull()
        except load_lsl().util.LostError:
            return True
        return False

    def described(self, key):
        return self.info.desc().child("hypoxia_monitor").child_value(key)


def listen_to_all(name):
    """The EEG comes last, since listening to it starts the sender."""
    return [Listener(name + suffix) for suffix in ("-markers", "-vitals", "")]
