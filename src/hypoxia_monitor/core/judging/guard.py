"""The Pt that the alarm is judged on: one that slow artefacts cannot bring under the threshold.

A low Pt counts as far as a measure of slowing confirms it. Otherwise it is held above the
threshold, the further the less slowing there is.
"""

import math
from collections import deque
from typing import NamedTuple

from hypoxia_monitor.core.judging.slowing import BROADLY_SLOWED, MARKEDLY_SLOWED, SLOWED
from hypoxia_monitor.core.results import Epoch

# A threshold above this asks for an alarm short of a faint, and needs less confirmation.
_HIGHEST_GUARDED = 0.15
_WINDOW_S = 8
# The slowing index that so many of its seconds must reach. A jolt and the filters' ringing last up
# to 5 s, but are weak by then.
_SUSTAINED = {5: MARKEDLY_SLOWED, 6: SLOWED}
_BEFORE_FLAT_S = 3
_N_EPOCHS, _LONG_WINDOW_S, _LONG_SUSTAINED_S = 3, 12, 8
_OLDEST_S = 16.0


class Finding(NamedTuple):
    """Of one second."""

    time_s: float
    pt: float
    slowing_index: float
    broadband_rise: float

    def guarded_pt(self, threshold: float, needed: float = SLOWED) -> float:
        """The index is a product of two amplitude ratios, and Pt falls as amplitude rises."""
        return max(self.pt, _floor(threshold, math.sqrt(self.slowing_index / needed)))


class Guard:
    """The last judged seconds and epochs."""

    def __init__(self) -> None:
        self._findings: deque[Finding] = deque(maxlen=_LONG_WINDOW_S)
        self._epochs: deque[Epoch] = deque(maxlen=_N_EPOCHS)

    def add(self, finding: Finding, epochs: list[Epoch]) -> None:
        self._findings.append(finding)
        self._epochs += [epoch for epoch in epochs if epoch.valid]

    def add_flat(self, time_s: float, threshold: float) -> None:
        """A flat second continues the slowing that it follows, and says nothing otherwise."""
        recent = self._recent(time_s)
        slow = [finding for finding in recent if finding.guarded_pt(threshold) < threshold]
        slow.sort(key=lambda finding: finding.guarded_pt(threshold))
        if len(slow) >= _BEFORE_FLAT_S:
            self._findings.append(slow[_BEFORE_FLAT_S - 1]._replace(time_s=time_s))

    def alarm_pt(self, time_s: float, threshold: float) -> float | None:
        """The Pt down to which most of the last seconds have come, if enough of them are known."""
        recent = self._recent(time_s)
        pts = [
            sorted([finding.guarded_pt(threshold, needed) for finding in recent])[n_seconds - 1]
            for n_seconds, needed in _SUSTAINED.items()
            if len(recent) >= n_seconds
        ]
        return min(*pts, self._of_epochs(time_s, threshold)) if pts else None

    def is_low(self, time_s: float, threshold: float) -> bool:
        """Whether most of the last seconds had a Pt below the threshold, confirmed or not."""
        recent = self._recent(time_s)
        return 2 * sum([finding.pt < threshold for finding in recent]) > len(recent)

    def is_slowing(self, time_s: float, threshold: float) -> bool:
        """Whether one of the last seconds, or the last epoch, would count towards an alarm."""
        pts = [finding.guarded_pt(threshold) for finding in self._recent(time_s)]
        pts += [epoch.pt for epoch in list(self._epochs)[-1:] if epoch.pt]
        return min(pts, default=threshold) < threshold

    def _of_epochs(self, time_s: float, threshold: float) -> float:
        """The paper's own Pt, which clean EEG makes believable if it has stayed low for long."""
        pts = [each.pt for each in self._epochs if each.pt and time_s - each.start_s < _OLDEST_S]
        if len(pts) < _N_EPOCHS or max(pts) >= threshold:
            return math.inf
        recent = self._recent(time_s, _LONG_WINDOW_S)
        if len(recent) < _LONG_SUSTAINED_S:
            return math.inf
        rises = sorted([finding.broadband_rise for finding in recent], reverse=True)
        return max(*pts, _floor(threshold, rises[_LONG_SUSTAINED_S - 1] / BROADLY_SLOWED))

    def _recent(self, time_s: float, most: int = _WINDOW_S) -> list[Finding]:
        return [each for each in self._findings if time_s - each.time_s < _OLDEST_S][-most:]


def _floor(threshold: float, confirmation: float) -> float:
    return min(threshold, _HIGHEST_GUARDED) / confirmation if confirmation else math.inf
