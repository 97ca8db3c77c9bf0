"""What a person can choose about the analysis, before it starts and while it runs."""

from dataclasses import dataclass, field, replace
from enum import StrEnum

SFREQ = 250
EPOCH_S = 4.0
DEFAULT_THRESHOLD = 0.125
SITES = (
    *("Fp1", "Fp2", "F7", "F3", "F4", "F8", "T3", "C3"),
    *("C4", "T4", "T5", "P3", "P4", "T6", "O1", "O2"),
)


class Rule(StrEnum):
    GUARDED = "guarded"
    PAPER = "paper"


class EpochBand(StrEnum):
    """In Hz: those of the papers of 2019 and 2022."""

    TO_70_HZ = "0.5-70"
    TO_30_HZ = "0.5-30"


class Phase(StrEnum):
    BASELINE = "baseline"
    EXPOSURE = "exposure"
    RECOVERY = "recovery"


@dataclass(frozen=True)
class ChannelSettings:
    """What an amplifier does not say about its channels, or says wrongly.

    order: labels of the source's first channels, in order; "-" skips one.
    unit: V, mV, uV or nV.
    scale: units per sent value, for integer counts; microvolts when no unit is given.
    """

    order: tuple[str, ...] | None = None
    unit: str | None = None
    scale: float | None = None


@dataclass(frozen=True)
class PipelineSettings:
    """threshold: given by hand; None calibrates it from the baseline.

    baseline: start and end in seconds; None takes the first clean minute of the baseline phase.
    subset, epoch_s: for research. The alarm is judged only on the sites, at 4 s.
    band: of the published epochs alone. The alarm keeps its own.
    """

    channels: ChannelSettings = field(default_factory=ChannelSettings)
    threshold: float | None = None
    rule: Rule = Rule.GUARDED
    baseline: tuple[float, float] | None = None
    as_recorded: bool = False
    subset: tuple[str, ...] | None = None
    epoch_s: float = EPOCH_S
    band: EpochBand = EpochBand.TO_70_HZ

    @property
    def judges_alarm(self) -> bool:
        """A threshold holds only for the paper's sites and length of epoch."""
        return self.subset is None and self.epoch_s == EPOCH_S


@dataclass(frozen=True)
class Limits:
    """The lab's alarm limits for SpO2 (%), pulse (1/min) and time. None is "no limit".

    pulse_drop: by how much the pulse may fall within 30 s of an exposure.
    """

    spo2_low: float | None = None
    pulse_low: float | None = None
    pulse_high: float | None = None
    pulse_drop: float | None = None
    longest_exposure_s: float | None = None

    @property
    def named(self) -> dict[str, float | None]:
        """Those that are set."""
        return {name: limit for name, limit in vars(self).items() if limit is not None}

    def over(self, usual: "Limits") -> "Limits":
        """The usual limits, with those that are set here in their place."""
        return replace(usual, **self.named)


DEFAULT_LIMITS = Limits(spo2_low=55, pulse_low=40, pulse_high=180, pulse_drop=30)


@dataclass(frozen=True)
class SetPhase:
    """began_s: when, by the log. The pipeline takes a change up between two of its steps."""

    phase: Phase
    began_s: float | None = None


@dataclass(frozen=True)
class SetThreshold:
    """None goes back to the calibrated threshold, or to the default until there is one."""

    threshold: float | None


@dataclass(frozen=True)
class Recalibrate:
    """Collect a new baseline. The present threshold holds until that one is accepted."""


@dataclass(frozen=True)
class SetChannels:
    channels: ChannelSettings


@dataclass(frozen=True)
class SetLimits:
    limits: Limits


PipelineControl = SetPhase | SetThreshold | Recalibrate | SetChannels
Control = PipelineControl | SetLimits


@dataclass(frozen=True)
class TimedControl:
    """A change made during a session, kept so that re-analysis makes it at the same moment."""

    time_s: float
    control: Control
