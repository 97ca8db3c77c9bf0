"""The entries of a session's log."""

from enum import StrEnum
from typing import Annotated, Literal

from pydantic import (
    AwareDatetime,
    Field,
)

from hypoxia_monitor.core.alarms.board import State
from hypoxia_monitor.core.alarms.kinds import Kind, Priority
from hypoxia_monitor.monitor.models.codes import Codes, Worded
from hypoxia_monitor.monitor.models.fields import Model, Name, Strict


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
    CHECK = "check"
    GAS = "gas"
    CORRECTION = "correction"
    SUBJECT = "subject"


class LoggedAlarm(Model):
    kind: Kind
    priority: Priority
    state: State


class Correction(Strict):
    """What an earlier entry should say. Of several for one entry, the latest holds."""

    topic: Literal["marker", "phase", "alarm", "end_reason"]
    of: int | None = None
    """The `seq` of the marker, the phase's start or the alarm's raising. Null adds one."""
    text: Name | None
    """The marker's text, the phase, "true" or "false", or the end reason. Null withdraws it."""
    time_s: Annotated[float, Field(ge=0, le=10**9)] | None = None
    """Null keeps the time. The log has it filled in."""
    reason: Name | None = None


class Move(Model):
    """The codes under which a session was and is filed. "***" is a subject who has been erased."""

    was: str | None
    now: str | None


class LogEntry(Worded):
    codes = Codes("text", "who")

    at: AwareDatetime
    time_s: float
    topic: Topic
    text: str
    """For a marker, its text; for a phase, its name; otherwise a sentence."""
    who: str | None = None
    """Null for what the monitor did itself."""
    alarm: LoggedAlarm | None = None
    correction: Correction | None = None
    move: Move | None = None
