"""How hypoxia changes the brain's rhythms over time, after Rozhkov et al. (2019).

Exposure starts with a brief activation. Alpha then slows and fades while theta grows, and a
subject of low tolerance ends in generalised delta. Only amplitudes and frequencies are set here:
Pt is whatever the signal gives.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hypoxia_monitor.core.settings import Phase
from hypoxia_monitor.core.signal.markers import FAINTED, OXYGEN_ON, Marker
from hypoxia_monitor.simulator.scenario import Scenario, Timeline

# The paper saw fainting 20-24 s after Pt fell. The operator restores oxygen a little later.
COLLAPSE_BEFORE_OXYGEN_S = 27.0
FAINT_BEFORE_OXYGEN_S = 4.0
_COLLAPSE_RISE_S = 5.0
_LUNG_TO_BRAIN_S = 8.0
_DEEPEST = {Scenario.HIGH: 0.35, Scenario.MEDIUM: 1.0, Scenario.LOW: 1.0}


class BrainState(NamedTuple):
    """Each runs from 0 (rest) to 1."""

    activation: float
    hypoxia: float
    collapse: float


@dataclass(frozen=True)
class Course:
    scenario: Scenario
    timeline: Timeline

    def state(self, time_s: float) -> BrainState:
        if self.scenario not in _DEEPEST:
            return BrainState(0.0, 0.0, 0.0)
        progress = self.progress(time_s)
        activation = np.interp(progress, (0, 0.05, 0.2), (0, 1, 0))
        hypoxia = _DEEPEST[self.scenario] * np.interp(progress, (0.15, 0.75), (0, 1))
        return BrainState(
            float(activation),
            float(hypoxia) * self.remaining(time_s, 18.0),
            self.collapse(time_s) * self.remaining(time_s, 6.0),
        )

    def progress(self, time_s: float) -> float:
        """The share of the exposure that has passed."""
        return _clamp((time_s - self.timeline.baseline_s) / self.timeline.exposure_s)

    def collapse(self, time_s: float, rise_s: float = _COLLAPSE_RISE_S, lead_s: float = 0) -> float:
        """Rises from 0 to 1 as the circulation fails, which only low tolerance comes to."""
        if self.scenario is not Scenario.LOW:
            return 0.0
        onset_s = self.timeline.recovery_start_s - COLLAPSE_BEFORE_OXYGEN_S - lead_s
        return _clamp((time_s - onset_s) / rise_s)

    def remaining(self, time_s: float, time_constant_s: float) -> float:
        """The share of an effect that is left, once oxygen is back and has reached the brain."""
        recovering_s = time_s - self.timeline.recovery_start_s - _LUNG_TO_BRAIN_S
        return math.exp(-max(0.0, recovering_s) / time_constant_s)

    def markers(self) -> list[Marker]:
        markers = [Marker(0.0, Phase.BASELINE.value)]
        if self.scenario is Scenario.REST:
            return markers
        end_s = self.timeline.recovery_start_s
        markers.append(Marker(self.timeline.baseline_s, Phase.EXPOSURE.value))
        if self.scenario is Scenario.LOW:
            markers += [
                Marker(end_s - FAINT_BEFORE_OXYGEN_S, FAINTED),
                Marker(end_s, OXYGEN_ON),
            ]
        return [*markers, Marker(end_s, Phase.RECOVERY.value)]


def _clamp(share: float) -> float:
    return min(1.0, max(0.0, share))
