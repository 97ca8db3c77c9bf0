"""What the pipeline reports. Times are seconds since the first sample; a missing value is None."""

from dataclasses import dataclass
from enum import StrEnum

from hypoxia_monitor.core.alarms.kinds import Condition
from hypoxia_monitor.core.arrays import Floats


@dataclass(frozen=True)
class Epoch:
    """The paper's parameters of one epoch, from all usable channels but those in `left_out`."""

    start_s: float
    pt: float | None
    ps: float | None
    rsf_ms: float | None
    asf: float | None
    energy: float | None
    valid: bool
    left_out: tuple[str, ...] = ()


@dataclass(frozen=True)
class Judgement:
    """The number that the alarm compared with the threshold; None if it could not judge."""

    time_s: float
    alarm_pt: float | None
    threshold: float


@dataclass(frozen=True)
class Relapse:
    """Slowing is back after seconds without it, while the pre-syncope alarm still stands."""

    time_s: float


class ChannelState(StrEnum):
    GOOD = "good"
    FLAT = "flat"
    RAILED = "railed"
    NOISY = "noisy"
    MISSING = "missing"


@dataclass(frozen=True)
class ChannelQuality:
    site: str
    state: ChannelState
    reason: str = ""


@dataclass(frozen=True)
class Quality:
    """The state of every site, reported at the start and when one changes."""

    time_s: float
    channels: tuple[ChannelQuality, ...]


class ThresholdOrigin(StrEnum):
    DEFAULT = "default"
    CALIBRATED = "calibrated"
    MANUAL = "manual"


@dataclass(frozen=True)
class Baseline:
    """Medians over the epochs of an accepted baseline."""

    start_s: float
    end_s: float
    pt: float
    ps: float | None
    rsf_ms: float | None
    asf: float | None


@dataclass(frozen=True)
class Calibration:
    """The threshold in force, and how the collection of a baseline stands.

    refusal: why the last baseline was not accepted, and what to do.
    """

    time_s: float
    threshold: float
    origin: ThresholdOrigin
    collecting: bool
    collected_s: float
    needed_s: float
    baseline: Baseline | None = None
    refusal: str | None = None


@dataclass(frozen=True)
class Scale:
    """The factor assumed between the source's values and microvolts, and the ground for it."""

    time_s: float
    microvolts_per_unit: float
    reason: str


@dataclass(frozen=True)
class Gap:
    start_s: float
    end_s: float


@dataclass(frozen=True, eq=False)
class Trace:
    """Conditioned signal: (n_channels, n_samples) in microvolts, finite, about 1 s of it."""

    start_s: float
    sfreq: float
    ch_names: tuple[str, ...]
    samples: Floats
    left_out: tuple[str, ...] = ()


Result = Epoch | Judgement | Relapse | Quality | Calibration | Scale | Gap | Trace | Condition
