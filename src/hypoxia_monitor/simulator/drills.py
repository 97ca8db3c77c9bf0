"""Exercises for operators: a group of simulated people, one of whom has a mishap."""

import random
from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

from hypoxia_monitor.core.signal.markers import phase_of
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.simulator.scenario import Scenario, Timeline
from hypoxia_monitor.simulator.subject import simulate

_BASELINE_S, _RECOVERY_S = 80.0, 60.0
_MISHAP_AFTER_S = (60, 120)
_FAULT_S = 30
_N_PEOPLE = 100


class Mishap(StrEnum):
    COLLAPSE = "collapse"
    LOST_EEG = "lost_eeg"
    LOOSE_ELECTRODE = "loose_electrode"
    NONE = "none"


_FAULTS = {Mishap.LOST_EEG: "restart", Mishap.LOOSE_ELECTRODE: "noisy:T3=150"}


class DrillChair(NamedTuple):
    recording: Recording
    faults: tuple[str, ...]


def drill_chairs(mishap: Mishap, n_chairs: int, rng: random.Random) -> list[DrillChair]:
    """The trainee cannot know who has the mishap, or when. The others stay exposed past it."""
    unlucky, after_s = rng.randrange(n_chairs), rng.randint(*_MISHAP_AFTER_S)
    chairs = []
    for place, person in enumerate(rng.sample(range(_N_PEOPLE), n_chairs)):
        own = mishap if place == unlucky else Mishap.NONE
        scenario, more_s = (Scenario.LOW, 0) if own is Mishap.COLLAPSE else (Scenario.HIGH, 45)
        timeline = Timeline(_BASELINE_S, after_s + more_s, _RECOVERY_S)
        recording = simulate(scenario, person, timeline)
        # To mark the faint and the oxygen is the trainee's part.
        phases = [marker for marker in recording.markers if phase_of(marker.text)]
        faults = (f"{_FAULTS[own]}@{_BASELINE_S + after_s}+{_FAULT_S}",) if own in _FAULTS else ()
        chairs.append(DrillChair(replace(recording, markers=phases), faults))
    return chairs
