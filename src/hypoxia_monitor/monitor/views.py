"""What is known about subjects and sessions, as it is stored and as clients see it."""

import math
from dataclasses import replace
from enum import StrEnum
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    StringConstraints,
    model_validator,
)

from hypoxia_monitor.core.alarms.board import Alarm, State
from hypoxia_monitor.core.alarms.kinds import Kind, Priority
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.vital_signs import check_limits
from hypoxia_monitor.core.results import Calibration, ChannelQuality, Scale
from hypoxia_monitor.core.settings import ChannelSettings, Limits, Phase, Rule
from hypoxia_monitor.files.origin import Origin

MOST_CHAIRS = 48

_ONE_LINE = r"^[^\x00-\x1f\x7f]*$"
Name = Annotated[str, StringConstraints(min_length=1, max_length=200, pattern=_ONE_LINE)]
SubjectCode = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=64, pattern=_ONE_LINE)
]
AlarmThreshold = Annotated[float, Field(gt=0, lt=1)]
Altitude = Annotated[float, Field(ge=-500, le=30_000)]
ChairNumber = Annotated[int, Field(ge=1, le=MOST_CHAIRS)]
PhaseLength = Annotated[float, Field(ge=1, le=86_400)]


def _check_text(channels: ChannelSettings) -> ChannelSettings:
    if not all(text.isprintable() for text in (*(channels.order or ()), channels.unit or "")):
        raise ValueError("A label or the unit has a character that cannot be shown")
    return channels


Channels = Annotated[ChannelSettings, AfterValidator(_check_text)]


class Model(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        use_attribute_docstrings=True,
        json_schema_serialization_defaults_required=True,
    )


class Protocol(Model):
    """How a lab runs an exposure. A session keeps a copy, which later edits do not reach."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    name: SubjectCode
    gas: Name | None = None
    altitude_m: Altitude | None = None
    baseline_s: PhaseLength | None = None
    """The planned lengths are counted down. No phase starts by itself."""
    exposure_s: PhaseLength | None = None
    recovery_s: PhaseLength | None = None
    limits: Limits = Limits()
    """A null leaves the session's limit as it is, so that no protocol turns an alarm off."""

    def check(self) -> None:
        check_limits(self.limits)
        if (self.exposure_s or 0) > (self.limits.longest_exposure_s or math.inf):
            raise InputError(
                "The planned exposure is longer than the longest allowed. Correct one of them."
            )

    def limits_over(self, usual: Limits) -> Limits:
        return replace(usual, **{k: v for k, v in vars(self.limits).items() if v is not None})


class EndReason(StrEnum):
    """Why an exposure ended."""

    PLANNED = "planned"
    TIME_LIMIT = "time_limit"
    EEG_ALARM = "eeg_alarm"
    VITAL_SIGNS = "vital_signs"
    SYMPTOMS = "symptoms"
    SUBJECT_ASKED = "subject_asked"
    FAINTED = "fainted"
    TECHNICAL = "technical"
    OTHER = "other"


class Span(Model):
    start_s: float
    end_s: float


class VitalSource(Model):
    """Where SpO2 or the pulse is read."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    stream: Name
    """Name or source id of any stream. For the session's EEG stream, as the session has it."""
    channel: Name | None = None
    """Its label, or its number from 1. Null finds it by its label."""

    def __str__(self) -> str:
        return f"{self.stream}, channel {self.channel}" if self.channel else self.stream


class Chair(Model):
    """What a chair remembers of the latest session that named it."""

    number: int
    stream: str | None = None
    """Null once another chair has taken it."""
    channels: ChannelSettings = ChannelSettings()
    marker_stream: str | None = None
    vitals_stream: str | None = None
    spo2_source: VitalSource | None = None
    pulse_source: VitalSource | None = None


CHAIR_SETUP = Chair.model_fields.keys() - {"number", "stream"}


