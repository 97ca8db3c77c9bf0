"""Stand-ins for LSL and for the player process, which follow a test's own clock."""

from concurrent.futures import Future
from dataclasses import dataclass, field

import numpy as np

from hypoxia_monitor.core.settings import SFREQ, SITES
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor import task
from hypoxia_monitor.monitor.lsl.discovery import Found
from hypoxia_monitor.monitor.lsl.inlet import Chunk, StreamLostError

EEG = Source(SFREQ, SITES, ("uV",) * len(SITES))
VITALS = Source(0, ("SpO2", "Pulse"), ("%", "1/min"))


@dataclass
class Sender:
    """unsent: a second of samples, as (n_channels, n_samples)."""

    person: str
    source_id: str
    name: str = "eeg"
    source: Source = EEG
    found: Found | None = None
    unsent: list = field(default_factory=list)


class Inlet:
    origin, speed, offset, notes = Origin.LIVE, 1.0, 0.0, ()

    def __init__(self, found):
        self.found, (self._lab, self._sender) = found, found.info
        self.source = self._sender.source

    def subscribe(self):
        self._sender.unsent.clear()

    def update_offset(self):
        return None

    def close(self):
        pass

    def n_waiting(self):
        return sum(samples.shape[1] for samples in self._sender.unsent)

    def pull(self):
        if self._sender.found is not self.found:
            raise StreamLostError
        self._lab.watched.add(self._sender.person)
        stamps = self._lab.now + np.arange(1 - self.n_waiting(), 1) / SFREQ
        return Chunk(self._sender.unsent.pop().T, stamps) if self._sender.unsent else None


class Player:
    """playing: what comes out of the loudspeaker."""

    def __init__(self, players, _takeover):
        self.answer = self.playing = None
        self.is_hung = False
        players.append(self)

    def order(self, now, lost_for_s):
        self.lost_for_s = lost_for_s
        self.answer, self.playing = (None, None) if self.is_hung else ("", now)

    def kill(self):
        self.is_hung, self.playing = True, None


def at_once(job):
    task.complete(future := Future(), job)
    return future
