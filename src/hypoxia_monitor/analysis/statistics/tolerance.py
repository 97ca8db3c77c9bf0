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
# The share of that test which an exposure, and the seconds with readings in it, must cover.
_WHOLE_TEST = 0.95
_ENOUGH_READINGS = 0.8
_READING_HOLDS_S = 60.0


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
    """covered_s: for how long the rarer of the two signs was read."""

    lowest_spo2: float
    highest_pulse: float
    covered_s: float

    @property
    def meet_high_tolerance(self) -> bool:
        return self.lowest_spo2 >= LOWEST_SPO2 and self.highest_pulse <= HIGHEST_PULSE


@dataclass(frozen=True)
class Outcome:
    """Tolerance as the paper assigned it. None if the recording does not settle it.

    extremes: of the vital signs, where they decided.
    """

    tolerance: Tolerance | None
    extremes: VitalExtremes | None = None

    def contradicts(self, by_eeg: Tolerance | None) -> bool:
        """An exposure too short for the test still speaks against "low" if it went well."""
        if self.tolerance is None:
            return by_eeg is Tolerance.LOW and self.extremes is not None
        return by_eeg not in (None, self.tolerance)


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
    spo2 = {signs.time_s: signs.spo2 for signs in during if signs.spo2 is not None}
    pulse = {signs.time_s: signs.pulse for signs in during if signs.pulse is not None}
    if not spo2 or not pulse:
        return None
    covered_s = min(np.diff(list(read)).clip(max=_READING_HOLDS_S).sum() for read in (spo2, pulse))
    return VitalExtremes(min(spo2.values()), max(pulse.values()), float(covered_s))


def outcome_of(
    vitals: Sequence[VitalSigns], start_s: float, end_s: float, gave_way: bool
) -> Outcome:
    """gave_way: the person fainted, could not go on, or felt ill."""
    if gave_way:
        return Outcome(Tolerance.LOW)
    extremes = vital_extremes(vitals, start_s, end_s)
    if extremes is None:
        return Outcome(None)
    if not extremes.meet_high_tolerance:
        return Outcome(Tolerance.MEDIUM, extremes)
    is_whole = end_s - start_s >= _WHOLE_TEST * TEST_S
    is_read = extremes.covered_s >= _ENOUGH_READINGS * TEST_S
    return Outcome(Tolerance.HIGH if is_whole and is_read else None, extremes)
