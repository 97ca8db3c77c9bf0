"""A recording as the writers see it: parts that fit one file each, with their events."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.arrays import Doubles, Floats
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.recording_phases import markers_with_phases, phase_markers
from hypoxia_monitor.files.time_axis import Run, TimeAxis

# EDF can show a gap only by filling it, which for a night's pause would take gigabytes.
LONGEST_GAP_S = 3600.0
ALARM_PREFIX = "Alarm: "


class Span(NamedTuple):
    """Samples of one run, from its sample `offset` on."""

    run: Run
    offset: int
    samples: Floats

    @property
    def times_s(self) -> Doubles:
        indices = self.offset + np.arange(self.samples.shape[1], dtype=np.float64)
        return self.run.start_s + indices / self.run.source.sfreq


@dataclass(frozen=True)
class Part:
    """Runs of one source. Times are those of the whole recording.

    events: markers, phases and alarms, each moved into the part if it lay outside.
    on_read: gets the number of samples in each span that is read.
    """

    recording: Recording
    runs: list[Run]
    events: list[Marker]
    on_read: Callable[[int], None]

    @property
    def source(self) -> Source:
        return self.runs[0].source

    @property
    def start_s(self) -> float:
        return self.runs[0].start_s

    @property
    def end_s(self) -> float:
        return self.runs[-1].end_s

    def spans(self) -> Iterator[Span]:
        runs, first = iter(self.runs), 0
        run = next(runs, None)
        for block in self.recording.blocks():
            stop = first + block.samples.shape[1]
            while run and run.first < stop:
                low, high = max(run.first, first), min(run.first + run.n_samples, stop)
                if low < high:
                    yield Span(run, low - run.first, block.samples[:, low - first : high - first])
                    self.on_read(high - low)
                if run.first + run.n_samples > stop:
                    break
                run = next(runs, None)
            if run is None:
                return
            first = stop


def split(
    recording: Recording, on_read: Callable[[int], None], tell: Callable[[str], None]
) -> list[Part]:
    """A file holds one set of channels at one rate, so a change of them starts another."""
    groups: list[list[Run]] = []
    for run in TimeAxis.of(recording.blocks()).runs:
        last = groups[-1][-1] if groups else None
        if not run.n_samples:
            continue
        if last and run.source == last.source and run.start_s - last.end_s <= LONGEST_GAP_S:
            groups[-1].append(run)
        else:
            groups.append([run])
    edges = [-math.inf, *(runs[0].start_s for runs in groups[1:]), math.inf]
    return [
        Part(recording, runs, _events_of(recording, runs, edges[i], edges[i + 1], tell), on_read)
        for i, runs in enumerate(groups)
    ]


def _events_of(
    recording: Recording, runs: list[Run], from_s: float, to_s: float, tell: Callable[[str], None]
) -> list[Marker]:
    start_s, last_s = runs[0].start_s, runs[-1].end_s - 1 / runs[-1].source.sfreq
    phases = phase_markers(recording)
    own = [marker for marker in markers_with_phases(recording) if from_s <= marker.time_s < to_s]
    if n_outside := sum(not start_s <= marker.time_s <= runs[-1].end_s for marker in own):
        tell(
            f"{n_outside} marker(s) lay before the first sample or after the last; now at that end."
        )
    in_force = [phase for phase in phases if phase.time_s < from_s][-1:]
    alarms = [
        a for a in _alarms(recording) if a.time_s < to_s and a.time_s + a.duration_s >= from_s
    ]
    events = []
    for event in sorted([*in_force, *own, *alarms], key=lambda event: event.time_s):
        time_s = min(max(event.time_s, start_s), last_s)
        end_s = min(event.time_s + event.duration_s, runs[-1].end_s)
        duration_s = max(end_s - time_s, 0.0) if event.duration_s else 0.0
        events.append(replace(event, time_s=time_s, duration_s=duration_s))
    return events


def _alarms(recording: Recording) -> list[Marker]:
    """Each from when its cause began to when that ended, or the recording did."""
    since: dict[Kind, float] = {}
    spans = []
    for condition in recording.conditions:
        if condition.present:
            since.setdefault(condition.kind, condition.time_s)
        elif condition.kind in since:
            spans.append((condition.kind, since.pop(condition.kind), condition.time_s))
    spans += [(kind, start_s, recording.duration_s) for kind, start_s in since.items()]
    return [
        Marker(start, f"{ALARM_PREFIX}{kind}", max(end - start, 0.0)) for kind, start, end in spans
    ]
