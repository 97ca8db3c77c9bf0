"""What is known about subjects and sessions, as it is stored and as clients see it."""

from dataclasses import replace
from enum import StrEnum
from typing import Annotated, Any, Self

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
from hypoxia_monitor.core.results import Calibration, ChannelQuality, Scale
from hypoxia_monitor.core.settings import ChannelSettings, Limits, Phase, Rule
from hypoxia_monitor.files.origin import Origin

_ONE_LINE = r"^[^\x00-\x1f\x7f]*$"
Name = Annotated[str, StringConstraints(min_length=1, max_length=200, pattern=_ONE_LINE)]
SubjectCode = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=64, pattern=_ONE_LINE)
]
AlarmThreshold = Annotated[float, Field(gt=0, lt=1)]
Altitude = Annotated[float, Field(ge=-500, le=30_000)]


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
        return replace(usual, **named)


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
    gas: str | None
    altitude_m: float | None
    limits: Limits
    channels: ChannelSettings
    marker_stream: str | None
    vitals_stream: str | None
    connection: Connection = Connection()
    vitals_connection: Connection = Connection()
    """Of the stream of SpO2 and pulse."""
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


class LoggedAlarm(Model):
    kind: Kind
    priority: Priority
    state: State


class LogEntry(Model):
    at: AwareDatetime
    time_s: float
    topic: Topic
    text: str
    """For a marker, its text; for a phase, its name; otherwise a sentence."""
    who: str | None = None
    """Null for what the monitor did itself."""
    alarm: LoggedAlarm | None = None
