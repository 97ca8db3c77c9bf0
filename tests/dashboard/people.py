"""A simulated subject on real LSL, who collapses and recovers when a test says so."""

import math
import threading
from contextlib import contextmanager
from dataclasses import replace
from functools import cache

import numpy as np

from hypoxia_monitor.core.settings import SFREQ
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.simulator.artefacts import with_artefacts
from hypoxia_monitor.simulator.faults import as_fault
from hypoxia_monitor.simulator.quirks import Quirks, with_quirks
from hypoxia_monitor.simulator.scenario import Timeline
from hypoxia_monitor.simulator.sender import send
from hypoxia_monitor.simulator.subject import simulate

_TIMELINE = Timeline(baseline_s=80, exposure_s=40, recovery_s=0)
_REST_S, _COLLAPSE_S = range(80), range(100, 114)


@cache
def _samples():
    return np.hstack([block.samples for block in simulate("low", 1, _TIMELINE).blocks()])


def second_of(count, is_collapsed):
    seconds = _COLLAPSE_S if is_collapsed else _REST_S
    first = seconds[count % len(seconds)] * SFREQ
    return _samples()[:, first : first + SFREQ]


class Person:
    """It sends no markers, so the phases are the operator's to set."""

    def __init__(self, name):
        self.name = name
        self.is_collapsed = False

    def recording(self):
        endless = simulate("rest", 1, Timeline(recovery_s=math.inf))

        def blocks():
            for count in range(10**9):
                yield Block(endless.source, second_of(count, self.is_collapsed))

        return replace(endless, blocks=blocks, markers=[])


@contextmanager
def seated(name, speed=12, labelled=True, faults=(), origin=Origin.SIMULATED):
    person, stop = Person(name), threading.Event()
    recording = with_artefacts(person.recording(), [as_fault(fault) for fault in faults])
    recording = with_quirks(recording, Quirks() if labelled else Quirks(labels="none"))
    options = {"origin": origin, "stop": stop, "speed": speed}
    sender = threading.Thread(target=send, args=[recording, name], kwargs=options)
    sender.start()
    try:
        yield person
    finally:
        stop.set()
        sender.join()
