"""Noticing that the gas may be on, although the session is not in exposure."""

import math

from hypoxia_monitor.core.settings import Phase
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.models.views import SessionView

# SpO2 counts as low this far under the person's best, which is less in a lab at altitude.
_FALL = 6.0
_ALWAYS_LOW, _NEVER_LOW = 80.0, 90.0
_LOW_FOR_S = 5.0
_RECOVERED_WITHIN_S = 120.0
_SPO2_IS_LOW = Message("spo2_low_unexposed", "SpO2 is low, although no exposure is running.")


class UnmarkedExposure:
    """SpO2 shows it. Where a start may have been missed, someone must say whether it was."""

    def __init__(self) -> None:
        self._question: str | None = None
        self._best_spo2, self._low_since_s = 0.0, math.inf

    def ask(self, question: str) -> None:
        """It stands until it is answered, by an acknowledgement or by a change of phase."""
        self._question = question

    def answer(self) -> None:
        self._question = None

    def cause(self, view: SessionView, spo2: float | None, now_s: float) -> str | None:
        if not breathes_air(view, now_s):
            self._low_since_s = math.inf
        elif spo2 is not None:
            self._best_spo2 = max(self._best_spo2, spo2)
            is_low = spo2 < min(max(self._best_spo2 - _FALL, _ALWAYS_LOW), _NEVER_LOW)
            self._low_since_s = min(self._low_since_s, now_s) if is_low else math.inf
        if view.phase is Phase.EXPOSURE:
            return None
        return _SPO2_IS_LOW if now_s - self._low_since_s >= _LOW_FOR_S else self._question


def breathes_air(view: SessionView, now_s: float) -> bool:
    """Whether by its phase the person has had normal air for long enough to have a normal SpO2."""
    if view.phase is Phase.EXPOSURE:
        return False
    return not view.last_exposure or now_s - view.last_exposure.end_s >= _RECOVERED_WITHIN_S
