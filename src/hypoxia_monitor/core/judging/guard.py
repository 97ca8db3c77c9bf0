"""The Pt that the alarm is judged on: one that slow artefacts cannot bring under the threshold.

A low Pt counts as far as a measure of slowing confirms it. Otherwise it is held above the
threshold, the further the less slowing there is.
"""

import math
from collections import deque
from typing import NamedTuple

from hypoxia_monitor.core.judging.slowing import BROADLY_SLOWED, SLOWED
from hypoxia_monitor.core.results import Epoch

# A threshold above this asks for an alarm short of a faint, and needs less confirmation.
_HIGHEST_GUARDED = 0.15
_WINDOW_S, _SUSTAINED_S = 8, 6  # a jolt and the filters' ringing last up to 5 s
_BEFORE_FLAT_S = 3
_N_EPOCHS, _LONG_WINDOW_S, _LONG_SUSTAINED_S = 3, 12, 8
_OLDEST_S = 16.0


class Finding(NamedTuple):
    """Of one second."""

    time_s: float
    pt: float
    slowing_index: float
    broadband_rise: float

    def guarded_pt(self, threshold: float) -> float:
        """The index is a product of two amplitude ratios, and Pt falls as amplitude rises."""
        return max(self.pt, _floor(threshold, math.sqrt(self.slowing_index / SLOWED)))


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
        finding = self._ranked(time_s, threshold, _BEFORE_FLAT_S)
        if finding and finding.guarded_pt(threshold) < threshold:
            self._findings.append(finding._replace(time_s=time_s))

    def alarm_pt(self, time_s: float, threshold: float) -> float | None:
        """The Pt down to which most of the last seconds have come, if enough of them are known."""
        finding = self._ranked(time_s, threshold, _SUSTAINED_S)
        return finding and min(finding.guarded_pt(threshold), self._of_epochs(time_s, threshold))

    def _ranked(self, time_s: float, threshold: float, rank: int) -> Finding | None:
        recent = self._recent(time_s)[-_WINDOW_S:]
        recent.sort(key=lambda finding: finding.guarded_pt(threshold))
        return recent[rank - 1] if len(recent) >= rank else None

    def _of_epochs(self, time_s: float, threshold: float) -> float:
        """The paper's own Pt, which clean EEG makes believable if it has stayed low for long."""
        pts = [each.pt for each in self._epochs if each.pt and time_s - each.start_s < _OLDEST_S]
        rises = sorted([finding.broadband_rise for finding in self._recent(time_s)], reverse=True)
        if len(pts) < _N_EPOCHS or len(rises) < _LONG_SUSTAINED_S:
            return math.inf
        return max(*pts, _floor(threshold, rises[_LONG_SUSTAINED_S - 1] / BROADLY_SLOWED))

    def _recent(self, time_s: float) -> list[Finding]:
        return [finding for finding in self._findings if time_s - finding.time_s < _OLDEST_S]


def _floor(threshold: float, confirmation: float) -> float:
    return min(threshold, _HIGHEST_GUARDED) / confirmation if confirmation else math.inf
