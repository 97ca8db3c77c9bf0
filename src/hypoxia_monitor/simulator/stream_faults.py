"""What goes wrong between an amplifier and the monitor, as changes to a sender's schedule."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.simulator.faults import Fault, FaultKind
from hypoxia_monitor.simulator.sample_times import Times
from hypoxia_monitor.simulator.schedule import Action, Chunk, Switch

_RESTARTS = (FaultKind.RESTART, FaultKind.RESTART_NO_ID)
_SWITCHES = {
    **dict.fromkeys(_RESTARTS, (Action.CLOSE, Action.REOPEN)),
    FaultKind.DUPLICATE: (Action.OPEN_DUPLICATE, Action.CLOSE_DUPLICATE),
}


def disturb_chunks(chunks: Iterable[Chunk], faults: Sequence[Fault]) -> Iterator[Chunk]:
    """Samples keep their order: a late chunk holds up those behind it."""
    rng = np.random.default_rng(0)
    changes = [(_CHANGES[fault.kind], fault) for fault in faults if fault.kind in _CHANGES]
    dropping = [f for f in faults if f.kind in (FaultKind.LOST, FaultKind.SILENT, *_RESTARTS)]
    due_s = 0.0
    for chunk in chunks:
        for change, fault in changes:
            chunk = change(chunk, fault, rng)
        for fault in dropping:
            chunk = _without(chunk, _covered(chunk, fault))
        due_s = max(due_s, chunk.time_s)
        yield chunk if due_s == chunk.time_s else replace(chunk, time_s=due_s)


def disturb_vitals(vitals: Iterable[VitalSigns], faults: Sequence[Fault]) -> Iterator[VitalSigns]:
    for signs in vitals:
        present = {fault.kind for fault in faults if fault.covers(signs.time_s)}
        if FaultKind.OXIMETER_SILENT in present:
            continue
        yield VitalSigns(signs.time_s, None, None) if FaultKind.OXIMETER_OFF in present else signs


def switches(faults: Sequence[Fault], duration_s: float) -> list[Switch]:
    found = [
        Switch(time_s, action)
        for fault in faults
        if fault.kind in _SWITCHES
        for time_s, action in zip((fault.start_s, fault.end_s), _SWITCHES[fault.kind], strict=True)
        if time_s < duration_s
    ]
    return sorted(found, key=lambda switch: switch.time_s)


def _covered(chunk: Chunk, fault: Fault) -> NDArray[np.bool_]:
    return (chunk.times >= fault.start_s) & (chunk.times < fault.end_s)


def _without(chunk: Chunk, dropped: NDArray[np.bool_]) -> Chunk:
    """An emptied chunk stays in the schedule, which so goes on to the recording's end."""
    kept = ~dropped
    return replace(
        chunk, samples=chunk.samples[:, kept], times=chunk.times[kept], stamps=chunk.stamps[kept]
    )


def _bursts(chunk: Chunk, fault: Fault, _: np.random.Generator) -> Chunk:
    if not fault.covers(chunk.times[-1]):
        return chunk
    return replace(chunk, time_s=math.ceil(chunk.time_s / fault.amount) * fault.amount)


def _jitter(chunk: Chunk, fault: Fault, rng: np.random.Generator) -> Chunk:
    error_s = rng.uniform(-fault.amount, fault.amount)
    return replace(chunk, stamps=chunk.stamps + error_s * _covered(chunk, fault))


def _step_back(chunk: Chunk, fault: Fault, _: np.random.Generator) -> Chunk:
    return replace(chunk, stamps=chunk.stamps - fault.amount * _covered(chunk, fault))


def _wrong_rate(chunk: Chunk, fault: Fault, _: np.random.Generator) -> Chunk:
    return _at_rate(chunk, fault, fault.amount)


def _drift(chunk: Chunk, fault: Fault, _: np.random.Generator) -> Chunk:
    return _at_rate(chunk, fault, 1 + fault.amount / 1e6)


def _at_rate(chunk: Chunk, fault: Fault, factor: float) -> Chunk:
    """The amplifier runs at `factor` times its declared rate, and the computer stamps truly."""
    lag_s: Times = (np.clip(chunk.times, fault.start_s, fault.end_s) - fault.start_s) * (
        1 / factor - 1
    )
    return replace(chunk, time_s=chunk.time_s + float(lag_s[-1]), stamps=chunk.stamps + lag_s)


def _stall(chunk: Chunk, fault: Fault, _: np.random.Generator) -> Chunk:
    held = fault.covers(chunk.times[-1])
    return replace(chunk, time_s=max(chunk.time_s, fault.end_s)) if held else chunk


def _stale(chunk: Chunk, fault: Fault, _: np.random.Generator) -> Chunk:
    late = fault.covers(chunk.times[-1])
    return replace(chunk, time_s=chunk.time_s + fault.amount) if late else chunk


_CHANGES: dict[FaultKind, Callable[[Chunk, Fault, np.random.Generator], Chunk]] = {
    FaultKind.BURSTS: _bursts,
    FaultKind.JITTER: _jitter,
    FaultKind.STEP_BACK: _step_back,
    FaultKind.WRONG_RATE: _wrong_rate,
    FaultKind.DRIFT: _drift,
    FaultKind.STALL: _stall,
    FaultKind.STALE: _stale,
}
