"""Every message of the websocket. Times ending in _s count from a session's first sample."""

from enum import StrEnum
from typing import Literal, TypeVar

from hypoxia_monitor.core.alarms.board import State
from hypoxia_monitor.core.alarms.kinds import Kind, Priority
from hypoxia_monitor.monitor.models.codes import Codes, Worded
from hypoxia_monitor.monitor.models.fields import Model
from hypoxia_monitor.monitor.models.log import LogEntry
from hypoxia_monitor.monitor.models.views import SessionView


class SessionEvent(Model):
    """A numbered message, which a client that reconnects is sent again."""

    type: str
    seq: int = 0
    session: str


class EpochEvent(SessionEvent):
    type: Literal["epoch"] = "epoch"
    start_s: float
    pt: float | None
    ps: float | None
    rsf_ms: float | None
    asf: float | None
    energy: float | None
    valid: bool
    left_out: tuple[str, ...]
    alarm_pt: float | None
    """The number that the alarm compared with the threshold at the epoch's end."""
    threshold: float
    spo2: float | None
    pulse: float | None
    signals: dict[str, dict[str, float]] | None = None
    """The means of the slow signals that came during it, by stream and channel."""


class AlarmEvent(SessionEvent, Worded):
    codes = Codes("detail")

    type: Literal["alarm"] = "alarm"
    kind: Kind
    priority: Priority
    state: State
    time_s: float
    detail: str


class SessionChanged(SessionEvent):
    type: Literal["session"] = "session"
    view: SessionView


class LogEvent(SessionEvent):
    type: Literal["log"] = "log"
    entry: LogEntry


class SpectrumEvent(SessionEvent):
    """A minute's generalised spectrum, as shares of Asf, at step_hz, 2 * step_hz and so on."""

    type: Literal["spectrum"] = "spectrum"
    start_s: float
    rsf_ms: float | None
    asf: float | None
    step_hz: float
    amplitudes: tuple[float, ...] | None


class Supply(StrEnum):
    ABSENT = "absent"
    LIVE = "live"
    STALE = "stale"


class Reading(Model):
    """A session's numbers now. Those that are out of date are null."""

    session: str
    time_s: float
    eeg: Supply
    pt: float | None
    ps: float | None
    alarm_pt: float | None
    threshold: float
    calibration_collected_s: float
    vitals: Supply
    spo2: float | None
    pulse: float | None
    gas_permitted: bool
    """For a valve to follow. Silence means no."""


class Heartbeat(Worded):
    codes = Codes("speaker_problem")

    type: Literal["heartbeat"] = "heartbeat"
    seq: int
    """Of the latest numbered message."""
    sound_paused_s: float
    readings: tuple[Reading, ...]
    speaker_problem: str | None = None
    """Why the monitor's computer cannot sound an alarm, although it is meant to."""


class SoundChanged(Model):
    type: Literal["sound"] = "sound"
    sound_paused_s: float


class Snapshot(Model):
    type: Literal["snapshot"] = "snapshot"
    protocol: Literal[1] = 1
    seq: int
    resumed: bool
    """Whether every message after `since` follows."""
    sound_paused_s: float
    sessions: tuple[SessionView, ...]
    readings: tuple[Reading, ...]


class TraceMessage(Model):
    type: Literal["trace"] = "trace"
    session: str
    start_s: float
    sfreq: float
    ch_names: tuple[str, ...]
    samples: list[list[float]]
    """A list for each channel, in microvolts, filtered as for Pt."""


_Event = TypeVar("_Event", bound=SessionEvent)


class History(Model):
    """All that a session has produced, oldest first."""

    epochs: list[EpochEvent]
    spectra: list[SpectrumEvent]
    log: list[LogEvent]

    def including(self, events: list[SessionEvent], after_s: float) -> "History":
        events = [event for event in events if getattr(event, "start_s", after_s) >= after_s]

        def merged(known: list[_Event], kind: type[_Event]) -> list[_Event]:
            by_seq = {e.seq: e for e in (*known, *events) if isinstance(e, kind)}
            return list(by_seq.values())

        return History(
            epochs=merged(self.epochs, EpochEvent),
            spectra=merged(self.spectra, SpectrumEvent),
            log=merged(self.log, LogEvent),
        )
