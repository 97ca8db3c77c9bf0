"""One session's alarms: latching and acknowledgement. Callers pass the time in.

    cleared --raised--> active --acknowledged--> acknowledged --ended--> cleared
                        active --ended--> latched --acknowledged--> cleared
                                          latched --raised--> active

Only the kinds in LATCHING latch; the others clear when their condition ends. An acknowledged
alarm sounds again after a while, or at once when a high one is raised.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum

from hypoxia_monitor.core.alarms.kinds import (
    LATCHING,
    OF_THE_EEG,
    Condition,
    Kind,
    Priority,
    priority_of,
)
from hypoxia_monitor.core.alarms.ranking import danger_of, urgency_of
from hypoxia_monitor.core.settings import Phase

LONGEST_SILENCE_S = 120.0
# An acknowledged false alarm must not hide a true one for longer than it takes to give oxygen.
_SHORTER_SILENCE_S = dict.fromkeys((Kind.FAINTED, *OF_THE_EEG), 20.0)


class State(StrEnum):
    ACTIVE = "active"
    ACKNOWLEDGED = "acknowledged"
    LATCHED = "latched"
    CLEARED = "cleared"


@dataclass(frozen=True)
class Alarm:
    """since_s: session time at which it was raised. sounding: unless sound is paused for all.

    urgency and danger always follow from the other fields, whatever was given or stored. They are
    fields so that clients are sent them.
    """

    kind: Kind
    priority: Priority
    state: State
    since_s: float
    detail: str
    sounding: bool
    urgency: int = 0
    danger: int = 0

    def __post_init__(self) -> None:
        is_over = self.state in (State.LATCHED, State.CLEARED)
        object.__setattr__(self, "urgency", urgency_of(self.kind, self.priority, is_over))
        object.__setattr__(self, "danger", danger_of(self.kind, is_over))


class AlarmBoard:
    """Each method returns the alarms whose state or priority it changed."""

    def __init__(self, standing: Iterable[Alarm] = ()) -> None:
        self._alarms = {alarm.kind: alarm for alarm in standing}
        self._quiet_until: dict[Kind, float] = {}

    @property
    def alarms(self) -> tuple[Alarm, ...]:
        """The most urgent first."""
        return tuple(sorted(self._alarms.values(), key=lambda alarm: -alarm.urgency))

    def is_present(self, kind: Kind) -> bool:
        return kind in self._alarms and self._alarms[kind].state is not State.LATCHED

    def report(self, condition: Condition, phase: Phase) -> list[Alarm]:
        kind = condition.kind
        if not self.is_present(kind):
            return [self._raise(condition, phase)] if condition.present else []
        alarm = self._alarms[kind]
        if not condition.present:
            latches = kind in LATCHING and alarm.state is State.ACTIVE
            return [self._move(alarm, State.LATCHED if latches else State.CLEARED)]
        if alarm.priority is not Priority.HIGH and priority_of(kind, phase) is Priority.HIGH:
            return [self._raise(replace(condition, time_s=alarm.since_s), phase)]
        self._alarms[kind] = replace(alarm, detail=condition.detail)
        return []

    def relapse(self) -> list[Alarm]:
        """Slowing that returns is a new event, although its alarm still stands."""
        if not self.is_present(Kind.PRESYNCOPE):
            return []
        return [self._move(self._alarms[Kind.PRESYNCOPE], State.ACTIVE)]

    def acknowledge(self, kind: Kind, now: float) -> list[Alarm]:
        """An alarm whose condition lasts stays on show, and is quiet for a limited time."""
        alarm = self._alarms.get(kind)
        # Answering all alarms, or a second click, must not lengthen a quiet that is running.
        if alarm is None or (alarm.state is State.ACKNOWLEDGED and not alarm.sounding):
            return []
        if alarm.state is State.LATCHED:
            return [self._move(alarm, State.CLEARED)]
        self._quiet_until[kind] = now + _SHORTER_SILENCE_S.get(kind, LONGEST_SILENCE_S)
        return [self._move(alarm, State.ACKNOWLEDGED)]

    def remind(self, now: float) -> None:
        """Sound again the acknowledged alarms whose quiet time has run out."""
        for kind, alarm in self._alarms.items():
            if alarm.state is State.ACKNOWLEDGED and now >= self._quiet_until.get(kind, now):
                self._alarms[kind] = replace(alarm, sounding=alarm.priority is not Priority.LOW)

    def clear_all(self) -> list[Alarm]:
        """For the end of the session."""
        return [self._move(alarm, State.CLEARED) for alarm in self.alarms]

    def _raise(self, condition: Condition, phase: Phase) -> Alarm:
        kind, priority = condition.kind, priority_of(condition.kind, phase)
        alarm = Alarm(kind, priority, State.ACTIVE, condition.time_s, condition.detail, False)
        return self._move(alarm, State.ACTIVE)

    def _move(self, alarm: Alarm, state: State) -> Alarm:
        if state is State.ACTIVE and alarm.priority is Priority.HIGH:
            self._quiet_until.clear()
        unanswered = state in (State.ACTIVE, State.LATCHED)
        moved = replace(alarm, state=state, sounding=unanswered and alarm.priority != Priority.LOW)
        if state is State.CLEARED:
            del self._alarms[alarm.kind]
        else:
            self._alarms[alarm.kind] = moved
        return moved


class SoundPause:
    """A pause of every chair's sound. It is short, and a new high alarm ends it."""

    def __init__(self) -> None:
        self._until: float | None = None

    def remaining_s(self, now: float) -> float:
        return 0.0 if self._until is None else max(self._until - now, 0.0)

    def start(self, seconds: float, now: float) -> None:
        self._until = now + min(seconds, LONGEST_SILENCE_S)

    def notice(self, state: State, priority: Priority, now: float) -> bool:
        """Whether this change of an alarm ended a pause."""
        is_new_high = state is State.ACTIVE and priority is Priority.HIGH
        if not (is_new_high and self.remaining_s(now)):
            return False
        self._until = None
        return True
