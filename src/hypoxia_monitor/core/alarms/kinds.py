"""Every kind of alarm, and its priority."""

from dataclasses import dataclass
from enum import StrEnum

from hypoxia_monitor.core.settings import Phase

NO_DATA_AFTER_S = 2.0


class Kind(StrEnum):
    # Of two alarms that rank alike otherwise, the kind that is listed earlier comes first.
    FAINTED = "fainted"
    PRESYNCOPE = "presyncope"
    FLAT_EEG = "flat_eeg"
    THRESHOLD_LOW = "threshold_low"
    SPO2_LOW = "spo2_low"
    PULSE_LOW = "pulse_low"
    PULSE_HIGH = "pulse_high"
    PULSE_DROP = "pulse_drop"
    EXPOSURE_TIME = "exposure_time"
    MONITOR_FAULT = "monitor_fault"
    NO_DATA = "no_data"
    TEST = "test"
    UNMARKED_EXPOSURE = "unmarked_exposure"
    NO_VITALS = "no_vitals"
    POOR_SIGNAL = "poor_signal"
    NO_BASELINE = "no_baseline"
    NARROW_BAND = "narrow_band"
    WRONG_RATE = "wrong_rate"
    RECORDING_FAILED = "recording_failed"
    CAUTION = "caution"
    BAD_CHANNEL = "bad_channel"


class Priority(StrEnum):
    HIGH = "high"
    MEDIUM = "medium"
    LOW = "low"


OF_VITAL_SIGNS = frozenset({Kind.SPO2_LOW, Kind.PULSE_LOW, Kind.PULSE_HIGH, Kind.PULSE_DROP})
OF_THE_EEG = frozenset({Kind.PRESYNCOPE, Kind.FLAT_EEG, Kind.THRESHOLD_LOW})
LATCHING = OF_THE_EEG | OF_VITAL_SIGNS | {Kind.EXPOSURE_TIME}


@dataclass(frozen=True)
class Condition:
    """The cause of an alarm began, ended, or changed its detail (words for the operator)."""

    kind: Kind
    present: bool
    time_s: float
    detail: str = ""


def priority_of(kind: Kind, phase: Phase) -> Priority:
    if kind in LATCHING or kind in (Kind.FAINTED, Kind.MONITOR_FAULT, Kind.TEST):
        return Priority.HIGH
    if kind is Kind.NO_DATA and phase is Phase.EXPOSURE:
        return Priority.HIGH
    return Priority.LOW if kind in (Kind.CAUTION, Kind.BAD_CHANNEL) else Priority.MEDIUM
