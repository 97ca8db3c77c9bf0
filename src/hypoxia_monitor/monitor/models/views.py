"""Sessions and subjects as clients see them."""

import re
from enum import StrEnum
from typing import Annotated, Literal

from pydantic import AwareDatetime, Field

from hypoxia_monitor.core.alarms.board import Alarm
from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.judging.vital_signs import Sign
from hypoxia_monitor.core.results import Calibration, ChannelQuality, Scale
from hypoxia_monitor.core.settings import ChannelSettings, Limits, Phase, Rule
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.models.codes import Codes, Worded
from hypoxia_monitor.monitor.models.fields import Model
from hypoxia_monitor.monitor.models.log import Move
from hypoxia_monitor.monitor.models.plans import Protocol, SerialOximeter, VitalSource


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


class GasStop(StrEnum):
    """What withholds the gas, where no alarm does."""

    OPERATOR = "operator"
    OXYGEN = "oxygen"
    RESTART = "restart"
    CORRECTION = "correction"


class Trend(Model):
    """A slow signal, whose means the epochs carry."""

    stream: str
    channel: str
    unit: str


class Span(Model):
    start_s: float
    end_s: float


class Link(StrEnum):
    SEARCHING = "searching"
    CONNECTED = "connected"
    REFUSED = "refused"
    REPLACED = "replaced"


class Connection(Worded):
    codes = Codes("detail", "sender", "notes")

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
    chair: int
    protocol: Protocol | None = None
    last_exposure: Span | None = None
    """The latest that has ended."""
    end_reason: EndReason | None = None
    """Why that one ended. Symptoms are markers, such as "symptom: dizziness"."""
    oxygen_given_s: float | None = None
    """When an operator last recorded oxygen. A new baseline or exposure makes it null."""
    fainted_s: float | None = None
    """The time of the latest marker "fainted"."""
    gas: str | None
    gas_permitted: bool = False
    """True only in exposure, and only while nothing withholds it."""
    gas_withheld: Kind | GasStop | None = None
    """What first withheld the gas. It stays until an operator permits gas again."""
    altitude_m: float | None
    limits: Limits
    unmeasured: tuple[Sign, ...] = ()
    """No oximeter has sent these, and their limits are only the defaults."""
    channels: ChannelSettings
    marker_stream: str | None
    vitals_stream: str | None
    spo2_source: VitalSource | None = None
    pulse_source: VitalSource | None = None
    serial_oximeter: SerialOximeter | None = None
    signal_streams: tuple[str, ...] = ()
    signal_connections: dict[str, Connection] = Field(default_factory=dict)
    """Of `signal_streams`, except those that bring the session's EEG or vital signs."""
    trends: tuple[Trend, ...] = ()
    connection: Connection = Connection()
    vitals_connection: Connection = Connection()
    """Of the stream of SpO2 and pulse. Of two, the one that is worse off."""
    scale: Annotated[Scale, Codes("reason")] | None = None
    calibration: Annotated[Calibration, Codes("refusal")]
    """The threshold in force and its origin. Heartbeats carry the progress of a calibration."""
    earlier_baselines: tuple[EarlierBaseline, ...] = ()
    """The subject's latest ones, oldest first."""
    quality: tuple[Annotated[ChannelQuality, Codes("reason")], ...] = ()
    alarms: tuple[Annotated[Alarm, Codes("detail")], ...] = ()
    """Every alarm that stands, the most urgent first."""


def replayed_session(view: SessionView) -> str | None:
    """The id of the stored session that this one plays again."""
    match = re.fullmatch(r"replay-(\d{8}-\d{6}-\w{6})-\w{4}", view.stream)
    return match[1] if match else None


def baseline_of(view: SessionView) -> EarlierBaseline | None:
    """A replay or a simulated signal says nothing of the person."""
    if (own := view.calibration.baseline) is None or view.origin is not Origin.LIVE:
        return None
    return EarlierBaseline(
        session=view.id, started_at=view.started_at, origin=view.origin, pt=own.pt, ps=own.ps
    )


class SessionMove(Move):
    session: str
    at: AwareDatetime
    who: str


class Subject(Model):
    id: int
    code: str
    notes: str
    former_codes: tuple[str, ...] = ()
    """Those from which it was renamed, or that were merged into it."""
    baselines: tuple[EarlierBaseline, ...] = ()
    moves: tuple[SessionMove, ...] = ()
    """Of sessions to and from this subject, oldest first."""


class Erasure(Model):
    """All that is left of a subject or a session."""

    at: AwareDatetime
    who: str
    what: Literal["subject", "session"]
    n_sessions: int
    """With their replays."""
