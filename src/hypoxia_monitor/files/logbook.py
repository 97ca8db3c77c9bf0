"""What happened in a stored session, as its log tells it once the corrections are applied."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from hypoxia_monitor.core.alarms.kinds import Kind, Priority
from hypoxia_monitor.core.results import Calibration
from hypoxia_monitor.core.settings import Limits, Phase
from hypoxia_monitor.files.course import Noted
from hypoxia_monitor.files.phase_spans import PhaseSpan


@dataclass(frozen=True)
class RaisedAlarm:
    """seq: of the log's entry that raised it. end_s: when its cause ended, or it was raised anew.

    answered_after_s: until the first acknowledgement.
    is_true: as someone judged it afterwards.
    """

    seq: int
    kind: Kind
    priority: Priority
    start_s: float
    end_s: float | None = None
    answered_by: str | None = None
    answered_after_s: float | None = None
    is_true: bool | None = None


class LivePoint(NamedTuple):
    """What the alarm compared at the end of an epoch."""

    time_s: float
    alarm_pt: float | None
    threshold: float


@dataclass(frozen=True)
class Logbook:
    """Lists are in time order. Gas, limits and the like are as they stood last.

    checks: the test alarms, what was amiss before the gas, and when gas was permitted.
    """

    duration_s: float
    ended_at: datetime | None
    version: str
    chair: int
    gas: str | None
    altitude_m: float | None
    protocol: str | None
    planned_exposure_s: float | None
    end_reason: str | None
    limits: Limits
    calibration: Calibration
    operators: list[str]
    phases: list[PhaseSpan]
    phase_starts: list[Noted]
    markers: list[Noted]
    alarms: list[RaisedAlarm]
    pauses: list[Noted]
    checks: list[Noted]
    corrections: list[Noted]
    trend: list[LivePoint]

    @property
    def exposure_s(self) -> float:
        return sum(one.end_s - one.start_s for one in self.phases if one.phase is Phase.EXPOSURE)

    @property
    def n_presyncope(self) -> int:
        """Without those that were marked false."""
        return sum(one.kind is Kind.PRESYNCOPE and one.is_true is not False for one in self.alarms)
