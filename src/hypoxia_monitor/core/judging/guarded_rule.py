"""The default rule: a low Pt counts once the evidence confirms that the brain has slowed."""

import numpy as np

from hypoxia_monitor.core.judging.debounce import Debounce
from hypoxia_monitor.core.judging.evidence import Finding, examine
from hypoxia_monitor.core.judging.history import History, extended
from hypoxia_monitor.core.judging.measures import AMPLITUDE
from hypoxia_monitor.core.judging.quality import Signal
from hypoxia_monitor.core.judging.resting import Rest
from hypoxia_monitor.core.judging.second import Second

_LEAST_SECONDS = 3  # Fewer do not show whether the waves are steady.
_STALE_AFTER_S = 10.0
# Without evidence, a low Pt is held this share above the threshold.
_HELD_ABOVE = 0.15
# A threshold above this asks for an alarm short of a faint, and needs less confirmation.
_HIGHEST_GUARDED = 0.15
# In a faint, slow waves can give way to a suppressed or flat EEG within seconds.
_SUPPRESSED_SHARE = 0.35  # of the resting amplitude
_PROGRESS_BEFORE_SUPPRESSION = 0.6


class GuardedRule:
    """finding: of the last second that showed an EEG."""

    def __init__(self) -> None:
        self.finding: Finding | None = None
        self._history: History | None = None
        self._debounce = Debounce()
        self._signal = Signal.LOST
        self._has_waking_rest = False
        self._seen_s = 0.0

    @property
    def progress(self) -> float:
        """Above 1, the evidence confirms slowing."""
        return self._debounce.progress

    def observe(
        self,
        second: Second,
        signal: Signal,
        rest: Rest | None,
        resting_amplitude: float | None,
        *,
        is_rest_slow: bool,
    ) -> None:
        """`resting_amplitude` is that of an accepted baseline."""
        if second.start_s - self._seen_s > _STALE_AFTER_S:
            self._history, self._debounce = None, Debounce()
        self._signal, self._has_waking_rest = signal, rest is not None and not is_rest_slow
        if signal is Signal.LOST:
            return
        self._seen_s = second.end_s
        was_slowing = self.progress > _PROGRESS_BEFORE_SUPPRESSION
        if signal is Signal.FLAT or (was_slowing and _is_suppressed(second, resting_amplitude)):
            self._debounce.add(1.0)  # It confirms the last Pt, if that was low.
        else:
            self._history = extended(self._history, second, is_clear=signal is Signal.CLEAR)
            self.finding = examine(self._history, rest, has_baseline=bool(resting_amplitude))
            if self._has_seen_enough():
                self._debounce.add(self.finding.evidence)

    def alarm_pt(self, threshold: float) -> float | None:
        """The guarded Pt, held above the threshold until the evidence confirms it.

        A second that is not clear may raise an alarm, but never clear one.
        """
        if not self.finding or not self._has_seen_enough() or self._signal is Signal.LOST:
            return None
        floor = min(threshold, _HIGHEST_GUARDED) * (1 + _HELD_ABOVE * (1 - self.progress))
        alarm_pt = max(self.finding.appearance.pt, floor if self.progress <= 1 else 0.0)
        can_show_health = self._signal is Signal.CLEAR and not self.lacks_rest(threshold)
        return alarm_pt if alarm_pt < threshold or can_show_health else None

    def lacks_rest(self, threshold: float) -> bool:
        """Whether Pt is low and no waking EEG has been seen, so that slowing would not look new."""
        return bool(
            self.finding and not self._has_waking_rest and self.finding.appearance.pt < threshold
        )

    def _has_seen_enough(self) -> bool:
        return self._history is not None and len(self._history.powers) >= _LEAST_SECONDS


def _is_suppressed(second: Second, resting_amplitude: float | None) -> bool:
    amplitude = float(np.nanmedian(second.measures[AMPLITUDE]))
    return resting_amplitude is not None and amplitude < _SUPPRESSED_SHARE * resting_amplitude
