"""Phases on a time axis, and the names and markers that stand for them."""

from collections.abc import Iterable
from dataclasses import dataclass

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import Phase
from hypoxia_monitor.core.signal.markers import Marker, phase_of

PhaseStart = tuple[float, Phase]
# Some programs give a short duration even to a marker that means only an onset.
_SHORTEST_EXPOSURE_S = 10.0


@dataclass(frozen=True)
class PhaseSpan:
    phase: Phase
    start_s: float
    end_s: float


def marked_starts(markers: Iterable[Marker]) -> list[PhaseStart]:
    """If the last `exposure` marker lasts over 10 s, recovery begins where it ends."""
    named = [(marker, phase) for marker in markers if (phase := phase_of(marker.text))]
    starts = in_order((max(marker.time_s, 0.0), phase) for marker, phase in named)
    last, phase = max(named, key=lambda each: each[0].time_s, default=(None, None))
    if last and phase is Phase.EXPOSURE and last.duration_s > _SHORTEST_EXPOSURE_S:
        starts.append((last.time_s + last.duration_s, Phase.RECOVERY))
    return starts


def phase_named(name: str) -> Phase:
    if phase := phase_of(name):
        return phase
    raise InputError(f"{name!r} is not a phase. The phases are {', '.join(Phase)}.")


def in_order(starts: Iterable[PhaseStart]) -> list[PhaseStart]:
    return sorted(starts, key=lambda start: start[0])
