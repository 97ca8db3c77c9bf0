"""Notes on the time axis, and those among them that start a phase."""

import re
from dataclasses import dataclass

from hypoxia_monitor.core.settings import Phase

_PHASE_MARKER = re.compile(r"(?:phase[\s:=/_-]+)?(baseline|exposure|recovery)(?:[\s_-]+start)?")


@dataclass(frozen=True)
class Marker:
    time_s: float
    text: str
    duration_s: float = 0.0


def phase_of(text: str) -> Phase | None:
    """The phase that a marker such as "exposure" or "Phase: recovery" starts, if any."""
    match = _PHASE_MARKER.fullmatch(text.strip().lower())
    return Phase(match[1]) if match else None
