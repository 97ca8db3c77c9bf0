"""Corrections of a session's markers and phases. They are appended, and applied on reading."""

from collections.abc import Iterable
from dataclasses import dataclass

from hypoxia_monitor.core.settings import Phase, SetPhase, TimedControl
from hypoxia_monitor.core.signal.markers import Marker


@dataclass(frozen=True)
class Amendment:
    """time_s, text: when it was made, and in words what it does.

    was, now: a marker, or a phase's start under the phase's name. Either may be nothing.
    """

    time_s: float
    text: str
    is_phase: bool
    was: Marker | None
    now: Marker | None

    def __post_init__(self) -> None:
        if self.is_phase and self.now:
            Phase(self.now.text)


def amended(entries: Iterable[object]) -> tuple[list[Marker], list[TimedControl]]:
    """The markers and controls among a recording's entries, as its amendments leave them."""
    markers: list[Marker] = []
    controls: list[TimedControl] = []
    for entry in entries:
        if isinstance(entry, Marker):
            markers.append(entry)
        elif isinstance(entry, TimedControl):
            controls.append(entry)
        elif isinstance(entry, Amendment) and entry.is_phase:
            _amend_phase(controls, entry)
        elif isinstance(entry, Amendment):
            _amend_marker(markers, entry)
    return markers, controls


def _amend_marker(markers: list[Marker], amendment: Amendment) -> None:
    was, now = amendment.was, amendment.now
    if was and (same := [marker for marker in markers if marker.text == was.text]):
        markers.remove(min(same, key=lambda marker: abs(marker.time_s - was.time_s)))
    markers += [now] if now else []
    markers.sort(key=lambda marker: marker.time_s)


def _amend_phase(controls: list[TimedControl], amendment: Amendment) -> None:
    was, now = amendment.was, amendment.now
    starts = [each for each in controls if isinstance(each.control, SetPhase)]
    if was and (same := [each for each in starts if vars(each.control)["phase"] == was.text]):
        # The pipeline took the change up at its own time, a little before the log's.
        controls.remove(min(same, key=lambda each: abs(each.time_s - was.time_s)))
    controls += [TimedControl(now.time_s, SetPhase(Phase(now.text)))] if now else []
    controls.sort(key=lambda each: each.time_s)
