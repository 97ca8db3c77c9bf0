"""Sending a recording over LSL at the pace of an amplifier."""

import itertools
import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.monitor.lsl.network import load_lsl
from hypoxia_monitor.monitor.lsl.outlet import open_outlet
from hypoxia_monitor.simulator import schedule, stream_faults
from hypoxia_monitor.simulator.artefacts import with_artefacts
from hypoxia_monitor.simulator.faults import Fault, FaultKind, as_fault
from hypoxia_monitor.simulator.outlets import Outlets
from hypoxia_monitor.simulator.schedule import Chunk, Event

MIN_SPEED, MAX_SPEED = 0.1, 1000.0
_MAX_NAME_LENGTH = 200
_CHUNK_S = 0.04
_POLL_S = 0.02
# Longer waits would keep Ctrl-C waiting on Windows.
_LONGEST_WAIT_S = 0.2
# Less than a monitor that has just connected waits before it raises `no_data`.
_NOTES_GRACE_S = 1.2
# A listener loses what it has not read when an outlet closes.
_LINGER_S = 1.0


def send(
    recording: Recording,
    name: str,
    *,
    origin: Origin,
    stop: threading.Event,
    speed: float = 1.0,
    faults: Iterable[Fault | str] = (),
    wait_for_listener: bool = True,
    on_progress: Callable[[float], None] | None = None,
    open_outlet: Callable[..., object] = open_outlet,
    on_vitals: Callable[[VitalSigns], None] | None = None,
) -> None:
    """Stream until the recording ends or `stop` is set, and close the outlets.

    The outlets are NAME, and NAME-markers and NAME-vitals if the recording has any. Stamps are the
    LSL clock at the start plus the time in the recording, so they leave the clock unless `speed`
    is 1. `on_progress` gets the seconds of the recording sent so far. `on_vitals` takes the
    vital signs in place of LSL.
    """
    check_stream(name, speed)
    planned = [as_fault(fault) for fault in faults]
    has_markers, has_vitals = bool(schedule.markers(recording)), schedule.has_vitals(recording)
    _check_targets(planned, has_markers, has_vitals)
    chunks = schedule.chunks(with_artefacts(recording, planned), _CHUNK_S * speed)
    first = next(chunks, None)
    if first is None:
        raise InputError(f"{recording.name} holds no samples. Choose another recording.")
    events = _events(recording, itertools.chain([first], chunks), planned)
    kinds = {fault.kind for fault in planned}
    outlets = Outlets(name, origin, speed, kinds, open_outlet, on_vitals)
    try:
        outlets.open(first, markers=has_markers, vitals=has_vitals)
        if wait_for_listener:
            _wait_until(outlets.eeg_is_heard, stop, math.inf)
            _wait_until(outlets.notes_are_heard, stop, _NOTES_GRACE_S)
        _play(events, outlets, speed, stop, on_progress)
        stop.wait(_LINGER_S)
    finally:
        outlets.close()


def check_stream(name: str, speed: float) -> None:
    if not name or name != name.strip() or not name.isprintable() or len(name) > _MAX_NAME_LENGTH:
        raise InputError(
            f"A stream cannot be named {name!r}. Give 1 to {_MAX_NAME_LENGTH} printable "
            "characters, with no space at either end."
        )
    if not MIN_SPEED <= speed <= MAX_SPEED:
        raise InputError(
            f"The speed cannot be {speed:g}. Give {MIN_SPEED:g} to {MAX_SPEED:g}; 1 is real time."
        )


def _check_targets(faults: Sequence[Fault], has_markers: bool, has_vitals: bool) -> None:
    """A drill whose fault silently did nothing would pass for a success."""
    for fault in faults:
        if fault.kind is FaultKind.SHARED_ID and not has_markers:
            raise InputError(f"'{fault.kind}' needs a recording with markers. Leave it out.")
        if fault.kind in (FaultKind.OXIMETER_OFF, FaultKind.OXIMETER_SILENT) and not has_vitals:
            raise InputError(f"'{fault.kind}' needs a recording with vital signs. Leave it out.")


def _events(
    recording: Recording, chunks: Iterator[Chunk], faults: Sequence[Fault]
) -> Iterator[Event]:
    return schedule.in_order(
        stream_faults.switches(faults, recording.duration_s),
        schedule.markers(recording),
        stream_faults.disturb_vitals(schedule.vitals(recording), faults),
        stream_faults.disturb_chunks(chunks, faults),
    )


def _wait_until(condition: Callable[[], bool], stop: threading.Event, timeout_s: float) -> None:
    deadline = time.monotonic() + timeout_s
    while not condition() and time.monotonic() < deadline and not stop.wait(_POLL_S):
        pass


def _play(
    events: Iterator[Event],
    outlets: Outlets,
    speed: float,
    stop: threading.Event,
    on_progress: Callable[[float], None] | None,
) -> None:
    clock = load_lsl().local_clock
    zero = clock()
    for event in events:
        # Every deadline counts from the start, so that lateness never adds up.
        while (wait_s := zero + event.time_s / speed - clock()) > 0 and not stop.is_set():
            stop.wait(min(wait_s, _LONGEST_WAIT_S))
        if stop.is_set():
            return
        outlets.perform(event, zero)
        if on_progress and isinstance(event, Chunk):
            on_progress(event.time_s)