class SessionPlan(Model):
    """What a session starts with."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    stream: Name
    """Name of the EEG stream, or its source id."""
    subject: SubjectCode | None = None
    """A pseudonymous code. A new one adds the subject."""
    threshold: AlarmThreshold | None = None
    """Null calibrates it from the baseline."""
    rule: Rule = Rule.GUARDED
    channels: Channels = ChannelSettings()
    limits: Limits = Limits()
    gas: Name | None = None
    """The gas mixture, such as "8 % O2"."""
    altitude_m: Altitude | None = None
    marker_stream: Name | None = None
    """Null takes the stream named "<stream>-markers", if there is one."""
    vitals_stream: Name | None = None
    """Null takes "<stream>-vitals", or the EEG stream's own SpO2 and pulse channels."""
    chair: ChairNumber | None = None
    """It remembers the streams for next time. Null takes a free one, and changes no memory."""
    protocol: Protocol | None = None
    """Its gas, altitude and limits fill what is left out."""
    spo2_source: VitalSource | None = None
    """Null finds it by its label, as `vitals_stream` says. So too for the pulse."""
    pulse_source: VitalSource | None = None
    _limits_named: tuple[str, ...] = ()

    @model_validator(mode="wrap")
    @classmethod
    def _note_named_limits(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """`Limits` cannot tell a null, which means no limit, from one that was left out."""
        plan = validate(given)
        if isinstance(given, dict) and (limits := given.get("limits")):
            plan._limits_named = tuple(limits if isinstance(limits, dict) else vars(limits))
        return plan

    def limits_over(self, usual: Limits) -> Limits:
        named = {k: v for k, v in vars(self.limits).items() if k in self._limits_named}
        return replace(self.protocol.limits_over(usual) if self.protocol else usual, **named)


class Link(StrEnum):
    SEARCHING = "searching"
    CONNECTED = "connected"
    REFUSED = "refused"
    REPLACED = "replaced"


class Connection(Model):
    state: Link = Link.SEARCHING
    """refused: ambiguous or unusable. replaced: it may be another person's, until confirmed."""
    detail: str = ""
    """The cause and what to do, unless it is connected."""
    sender: str = ""
    """Which one, while it is connected."""
    sfreq: float | None = None
    ch_names: tuple[str, ...] = ()
    """Every channel's label as the stream sends it; "" where it sends none."""
    notes: tuple[str, ...] = ()
    """What the operator should know of the stream, such as that its chunks delay the alarm."""


class EarlierBaseline(Model):
    session: str
    started_at: AwareDatetime
    origin: Origin
    pt: float
    ps: float | None


class SessionView(Model):
    id: str
    subject: str | None
    stream: str
    started_at: AwareDatetime
    ended_at: AwareDatetime | None = None
    version: str
    """Of the monitor that started it."""
    origin: Origin = Origin.LIVE
    rule: Rule
    phase: Phase = Phase.BASELINE
    phase_started_s: float = 0.0
    """An exposure that is taken up again within 2 minutes counts from its first start."""
    chair: int | None = None
    """Null only in sessions that ended before there were chairs."""
    protocol: Protocol | None = None
    last_exposure: Span | None = None
    """The latest that has ended."""
    end_reason: EndReason | None = None
    """Why that one ended. Symptoms are markers, such as "symptom: dizziness"."""
    gas: str | None
    altitude_m: float | None
    limits: Limits
    channels: ChannelSettings
    marker_stream: str | None
    vitals_stream: str | None
    spo2_source: VitalSource | None = None
    pulse_source: VitalSource | None = None
    connection: Connection = Connection()
    vitals_connection: Connection = Connection()
    """Of the stream of SpO2 and pulse. Of two, the one that is worse off."""
    scale: Scale | None = None
    calibration: Calibration
    """The threshold in force and its origin. Heartbeats carry the progress of a calibration."""
    earlier_baselines: tuple[EarlierBaseline, ...] = ()
    """The subject's latest ones, oldest first."""
    quality: tuple[ChannelQuality, ...] = ()
    alarms: tuple[Alarm, ...] = ()
    """Every alarm that stands, the most urgent first."""


class Subject(Model):
    id: int
    code: str
    notes: str
    baselines: tuple[EarlierBaseline, ...] = ()


class Topic(StrEnum):
    SESSION = "session"
    CONNECTION = "connection"
    GAP = "gap"
    PHASE = "phase"
    MARKER = "marker"
    THRESHOLD = "threshold"
    SETTING = "setting"
    ALARM = "alarm"
    SOUND = "sound"
    CORRECTION = "correction"


class LoggedAlarm(Model):
    kind: Kind
    priority: Priority
    state: State


class Correction(Model):
    """What an earlier entry should say. Of several for one entry, the latest holds."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    topic: Literal["marker", "phase", "alarm", "end_reason"]
    of: int | None = None
    """The `seq` of the marker, the phase's start or the alarm's raising. Null adds one."""
    text: Name | None
    """The marker's text, the phase, "true" or "false", or the end reason. Null withdraws it."""
    time_s: Annotated[float, Field(ge=0, le=10**9)] | None = None
    """Null keeps the time. The log has it filled in."""
    reason: Name | None = None


class LogEntry(Model):
    at: AwareDatetime
    time_s: float
    topic: Topic
    text: str
    """For a marker, its text; for a phase, its name; otherwise a sentence."""
    who: str | None = None
    """Null for what the monitor did itself."""
    alarm: LoggedAlarm | None = None
    correction: Correction | None = None
