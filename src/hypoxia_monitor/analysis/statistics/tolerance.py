"""Tolerance of hypoxia: this project's numeric reading of Rozhkov et al. (2019)."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from hypoxia_monitor.analysis.statistics.cloud import Cloud
from hypoxia_monitor.core.judging.vital_signs import VitalSigns

MIN_EPOCHS = 15
# Just beyond the 13 % by which one person's resting Pt varies (Trifonov and Panasevich 2022).
SHIFT = 0.15
# The paper's own test of high tolerance.
TEST_S = 900.0
LOWEST_SPO2 = 57.0
HIGHEST_PULSE = 110.0


class Tolerance(StrEnum):
    HIGH = "high"
    MEDIUM = "medium"
    LOW = "low"


@dataclass(frozen=True)
class Pattern:
    """tolerance: None if there is too little to judge, or if none of the three patterns fits.

    shift: median Pt of the later half of the exposure over that of the baseline, minus 1.
    """

    tolerance: Tolerance | None
    shift: float | None


@dataclass(frozen=True)
class VitalExtremes:
    lowest_spo2: float
    highest_pulse: float

    @property
    def meet_high_tolerance(self) -> bool:
        return self.lowest_spo2 >= LOWEST_SPO2 and self.highest_pulse <= HIGHEST_PULSE


def later_half(spans: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    """Hypoxia takes minutes to build up, so the start of an exposure still looks like rest."""
    return [((start_s + end_s) / 2, end_s) for start_s, end_s in spans]


def tolerance_pattern(baseline: Cloud, late_exposure: Cloud, alarmed: bool) -> Pattern:
    """alarmed: the exposure raised a pre-syncope alarm.

    Epochs under the paper's line are not enough for "low": blinks put them there at rest.
    """
    shift = None
    if min(len(baseline), len(late_exposure)) >= MIN_EPOCHS:
        shift = float(np.median(late_exposure.pt) / np.median(baseline.pt)) - 1
    if alarmed:
        return Pattern(Tolerance.LOW, shift)
    if shift is None or shift >= SHIFT:
        return Pattern(None, shift)
    return Pattern(Tolerance.MEDIUM if shift <= -SHIFT else Tolerance.HIGH, shift)


def vital_extremes(
    vitals: Sequence[VitalSigns], start_s: float, end_s: float
) -> VitalExtremes | None:
    """Over the first 15 min of an exposure. None unless it has both signs."""
    during = [signs for signs in vitals if start_s <= signs.time_s <= min(end_s, start_s + TEST_S)]
    spo2 = [signs.spo2 for signs in during if signs.spo2 is not None]
    pulse = [signs.pulse for signs in during if signs.pulse is not None]
    return VitalExtremes(min(spo2), max(pulse)) if spo2 and pulse else None
