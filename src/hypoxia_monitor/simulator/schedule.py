"""What a sender does and when, as plain values. Times are seconds of signal."""

import heapq
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, auto

from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.recording_phases import markers_with_phases
from hypoxia_monitor.simulator.sample_times import Times, timed_blocks
from hypoxia_monitor.simulator.subject import Simulation


@dataclass(frozen=True, eq=False)
class Chunk:
    """Samples to push at `time_s`. `times` says when each was taken, `stamps` what is claimed."""

    time_s: float
    source: Source
    samples: Floats
    times: Times
    stamps: Times


class Action(Enum):
    CLOSE = auto()
    REOPEN = auto()
    OPEN_DUPLICATE = auto()
    CLOSE_DUPLICATE = auto()


@dataclass(frozen=True)
class Switch:
    time_s: float
    action: Action


Event = Chunk | Marker | VitalSigns | Switch


def chunks(recording: Recording, chunk_s: float) -> Iterator[Chunk]:
    """Each is due when its last sample has been taken."""
    for block, times in timed_blocks(recording):
        size = max(1, round(chunk_s * block.source.sfreq))
        for first in range(0, len(times), size):
            part = times[first : first + size]
            samples = block.samples[:, first : first + size]
            yield Chunk(float(part[-1]), block.source, samples, part, part)


def markers(recording: Recording) -> list[Marker]:
    return sorted(markers_with_phases(recording), key=_due)


def has_vitals(recording: Recording) -> bool:
    return next(vitals(recording), None) is not None


def vitals(recording: Recording) -> Iterator[VitalSigns]:
    if isinstance(recording, Simulation) and recording.duration_s == math.inf:
        return recording.readings()
    return iter(sorted(recording.vitals, key=_due))


def in_order(*sequences: Iterable[Event]) -> Iterator[Event]:
    """Of events that are due together, those of an earlier sequence come first."""
    return heapq.merge(*sequences, key=_due)


def _due(event: Event) -> float:
    return event.time_s
