"""Noticing that the gas may be on, although the session is not in exposure."""

import math

from hypoxia_monitor.core.settings import Phase
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.live.exposure import breathes_air
from hypoxia_monitor.monitor.models.views import SessionView

# SpO2 counts as low this far under the person's best, which is less in a lab at altitude.
_FALL = 6.0
_ALWAYS_LOW, _NEVER_LOW = 80.0, 90.0
_LOW_FOR_S = 5.0
_FIRST_MARKER_WITHIN_S = 3.0
_SPO2_IS_LOW = Message("spo2_low_unexposed", "SpO2 is low, although no exposure is running.")
_MARKERS_WERE_AWAY = Message(
    "markers_were_away", "The marker stream was away, and the start of an exposure may be lost."
)


class UnmarkedExposure:
    """SpO2 shows it. Where a start may have been missed, someone must say whether it was."""

    def __init__(self) -> None:
        self._question: str | None = None
        self._best_spo2, self._low_since_s = 0.0, math.inf
        self._marker_due_s = math.inf

    def ask(self, question: str) -> None:
        """It stands until it is answered, by an acknowledgement or by a change of phase."""
        self._question = question

    def answer(self) -> None:
        self._question = None

    def expect_marker(self, now_s: float) -> None:
        """A marker stream is back. Its first marker is lost, unless its sender waited for us."""
        self._marker_due_s = now_s + _FIRST_MARKER_WITHIN_S

    def note_marker(self) -> None:
        self._marker_due_s = math.inf

    def cause(self, view: SessionView, spo2: float | None, now_s: float) -> str | None:
        if now_s >= self._marker_due_s:
            self._marker_due_s, self._question = math.inf, _MARKERS_WERE_AWAY
        if not breathes_air(view, now_s):
            self._low_since_s = math.inf
        elif spo2 is not None:
            self._best_spo2 = max(self._best_spo2, spo2)
            is_low = spo2 < min(max(self._best_spo2 - _FALL, _ALWAYS_LOW), _NEVER_LOW)
            self._low_since_s = min(self._low_since_s, now_s) if is_low else math.inf
        if view.phase is Phase.EXPOSURE:
            return None
        return _SPO2_IS_LOW if now_s - self._low_since_s >= _LOW_FOR_S else self._question
