"""A session's view, alarms and log. Every change is made here, and published in order."""

import logging
from datetime import UTC, datetime

from hypoxia_monitor.core.alarms.board import Alarm, AlarmBoard, State
from hypoxia_monitor.core.alarms.kinds import Condition, Kind, Priority
from hypoxia_monitor.core.results import Calibration
from hypoxia_monitor.core.settings import Phase
from hypoxia_monitor.files.xdf.session_file import Note
from hypoxia_monitor.monitor.live import gas
from hypoxia_monitor.monitor.live.checkpoint import Checkpoint
from hypoxia_monitor.monitor.live.context import Context
from hypoxia_monitor.monitor.live.lsl_out import ResultOutlets
from hypoxia_monitor.monitor.live.session_time import SessionTime
from hypoxia_monitor.monitor.models.log import LogEntry, LoggedAlarm, Topic
from hypoxia_monitor.monitor.models.log_words import alarm_words, threshold_words
from hypoxia_monitor.monitor.models.messages import AlarmEvent, LogEvent, SessionChanged
from hypoxia_monitor.monitor.models.views import GasStop
from hypoxia_monitor.monitor.storage.recorder import Recorder

logger = logging.getLogger(__name__)


class Status:
    def __init__(
        self,
        checkpoint: Checkpoint,
        recorder: Recorder,
        outlets: ResultOutlets,
        time: SessionTime,
        context: Context,
    ) -> None:
        self.view = view = checkpoint.record.view
        self._checkpoint, self._recorder, self._outlets = checkpoint, recorder, outlets
        self._hub, self._time, self._clock = context.hub, time, context.clock
        self._board = AlarmBoard(view.alarms)

    def save(self) -> None:
        self._checkpoint.save(self.view, self._recorder.queue.overdue_s())

    def publish(self) -> None:
        self.save()
        self._hub.publish(SessionChanged(session=self.view.id, view=self.view))

    def update(self, **fields: object) -> bool:
        """Whether anything changed. Nothing does once the session has ended."""
        is_same = all(getattr(self.view, name) == value for name, value in fields.items())
        if is_same or self.view.ended_at:
            return False
        before, self.view = self.view, gas.settled(self.view, fields)
        self.publish()
        is_start = before.phase is not Phase.EXPOSURE and self.view.phase is Phase.EXPOSURE
        if is_start or self.view.gas_permitted != before.gas_permitted:
            self.publish_gas()
            self.log(Topic.GAS, gas.words(self.view))
        return True

    def publish_gas(self) -> None:
        self._outlets.push_gas(self.view.gas_permitted)

    def withhold_gas(self, cause: Kind | GasStop) -> None:
        self.update(gas_withheld=self.view.gas_withheld or cause)

    def log(
        self,
        topic: Topic,
        text: str,
        who: str | None = None,
        time_s: float | None = None,
        alarm: LoggedAlarm | None = None,
    ) -> LogEntry:
        time_s = self._time.now_s() if time_s is None else time_s
        entry = LogEntry(
            at=datetime.now(UTC), time_s=time_s, topic=topic, text=text, who=who, alarm=alarm
        )
        self._hub.publish(LogEvent(session=self.view.id, entry=entry))
        is_loud = alarm and alarm.state is State.ACTIVE and alarm.priority is not Priority.LOW
        level = logging.WARNING if is_loud else logging.INFO
        logger.log(level, "[%s] %s: %s%s", self.view.stream, topic, text, f" ({who})" * bool(who))
        return entry

    def log_threshold(self, calibration: Calibration, who: str | None = None) -> None:
        self.log(Topic.THRESHOLD, threshold_words(calibration), who, calibration.time_s)

    def is_present(self, kind: Kind) -> bool:
        return self._board.is_present(kind)

    @property
    def alarm_phase(self) -> Phase:
        """The phase by which alarms are judged. In doubt, that is the exposure."""
        return Phase.EXPOSURE if self.is_present(Kind.UNMARKED_EXPOSURE) else self.view.phase

    def report(self, condition: Condition) -> bool:
        """Whether it raised or ended an alarm."""
        changes = [] if self.view.ended_at else self._board.report(condition, self.alarm_phase)
        self._announce(changes, condition.time_s)
        return bool(changes)

    def note(self, note: Note) -> None:
        """Add it to the recording. A condition is recorded only if it raises or ends an alarm."""
        if not isinstance(note, Condition) or self.report(note):
            self._recorder.add_note(note, self._time.stamp_of(note.time_s))

    def relapse(self, time_s: float) -> None:
        self._announce(self._board.relapse(), time_s)

    def acknowledge(self, kind: Kind | None, who: str) -> None:
        kinds = [kind] if kind else [alarm.kind for alarm in self._board.alarms]
        changes = [a for each in kinds for a in self._board.acknowledge(each, self._clock())]
        self._announce(changes, self._time.now_s(), who)

    def remind(self) -> None:
        self._board.remind(self._clock())
        self.update(alarms=self._board.alarms)

    def end(self, who: str | None, words: str) -> None:
        self._announce(self._board.clear_all(), self._time.now_s())
        self.log(Topic.SESSION, words, who)
        self.update(ended_at=datetime.now(UTC))

    def _announce(self, changes: list[Alarm], time_s: float, who: str | None = None) -> None:
        for alarm in changes:
            kind, priority, state = alarm.kind, alarm.priority, alarm.state
            event = AlarmEvent(
                session=self.view.id,
                kind=kind,
                priority=priority,
                state=state,
                time_s=time_s,
                detail=alarm.detail,
            )
            self._hub.publish(event)
            self._outlets.push_alarm(event)
            logged = LoggedAlarm(kind=kind, priority=priority, state=state)
            self.log(Topic.ALARM, alarm_words(kind, state, alarm.detail, who), who, time_s, logged)
        if changes or self._board.alarms != self.view.alarms:
            self.update(alarms=self._board.alarms)
