"""What a synthetic subject goes through, and for how long. Light enough for `--help`."""

import math
from dataclasses import dataclass
from enum import StrEnum

from hypoxia_monitor.core.errors import InputError

# A collapse takes 25 s, and needs some decline before it.
MIN_EXPOSURE_S = 40.0
MAX_PHASE_S = 48 * 3600.0


class Scenario(StrEnum):
    """High, medium and low are degrees of tolerance to hypoxia."""

    REST = "rest"
    HIGH = "high"
    MEDIUM = "medium"
    LOW = "low"
    FLASH = "flash"


@dataclass(frozen=True)
class Timeline:
    """Lengths of the phases. A recovery of `math.inf` makes a recording without an end."""

    baseline_s: float = 90.0
    exposure_s: float = 180.0
    recovery_s: float = 90.0

    def __post_init__(self) -> None:
        _check_length("baseline", self.baseline_s, 0)
        _check_length("exposure", self.exposure_s, MIN_EXPOSURE_S)
        if self.recovery_s != math.inf:
            _check_length("recovery", self.recovery_s, 0)

    @property
    def recovery_start_s(self) -> float:
        return self.baseline_s + self.exposure_s

    @property
    def duration_s(self) -> float:
        return self.recovery_start_s + self.recovery_s


def default_timeline(scenario: Scenario) -> Timeline:
    # One round of the twelve flash trains takes longer than a newcomer's exposure.
    return Timeline(90, 430, 20) if scenario is Scenario.FLASH else Timeline()


def _check_length(phase: str, length_s: float, least_s: float) -> None:
    if not least_s <= length_s <= MAX_PHASE_S:
        raise InputError(
            f"The {phase} cannot last {length_s:g} s. Give {least_s:g} to {MAX_PHASE_S:g} seconds."
        )
