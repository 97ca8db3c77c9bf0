"""The three chairs of the demonstration."""

import math
from typing import NamedTuple

from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.simulator.scenario import Scenario, Timeline
from hypoxia_monitor.simulator.subject import simulate

_SPEED = 3.0
_BASELINE_S = 68.0  # Calibration needs 60 clean seconds.
# Scenario, seed and exposure. The others are still exposed when the last chair collapses.
_CHAIRS = ((Scenario.HIGH, 1, 300.0), (Scenario.MEDIUM, 2, 240.0), (Scenario.LOW, 3, 50.0))


class DemoChair(NamedTuple):
    name: str
    subject: str
    recording: Recording
    speed: float


def demo_chairs() -> list[DemoChair]:
    """Endless recordings. The last chair collapses about 30 s after the start."""
    return [
        DemoChair(
            f"demo-seat-{number}",
            f"DEMO-{scenario.upper()}",
            simulate(scenario, seed, Timeline(_BASELINE_S, exposure_s, math.inf)),
            _SPEED,
        )
        for number, (scenario, seed, exposure_s) in enumerate(_CHAIRS, start=1)
    ]
